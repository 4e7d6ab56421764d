//! The figures of the runs, in a table that sorts by any column. It is the plots' legend too.

use std::cmp::Ordering;

use egui::{
    Align, Align2, FontId, Label, Layout, Rect, RichText, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, pos2,
    vec2,
};

use crate::app::chart;
use crate::app::theme::{bold, palette};
use crate::study::compare::Case;
use crate::study::compare::table::{self, Kind, MEASURES, Measure};
use crate::study::export::Cell;

const ROW_HEIGHT: f32 = 24.0;
const HEADER_HEIGHT: f32 = 32.0;
const MARGIN: f32 = 12.0;
const PADDING: f32 = 5.0;
const SWATCH_WIDTH: f32 = 28.0;
const TEXT_SIZE: f32 = 12.5;
/// Wider than this, the eye loses its row.
const WIDEST: f32 = 1100.0;

/// How the rows of each case are sorted. The default is the order that they ran in.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Order {
    heading: Option<&'static str>,
    descending: bool,
}

struct Column {
    heading: &'static str,
    /// `None` for a column of text.
    kind: Option<Kind>,
    /// For each case, a cell for each run.
    cells: Vec<Vec<Cell>>,
    width: f32,
}

/// The height that shows this many runs of one case.
pub fn height(runs: usize) -> f32 {
    HEADER_HEIGHT + ROW_HEIGHT * runs as f32 + 8.0
}

pub fn show(ui: &mut Ui, cases: &[Case], order: &mut Order) {
    ui.spacing_mut().item_spacing.y = 0.0;
    let columns = columns(ui, cases);
    header(ui, &columns, order);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for (index, case) in cases.iter().enumerate() {
            if cases.len() > 1 {
                let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), HEADER_HEIGHT + 4.0), Sense::hover());
                let place = row.shrink2(vec2(MARGIN + PADDING, 0.0)).with_min_y(row.top() + 10.0);
                text(ui, place, RichText::new(case.title()).font(bold(13.0)), Align::Min);
            }
            for (position, run) in sorted(&columns, index, *order).into_iter().enumerate() {
                let places = places(ui, &columns, ROW_HEIGHT);
                if position % 2 == 0 {
                    let stripe = places.iter().fold(Rect::NOTHING, |all, &place| all.union(place));
                    ui.painter().rect_filled(stripe, 4, ui.visuals().faint_bg_color);
                }
                let start = places[0].left_center() + vec2(PADDING, 0.0);
                chart::swatch(ui, [start, start + vec2(SWATCH_WIDTH - 8.0, 0.0)], case.runs[run].entrant.pen);
                for (number, (column, place)) in columns.iter().zip(places).enumerate() {
                    let indent = if number == 0 { SWATCH_WIDTH } else { 0.0 };
                    cell(ui, place.with_min_x(place.left() + indent), &column.cells[index][run], column.align());
                }
            }
        }
    });
}

impl Column {
    fn new(ui: &Ui, heading: &'static str, kind: Option<Kind>, cells: Vec<Vec<Cell>>) -> Self {
        let width = |text: String, font| ui.painter().layout_no_wrap(text, font, palette(ui).text).size().x;
        let longest = cells.iter().flatten().map(Cell::shown).max_by_key(|text| text.chars().count());
        let content = width(longest.unwrap_or_default(), bold(TEXT_SIZE));
        let width = content.max(width(heading.into(), heading_font())) + 2.0 * PADDING + 2.5;
        Self { heading, kind, cells, width }
    }

    fn align(&self) -> Align {
        if self.kind.is_some() { Align::Max } else { Align::Min }
    }
}

/// The columns that have something to say, stretched or squeezed to the room. H gives way first.
fn columns(ui: &Ui, cases: &[Case]) -> Vec<Column> {
    let each_run = |cell: fn(&_) -> Cell| cases.iter().map(|case| case.runs.iter().map(cell).collect()).collect();
    let has_scores = cases.iter().any(|case| case.reference.is_some());
    let applies = |measure: &&Measure| has_scores || !matches!(measure.kind, Kind::Quality | Kind::Error);
    let mut columns = vec![Column::new(ui, "Method", None, each_run(|run| run.label().into()))];
    columns[0].width += SWATCH_WIDTH;
    for measure in MEASURES.iter().filter(applies) {
        let cells = cases.iter().map(|case| measure.cells(&case.runs)).collect();
        columns.push(Column::new(ui, measure.heading, Some(measure.kind), cells));
    }
    columns.push(Column::new(ui, "Stop", None, each_run(table::stop)));

    let room = (ui.available_width() - 2.0 * MARGIN).min(WIDEST);
    let total = |columns: &[Column]| columns.iter().map(|column| column.width).sum::<f32>();
    if total(&columns) > room {
        columns.retain(|column| column.kind != Some(Kind::Objective));
    }
    // The padding gives a little, and then the names are cut short.
    let share = ((room - total(&columns)) / columns.len() as f32).max(-2.0);
    columns.iter_mut().for_each(|column| column.width += share);
    columns[0].width += room - total(&columns);
    columns
}

