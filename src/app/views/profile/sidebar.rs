//! The controls of the Profiles view.

use std::path::PathBuf;

use egui::{Button, DragValue, Label, Ui, vec2};

use crate::app::services::settings::Plan;
use crate::app::widgets::method_menu::Shelf;
use crate::app::widgets::theme::CONTROL_HEIGHT;
use crate::app::widgets::{self, Choice, field, file_name, method_menu};
use crate::study::{StandardSuite, StoppingRule};

const SUITES: [Choice<'_, StandardSuite>; 4] = [
    (StandardSuite::Spectral, "Spectral", "The problems of the GSHS study, in 2 to 100,000 variables."),
    (StandardSuite::Large, "Large", "The 50 functions of the HTSA study, in 1,000, 5,000 and 10,000 variables."),
    (StandardSuite::Cutest, "CUTEst", "73 CUTEst problems of the MSCG study, in 2 to 10,000 variables."),
    (StandardSuite::Images, "Images", "The published functional on photographs with salt and pepper."),
];

/// Gives whether the user wants to add an image.
pub fn show(ui: &mut Ui, plan: &mut Plan, shelf: &mut Shelf<'_>, files: &mut Vec<PathBuf>) -> bool {
    widgets::section(ui, "Suite");
    let mut suite = plan.suite;
    if widgets::segmented(ui, ui.available_width(), &mut suite, &SUITES) {
        plan.turn_to(suite);
    }
    widgets::hint(ui, SUITES.iter().find(|choice| choice.0 == suite).map_or("", |choice| choice.2));
    let wants_file = suite == StandardSuite::Images && pictures(ui, plan, files);
    stopping_rule(ui, plan);
    methods(ui, plan, shelf);
    ui.add_space(6.0);
    widgets::folded(ui, "Advanced", |ui| advanced(ui, plan));
    wants_file
}

fn pictures(ui: &mut Ui, plan: &mut Plan, files: &mut Vec<PathBuf>) -> bool {
    widgets::section(ui, "Noise, in per cent");
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding.x = 0.0;
        let size = vec2((ui.available_width() - 16.0) / 9.0, CONTROL_HEIGHT);
        for percent in (10..=90).step_by(10) {
            let density = f64::from(percent) / 100.0;
            let is_chosen = plan.densities.contains(&density);
            if ui.add_sized(size, Button::new(percent.to_string()).selected(is_chosen)).clicked() {
                plan.densities.retain(|&other| other != density);
                plan.densities.extend((!is_chosen).then_some(density));
                plan.densities.sort_by(f64::total_cmp);
            }
        }
    });
    widgets::section(ui, "Clean images");
    if files.is_empty() {
        widgets::hint(ui, "The built-in samples, unless you add your own.");
    }
    files.retain(|file| {
        let name = file_name(file);
        !removable(ui, &name, true, |ui| drop(ui.add(Label::new(&name).truncate())))
    });
    ui.button("Add an image…").clicked()
}

fn stopping_rule(ui: &mut Ui, plan: &mut Plan) {
    let Some(before) = plan.rule() else { return };
    let (mut rule, studies) = (before, StoppingRule::ALL.map(|(rule, _, study, demand)| (rule, study, demand)));
    field(ui, "Stopping rule", "The study whose test and budget say that a problem is solved.", |ui| {
        widgets::dropdown(ui, &mut rule, &studies);
    });
    if rule != before {
        plan.stop_by(rule);
    }
}

fn methods(ui: &mut Ui, plan: &mut Plan, shelf: &mut Shelf<'_>) {
    widgets::section(ui, "Methods");
    let (mut row, several) = (0, plan.methods.len() > 1);
    plan.methods.retain_mut(|method| {
        row += 1;
        let name = method.name().to_owned();
        !ui.push_id(row, |ui| removable(ui, &name, several, |ui| method_menu::pick(ui, method, shelf))).inner
    });
    ui.horizontal(|ui| {
        let tip = "Add a row. A method may come twice, with different constants.";
        if ui.button("Add").on_hover_text(tip).clicked() {
            let unused =
                shelf.all().into_iter().find(|method| plan.methods.iter().all(|chosen| chosen.id() != method.id()));
            plan.methods.push(unused.unwrap_or_default());
        }
        if ui.button("All").on_hover_text("Compare every method. This takes minutes.").clicked() {
            plan.methods = shelf.all();
        }
        if ui.button("As published").on_hover_text("Go back to the methods and limits of the suite's study.").clicked()
        {
            *plan = Plan::usual(plan.suite);
        }
    });
}

/// A row of `add` and a button to remove it. Gives whether that was clicked.
fn removable(ui: &mut Ui, name: &str, enabled: bool, add: impl FnOnce(&mut Ui)) -> bool {
    let row = |ui: &mut Ui| {
        let remove = ui.add_enabled(enabled, widgets::quiet("×")).accessible_name(format!("Remove {name}"));
        ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), add);
        remove.on_hover_text("Leave this out.").clicked()
    };
    ui.horizontal(|ui| widgets::at_right(ui, row)).inner
}

fn advanced(ui: &mut Ui, plan: &mut Plan) {
    let test = plan.rule().map_or(plan.suite.limits(), StoppingRule::limits).tolerance;
    let tip = format!("Stop when {}.", test.condition());
    field(ui, "Tolerance", &tip, |ui| widgets::number(ui, &mut plan.tolerance, 0.0..=1e6));
    field(ui, "Iterations", "A run that needs more than this has failed.", |ui| {
        ui.add(DragValue::new(&mut plan.max_iterations).range(0..=10_000_000))
    });
    if plan.suite == StandardSuite::Images {
        field(ui, "Seed", "Picks the samples that the noise hits.", |ui| ui.add(DragValue::new(&mut plan.seed)));
    } else {
        field(ui, "Evaluations", "A run that needs more than this has failed.", |ui| {
            let (mut most, mut is_unlimited) = (plan.max_evaluations.unwrap_or(3000), plan.max_evaluations.is_none());
            if !is_unlimited {
                ui.add(DragValue::new(&mut most).range(1..=100_000_000));
            }
            ui.checkbox(&mut is_unlimited, "No limit");
            plan.max_evaluations = (!is_unlimited).then_some(most);
        });
    }
    for (row, method) in plan.methods.iter_mut().enumerate() {
        let title = format!("Constants of {}", method.name());
        ui.push_id(row, |ui| ui.collapsing(title, |ui| method_menu::constants(ui, method)));
    }
}
