//! A table of results, written as CSV, Markdown or LaTeX. Text stays text in each.

use super::{latex, printable};

/// Rows of cells, one for each column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
}

/// A column's two names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Column {
    /// For programs: the CSV header.
    pub key: &'static str,
    /// For people.
    pub heading: &'static str,
}

/// One entry of a table. Strings and counts convert into it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    /// Nothing to say: empty in CSV, a dash elsewhere.
    Empty,
    Text(String),
    /// Something that programs know by its id and people by its name.
    Term {
        id: String,
        name: String,
    },
    /// CSV holds every digit of `value`. People see it rounded, and in bold if it is the `best`.
    Number {
        value: f64,
        digits: Digits,
        best: bool,
    },
}

/// How a number is shown to people. Each variant holds the number of decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Digits {
    Fixed(usize),
    Scientific(usize),
    /// A fraction, times 100 and with a per cent sign.
    Percent(usize),
}

impl Digits {
    pub fn show(self, value: f64) -> String {
        match self {
            _ if !value.is_finite() => value.to_string().replace("inf", "∞"),
            Self::Fixed(decimals) => format!("{value:.decimals$}"),
            Self::Scientific(decimals) => format!("{value:.decimals$e}"),
            Self::Percent(decimals) => format!("{:.decimals$}%", 100.0 * value),
        }
    }
}

impl Cell {
    pub fn number(value: f64, digits: Digits) -> Self {
        Self::Number { value, digits, best: false }
    }

    /// What people see.
    pub fn shown(&self) -> String {
        match self {
            Self::Empty => "–".into(),
            Self::Text(text) | Self::Term { name: text, .. } => printable(text).collect(),
            Self::Number { value, digits, .. } => digits.show(*value),
        }
    }

    pub fn is_best(&self) -> bool {
        matches!(self, Self::Number { best: true, .. })
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::number(count as f64, Digits::Fixed(0))
    }
}

impl Table {
    /// A table without rows, from each column's key and heading.
    pub fn new(columns: impl IntoIterator<Item = (&'static str, &'static str)>) -> Self {
        Self { columns: columns.into_iter().map(|(key, heading)| Column { key, heading }).collect(), rows: Vec::new() }
    }

    /// Drops the columns that `keep` refuses. It is told whether all of a column's cells are empty.
    pub fn retain_columns(&mut self, keep: impl Fn(&Column, bool) -> bool) {
        for index in (0..self.columns.len()).rev() {
            if !keep(&self.columns[index], self.rows.iter().all(|row| row[index] == Cell::Empty)) {
                self.columns.remove(index);
                self.rows.iter_mut().for_each(|row| drop(row.remove(index)));
            }
        }
    }

    /// For programs and spreadsheets: a header of keys, and numbers in full.
    pub fn to_csv(&self) -> String {
        let header = self.columns.iter().map(|column| column.key.to_owned()).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(csv_field).collect::<Vec<_>>());
        let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
        for record in std::iter::once(header).chain(rows) {
            writer.write_record(record).expect("memory takes any record");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("memory needs no flushing")).into_owned()
    }

    /// A pipe table whose columns line up in plain text too.
    pub fn to_markdown(&self) -> String {
        let mut lines = self.aligned(markdown_text, |text| format!("**{text}**"));
        let rule = |(index, heading): (usize, &String)| {
            "-".repeat(heading.chars().count().max(2) - 1) + if self.is_numeric(index) { ":" } else { "-" }
        };
        lines.insert(1, lines[0].iter().enumerate().map(rule).collect());
        lines.iter().map(|cells| format!("| {} |\n", cells.join(" | "))).collect()
    }

    /// A `tabular` to `\input` into a document that uses booktabs.
    pub fn to_latex(&self) -> String {
        let alignment: String =
            (0..self.columns.len()).map(|index| if self.is_numeric(index) { 'r' } else { 'l' }).collect();
        let lines = self.aligned(latex::escape, |text| format!(r"\textbf{{{text}}}"));
        let lines: Vec<_> = lines.iter().map(|cells| format!("{} \\\\\n", cells.join(" & "))).collect();
        let definitions = latex::definitions_for(&lines.concat());
        format!(
            "% Needs \\usepackage{{booktabs}}.\n{definitions}\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{}\\midrule\n{}\
             \\bottomrule\n\\end{{tabular}}\n",
            lines[0],
            lines[1..].concat()
        )
    }

    /// For a terminal. A star marks the best.
    pub fn to_text(&self) -> String {
        let lines = self.aligned(str::to_owned, |text| format!("*{text}"));
        lines.iter().map(|cells| format!("{}\n", cells.join("  ").trim_end())).collect()
    }

    /// Whether a column holds numbers, which are set flush right.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row.get(column), Some(Cell::Number { .. })))
    }

    /// The headings and then each row, as people see them, padded to their columns' widths.
    fn aligned(&self, escape: fn(&str) -> String, embolden: fn(String) -> String) -> Vec<Vec<String>> {
        let show = |cell: &Cell| if cell.is_best() { embolden(escape(&cell.shown())) } else { escape(&cell.shown()) };
        let mut lines: Vec<Vec<String>> = vec![self.columns.iter().map(|column| escape(column.heading)).collect()];
        lines.extend(self.rows.iter().map(|row| row.iter().map(show).collect()));
        for column in 0..self.columns.len() {
            let lengths = lines.iter().filter_map(|line| line.get(column)).map(|text| text.chars().count());
            let (width, numeric) = (lengths.max().unwrap_or(0), self.is_numeric(column));
            for text in lines.iter_mut().filter_map(|line| line.get_mut(column)) {
                *text = if numeric { format!("{text:>width$}") } else { format!("{text:<width$}") };
            }
        }
        lines
    }
}

fn csv_field(cell: &Cell) -> String {
    match cell {
        Cell::Empty => String::new(),
        Cell::Text(text) | Cell::Term { id: text, .. } => {
            let is_formula = printable(text).find(|c| !c.is_whitespace()).is_some_and(|c| "=+-@".contains(c));
            if is_formula { format!("'{text}") } else { text.clone() }
        }
        Cell::Number { value, .. } if *value == 0.0 || (1e-5..1e15).contains(&value.abs()) => value.to_string(),
        Cell::Number { value, .. } => format!("{value:e}"),
    }
}

fn markdown_text(text: &str) -> String {
    text.chars().flat_map(|c| r"\`*_[]<>|~&$@:^".contains(c).then_some('\\').into_iter().chain([c])).collect()
}
