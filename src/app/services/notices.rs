//! Messages to the user: problems in a banner across the window, and successes in passing.

use std::time::{Duration, Instant};

use egui::{Align2, Area, Color32, Frame, Id, Label, Margin, Order, Panel, RichText, Ui};

use crate::Loss;
use crate::app::widgets::theme::palette;
use crate::app::widgets::{at_right, quiet};

const SUCCESS_LIFETIME: Duration = Duration::from_secs(5);
/// The older problems wait their turn, so that they never crowd the picture out.
const MOST_SHOWN: usize = 3;

/// The messages on screen. A problem stays until it is dismissed, or until its task is next done.
#[derive(Default)]
pub struct Notices {
    problems: Vec<Problem>,
    /// With the time at which it goes.
    success: Option<(String, Instant)>,
}

struct Problem {
    /// What could not be done, or not wholly.
    task: &'static str,
    text: String,
    is_error: bool,
}

impl Notices {
    /// Takes the place of any earlier problem with `task`.
    pub fn warn(&mut self, task: &'static str, text: impl Into<String>) {
        self.resolve(task);
        self.problems.push(Problem { task, text: text.into(), is_error: false });
    }

    pub fn success(&mut self, text: impl Into<String>) {
        self.success = Some((text.into(), Instant::now() + SUCCESS_LIFETIME));
    }

    /// The value of a job's outcome. If it failed, shows that `task` could not be done, and why.
    pub fn accept<T>(&mut self, task: &'static str, outcome: Option<Result<T, String>>) -> Option<T> {
        let outcome = outcome?;
        self.resolve(task);
        let problem = |cause| Problem { task, text: format!("Could not {task}: {cause}"), is_error: true };
        outcome.map_err(|cause| self.problems.push(problem(cause))).ok()
    }

    /// Clears the problems with `task`.
    pub fn resolve(&mut self, task: &str) {
        self.problems.retain(|problem| problem.task != task);
    }

    /// Gives whether there were any.
    pub fn dismiss_all(&mut self) -> bool {
        !std::mem::take(&mut self.problems).is_empty()
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.success.take_if(|(_, until)| *until <= Instant::now());
        if let Some((text, until)) = &self.success {
            ui.ctx().request_repaint_after(until.saturating_duration_since(Instant::now()));
            toast(ui, text);
        }
        if self.problems.is_empty() {
            return;
        }
        let banners = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let newest = self.problems.iter().enumerate().rev().take(MOST_SHOWN);
            newest.fold(None, |dismissed, (index, problem)| banner(ui, problem).then_some(index).or(dismissed))
        };
        if let Some(dismissed) = Panel::top("notices").resizable(false).frame(Frame::new()).show(ui, banners).inner {
            self.problems.remove(dismissed);
        }
    }
}

/// Gives whether it was dismissed.
fn banner(ui: &mut Ui, problem: &Problem) -> bool {
    let palette = palette(ui);
    let colour = if problem.is_error { palette.error } else { palette.warning };
    let frame = Frame::new().fill(palette.panel.lerp_to_gamma(colour, 0.16)).inner_margin(Margin::symmetric(16, 6));
    let row = |ui: &mut Ui| {
        ui.label(RichText::new("⚠").color(colour));
        ui.scope(|ui| {
            ui.set_width(ui.available_width() - 90.0);
            ui.add(Label::new(&problem.text).wrap().selectable(true));
        });
        at_right(ui, |ui| ui.add(quiet("Dismiss")).on_hover_text("Esc dismisses them all.").clicked())
    };
    frame.show(ui, |ui| ui.horizontal(row).inner).inner
}

/// Floats over the view, so that the picture does not move.
fn toast(ui: &Ui, text: &str) {
    let area = Area::new(Id::unique(("toast", text))).order(Order::Foreground).interactable(false);
    area.anchor(Align2::CENTER_BOTTOM, [0.0, -72.0]).show(ui.ctx(), |ui| {
        let frame = Frame::popup(ui.style()).fill(Color32::from_rgb(24, 104, 62)).stroke(egui::Stroke::NONE);
        frame
            .inner_margin(Margin::symmetric(14, 9))
            .show(ui, |ui| ui.colored_label(Color32::WHITE, format!("✓  {text}")));
    });
}

/// What a saved file lacks, to follow "saved, but".
pub fn list_losses(losses: &[Loss]) -> String {
    losses.iter().map(Loss::to_string).collect::<Vec<_>>().join("; ")
}
