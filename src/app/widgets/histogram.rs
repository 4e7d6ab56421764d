//! A histogram with two handles, which set the ends of a range.

use egui::{CursorIcon, Rect, Role, Sense, Ui, WidgetInfo, pos2, remap, remap_clamp, vec2};

use super::theme::{RADIUS, palette};

const HEIGHT: f32 = 64.0;
const BAR_WIDTH: f32 = 2.0;
/// Room at each side for a handle that stands at the very end.
const INSET: f32 = 6.0;

/// Shows the `sorted` values that lie on `axis`. Dragging moves the nearer of the `ends`, but never past the other.
pub fn histogram(ui: &mut Ui, sorted: &[f32], axis: [f32; 2], ends: &mut [f32; 2]) {
    let (whole, response) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Histogram"));
    let plot = whole.shrink2(vec2(INSET, 4.0));
    let value_at = |x: f32| remap(x, plot.x_range(), axis[0]..=axis[1]);
    let place_of = |value: f32| remap_clamp(value, axis[0]..=axis[1], plot.x_range());

    if let Some(pointer) = response.interact_pointer_pos() {
        let [low, high] = ends.map(place_of);
        // The handle is chosen once, where the button went down.
        let pressed = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
        let is_high =
            ui.data_mut(|data| *data.get_temp_mut_or_insert_with(response.id, || 2.0 * pressed.x > low + high));
        let x = plot.x_range().clamp(pointer.x);
        ends[usize::from(is_high)] = value_at(if is_high { x.max(low + 1.0) } else { x.min(high - 1.0) });
    } else {
        ui.data_mut(|data| data.remove::<bool>(response.id));
    }

    let (palette, painter, [low, high]) = (palette(ui), ui.painter(), ends.map(place_of));
    painter.rect_filled(whole, RADIUS, palette.well);
    let below = |x: f32| sorted.partition_point(|&value| value < value_at(x));
    let lefts = (0..(plot.width() / BAR_WIDTH) as usize).map(|bar| plot.left() + bar as f32 * BAR_WIDTH);
    // On a linear scale the background's peak would hide the few bright samples that matter.
    let bars: Vec<_> =
        lefts.map(|left| (left, (below(left + BAR_WIDTH).saturating_sub(below(left)) as f32).ln_1p())).collect();
    let tallest = bars.iter().map(|bar| bar.1).fold(1.0, f32::max);
    for (left, height) in bars {
        let top = pos2(left, plot.bottom() - plot.height() * height / tallest);
        let colour = palette.faint_text.gamma_multiply(if (low..high).contains(&left) { 1.0 } else { 0.35 });
        painter.rect_filled(Rect::from_min_max(top, pos2(left + BAR_WIDTH, plot.bottom())), 0, colour);
    }
    for x in [low, high] {
        painter.vline(x, whole.y_range(), (2.0, palette.accent));
        painter.circle_filled(pos2(x, whole.center().y), INSET - 1.0, palette.accent);
    }
    response.on_hover_cursor(CursorIcon::ResizeHorizontal);
}
