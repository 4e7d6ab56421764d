//! The Restore view: one image, mended again whenever a control changes.

mod album;
mod brush;
mod card;
mod command_line;
mod descent;
mod evidence;
mod gallery;
mod inputs;
mod opened;
mod pipeline;
mod range;
mod review;
mod rings;
mod saving;
mod sidebar;
mod stage;
mod status;
mod steps;
mod strip;
mod stroke_files;
#[cfg(test)]
mod tests;
mod work;
mod worker;

use egui::Ui;

use crate::app::services::chooser::{Chooser, Request};
use crate::app::services::job::Job;
use crate::app::services::shared::Shared;
use crate::app::views::common::mask_picker::MaskPicker;
use crate::app::views::common::summary::{self, Circumstances};
use crate::app::views::common::{detection, minimisation};
use crate::app::views::view::{Command, View};
use crate::app::widgets::{self, FileRequest, method_menu};
use crate::samples::SampleImage;
use album::Album;
use gallery::Gallery;
use opened::Opened;
use saving::{Product, Saver};
use work::Work;

/// What the window shows when it is given no file.
const FIRST_SAMPLE: &str = "coffee";

/// Room for the progress or the finding, so that the controls above do not jump between them.
const OUTCOME_HEIGHT: f32 = 50.0;

#[derive(Default)]
pub struct RestoreView {
    work: Option<Work>,
    /// `None` until something is first asked for.
    opening: Option<Job<Opened>>,
    /// A file that has been read, while the user is asked whether to turn to it.
    waiting: Option<Opened>,
    /// Whether the file that is being opened comes from the Folder view, whose settings it is to keep.
    is_inspecting: bool,
    album: Album,
    chooser: Chooser<Role>,
    gallery: Option<Gallery>,
    mask_picker: MaskPicker,
    saver: Saver,
}

/// What a file is chosen as.
enum Role {
    Image,
    Reference,
    Infrared,
}

impl View for RestoreView {
    fn poll(&mut self, shared: &mut Shared) {
        if self.opening.is_none()
            && let Some(sample) = SampleImage::named(FIRST_SAMPLE)
        {
            self.open_sample(shared, sample);
        }
        self.take_opened(shared);
        self.show_dialogs(shared);
        if let Some(work) = &mut self.work {
            work.poll(shared);
        }
        let is_idle = !self.is_opening() && self.work.as_ref().is_some_and(|work| work.pipeline.progress().is_none());
        self.album.poll(&shared.ctx, is_idle);
    }

    fn show(&mut self, ui: &mut Ui, shared: &mut Shared) {
        if self.work.is_none() {
            return self.show_empty(ui, shared);
        }

        let command = widgets::sidebar(ui, |ui| {
            let from_footer = widgets::sidebar_footer(ui, |ui| self.footer(ui, shared));
            let from_body = widgets::sidebar_body(ui, |ui| self.controls(ui, shared));
            from_footer.or(from_body)
        });
        if let Some(work) = &mut self.work {
            work.show(ui, shared);
        }
        if let Some(command) = command {
            self.obey(command, shared);
        }
    }

    fn accepts(&self, command: &Command) -> bool {
        let Some(work) = &self.work else {
            return command.opens_something() && !matches!(command, Command::OpenFolder(_));
        };
        match command {
            Command::OpenFolder(_) => false,
            Command::TurnFile(way) => self.album.neighbour(*way).is_some(),
            Command::Save | Command::SaveNoisy | Command::SaveMask => !self.saver.job.is_running(),
            _ => work.accepts(command),
        }
    }

