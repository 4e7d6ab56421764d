//! Asks the user for a file or a folder: in the system's dialog if there is one, or else in the window.

mod browser;
mod listing;
mod request;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::app::services::job::Job;
use crate::app::services::shared::Shared;
use crate::app::widgets::{self, field, file_name};
use crate::raster::Format;
use browser::Browser;
pub use listing::read_folder;
use request::{Answer, Wanted};
pub use request::{FORMATS, Request};

/// A system without dialogs answers as if the user had cancelled, but faster than any user could.
const FASTEST_CANCEL: Duration = Duration::from_millis(500);

/// The user's answer.
pub struct Chosen<P> {
    pub purpose: P,
    pub path: PathBuf,
    /// Whether the user agreed to write over the file that is there.
    pub replace: bool,
}

/// Asks for one path at a time. `P` tells its owner what the path was wanted for.
pub struct Chooser<P = ()>(Option<Question<P>>);

struct Question<P> {
    purpose: P,
    request: Request,
    folder: PathBuf,
    step: Step,
}

enum Step {
    System { dialog: Job<Option<PathBuf>>, since: Instant },
    Browsing(Box<Browser>),
    Confirming(PathBuf),
    SettingQuality { path: PathBuf, replace: bool },
}

impl<P> Default for Chooser<P> {
    fn default() -> Self {
        Self(None)
    }
}

impl<P> Chooser<P> {
    pub fn ask(&mut self, shared: &Shared, purpose: P, request: Request) {
        let candidates = [request.start.clone(), shared.settings.folder.clone(), std::env::current_dir().ok()];
        let folder = candidates.into_iter().flatten().find(|folder| folder.is_dir()).unwrap_or_else(|| "/".into());
        let step = if shared.settings.system_dialogs && !request.in_window {
            let (mut dialog, request, folder) = (Job::default(), request.clone(), folder.clone());
            let blank = shared.file_dialog.clone();
            dialog.start(&shared.ctx, move |_| Ok(request.ask_system(blank, &folder)));
            Step::System { dialog, since: Instant::now() }
        } else {
            Step::Browsing(Box::new(Browser::new(&shared.ctx, &request, &folder)))
        };
        self.0 = Some(Question { purpose, request, folder, step });
    }

    pub fn is_open(&self) -> bool {
        self.0.is_some()
    }

    /// Call this in every frame. Gives the answer once.
    pub fn show(&mut self, shared: &mut Shared) -> Option<Chosen<P>> {
        let answer = self.0.as_mut()?.show(&shared.ctx, &mut shared.settings.jpeg_quality);
        let question = self.0.take_if(|_| !matches!(answer, Answer::Pending))?;
        shared.ctx.request_repaint();
        let Answer::Path { path, replace } = answer else { return None };
        shared.settings.remember_folder(path.parent());
        Some(Chosen { purpose: question.purpose, path, replace })
    }
}

impl<P> Question<P> {
    fn show(&mut self, ctx: &egui::Context, jpeg_quality: &mut u8) -> Answer {
        match &mut self.step {
            Step::System { dialog, since } => match dialog.finished() {
                // The system's dialog has asked about replacing the file.
                Some(Ok(Some(path)))
                    if path.extension().is_some() && !self.request.is_original(&path) && !is_protected(&path) =>
                {
                    self.finish(path.exists(), path)
                }
                Some(Ok(Some(path))) => self.complete(path),
                Some(Ok(None)) if since.elapsed() > FASTEST_CANCEL => Answer::Cancelled,
                Some(_) => self.browse(ctx),
                None => match wait_for_system(ctx, &self.request.title) {
                    Some(true) => self.browse(ctx),
                    Some(false) => Answer::Cancelled,
                    None => Answer::Pending,
                },
            },
            Step::Browsing(browser) => match browser.show(ctx, &self.request) {
                Answer::Path { path, .. } => self.complete(path),
                other => other,
            },
            Step::Confirming(path) => {
                let path = path.clone();
                let (title, what, action) = match self.request.is_original(&path) {
                    true => ("Replace the original?", "is the original that you have open", "Replace the original"),
                    false => ("Replace the file?", "already exists", "Replace"),
                };
                let protected = if is_protected(&path) { ", and is write-protected" } else { "" };
                let text = format!("“{}” {what}{protected}. Replacing it cannot be undone.", file_name(&path));
                match widgets::confirm(ctx, title, &text, action) {
                    Some(true) => self.finish(true, path),
                    Some(false) => {
                        self.folder = path.parent().unwrap_or(&self.folder).to_owned();
                        self.browse(ctx)
                    }
                    None => Answer::Pending,
                }
            }
            Step::SettingQuality { path, replace } => match ask_quality(ctx, jpeg_quality) {
                Some(true) => Answer::Path { path: path.clone(), replace: *replace },
                Some(false) => Answer::Cancelled,
                None => Answer::Pending,
            },
        }
    }

    fn browse(&mut self, ctx: &egui::Context) -> Answer {
        self.step = Step::Browsing(Box::new(Browser::new(ctx, &self.request, &self.folder)));
        Answer::Pending
    }

    /// Gives a file to write its extension, and has the user confirm if it exists.
    fn complete(&mut self, mut path: PathBuf) -> Answer {
        if let Wanted::NewFile(suggested) = &self.request.wanted {
            if path.extension().is_none() {
                path.set_extension(suggested.extension().unwrap_or_default());
            }
            if path.exists() {
                self.step = Step::Confirming(path);
                return Answer::Pending;
            }
        }
        self.finish(false, path)
    }

    /// Asks last for the quality, if a JPEG is to be written.
    fn finish(&mut self, replace: bool, path: PathBuf) -> Answer {
        if !matches!(self.request.wanted, Wanted::NewFile(_)) || Format::of_name(&path) != Some(Format::Jpeg) {
            return Answer::Path { path, replace };
        }
        self.step = Step::SettingQuality { path, replace };
        Answer::Pending
    }
}

fn is_protected(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.permissions().readonly())
}

/// Offers a way on in case the system's dialog never appears. Gives whether to take it.
fn wait_for_system(ctx: &egui::Context, title: &str) -> Option<bool> {
    widgets::confirm(ctx, &format!("{title}…"), "Waiting for the system's file dialog.", "Browse here instead")
}

/// Gives whether to go on, once the user has said.
fn ask_quality(ctx: &egui::Context, quality: &mut u8) -> Option<bool> {
    let content = |ui: &mut egui::Ui| {
        ui.label("JPEG changes every sample a little. PNG and TIFF change none.");
        quality_field(ui, quality);
        widgets::dialog_buttons(ui, "Save")
    };
    widgets::dialog(ctx, "Save as JPEG", 400.0, content).unwrap_or(Some(false))
}

pub fn quality_field(ui: &mut egui::Ui, quality: &mut u8) {
    field(ui, "JPEG quality", "The higher, the larger the file and the less it differs from the result.", |ui| {
        widgets::slider(ui, egui::Slider::new(quality, 1..=100))
    });
}
