//! The Compare view: methods and presets on the same noisy image, as pictures, a table and plots.

mod grid;
mod results;
mod setup;
mod sidebar;
mod stage;
mod table;
#[cfg(test)]
mod tests;
mod ticks;

use std::path::PathBuf;

use egui::{Button, Ui};

use crate::Result;
use crate::app::services::chooser::{Chooser, Request};
use crate::app::services::exporter::Exporter;
use crate::app::services::job::Job;
use crate::app::services::shared::Shared;
use crate::app::views::view::{Command, View};
use crate::app::widgets;
use crate::app::widgets::method_menu::{self, Shelf};
use crate::study::compare::Experiment;
use results::Results;
use setup::Setup;
use sidebar::Wish;
use stage::Stage;

#[derive(Default)]
pub struct CompareView {
    job: Job<Results, (Results, String)>,
    /// What the job is at, in words.
    doing: String,
    /// Grows while the job runs, and stays as it is if that is cancelled.
    results: Option<Results>,
    /// What the results were made from, unless it was a published or saved experiment.
    setup: Option<Setup>,
    /// The same for the job, until it has results of its own.
    next_setup: Option<Setup>,
    stage: Stage,
    saved_experiment: Chooser,
    exporter: Exporter,
}

impl View for CompareView {
    fn poll(&mut self, shared: &mut Shared) {
        let mut newest = None;
        let outcome = self.job.poll(|(results, doing)| (newest, self.doing) = (Some(results), doing));
        if let Some(results) = shared.notices.accept("compare", outcome).or(newest) {
            self.stage.follow(self.results.as_ref(), &results);
            (self.results, self.setup) = (Some(results), self.next_setup.clone());
        }
        if let Some(chosen) = self.saved_experiment.show(shared) {
            self.repeat(shared, chosen.path);
        }
        self.exporter.poll(shared);
    }

    fn show(&mut self, ui: &mut Ui, shared: &mut Shared) {
        let (command, wish) = widgets::sidebar(ui, |ui| {
            let command = widgets::sidebar_footer(ui, |ui| self.footer(ui, shared));
            (
                command,
                widgets::sidebar_body(ui, |ui| {
                    let mut shelf = Shelf { own: &shared.settings.own_methods, wish: &mut shared.method_wish };
                    sidebar::show(ui, &mut shared.settings.compare, &mut shelf, shared.subject.as_ref())
                }),
            )
        });
        let is_outdated = self.setup.as_ref().is_some_and(|setup| Setup::of(shared).as_ref() != Ok(setup));
        match &self.results {
            Some(results) => self.stage.show(ui, results, is_outdated),
            None => widgets::canvas(ui, |ui| {
                let text = "They run one after another on the same noisy image.\nTick some, and press “Compare now”.";
                widgets::placeholder(ui, "Compare methods and presets", text);
            }),
        }
        match wish {
            Some(Wish::Published) => self.start(shared, || Ok(Experiment::published())),
            Some(Wish::Saved) => {
                self.saved_experiment.ask(shared, (), Request::folder("Choose an exported comparison"))
            }
            None => {}
        }
        if let Some(command) = command {
            self.obey(command, shared);
        }
    }

    fn accepts(&self, command: &Command) -> bool {
        match command {
            Command::Run | Command::UseMethod(_) => true,
            Command::Cancel => self.job.is_running(),
            Command::Save => self.finished().is_some() && !self.exporter.is_busy(),
            Command::Steer(_) | Command::MoveWipe(_) => self.results.is_some(),
            Command::Open(path) => path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")),
            _ => false,
        }
    }

    fn obey(&mut self, command: Command, shared: &mut Shared) {
        match command {
            Command::Run => match Setup::of(shared) {
                Ok(setup) => {
                    let own = setup.clone();
                    self.start(shared, || own.experiment());
                    self.next_setup = Some(setup);
                }
                Err(lack) => shared.notices.warn("compare", lack),
            },
            Command::Cancel => self.job.cancel(),
            Command::UseMethod(method) => method_menu::include(&mut shared.settings.compare.methods, method),
            Command::Save => {
                if let Some(comparison) = self.finished().map(|results| results.comparison.clone()) {
                    self.exporter.ask(shared, move |folder, overwrite| comparison.save(folder, overwrite));
                }
            }
            Command::Steer(change) => self.stage.grid.camera.apply(change),
            Command::MoveWipe(way) => self.stage.grid.move_wipe(way),
            Command::Open(path) => self.repeat(shared, path),
            _ => {}
        }
        shared.ctx.request_repaint();
    }

    fn close(&mut self) {
        self.exporter.wait();
    }
}

impl CompareView {
    fn start(&mut self, shared: &Shared, experiment: impl FnOnce() -> Result<Experiment> + Send + 'static) {
        (self.doing, self.next_setup) = ("Starting…".into(), None);
        self.job.start(&shared.ctx, |link| Results::gather(&experiment()?, link));
    }

    fn repeat(&mut self, shared: &Shared, path: PathBuf) {
        self.start(shared, || Experiment::open(path));
    }

    /// Writing files during a run would spoil its times.
    fn finished(&self) -> Option<&Results> {
        self.results.as_ref().filter(|results| results.is_complete && !self.job.is_running())
    }

    fn footer(&mut self, ui: &mut Ui, shared: &Shared) -> Option<Command> {
        if let Some(fraction) = self.job.progress() {
            return widgets::progress(ui, &self.doing, fraction).then_some(Command::Cancel);
        }
        let ready = Setup::of(shared).map(drop);
        if let Err(lack) = ready {
            widgets::hint(ui, lack);
        } else if self.results.as_ref().is_some_and(|results| !results.is_complete) {
            widgets::hint(ui, "This comparison did not finish.");
        }
        let buttons = |ui: &mut Ui| {
            let export = Button::new(if self.exporter.is_busy() { "Exporting…" } else { "Export…" });
            let export = ui.add_enabled(self.accepts(&Command::Save), export.min_size(egui::vec2(96.0, 32.0)));
            let tip = "Write every picture, a contact sheet, the table, the plots and the settings to a folder.";
            let compare = widgets::main_action(ui, ready.is_ok() && !self.exporter.is_busy(), "Compare now");
            export.on_hover_text(tip).clicked().then_some(Command::Save).or(compare.clicked().then_some(Command::Run))
        };
        ui.horizontal(buttons).inner
    }
}
