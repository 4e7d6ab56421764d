//! Shows a [`Table`] of any length, each row marked with its pen. A click on a heading sorts it.

use std::cmp::Ordering;

use egui::{
    Align, Align2, FontId, Label, Layout, Rect, RichText, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, pos2,
    vec2,
};

use super::chart::swatch;
use super::theme::{bold, palette};
use crate::study::export::{Cell, Pen, Table};

const ROW_HEIGHT: f32 = 24.0;
const TEXT_SIZE: f32 = 12.5;
const HEADING_SIZE: f32 = 11.5;
const GAP: f32 = 9.0;
const SWATCH_WIDTH: f32 = 32.0;
/// Columns are spread no further apart than this, or the eye loses its row.
const WIDEST_SPREAD: f32 = 48.0;

/// A table, with what drawing it needs to know of all its rows.
pub struct Ledger {
    table: Table,
    pens: Vec<Pen>,
    /// For each column, its longest text and the side that it is set to.
    columns: Vec<(String, Align)>,
    /// The first row and the title of each group of rows, which is sorted on its own.
    pub groups: Vec<(usize, String)>,
    /// The keys of the columns in which more is better.
    pub qualities: Vec<&'static str>,
}

/// The key of the column that the rows are sorted by, and whether they descend.
type Order = Option<(&'static str, bool)>;

enum Line<'a> {
    Title(&'a str),
    Row(usize),
}

impl Ledger {
    /// The rows take `pens` in turn.
    pub fn new(table: Table, pens: Vec<Pen>) -> Self {
        let column = |index: usize| {
            let longest = table.rows.iter().map(|row| row[index].shown()).max_by_key(|text| text.chars().count());
            (longest.unwrap_or_default(), if table.is_numeric(index) { Align::Max } else { Align::Min })
        };
        let columns = (0..table.columns.len()).map(column).collect();
        Self { columns, table, pens, groups: Vec::new(), qualities: Vec::new() }
    }

    /// The height that shows the heading and so many rows.
    pub fn height_of(rows: usize) -> f32 {
        ROW_HEIGHT * (1 + rows) as f32 + 4.0
    }

    /// The height that shows the heading and up to `most` rows.
    pub fn height(&self, most: usize) -> f32 {
        Self::height_of(self.table.rows.len().min(most))
    }

    /// Whether all its columns are seen without scrolling.
    pub fn fits(&self, ui: &Ui) -> bool {
        SWATCH_WIDTH + self.least_widths(ui).iter().sum::<f32>() < ui.available_width()
    }

    pub fn show(&self, ui: &mut Ui) {
        let mut widths = self.least_widths(ui);
        let spare = ui.available_width() - SWATCH_WIDTH - widths.iter().sum::<f32>() - 1.0;
        let spread = (spare / widths.len() as f32).clamp(0.0, WIDEST_SPREAD);
        widths.iter_mut().for_each(|width| *width += spread);
        ui.spacing_mut().item_spacing.y = 0.0;
        let id = ui.scope_id().with(self.table.columns[0].key);
        ScrollArea::horizontal().id_salt(id).auto_shrink(false).show(ui, |ui| {
            let before: Order = ui.data(|data| data.get_temp(id)).flatten();
            let order = self.heading(ui, &widths, before);
            ui.data_mut(|data| data.insert_temp(id, order));
            let (lines, rows) =
                (self.lines(order), ScrollArea::vertical().auto_shrink(false).min_scrolled_height(ROW_HEIGHT));
            rows.show_rows(ui, ROW_HEIGHT, lines.len(), |ui, visible| {
                for position in visible {
                    let place = allocate_row(ui, &widths);
                    match lines[position] {
                        Line::Title(title) => {
                            text(ui, place.shrink2(vec2(6.0, 0.0)), RichText::new(title).font(bold(13.0)), Align::Min)
                        }
                        Line::Row(index) => self.row(ui, place, &widths, index, position % 2 == 0),
                    }
                }
            });
        });
    }

    fn least_widths(&self, ui: &Ui) -> Vec<f32> {
        let measure = |text: &str, font| ui.painter().layout_no_wrap(text.into(), font, palette(ui).text).size().x;
        let columns = self.columns.iter().zip(&self.table.columns);
        let width = |longest: &str, heading| {
            measure(longest, bold(TEXT_SIZE)).max(measure(heading, FontId::proportional(HEADING_SIZE)))
        };
        columns.map(|((longest, _), column)| width(longest, column.heading) + GAP + 1.0).collect()
    }

    /// A click sorts with the best first, the next click reverses that, and a third goes back to the first order.
    fn heading(&self, ui: &mut Ui, widths: &[f32], mut order: Order) -> Order {
        let (places, palette) = (places(allocate_row(ui, widths), widths), palette(ui));
        for ((column, (_, side)), place) in self.table.columns.iter().zip(&self.columns).zip(places) {
            let response = ui.interact(place, ui.scope_id().with(column.key), Sense::click());
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Sort by {}", column.heading)));
            let best_first = self.qualities.contains(&column.key);
            if response.clicked() {
                order = match order.filter(|order| order.0 == column.key) {
                    None => Some((column.key, best_first)),
                    Some((key, descending)) => (descending == best_first).then_some((key, !descending)),
                };
                ui.ctx().request_repaint();
            }
            let sorted = order.filter(|order| order.0 == column.key);
            let colour = if sorted.is_some() || response.hovered() || response.has_focus() {
                palette.text
            } else {
                palette.faint_text
            };
            let (anchor, font) = (Align2([*side, Align::Center]), FontId::proportional(HEADING_SIZE));
            let drawn = ui.painter().text(anchor.pos_in_rect(&place), anchor, column.heading, font, colour);
            if let Some((_, descending)) = sorted {
                let (arrow, beside) = (if descending { "▼" } else { "▲" }, pos2(drawn.right() + 1.0, drawn.center().y));
                ui.painter().text(beside, Align2::LEFT_CENTER, arrow, FontId::proportional(8.0), palette.accent);
            }
            response.on_hover_text("Click to sort. The best of each column is in green.");
        }
        order
    }

    fn lines(&self, order: Order) -> Vec<Line<'_>> {
        let (rows, mut lines) = (&self.table.rows, Vec::new());
        let column = order.and_then(|(key, _)| self.table.columns.iter().position(|column| column.key == key));
        let starts: Vec<usize> = self.groups.iter().map(|group| group.0).skip(1).collect();
        for (group, (&start, &end)) in [0].iter().chain(&starts).zip(starts.iter().chain([&rows.len()])).enumerate() {
            let mut indices: Vec<usize> = (start..end).collect();
            if let Some((column, (_, descending))) = column.zip(order) {
                indices.sort_by(|&one, &other| compare(&rows[one][column], &rows[other][column], descending));
            }
            lines.extend(self.groups.get(group).map(|(_, title)| Line::Title(title)));
            lines.extend(indices.into_iter().map(Line::Row));
        }
        lines
    }

    fn row(&self, ui: &mut Ui, place: Rect, widths: &[f32], index: usize, is_shaded: bool) {
        if is_shaded {
            ui.painter().rect_filled(place, 4, ui.visuals().faint_bg_color);
        }
        let ends = [6.0, SWATCH_WIDTH - 7.0].map(|x| place.left_center() + vec2(x, 0.0));
        swatch(ui, ends, self.pens[index % self.pens.len()]);
        for ((cell, (_, side)), place) in self.table.rows[index].iter().zip(&self.columns).zip(places(place, widths)) {
            let (font, colour) = match cell {
                _ if cell.is_best() => (bold(TEXT_SIZE), palette(ui).good),
                Cell::Empty | Cell::Term { .. } => (FontId::proportional(TEXT_SIZE), palette(ui).faint_text),
                _ => (FontId::proportional(TEXT_SIZE), palette(ui).text),
            };
            text(ui, place, RichText::new(cell.shown()).font(font).color(colour), *side);
        }
    }
}

