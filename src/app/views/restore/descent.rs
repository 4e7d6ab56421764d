//! How the functional H fell during a run, and the small plot that shows it as it happens.

use std::sync::{Mutex, PoisonError};

use egui::{Align2, Pos2, Role, Sense, Stroke, TextStyle, Ui, WidgetInfo, pos2, vec2};

use crate::app::widgets::theme::{RADIUS, bold, palette};
use crate::app::widgets::thousands;

/// The height of each line of text, above and below the plot.
const CAPTION: f32 = 18.0;

/// The change in H at each iteration, summed over channels and tiles. The solver's threads add to it.
#[derive(Default)]
pub struct Descent(Mutex<Vec<f64>>);

impl Descent {
    /// Gives whether this is the first that was heard of the run.
    pub fn add(&self, iteration: usize, change: f64) -> bool {
        let mut changes = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = changes.len();
        changes.resize(known.max(iteration + 1), 0.0);
        changes[iteration] += change;
        known == 0
    }

    /// The most iterations of any channel or tile so far.
    pub fn iterations(&self) -> usize {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).len().saturating_sub(1)
    }

    /// H at the start and after each iteration.
    fn values(&self) -> Vec<f64> {
        let mut values = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        (1..values.len()).for_each(|iteration| values[iteration] += values[iteration - 1]);
        values
    }
}

/// Plots H by iteration. Its caption gives the last value, or the one under the pointer.
pub fn plot(ui: &mut Ui, descent: Option<&Descent>, height: f32) {
    let (whole, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    let (palette, painter, small) = (palette(ui), ui.painter(), TextStyle::Small.resolve(ui.style()));
    let well = whole.shrink2(vec2(0.0, CAPTION));
    painter.text(whole.left_top(), Align2::LEFT_TOP, "H", bold(11.5), palette.text);
    painter.rect_filled(well, RADIUS - 2, palette.well);
    let values = descent.map(Descent::values).unwrap_or_default();
    let Some(last) = values.len().checked_sub(1) else {
        painter.text(whole.center_bottom(), Align2::CENTER_BOTTOM, "by iteration", small, palette.faint_text);
        return;
    };

    let area = well.shrink(6.0);
    let [lowest, highest] = [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
    let point = |iteration: usize| -> Pos2 {
        let above = (values[iteration] - lowest) / (highest - lowest).max(f64::MIN_POSITIVE);
        let along = iteration as f32 / last.max(1) as f32;
        pos2(egui::lerp(area.x_range(), along), area.bottom() - above as f32 * area.height())
    };
    // A long run has more iterations than the plot has pixels.
    let drawn = (0..last).step_by(last / 400 + 1).chain([last]).map(point).filter(|point| point.is_finite());
    painter.line(drawn.collect(), Stroke::new(1.8, palette.accent));
    let pointed_at =
        response.hover_pos().map(|pointer| egui::remap_clamp(pointer.x, area.x_range(), 0.0..=last as f32));
    let shown = pointed_at.map_or(last, |iteration| (iteration.round() as usize).min(last));
    painter.circle_filled(point(shown), 3.0, palette.accent);

    let (value, iteration) = (reading(values[shown]), format!("iteration {}", thousands(shown)));
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("H is {value} at {iteration}")));
    painter.text(whole.right_top(), Align2::RIGHT_TOP, value, small.clone(), palette.faint_text);
    painter.text(whole.right_bottom(), Align2::RIGHT_BOTTOM, iteration, small.clone(), palette.faint_text);
    painter.text(whole.left_bottom(), Align2::LEFT_BOTTOM, "0", small, palette.faint_text);
    response
        .on_hover_text("The functional that is minimised. After a stroke it covers only the tiles that were redone.");
}

pub fn reading(value: f64) -> String {
    if (1e3..1e12).contains(&value) { thousands(value.round() as usize) } else { format!("{value:.4e}") }
}
