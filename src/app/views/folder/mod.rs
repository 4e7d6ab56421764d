//! The Folder view: restores every image in a folder with the same settings.

mod list;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use egui::Ui;

use crate::app::services::chooser::{Chooser, FORMATS, Request, quality_field};
use crate::app::services::job::Job;
use crate::app::services::shared::{MaskContent, Shared};
use crate::app::views::common::mask_picker::MaskPicker;
use crate::app::views::common::{detection, minimisation, summary};
use crate::app::views::view::{Command, View};
use crate::app::widgets::{self, Choice, field, file_name, method_menu};
use crate::{Batch, Existing, Mask, Options, Outcome, Summary};
use list::{List, Reporter};

const POLICIES: [Choice<'_, bool>; 2] = [
    (false, "Skip", "Leave results that are there already, which resumes an interrupted run."),
    (true, "Replace", "Write over results that are there already, after asking."),
];

#[derive(Default)]
pub struct FolderView {
    order: Order,
    /// The order that `list` was made for.
    planned: Order,
    planning: Job<List>,
    list: List,
    start: Start,
    running: Job<Summary, (PathBuf, Outcome)>,
    chooser: Chooser<Side>,
    mask_picker: MaskPicker,
    /// The file whose row was clicked.
    to_review: Option<PathBuf>,
    /// Whether the adaptive median was chosen in this view, and so is no leftover of test noise in Restore.
    chose_adaptive_median: bool,
}

/// Which files to restore, and where to.
#[derive(Clone, Default, PartialEq)]
struct Order {
    input: Option<PathBuf>,
    output: Option<PathBuf>,
    recursive: bool,
    is_series: bool,
    extension: Option<&'static str>,
    replaces: bool,
}

/// How far a request to start has come.
#[derive(Clone, Copy, Default, PartialEq)]
enum Start {
    #[default]
    NotAsked,
    /// The folders may have changed since they were listed.
    Relisting,
    Confirming,
}

#[derive(Clone, Copy)]
enum Side {
    Input,
    Output,
}

impl View for FolderView {
    fn poll(&mut self, shared: &mut Shared) {
        self.chose_adaptive_median &= shared.settings.recipe.uses_adaptive_median();
        self.mask_picker.poll(shared);
        match self.chooser.show(shared).map(|chosen| (chosen.purpose, chosen.path)) {
            Some((Side::Input, path)) => self.obey(Command::OpenFolder(path), shared),
            Some((Side::Output, path)) => self.order.output = Some(path),
            None => {}
        }
        if self.order != self.planned {
            self.plan(shared, Start::NotAsked);
        }
        if let Some(list) = shared.notices.accept("use these folders", self.planning.finished()) {
            shared.series_jobs = if self.planned.is_series { list.jobs.clone() } else { [].into() };
            self.list = list;
            match self.start {
                Start::Relisting if self.order.replaces && self.list.existing > 0 => self.start = Start::Confirming,
                Start::Relisting => self.run(shared, Existing::Skip),
                _ => {}
            }
        }
        if self.start == Start::Confirming {
            self.confirm_replacing(shared);
        }
        let outcome = self.running.poll(|finished| self.list.outcomes.extend([finished]));
        if let Some(summary) = shared.notices.accept("restore the folder", outcome) {
            self.list.summary = Some(summary);
        }
    }

    fn show(&mut self, ui: &mut Ui, shared: &mut Shared) {
        let command = widgets::sidebar(ui, |ui| {
            let command = widgets::sidebar_footer(ui, |ui| self.footer(ui));
            widgets::sidebar_body(ui, |ui| {
                ui.add_enabled_ui(!self.running.is_running(), |ui| self.controls(ui, shared))
            });
            command
        });
        if self.list.is_empty() {
            let text = "Choose a folder or drop one here, and every image in it is restored with the same settings.";
            widgets::canvas(ui, |ui| widgets::placeholder(ui, "Restore a whole folder", text));
        } else {
            self.to_review = self.list.show(ui, self.running.is_running());
        }
        if let Some(command) = command {
            self.obey(command, shared);
        }
    }

    fn accepts(&self, command: &Command) -> bool {
        match command {
            Command::OpenFolder(_) | Command::UseMethod(_) => true,
            Command::Run => !self.running.is_running() && self.order.input.is_some(),
            Command::Cancel => self.running.is_running(),
            _ => false,
        }
    }

    fn obey(&mut self, command: Command, shared: &mut Shared) {
        match command {
            Command::OpenFolder(_) if self.running.is_running() => {
                shared.notices.warn("restore the folder", "Another folder is still being restored.")
            }
            Command::UseMethod(method) => method_menu::choose(&mut shared.settings.recipe.method, method),
            Command::OpenFolder(path) => {
                if !self.chose_adaptive_median {
                    shared.leave_adaptive_median();
                }
                (self.order.output, self.order.input) = (Some(path.join("restored")), Some(path))
            }
            Command::Run => self.plan(shared, Start::Relisting),
            Command::Cancel => self.running.wind_down(),
            _ => {}
        }
        shared.ctx.request_repaint();
    }

