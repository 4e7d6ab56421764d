//! The dialog of shortcuts and credits.

use egui::{Context, Grid, Ui};

use crate::app::shell::menu;
use crate::app::widgets;

const GESTURES: [(&str, &str); 8] = [
    ("Zoom at the pointer", "Wheel or pinch"),
    ("Pan", "Drag, or arrows"),
    ("Pan while brushing", "Space+drag"),
    ("Fit, or zoom in here", "Double click"),
    ("See the original", "Hold O"),
    ("Review a repair", "Click its ring"),
    ("Dismiss, or cancel a run", "Esc"),
    ("Open a file or folder", "Drop it"),
];

/// Gives whether it stays open.
pub fn show(ctx: &Context) -> bool {
    let title = concat!("Unsalt ", env!("CARGO_PKG_VERSION"));
    let content = |ui: &mut Ui| {
        let keys = menu::items().filter_map(|item| Some((item.name, menu::spelt(ctx, &item.shortcut?))));
        let rows: Vec<_> = GESTURES.into_iter().map(|(what, how)| (what, how.to_owned())).chain(keys).collect();
        ui.spacing_mut().interact_size.y = 16.0;
        ui.columns(2, |columns| {
            for (index, (ui, rows)) in columns.iter_mut().zip(rows.chunks(rows.len().div_ceil(2))).enumerate() {
                Grid::new(index).spacing([20.0, 4.0]).show(ui, |ui| {
                    for (what, how) in rows {
                        ui.label(what.trim_end_matches('…'));
                        ui.weak(how);
                        ui.end_row();
                    }
                });
            }
        });
        ui.add_space(10.0);
        widgets::hint(
            ui,
            "Free software under the MIT or Apache 2.0 licence. The samples are by NASA, Lav Varshney, \
             Stefan van der Walt, Rachel Michetti and CC0Textures. The typefaces are Inter, DejaVu Sans and Hack.",
        );
        ui.add_space(6.0);
        !ui.button("Close").clicked()
    };
    widgets::dialog(ctx, title, 620.0, content).unwrap_or(false)
}
