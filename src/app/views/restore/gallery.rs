//! The dialog of built-in samples.

use std::sync::Arc;

use egui::{Align2, Context, Rect, Role, Sense, Stroke, StrokeKind, TextStyle, Ui, WidgetInfo, vec2};

use crate::app::services::job::Job;
use crate::app::widgets;
use crate::app::widgets::picture::Picture;
use crate::app::widgets::theme::palette;
use crate::samples::{SAMPLES, SampleImage};

const THUMBNAIL: f32 = 132.0;

pub struct Gallery {
    decoding: Job<(), Picture>,
    /// In the order of the samples, as far as they have been decoded.
    pictures: Vec<Picture>,
}

impl Gallery {
    pub fn new(ctx: &Context) -> Self {
        let mut decoding = Job::default();
        decoding.start(ctx, |link| {
            for image in SAMPLES.map(SampleImage::image).map(Arc::new) {
                link.send(Picture::new(image.clone(), image.levels()));
            }
            Ok(())
        });
        Self { decoding, pictures: Vec::new() }
    }

    /// Gives the user's answer once there is one: a sample, or none.
    pub fn show(&mut self, ctx: &Context) -> Option<Option<SampleImage>> {
        self.decoding.poll(|picture| self.pictures.push(picture));
        let content = |ui: &mut Ui| {
            let mut chosen = None;
            ui.horizontal(|ui| {
                for (index, sample) in SAMPLES.iter().enumerate() {
                    if thumbnail(ui, sample.name, self.pictures.get(index)) {
                        chosen = Some(Some(*sample));
                    }
                }
            });
            ui.add_space(4.0);
            let footer = |ui: &mut Ui| {
                widgets::hint(ui, "A sample opens with test noise added, so that the result can be scored.");
                widgets::at_right(ui, |ui| ui.button("Cancel").clicked())
            };
            chosen.or(ui.horizontal(footer).inner.then_some(None))
        };
        let width = SAMPLES.len() as f32 * (THUMBNAIL + 8.0) - 8.0;
        widgets::dialog(ctx, "Open a sample", width, content).unwrap_or(Some(None))
    }
}

/// Gives whether it was clicked.
fn thumbnail(ui: &mut Ui, name: &str, picture: Option<&Picture>) -> bool {
    let (place, response) = ui.allocate_exact_size(vec2(THUMBNAIL, THUMBNAIL + 24.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    let (square, palette) = (Rect::from_min_size(place.min, vec2(THUMBNAIL, THUMBNAIL)), palette(ui));
    ui.painter().rect_filled(square, 0, palette.well);
    if let Some(picture) = picture {
        picture.cover(&ui.painter_at(square), square);
    }
    if response.hovered() || response.has_focus() {
        ui.painter().rect_stroke(square, 2, Stroke::new(3.0, palette.accent), StrokeKind::Middle);
    }
    let font = TextStyle::Body.resolve(ui.style());
    ui.painter().text(place.center_bottom(), Align2::CENTER_BOTTOM, name, font, palette.text);
    response.clicked()
}