    fn hand_over(&mut self) -> Option<Command> {
        self.to_review.take().map(Command::Inspect)
    }

    fn at_stake(&self) -> Option<&'static str> {
        self.running.is_running().then_some("A folder is still being restored.")
    }

    fn close(&mut self) {
        self.running.cancel();
        self.running.wait();
    }
}

impl FolderView {
    fn batch(&self, shared: &Shared) -> Batch {
        // A map that was made in the window is in no file.
        let made = shared.mask.as_ref().and_then(|map| match &map.content {
            MaskContent::Samples(mask) if map.made_with.is_some() => Some(Mask::clone(mask)),
            _ => None,
        });
        let from_file = shared.mask.as_ref().filter(|_| made.is_none()).map(|map| map.path.clone());
        Batch {
            options: Options { mask: made, ..shared.settings.recipe.options() },
            recursive: self.order.recursive,
            extension: self.order.extension.map(str::to_owned),
            mask: from_file,
            series: self.order.is_series,
            jpeg_quality: shared.settings.jpeg_quality,
            side_by_side: true,
            ..Batch::default()
        }
    }

    fn plan(&mut self, shared: &Shared, start: Start) {
        (self.planned, self.start, self.list) = (self.order.clone(), start, List::default());
        if let Order { input: Some(input), output: Some(output), .. } = self.order.clone() {
            let batch = self.batch(shared);
            self.planning.start(&shared.ctx, move |_| Ok(List::new(batch.plan(&[&input], output)?, input)));
        }
    }

    fn confirm_replacing(&mut self, shared: &Shared) {
        let (existing, originals) = (self.list.existing, self.list.replaces_inputs);
        let what = if originals { "These are the original images" } else { "They are in the output folder already" };
        let text = format!("{existing} of the files will be written over. {what}, and this cannot be undone.");
        match widgets::confirm(&shared.ctx, "Replace files?", &text, "Replace them") {
            Some(true) => self.run(shared, Existing::Replace),
            Some(false) => self.start = Start::NotAsked,
            None => {}
        }
    }

    fn run(&mut self, shared: &Shared, existing: Existing) {
        self.start = Start::NotAsked;
        let (batch, jobs) = (Batch { existing, ..self.batch(shared) }, self.list.jobs.clone());
        self.running.start(&shared.ctx, move |link| batch.run(&jobs, &Reporter::new(link, jobs.len())));
    }

    fn controls(&mut self, ui: &mut Ui, shared: &mut Shared) {
        widgets::section(ui, "Folders");
        let order = &mut self.order;
        let sides = [
            (Side::Input, "From", "The folder of spoilt images", &order.input),
            (Side::Output, "To", "The folder for the results", &order.output),
        ];
        for (side, label, title, path) in sides {
            let tip = path.as_ref().map_or(format!("{title}."), |path| format!("{title}: {}", path.display()));
            if field(ui, label, &tip, |ui| widgets::path_button(ui, label, path.as_deref().map(file_name))).clicked() {
                self.chooser.ask(shared, side, Request::folder(title).starting_in(path.as_deref()));
            }
        }
        field(ui, "", "Also restore the folders inside it, and repeat them in the output.", |ui| {
            ui.checkbox(&mut order.recursive, "Include subfolders")
        });
        let tip = "They are consecutive frames of one sensor, so each is compared with those around it. \
                   Hot pixels and passing hits go, and sharp stars stay.";
        field(ui, "", tip, |ui| ui.checkbox(&mut order.is_series, "Files are a series"));
        let own = (None, "As each input", "Keep each file's format, and all of the file that is not restored.");
        let formats: Vec<_> = [own].into_iter().chain(FORMATS.map(|(id, name, tip)| (Some(id), name, tip))).collect();
        field(ui, "Format", "The format of the results.", |ui| widgets::dropdown(ui, &mut order.extension, &formats));
        if self.list.writes_jpeg {
            quality_field(ui, &mut shared.settings.jpeg_quality);
        }
        field(ui, "Existing files", "", |ui| {
            widgets::segmented(ui, ui.available_width(), &mut order.replaces, &POLICIES)
        });
        let had_it = shared.settings.recipe.uses_adaptive_median();
        detection::show(ui, shared, &mut self.mask_picker, &[]);
        minimisation::show(ui, shared);
        summary::show(ui, shared, summary::Circumstances::default());
        let has_it = shared.settings.recipe.uses_adaptive_median();
        self.chose_adaptive_median |= has_it && !had_it;
    }

    fn footer(&self, ui: &mut Ui) -> Option<Command> {
        match self.running.progress() {
            Some(fraction) => widgets::progress(ui, &self.list.position(), fraction).then_some(Command::Cancel),
            None => {
                widgets::main_action(ui, self.accepts(&Command::Run), "Restore all").clicked().then_some(Command::Run)
            }
        }
    }
}
