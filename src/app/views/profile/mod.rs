//! The Profiles view: methods on a suite of problems, as Dolan–Moré profiles and tables.

mod results;
mod sidebar;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use egui::Ui;

use crate::app::services::chooser::{Chooser, Request};
use crate::app::services::shared::Shared;
use crate::app::views::common::bench::Bench;
use crate::app::views::view::{Command, View};
use crate::app::widgets;
use crate::app::widgets::method_menu::{self, Shelf};
use crate::study::StandardSuite;
use results::{Page, Results};

#[derive(Default)]
pub struct ProfileView {
    bench: Bench<Results>,
    page: Page,
    /// The user's own images for the images suite.
    files: Vec<PathBuf>,
    file_chooser: Chooser,
}

impl View for ProfileView {
    fn poll(&mut self, shared: &mut Shared) {
        self.bench.poll(shared);
        self.files.extend(self.file_chooser.show(shared).map(|chosen| chosen.path));
    }

    fn show(&mut self, ui: &mut Ui, shared: &mut Shared) {
        let (command, wants_file) = widgets::sidebar(ui, |ui| {
            let command =
                widgets::sidebar_footer(ui, |ui| self.bench.footer(ui, "Run the suite", "Running the suite…"));
            let mut shelf = Shelf { own: &shared.settings.own_methods, wish: &mut shared.method_wish };
            let plan = &mut shared.settings.profile;
            (command, widgets::sidebar_body(ui, |ui| sidebar::show(ui, plan, &mut shelf, &mut self.files)))
        });
        match self.bench.findings() {
            Some(results) => results.show(ui, &mut self.page),
            None => widgets::canvas(ui, |ui| {
                let text = "Every method runs on every problem of a suite. Its curve shows the share of the problems \
                            that it solved within a factor τ of the best method's cost, so higher is better.";
                widgets::placeholder(ui, "Performance profiles", text);
            }),
        }
        if wants_file {
            self.file_chooser.ask(shared, (), Request::open("Add a clean image"));
        }
        if let Some(command) = command {
            self.obey(command, shared);
        }
    }

    fn accepts(&self, command: &Command) -> bool {
        matches!(command, Command::UseMethod(_)) || self.bench.accepts(command)
    }

    fn obey(&mut self, command: Command, shared: &mut Shared) {
        if let Command::UseMethod(method) = command {
            return method_menu::include(&mut shared.settings.profile.methods, method);
        }
        if command != Command::Run {
            return self.bench.obey(&command, shared);
        }
        let plan = shared.settings.profile.clone();
        if plan.suite == StandardSuite::Images && plan.densities.is_empty() {
            return shared.notices.warn("run the suite", "Choose at least one density.");
        }
        let files = self.files.clone();
        self.bench.start(shared, move |link| plan.run(&files, link).map(Results::new));
    }

    fn close(&mut self) {
        self.bench.close();
    }
}