/// Empty cells come last either way.
fn compare(one: &Cell, other: &Cell, descending: bool) -> Ordering {
    let rising = match (one, other) {
        (Cell::Empty, _) | (_, Cell::Empty) => return (*one == Cell::Empty).cmp(&(*other == Cell::Empty)),
        (Cell::Number { value: one, .. }, Cell::Number { value: other, .. }) => one.total_cmp(other),
        _ => one.shown().to_lowercase().cmp(&other.shown().to_lowercase()),
    };
    if descending { rising.reverse() } else { rising }
}

fn allocate_row(ui: &mut Ui, widths: &[f32]) -> Rect {
    ui.allocate_exact_size(vec2(SWATCH_WIDTH + widths.iter().sum::<f32>(), ROW_HEIGHT), Sense::hover()).0
}

/// Where each cell of a row lies.
fn places(row: Rect, widths: &[f32]) -> Vec<Rect> {
    let mut left = row.left() + SWATCH_WIDTH;
    let place = |width: &f32| {
        left += width;
        Rect::from_x_y_ranges(left - width..=left - GAP, row.y_range())
    };
    widths.iter().map(place).collect()
}

fn text(ui: &mut Ui, place: Rect, text: RichText, side: Align) {
    let layout = if side == Align::Min { Layout::left_to_right } else { Layout::right_to_left };
    ui.new_child(UiBuilder::new().max_rect(place).layout(layout(Align::Center))).add(Label::new(text).extend());
}
