//! Shows a [`Table`] of any length, each row marked with its pen.

use egui::{Align, FontId, Label, Layout, Rect, RichText, ScrollArea, Sense, Ui, UiBuilder, vec2};

use super::chart::swatch;
use super::theme::{bold, palette};
use crate::study::export::{Cell, Pen, Table};

const ROW_HEIGHT: f32 = 24.0;
const TEXT_SIZE: f32 = 12.5;
const GAP: f32 = 14.0;
const SWATCH_WIDTH: f32 = 34.0;
/// Columns are spread no further apart than this, or the eye loses its row.
const WIDEST_SPREAD: f32 = 48.0;

/// A table, with what drawing it needs to know of all its rows.
pub struct Ledger {
    table: Table,
    pens: Vec<Pen>,
    /// For each column, its longest text and the side that it is set to.
    columns: Vec<(String, Align)>,
}

impl Ledger {
    /// The rows take `pens` in turn.
    pub fn new(table: Table, pens: Vec<Pen>) -> Self {
        let column = |index: usize| {
            let longest = table.rows.iter().map(|row| row[index].shown()).max_by_key(|text| text.chars().count());
            (longest.unwrap_or_default(), if table.is_numeric(index) { Align::Max } else { Align::Min })
        };
        Self { columns: (0..table.columns.len()).map(column).collect(), table, pens }
    }

    /// The height that shows the heading and up to `most` rows.
    pub fn height(&self, most: usize) -> f32 {
        ROW_HEIGHT * (1 + self.table.rows.len().min(most)) as f32 + 4.0
    }

    pub fn show(&self, ui: &mut Ui) {
        let widths = self.widths(ui);
        let palette = palette(ui);
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::horizontal().id_salt(self.table.columns[0].key).auto_shrink(false).show(ui, |ui| {
            let heading = |text| RichText::new(text).font(FontId::proportional(11.5)).color(palette.faint_text);
            let place = allocate_row(ui, &widths);
            self.fill(ui, place, &widths, self.table.columns.iter().map(|column| heading(column.heading)));
            let rows = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(ROW_HEIGHT);
            rows.show_rows(ui, ROW_HEIGHT, self.table.rows.len(), |ui, visible| {
                for index in visible {
                    let place = allocate_row(ui, &widths);
                    if index % 2 == 0 {
                        ui.painter().rect_filled(place, 4, ui.visuals().faint_bg_color);
                    }
                    let ends = [6.0, SWATCH_WIDTH - 8.0].map(|x| place.left_center() + vec2(x, 0.0));
                    swatch(ui, ends, self.pens[index % self.pens.len()]);
                    let text = |cell: &Cell| match RichText::new(cell.shown()) {
                        text if cell.is_best() => text.font(bold(TEXT_SIZE)).color(palette.good),
                        text => text.size(TEXT_SIZE),
                    };
                    self.fill(ui, place, &widths, self.table.rows[index].iter().map(text));
                }
            });
        });
    }

    fn widths(&self, ui: &Ui) -> Vec<f32> {
        let measure = |text: &str, font| ui.painter().layout_no_wrap(text.into(), font, palette(ui).text).size().x;
        let needed = self.columns.iter().zip(&self.table.columns).map(|((longest, _), column)| {
            measure(longest, bold(TEXT_SIZE)).max(measure(column.heading, FontId::proportional(11.5))) + GAP + 2.0
        });
        let needed: Vec<_> = needed.collect();
        let spare = ui.available_width() - SWATCH_WIDTH - needed.iter().sum::<f32>() - 1.0;
        let spread = (spare / needed.len() as f32).clamp(0.0, WIDEST_SPREAD);
        needed.into_iter().map(|width| width + spread).collect()
    }

    fn fill(&self, ui: &mut Ui, row: Rect, widths: &[f32], texts: impl Iterator<Item = RichText>) {
        let mut left = row.left() + SWATCH_WIDTH;
        for ((text, width), (_, side)) in texts.zip(widths).zip(&self.columns) {
            let place = Rect::from_x_y_ranges(left..=left + width - GAP, row.y_range());
            let layout = if *side == Align::Min { Layout::left_to_right } else { Layout::right_to_left };
            ui.new_child(UiBuilder::new().max_rect(place).layout(layout(Align::Center))).add(Label::new(text).extend());
            left += width;
        }
    }
}

fn allocate_row(ui: &mut Ui, widths: &[f32]) -> Rect {
    ui.allocate_exact_size(vec2(SWATCH_WIDTH + widths.iter().sum::<f32>(), ROW_HEIGHT), Sense::hover()).0
}