/// Takes up a row, and gives the place of each column in it.
fn places(ui: &mut Ui, columns: &[Column], height: f32) -> Vec<Rect> {
    let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    let mut left = row.left() + MARGIN;
    let place = |column: &Column| {
        left += column.width;
        Rect::from_x_y_ranges(left - column.width..=left, row.y_range())
    };
    columns.iter().map(place).collect()
}

/// A click sorts with the best first, the next click reverses that, and a third goes back to the running order.
fn header(ui: &mut Ui, columns: &[Column], order: &mut Order) {
    for (column, place) in columns.iter().zip(places(ui, columns, HEADER_HEIGHT)) {
        let response = ui.interact(place, ui.scope_id().with(column.heading), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Sort by {}", column.heading)));
        let best_first = Order { heading: Some(column.heading), descending: column.kind == Some(Kind::Quality) };
        let is_sorted = order.heading == best_first.heading;
        if response.clicked() {
            let reversed = Order { descending: !best_first.descending, ..best_first };
            *order = if !is_sorted {
                best_first
            } else if *order == best_first {
                reversed
            } else {
                Order::default()
            };
            ui.ctx().request_repaint();
        }
        let palette = palette(ui);
        let colour =
            if is_sorted || response.hovered() || response.has_focus() { palette.text } else { palette.faint_text };
        let (anchor, inside) = (Align2([column.align(), Align::Center]), place.shrink2(vec2(PADDING, 0.0)));
        let drawn = ui.painter().text(anchor.pos_in_rect(&inside), anchor, column.heading, heading_font(), colour);
        if is_sorted {
            let (arrow, beside) =
                (if order.descending { "▼" } else { "▲" }, pos2(drawn.right() + 2.0, drawn.center().y));
            ui.painter().text(beside, Align2::LEFT_CENTER, arrow, FontId::proportional(8.0), palette.accent);
        }
        response.on_hover_text("Click to sort. The best of each column is in green.");
    }
}

/// The runs of a case, by their index. Empty cells come last either way.
fn sorted(columns: &[Column], case: usize, order: Order) -> Vec<usize> {
    let mut runs: Vec<_> = (0..columns[0].cells[case].len()).collect();
    if let Some(column) = columns.iter().find(|column| Some(column.heading) == order.heading) {
        let directed = |ordering: Ordering| if order.descending { ordering.reverse() } else { ordering };
        runs.sort_by(|&one, &other| match (&column.cells[case][one], &column.cells[case][other]) {
            (one @ Cell::Empty, other) | (one, other @ Cell::Empty) => {
                (*one == Cell::Empty).cmp(&(*other == Cell::Empty))
            }
            (Cell::Number { value: one, .. }, Cell::Number { value: other, .. }) => directed(one.total_cmp(other)),
            (one, other) => directed(one.shown().to_lowercase().cmp(&other.shown().to_lowercase())),
        });
    }
    runs
}

fn cell(ui: &mut Ui, place: Rect, cell: &Cell, align: Align) {
    let (font, colour) = match cell {
        _ if cell.is_best() => (bold(TEXT_SIZE), palette(ui).good),
        Cell::Empty | Cell::Term { .. } => (FontId::proportional(TEXT_SIZE), palette(ui).faint_text),
        _ => (FontId::proportional(TEXT_SIZE), palette(ui).text),
    };
    let shown = RichText::new(cell.shown()).font(font).color(colour);
    text(ui, place.shrink2(vec2(PADDING, 0.0)), shown, align);
}

fn text(ui: &mut Ui, place: Rect, text: RichText, align: Align) {
    let layout = if align == Align::Min { Layout::left_to_right } else { Layout::right_to_left };
    let mut inside = ui.new_child(UiBuilder::new().max_rect(place).layout(layout(Align::Center)));
    inside.add(Label::new(text).truncate());
}

fn heading_font() -> FontId {
    FontId::proportional(11.5)
}
