//! Messages to the user, in a banner across the window.

use std::time::{Duration, Instant};

use egui::{Align, Frame, Label, Layout, Margin, Panel, RichText, Ui};

use super::theme::palette;
use super::widgets::quiet;

const SUCCESS_LIFETIME: Duration = Duration::from_secs(6);
/// The older ones wait their turn, so that they never crowd the picture out.
const MOST_SHOWN: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Error,
    Warning,
    Success { until: Instant },
}

/// The messages on screen. Errors and warnings stay until they are dismissed.
#[derive(Default)]
pub struct Notices(Vec<(Kind, String)>);

impl Notices {
    pub fn error(&mut self, text: impl Into<String>) {
        self.push(Kind::Error, text.into());
    }

    pub fn warn(&mut self, text: impl Into<String>) {
        self.push(Kind::Warning, text.into());
    }

    pub fn success(&mut self, text: impl Into<String>) {
        self.push(Kind::Success { until: Instant::now() + SUCCESS_LIFETIME }, text.into());
    }

    /// The value of a job's outcome. If it failed, shows `what` could not be done, and why.
    pub fn accept<T>(&mut self, what: &str, outcome: Option<Result<T, String>>) -> Option<T> {
        outcome?.map_err(|cause| self.error(format!("Could not {what}: {cause}"))).ok()
    }

    fn push(&mut self, kind: Kind, text: String) {
        self.0.retain(|(_, shown)| *shown != text);
        self.0.push((kind, text));
    }

    pub(super) fn show(&mut self, ui: &mut Ui) {
        let now = Instant::now();
        self.0.retain(|(kind, _)| !matches!(kind, Kind::Success { until } if *until <= now));
        if self.0.is_empty() {
            return;
        }
        let mut dismissed = None;
        Panel::top("notices").resizable(false).frame(Frame::new()).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, (kind, text)) in self.0.iter().enumerate().rev().take(MOST_SHOWN) {
                if let Kind::Success { until } = kind {
                    ui.ctx().request_repaint_after(*until - now);
                }
                if banner(ui, *kind, text) {
                    dismissed = Some(index);
                }
            }
        });
        if let Some(index) = dismissed {
            self.0.remove(index);
        }
    }
}

/// Gives whether it was dismissed.
fn banner(ui: &mut Ui, kind: Kind, text: &str) -> bool {
    let palette = palette(ui);
    let (colour, sign) = match kind {
        Kind::Error => (palette.error, "⚠"),
        Kind::Warning => (palette.warning, "⚠"),
        Kind::Success { .. } => (palette.good, "✓"),
    };
    let frame = Frame::new().fill(palette.panel.lerp_to_gamma(colour, 0.16)).inner_margin(Margin::symmetric(14, 6));
    let row = |ui: &mut Ui| {
        ui.label(RichText::new(sign).color(colour));
        ui.scope(|ui| {
            ui.set_width(ui.available_width() - 90.0);
            ui.add(Label::new(text).wrap().selectable(true));
        });
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(quiet("Dismiss")).clicked()).inner
    };
    frame.show(ui, |ui| ui.horizontal(row).inner).inner
}
