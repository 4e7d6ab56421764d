//! The Restore view: one image, mended again whenever a control changes.

mod brush;
mod gallery;
mod layers;
mod opened;
mod pipeline;
mod range;
mod saving;
mod sidebar;
mod stage;
mod status;
#[cfg(test)]
mod tests;
mod work;

use egui::Ui;

use super::chooser::{Chooser, Request};
use super::controls::{self, FileRequest, MaskPicker};
use super::job::Job;
use super::view::{Command, Shared, View};
use super::widgets;
use crate::samples::SampleImage;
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
    chooser: Chooser<Role>,
    gallery: Option<Gallery>,
    mask_picker: MaskPicker,
    saver: Saver,
}

/// What a file is chosen as.
enum Role {
    Image,
    Reference,
}

impl View for RestoreView {
    fn poll(&mut self, shared: &mut Shared) {
        if self.opening.is_none()
            && let Some(sample) = SampleImage::named(FIRST_SAMPLE)
        {
            self.open(shared, move || Ok(Opened::sample(sample)));
        }
        self.take_opened(shared);
        self.show_dialogs(shared);
        if let Some(work) = &mut self.work {
            work.poll(shared);
        }
    }

    fn show(&mut self, ui: &mut Ui, shared: &mut Shared) {
        if self.work.is_none() {
            return self.show_empty(ui, shared);
        }

        let command = widgets::sidebar(ui, |ui| {
            let from_footer = widgets::sidebar_footer(ui, |ui| self.footer(ui));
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
            return matches!(command, Command::Browse | Command::TypePath | Command::Open(_) | Command::Gallery);
        };
        match command {
            Command::OpenFolder(_) => false,
            Command::Save | Command::SaveNoisy | Command::SaveMask => !self.saver.job.is_running(),
            Command::Undo => work.opened.page().drawing.can_undo(),
            Command::Redo => work.opened.page().drawing.can_redo(),
            Command::TurnPage(forwards) => work.opened.neighbour(*forwards).is_some(),
            Command::Cancel => work.pipeline.progress().is_some(),
            _ => true,
        }
    }

    fn obey(&mut self, command: Command, shared: &mut Shared) {
        let folder = self.work.as_ref().and_then(|work| work.opened.folder());
        let browse = Request::open("Open an image").starting_in(folder);
        match (command, &mut self.work) {
            (Command::Browse, _) => self.chooser.ask(shared, Role::Image, browse),
            (Command::TypePath, _) => self.chooser.ask(shared, Role::Image, browse.in_window()),
            (Command::Open(path), _) => self.open(shared, || Opened::file(path)),
            (Command::Gallery, _) => self.gallery = Some(Gallery::new(&shared.ctx)),
            (Command::Save, Some(work)) => self.saver.ask(shared, &work.opened, Product::Restored),
            (Command::SaveNoisy, Some(work)) => self.saver.ask(shared, &work.opened, Product::Noisy),
            (Command::SaveMask, Some(work)) => self.saver.ask(shared, &work.opened, Product::Mask),
            (Command::Undo, Some(work)) => work.opened.page_mut().drawing.undo(),
            (Command::Redo, Some(work)) => work.opened.page_mut().drawing.redo(),
            (Command::Zoom(zoom), Some(work)) => work.stage.camera.apply(zoom),
            (Command::TurnPage(forwards), Some(work)) => work.turn_page(shared, forwards),
            (Command::Run, Some(work)) => work.run_again(shared),
            (Command::Cancel, Some(work)) => work.pipeline.cancel(),
            _ => {}
        }
        shared.ctx.request_repaint();
    }

    fn at_stake(&self) -> Option<&'static str> {
        if self.saver.job.is_running() {
            return Some("The image is still being saved.");
        }
        let is_unsaved = self.work.as_ref()?.opened.pages.iter().any(|page| page.drawing.is_unsaved());
        is_unsaved.then_some("Your brush strokes have not been saved, and will be lost.")
    }

    fn close(&mut self) {
        self.saver.job.wind_down();
        self.saver.job.wait();
    }
}

impl RestoreView {
    fn open(&mut self, shared: &Shared, open: impl FnOnce() -> crate::Result<Opened> + Send + 'static) {
        // A new job, so as not to wait for a slow file that is no longer wanted.
        self.opening.insert(Job::default()).start(&shared.ctx, |_| open());
    }

    /// Turns to a file that has been read, unless that would lose brush strokes which the user wants to keep.
    fn take_opened(&mut self, shared: &mut Shared) {
        let read = shared.notices.accept("open the image", self.opening.as_mut().and_then(Job::finished));
        let Some(opened) = read.or(self.waiting.take()) else { return };
        let ask = |at_stake| widgets::confirm(&shared.ctx, "Open another image?", at_stake, "Open anyway");
        match self.at_stake().map_or(Some(true), ask) {
            Some(true) => self.work = Some(Work::begin(opened, shared)),
            Some(false) => {}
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
                self.open(shared, move || Ok(Opened::sample(sample)));
            }
        }
        match (self.chooser.show(shared).map(|chosen| (chosen.purpose, chosen.path)), &mut self.work) {
            (Some((Role::Image, path)), _) => self.open(shared, || Opened::file(path)),
            (Some((Role::Reference, path)), Some(work)) => work.load_reference(shared, path),
            _ => {}
        }
        self.mask_picker.poll(shared);
        let saved = self.saver.poll(shared, self.work.as_ref().map(|work| (&work.opened, &work.pipeline)));
        if let (Some(Product::Restored), Some(work)) = (saved, &mut self.work) {
            work.opened.pages.iter_mut().for_each(|page| page.drawing.note_saved());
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
        let Work { opened, stage, .. } = self.work.as_mut()?;
        let command = sidebar::heading(ui, opened);
        controls::restoration(ui, &mut shared.settings.recipe);
        if controls::detection(ui, shared, &mut self.mask_picker) {
            stage.reveal_suspects();
        }
        sidebar::brush(ui, &mut stage.brush, &mut opened.page_mut().drawing);
        opened.page_mut().range.controls(ui);
        match sidebar::scoring(ui, opened) {
            Some(FileRequest::Choose) => {
                let request = Request::open("Open the clean reference").starting_in(opened.folder());
                self.chooser.ask(shared, Role::Reference, request);
            }
            Some(FileRequest::Remove) => opened.reference = None,
            None => {}
        }
        controls::advanced(ui, &mut shared.settings.recipe);
        command
    }

    fn footer(&mut self, ui: &mut Ui) -> Option<Command> {
        let outcome = |ui: &mut Ui| {
            ui.set_min_height(OUTCOME_HEIGHT);
            if !self.is_opening() {
                return sidebar::outcome(ui, &self.work.as_ref()?.pipeline);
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
