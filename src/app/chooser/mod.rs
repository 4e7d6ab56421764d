//! Asks the user for a file or a folder: in the system's dialog if there is one, or else in the window.

mod browser;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::job::Job;
use super::view::Shared;
use super::{file_name, widgets};
use crate::raster::EXTENSIONS;
use browser::Browser;

/// A system without dialogs answers as if the user had cancelled, but faster than any user could.
const FASTEST_CANCEL: Duration = Duration::from_millis(500);

/// What to ask for.
#[derive(Clone)]
pub struct Request {
    title: String,
    wanted: Wanted,
    start: Option<PathBuf>,
    in_window: bool,
}

#[derive(Clone, PartialEq)]
enum Wanted {
    Image,
    /// A file to write, with the name to suggest.
    NewFile(PathBuf),
    Folder,
}

impl Request {
    /// An image to read.
    pub fn open(title: &str) -> Self {
        Self { title: title.to_owned(), wanted: Wanted::Image, start: None, in_window: false }
    }

    /// A file to write. A name typed without an extension gets that of the `suggested` one.
    pub fn save(title: &str, suggested: impl Into<PathBuf>) -> Self {
        Self { wanted: Wanted::NewFile(suggested.into()), ..Self::open(title) }
    }

    /// A folder, which need not exist yet and need not be empty.
    pub fn folder(title: &str) -> Self {
        Self { wanted: Wanted::Folder, ..Self::open(title) }
    }

    /// Starts in `folder`, not in the one used last.
    pub fn starting_in(self, folder: Option<&Path>) -> Self {
        Self { start: folder.map(Path::to_owned), ..self }
    }

    /// Uses the window's own browser, where a path can be typed.
    pub fn in_window(self) -> Self {
        Self { in_window: true, ..self }
    }

    fn ask_system(&self, folder: &Path) -> Option<PathBuf> {
        let dialog = rfd::FileDialog::new().set_title(&self.title).set_directory(folder);
        match &self.wanted {
            Wanted::Image => {
                let either_case: Vec<_> =
                    EXTENSIONS.iter().flat_map(|&known| [known.into(), known.to_uppercase()]).collect();
                dialog.add_filter("Images", &either_case).add_filter("All files", &["*"]).pick_file()
            }
            Wanted::NewFile(name) => dialog.set_file_name(name.to_string_lossy()).save_file(),
            Wanted::Folder => dialog.pick_folder(),
        }
    }
}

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
}

/// What came of a frame of asking.
enum Answer {
    Pending,
    Cancelled,
    Path { path: PathBuf, replace: bool },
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
            dialog.start(&shared.ctx, move |_| Ok(request.ask_system(&folder)));
            Step::System { dialog, since: Instant::now() }
        } else {
            Step::Browsing(Box::new(Browser::new(&shared.ctx, &request, &folder)))
        };
        self.0 = Some(Question { purpose, request, folder, step });
    }

    /// Call this in every frame. Gives the answer once.
    pub fn show(&mut self, shared: &mut Shared) -> Option<Chosen<P>> {
        let answer = self.0.as_mut()?.show(&shared.ctx);
        let question = self.0.take_if(|_| !matches!(answer, Answer::Pending))?;
        shared.ctx.request_repaint();
        let Answer::Path { path, replace } = answer else { return None };
        shared.settings.remember_folder(path.parent());
        Some(Chosen { purpose: question.purpose, path, replace })
    }
}

impl<P> Question<P> {
    fn show(&mut self, ctx: &egui::Context) -> Answer {
        match &mut self.step {
            Step::System { dialog, since } => match dialog.finished() {
                // The system's dialog has asked about replacing the file.
                Some(Ok(Some(path))) if path.extension().is_some() => Answer::Path { replace: path.exists(), path },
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
                let text = format!("“{}” already exists. Replacing it cannot be undone.", file_name(path));
                match widgets::confirm(ctx, "Replace the file?", &text, "Replace") {
                    Some(true) => Answer::Path { path: path.clone(), replace: true },
                    Some(false) => {
                        self.folder = path.parent().unwrap_or(&self.folder).to_owned();
                        self.browse(ctx)
                    }
                    None => Answer::Pending,
                }
            }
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
        Answer::Path { path, replace: false }
    }
}

/// Offers a way on in case the system's dialog never appears. Gives whether to take it.
fn wait_for_system(ctx: &egui::Context, title: &str) -> Option<bool> {
    widgets::confirm(ctx, &format!("{title}…"), "Waiting for the system's file dialog.", "Browse here instead")
}
