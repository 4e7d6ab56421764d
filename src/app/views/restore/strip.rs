//! The strip beside the picture: a thumbnail and a figure for each step, and below them the plot of H.

use egui::{Align2, Frame, Margin, Panel, Role, Sense, Stroke, StrokeKind, TextStyle, Ui, WidgetInfo, vec2};

use super::descent::{self, Descent};
use super::steps::{Step, Steps};
use crate::app::widgets::theme::{bold, palette};

const WIDTH: f32 = 184.0;
const GAP: f32 = 8.0;
/// The height of the line above a thumbnail.
const CAPTION: f32 = 19.0;
const TALLEST_THUMBNAIL: f32 = 108.0;
/// The plot gets what the thumbnails leave, within these heights.
const PLOT_HEIGHTS: [f32; 2] = [92.0, 150.0];

/// `enlarged` are the steps in the wipe. Gives the one that was clicked.
pub fn show(
    ui: &mut Ui,
    steps: &Steps,
    has_original: bool,
    enlarged: &[Step],
    descent: Option<&Descent>,
) -> Option<Step> {
    let frame = Frame::new().fill(palette(ui).panel).inner_margin(Margin::symmetric(12, 10));
    let content = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.y = GAP;
        let listed = &Step::ALL[usize::from(!has_original)..];
        let pitch = (ui.available_height() - PLOT_HEIGHTS[0]) / listed.len() as f32;
        let height = (pitch - GAP).clamp(CAPTION, CAPTION + TALLEST_THUMBNAIL).floor();
        let clicks = listed.iter().filter(|&&step| tile(ui, steps, step, enlarged.contains(&step), height));
        let clicked = clicks.fold(None, |_, &step| Some(step));
        descent::plot(ui, descent, ui.available_height().clamp(PLOT_HEIGHTS[0], PLOT_HEIGHTS[1]));
        clicked
    };
    Panel::left("steps").resizable(false).exact_size(WIDTH).frame(frame).show(ui, content).inner
}

/// Gives whether it was clicked.
fn tile(ui: &mut Ui, steps: &Steps, step: Step, is_enlarged: bool, height: f32) -> bool {
    let (whole, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    let (name, figure) = (step.name(), steps.figure(step));
    response
        .widget_info(|| WidgetInfo::selected(Role::Button, true, is_enlarged, format!("{name} in the wipe: {figure}")));
    let (palette, painter, small) = (palette(ui), ui.painter(), TextStyle::Small.resolve(ui.style()));
    let colour = if is_enlarged || response.hovered() { palette.text } else { palette.faint_text };
    painter.text(whole.left_top(), Align2::LEFT_TOP, name, bold(11.5), colour);
    painter.text(whole.right_top(), Align2::RIGHT_TOP, figure, small, colour);

    let thumbnail = whole.with_min_y(whole.top() + CAPTION);
    painter.rect_filled(thumbnail, 0, palette.well);
    if let Some(picture) = steps.picture(step) {
        picture.cover(&ui.painter_at(thumbnail), thumbnail);
    }
    let outline = match (response.has_focus(), is_enlarged) {
        (true, _) => Stroke::new(2.0, palette.text),
        (false, true) => Stroke::new(2.0, palette.accent),
        (false, false) if response.hovered() => Stroke::new(2.0, palette.faint_text),
        (false, false) => Stroke::new(1.0, palette.line),
    };
    painter.rect_stroke(thumbnail, 2, outline, StrokeKind::Outside);
    response.on_hover_text(tip(step)).clicked()
}

fn tip(step: Step) -> &'static str {
    match step {
        Step::Original => "The clean image, which the others are scored against. A click puts it left of the wipe.",
        Step::Noisy => "The image with its noise. A click puts it left of the wipe.",
        Step::Suspects => "White where any sample of a pixel is taken for noise. A click puts it left of the wipe.",
        Step::AdaptiveMedian => "What the adaptive median filter alone makes of it. A click puts it left of the wipe.",
        Step::Restored => "The result. A click puts it right of the wipe.",
    }
}
