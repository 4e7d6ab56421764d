//! The other images in the open file's folder, and the strokes of the files that have been left.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use egui::{Context, Ui};

use super::brush::Drawing;
use super::opened::Opened;
use super::stroke_files::image_of_mask;
use crate::app::services::chooser::read_folder;
use crate::app::services::job::Job;
use crate::app::views::view::{Command, Way};
use crate::app::widgets::{self, step_button, thousands};

/// Channels, height and width of each page.
type Shapes = Vec<(usize, usize, usize)>;

#[derive(Default)]
pub struct Album {
    listing: Job<Vec<PathBuf>>,
    files: Vec<PathBuf>,
    /// The file that was last asked for, even if it could not be read, so that the next step goes past it.
    place: Option<PathBuf>,
    /// Whether the last step went back, which the next one probably will too.
    goes_back: bool,
    read_ahead: Option<(PathBuf, Job<Opened>)>,
    drawings: HashMap<PathBuf, (Shapes, Drawing)>,
}

impl Album {
    /// Keeps the strokes of a file that is being left.
    pub fn leave(&mut self, opened: Opened) {
        let shapes = shapes(&opened);
        if let Some(path) = opened.path.filter(|_| opened.drawing.can_undo() || opened.drawing.can_redo()) {
            self.drawings.insert(path, (shapes, opened.drawing));
        }
    }

    /// Gives a file its strokes back unless it has changed in size, and lists its folder anew.
    pub fn arrive(&mut self, ctx: &Context, opened: &mut Opened) {
        let kept = opened.path.as_ref().and_then(|path| self.drawings.remove(path));
        if let Some((_, drawing)) = kept.filter(|kept| kept.0 == shapes(opened)) {
            opened.drawing = drawing;
        }
        self.stay_at(opened);
        self.read_ahead = None;
        if let Some(folder) = opened.folder().map(Path::to_owned) {
            self.listing.start(ctx, move |_| Ok(images_in(&folder)));
        }
    }

    /// Makes the next step start from `opened`.
    pub fn stay_at(&mut self, opened: &Opened) {
        self.place = opened.path.clone();
    }

    pub fn has_unsaved_strokes(&self) -> bool {
        self.drawings.values().any(|(_, drawing)| drawing.is_unsaved())
    }

    /// Call this in every frame. The next file is read only while the window `is_idle`.
    pub fn poll(&mut self, ctx: &Context, is_idle: bool) {
        if let Some(Ok(files)) = self.listing.finished() {
            self.files = files;
        }
        let next = self.neighbour(if self.goes_back { Way::Back } else { Way::Forth });
        if let Some(path) = next.filter(|_| is_idle && self.read_ahead.is_none()).cloned() {
            self.read_ahead = Some((path.clone(), reading(ctx, path)));
        }
    }

    fn position(&self) -> Option<usize> {
        self.files.iter().position(|file| Some(file) == self.place.as_ref())
    }

    pub fn neighbour(&self, way: Way) -> Option<&PathBuf> {
        self.files.get(self.position()?.checked_add_signed(way as isize)?)
    }

    /// Steps to the next or the previous file, and gives the job that reads it or has read it.
    pub fn turn(&mut self, ctx: &Context, way: Way) -> Option<Job<Opened>> {
        let path = self.neighbour(way)?.clone();
        (self.place, self.goes_back) = (Some(path.clone()), way == Way::Back);
        let ready = self.read_ahead.take().filter(|ahead| ahead.0 == path);
        Some(ready.map_or_else(|| reading(ctx, path), |ahead| ahead.1))
    }

    /// The two buttons, at the right end of a row, if the folder has other images.
    pub fn buttons(&self, ui: &mut Ui) -> Option<Command> {
        let position = self.position().filter(|_| self.files.len() > 1)?;
        widgets::at_right(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            ui.spacing_mut().button_padding.x = 8.0;
            let mut step = |sign, name, way| {
                step_button(ui, sign, name, self.neighbour(way).is_some()).then_some(Command::TurnFile(way))
            };
            let (forth, back) = (step("▸", "Next file", Way::Forth), step("◂", "Previous file", Way::Back));
            let count = format!("{}/{}", thousands(position + 1), thousands(self.files.len()));
            ui.add(egui::Label::new(egui::RichText::new(count).small().weak()).truncate());
            forth.or(back)
        })
    }
}

fn reading(ctx: &Context, path: PathBuf) -> Job<Opened> {
    let mut job = Job::default();
    job.start(ctx, |_| Opened::file(path));
    job
}

fn shapes(opened: &Opened) -> Shapes {
    opened.pages.iter().map(|page| page.image.shape()).collect()
}

/// In the order of the file browser, and without the masks that hold another image's strokes.
fn images_in(folder: &Path) -> Vec<PathBuf> {
    let entries = read_folder(folder, false).unwrap_or_default().into_iter().filter(|entry| !entry.is_folder);
    let mut files: Vec<_> = entries.map(|entry| entry.path).collect();
    let stems: std::collections::HashSet<_> =
        files.iter().filter_map(|file| Some(file.file_stem()?.to_owned())).collect();
    files.retain(|file| image_of_mask(file).is_none_or(|stem| !stems.contains(std::ffi::OsStr::new(stem))));
    files
}
