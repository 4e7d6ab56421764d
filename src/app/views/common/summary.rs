//! The sentence that says what the controls add up to, and the button that makes it the published pipeline.

use egui::{Button, Frame, Label, Margin, RichText, Ui, vec2};

use super::detection::detector_name;
use crate::app::services::settings::Recipe;
use crate::app::services::shared::Shared;
use crate::app::widgets::theme::{CONTROL_HEIGHT, RADIUS, palette};
use crate::{Detector, Grain, Preset};

/// What the recipe is run on.
#[derive(Clone, Copy, Default)]
pub struct Circumstances {
    /// Whether a clean picture is known, so that harm would show in the scores.
    pub is_scored: bool,
    pub has_strokes: bool,
}

pub fn show(ui: &mut Ui, shared: &mut Shared, circumstances: Circumstances) {
    ui.add_space(4.0);
    let frame = Frame::new().fill(palette(ui).well).corner_radius(RADIUS + 2).inner_margin(Margin::symmetric(10, 8));
    frame.show(ui, |ui| {
        let (recipe, has_mask) = (&mut shared.settings.recipe, shared.mask.is_some());
        ui.add(Label::new(sentence(recipe, has_mask, circumstances.has_strokes)).wrap());
        if recipe.uses_adaptive_median() && !has_mask && !circumstances.is_scored {
            let caution = "The adaptive median takes a picture's own black and white for noise too.";
            ui.add(Label::new(RichText::new(caution).small().color(palette(ui).warning)).wrap());
        }
        ui.take_available_width();
        if recipe.is_published() && !has_mask {
            ui.label(RichText::new("✓  This is the published pipeline.").small().color(palette(ui).good));
            return;
        }
        let button =
            ui.add_sized(vec2(ui.available_width(), CONTROL_HEIGHT), Button::new("Use the published pipeline"));
        let tip = "The adaptive median, then the published functional by GSHS, with the published constants.";
        if button.on_hover_text(tip).clicked() {
            (*recipe, shared.mask) = (Recipe::published(), None);
        }
    });
}

fn sentence(recipe: &Recipe, has_mask: bool, has_strokes: bool) -> String {
    let detection = match recipe.detector {
        _ if has_mask => detector_name(Detector::Mask).into(),
        _ if recipe.uses_adaptive_median() => detector_name(Detector::Amf).into(),
        other => format!("{} detection", detector_name(other)),
    };
    let strokes = if has_strokes { " and your strokes" } else { "" };
    let (functional, refinement) = match recipe.preset {
        Preset::Paper => ("published", ""),
        Preset::Fast => ("curvature", ""),
        _ if recipe.options().grain != Grain::Off => ("curvature", ", then patch regression, which removes grain too"),
        Preset::Balanced | Preset::Best => ("curvature", ", then patch regression"),
    };
    format!("{detection}{strokes}, then the {functional} functional by {}{refinement}.", recipe.method.name())
}