    fn obey(&mut self, command: Command, shared: &mut Shared) {
        let folder = self.work.as_ref().and_then(|work| work.opened.folder());
        let browse = Request::open("Open an image").starting_in(folder);
        match (command, &mut self.work) {
            (Command::Browse, _) => self.chooser.ask(shared, Role::Image, browse),
            (Command::TypePath, _) => self.chooser.ask(shared, Role::Image, browse.in_window()),
            (Command::Open(path), _) => self.open(shared, || Opened::file(path)),
            (Command::Inspect(path), _) => {
                self.open(shared, || Opened::file(path));
                self.is_inspecting = true;
            }
            (Command::TurnFile(way), _) => {
                self.is_inspecting = false;
                self.opening = self.album.turn(&shared.ctx, way).or(self.opening.take());
            }
            (Command::UseMethod(method), _) => method_menu::choose(&mut shared.settings.recipe.method, method),
            (Command::Gallery, _) => self.gallery = Some(Gallery::new(&shared.ctx)),
            (Command::Save, Some(work)) => self.saver.ask(shared, &work.opened, Product::Restored),
            (Command::SaveNoisy, Some(work)) => self.saver.ask(shared, &work.opened, Product::Noisy),
            (Command::SaveMask, Some(work)) => self.saver.ask(shared, &work.opened, Product::Mask),
            (command, Some(work)) => work.obey(command, shared),
            _ => {}
        }
        shared.ctx.request_repaint();
    }

    fn at_stake(&self) -> Option<&'static str> {
        let elsewhere = "Your brush strokes on other files have not been saved, and will be lost.";
        self.at_stake_here().or(self.album.has_unsaved_strokes().then_some(elsewhere))
    }

    fn close(&mut self) {
        self.saver.job.wind_down();
        self.saver.job.wait();
        self.work.iter_mut().for_each(|work| work.stroke_files.saving.wait());
    }
}

