//! The controls of the Compare view.

use std::mem::discriminant;

use egui::{Button, DragValue, Label, RichText, TextEdit, Ui};

use super::ticks;
use crate::app::services::settings::Lineup;
use crate::app::services::shared::Subject;
use crate::app::widgets::method_menu::Shelf;
use crate::app::widgets::theme::bold;
use crate::app::widgets::{self, Choice, field, method_menu};
use crate::optimize::{LineSearch, Method, Wolfe};
use crate::study::compare::Budget;

const NOISES: [Choice<'_, bool>; 2] = [
    (false, "As in Restore", "Compare on the very noisy image that Restore shows."),
    (true, "Fresh noise", "Add salt and pepper to the clean image, at each of several densities."),
];

const BUDGETS: [Choice<'_, Budget>; 3] = [
    (Budget::Tolerance, "Tolerance", "Each method runs until H has all but stopped falling."),
    (Budget::Iterations(50), "Iterations", "Each method gets the same number of iterations."),
    (Budget::Seconds(0.1), "Time", "Each method gets the same wall time."),
];

/// An experiment that needs none of the controls.
pub enum Wish {
    Published,
    Saved,
}

pub fn show(ui: &mut Ui, lineup: &mut Lineup, shelf: &mut Shelf<'_>, subject: Option<&Subject>) -> Option<Wish> {
    image(ui, lineup, subject);
    ticks::methods(ui, lineup, shelf);
    ticks::presets(ui, lineup);
    budget(ui, lineup);
    let wish = experiments(ui);
    ui.add_space(6.0);
    widgets::folded(ui, "Advanced", |ui| advanced(ui, lineup));
    wish
}

fn image(ui: &mut Ui, lineup: &mut Lineup, subject: Option<&Subject>) {
    ui.add_space(10.0);
    let name = subject.map_or("No image is open", |subject| &subject.name);
    ui.add(Label::new(RichText::new(name).font(bold(15.0))).truncate());
    ui.add_space(-4.0);
    let is_unscored = !lineup.adds_noise && subject.is_some_and(|subject| subject.clean.is_none());
    widgets::hint(
        ui,
        if is_unscored {
            "No scores: load a reference in Restore, or add noise."
        } else {
            "The image, detection and strokes are Restore's."
        },
    );
    widgets::segmented(ui, ui.available_width(), &mut lineup.adds_noise, &NOISES);
    if lineup.adds_noise {
        field(ui, "Densities", "The shares of the samples that are hit, with commas between them.", |ui| {
            let edit = TextEdit::singleline(&mut lineup.densities).desired_width(f32::INFINITY);
            ui.add(edit.margin(egui::vec2(8.0, 4.0))).accessible_name("Densities")
        });
        field(ui, "Seed", "The same seed always hits the same samples.", |ui| {
            ui.add(DragValue::new(&mut lineup.seed).range(0..=u32::MAX).speed(0.1).update_while_editing(false))
        });
    }
}

fn budget(ui: &mut Ui, lineup: &mut Lineup) {
    widgets::section(ui, "Run each to the same");
    let same_kind = |choice: Choice<'static, Budget>| discriminant(&choice.0) == discriminant(&lineup.budget);
    let choices = BUDGETS.map(|choice| if same_kind(choice) { (lineup.budget, choice.1, choice.2) } else { choice });
    widgets::segmented(ui, ui.available_width(), &mut lineup.budget, &choices);
    match &mut lineup.budget {
        Budget::Tolerance => {
            let tip = "Stop when H has fallen by less than this share of itself in ten iterations.";
            let own = lineup.presets.first().copied().unwrap_or_default().tolerance();
            let differ = lineup.presets.iter().any(|preset| preset.tolerance() != own);
            field(ui, "Decrease in H", tip, |ui| {
                let mut tolerance = lineup.tolerance.unwrap_or(own);
                let mut is_own = lineup.tolerance.is_none();
                if (!is_own || !differ) && widgets::number(ui, &mut tolerance, 0.0..=1.0).changed() {
                    is_own = false;
                }
                ui.checkbox(&mut is_own, "Preset's own");
                lineup.tolerance = (!is_own).then_some(tolerance);
            });
        }
        Budget::Iterations(count) => {
            field(ui, "Iterations", "For each channel or tile, whatever the tolerance.", |ui| {
                ui.add(DragValue::new(count).range(0..=10_000_000).update_while_editing(false))
            });
        }
        Budget::Seconds(seconds) => {
            field(ui, "Seconds", "The wall time for minimising, whatever the tolerance.", |ui| {
                widgets::number(ui, seconds, 0.0..=86_400.0)
            });
        }
    }
}

fn experiments(ui: &mut Ui) -> Option<Wish> {
    widgets::section(ui, "Repeat an experiment");
    let buttons = |ui: &mut Ui| {
        let tip = "Two grey photographs at 40% and 80% noise, with GSHS, NDTTHSCG1, CG-DESCENT and MSTCG.";
        let published = ui.button("The published one").on_hover_text(tip).clicked();
        let saved = ui.button("An exported one…").on_hover_text("Run an exported comparison again, from its folder.");
        published.then_some(Wish::Published).or(saved.clicked().then_some(Wish::Saved))
    };
    ui.horizontal(buttons).inner
}

fn advanced(ui: &mut Ui, lineup: &mut Lineup) {
    let mut is_shared = lineup.line_search.is_some();
    ui.checkbox(&mut is_shared, "Same line search for all")
        .on_hover_text("Give every method the same line search and constants, in place of those of its source.");
    lineup.line_search = lineup.line_search.or(Wolfe::new(1e-4, 0.1).ok()).filter(|_| is_shared);
    if is_shared {
        // Any conjugate gradient method can carry the shared search to its controls and back.
        let mut carrier = Method::default();
        lineup.share_line_search(&mut carrier);
        method_menu::line_search(ui, &mut carrier);
        (lineup.shared_search, lineup.line_search) = (carrier.line_search().unwrap_or_default(), carrier.wolfe());
    } else {
        lineup.shared_search = LineSearch::default();
    }
    let constants = if is_shared { method_menu::parameters } else { method_menu::constants };
    for method in lineup.methods.iter_mut().filter(|method| !is_shared || !method.parameters().is_empty()) {
        ui.collapsing(format!("Constants of {}", method.name()), |ui| constants(ui, method));
    }
    let reset = ui.add_enabled(*lineup != Lineup::default(), Button::new("Reset the comparison"));
    if reset.on_hover_text("Go back to the methods and settings of the published experiment.").clicked() {
        *lineup = Lineup::default();
    }
}