impl RestoreView {
    /// What closing the window would lose of the open image.
    fn at_stake_here(&self) -> Option<&'static str> {
        if self.saver.job.is_running() {
            return Some("The image is still being saved.");
        }
        let is_unsaved = self.work.as_ref()?.opened.drawing.is_unsaved();
        is_unsaved.then_some("Your brush strokes have not been saved, and will be lost.")
    }

    fn open(&mut self, shared: &Shared, open: impl FnOnce() -> crate::Result<Opened> + Send + 'static) {
        self.is_inspecting = false;
        // A new job, so as not to wait for a slow file that is no longer wanted.
        self.opening.insert(Job::default()).start(&shared.ctx, |_| open());
    }

    fn open_sample(&mut self, shared: &Shared, sample: SampleImage) {
        let polarity = shared.settings.recipe.polarity;
        self.open(shared, move || Ok(Opened::sample(sample, polarity)));
    }

    /// Turns to a file that has been read, unless that would lose brush strokes which the user wants to keep.
    fn take_opened(&mut self, shared: &mut Shared) {
        let read = shared.notices.accept("open the image", self.opening.as_mut().and_then(Job::finished));
        let Some(mut opened) = read.or(self.waiting.take()) else { return };
        let ask = |at_stake| widgets::confirm(&shared.ctx, "Open another image?", at_stake, "Open anyway");
        // The album keeps a file's strokes, but not a sample's.
        let is_file = self.work.as_ref().is_some_and(|work| work.opened.path.is_some());
        match self.at_stake_here().filter(|_| !is_file || self.saver.job.is_running()).map_or(Some(true), ask) {
            Some(true) => {
                if !self.is_inspecting {
                    shared.settings.recipe.untick_dust();
                    if opened.path.is_some() {
                        shared.leave_adaptive_median();
                    }
                }
                self.work.take().into_iter().for_each(|work| self.album.leave(work.opened));
                self.album.arrive(&shared.ctx, &mut opened);
                self.work = Some(Work::begin(opened, shared));
            }
            Some(false) => self.work.iter().for_each(|work| self.album.stay_at(&work.opened)),
            None => self.waiting = Some(opened),
        }
    }

    fn is_opening(&self) -> bool {
        self.opening.as_ref().is_some_and(Job::is_running)
    }

    fn show_dialogs(&mut self, shared: &mut Shared) {
        if let Some(answer) = self.gallery.as_mut().and_then(|gallery| gallery.show(&shared.ctx)) {
            self.gallery = None;
            if let Some(sample) = answer {
                self.open_sample(shared, sample);
            }
        }
        match (self.chooser.show(shared).map(|chosen| (chosen.purpose, chosen.path)), &mut self.work) {
            (Some((Role::Image, path)), _) => self.open(shared, || Opened::file(path)),
            (Some((Role::Reference, path)), Some(work)) => work.load_reference(shared, path),
            (Some((Role::Infrared, path)), Some(work)) => work.load_infrared(shared, path),
            _ => {}
        }
        self.mask_picker.poll(shared);
        let saved = self.saver.poll(shared, self.work.as_ref().map(|work| (&work.opened, &work.pipeline)));
        if let (Some(Product::Restored), Some(work)) = (saved, &mut self.work) {
            work.opened.drawing.note_saved();
        }
    }

    fn show_empty(&mut self, ui: &mut Ui, shared: &mut Shared) {
        let invitation = |ui: &mut Ui| {
            if self.is_opening() {
                widgets::placeholder(ui, "Opening…", "");
                return None;
            }
            widgets::placeholder(ui, "No image is open", "Drop an image on the window, or choose one.");
            ui.add_space(8.0);
            let row = |ui: &mut Ui| {
                ui.add_space(ui.available_width() / 2.0 - 78.0);
                sidebar::open_buttons(ui)
            };
            ui.horizontal(row).inner
        };
        if let Some(command) = widgets::canvas(ui, invitation) {
            self.obey(command, shared);
        }
    }

    fn controls(&mut self, ui: &mut Ui, shared: &mut Shared) -> Option<Command> {
        let Work { opened, stage, pipeline, .. } = self.work.as_mut()?;
        let command = sidebar::heading(ui, opened, &self.album);
        match opened.evidence.controls(ui, &shared.options_in_outline()) {
            Some(FileRequest::Choose) => {
                let request = Request::open("Open the infrared picture").starting_in(opened.folder());
                self.chooser.ask(shared, Role::Infrared, request);
            }
            Some(FileRequest::Remove) => opened.evidence.infrared_file = None,
            None => {}
        }
        match sidebar::noise(ui, opened, &mut shared.settings.unfolded.noise) {
            Some(FileRequest::Choose) => {
                let request = Request::open("Open the clean reference").starting_in(opened.folder());
                self.chooser.ask(shared, Role::Reference, request);
            }
            Some(FileRequest::Remove) => opened.reference = None,
            None => {}
        }
        if detection::show(ui, shared, &mut self.mask_picker, &pipeline.outputs.faults) {
            stage.reveal_repairs();
        }
        minimisation::show(ui, shared);
        let has_strokes = !opened.drawing.on_page(opened.current).all.is_empty();
        summary::show(ui, shared, Circumstances { is_scored: opened.clean().is_some(), has_strokes });
        let unfolded = &mut shared.settings.unfolded;
        let command = sidebar::retouching(ui, &mut stage.brush, opened, &mut unfolded.retouching).or(command);
        opened.page_mut().range.controls(ui, &mut unfolded.display_range);
        command
    }

    fn footer(&mut self, ui: &mut Ui, shared: &Shared) -> Option<Command> {
        let outcome = |ui: &mut Ui| {
            ui.set_min_height(OUTCOME_HEIGHT);
            if !self.is_opening() {
                return sidebar::outcome(ui, &self.work.as_ref()?.pipeline, &shared.settings.recipe);
            }
            if widgets::progress(ui, "Opening…", 0.0) {
                self.opening = Some(Job::default());
            }
            None
        };
        let command = ui.scope(outcome).inner;
        match self.saver.job.progress() {
            Some(fraction) if widgets::progress(ui, "Saving…", fraction) => self.saver.job.wind_down(),
            None if widgets::main_action(ui, true, "Save…").clicked() => return Some(Command::Save),
            _ => {}
        }
        command
    }
}
