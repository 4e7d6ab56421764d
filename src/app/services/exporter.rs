//! Writes the result of a study to a folder that the user picks, and asks before replacing anything.

use std::path::{Path, PathBuf};

use crate::app::services::chooser::{Chooser, Request};
use crate::app::services::job::Job;
use crate::app::services::shared::Shared;
use crate::app::widgets::{self, file_name};
use crate::{Error, Overwrite, Result};

/// Writes something to a folder.
type Save = Box<dyn Fn(&Path, Overwrite) -> Result<()> + Send>;

#[derive(Default)]
pub struct Exporter {
    chooser: Chooser<Save>,
    job: Job<Outcome>,
    /// An export that waits for leave to replace files.
    blocked: Option<Export>,
}

struct Export {
    save: Save,
    folder: PathBuf,
}

enum Outcome {
    Written(PathBuf),
    Blocked(Export),
}

impl Exporter {
    pub fn ask(&mut self, shared: &Shared, save: impl Fn(&Path, Overwrite) -> Result<()> + Send + 'static) {
        self.chooser.ask(shared, Box::new(save), Request::folder("Export to a folder"));
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_running()
    }

    pub fn wait(&mut self) {
        self.job.wait();
    }

    pub fn poll(&mut self, shared: &mut Shared) {
        if let Some(chosen) = self.chooser.show(shared) {
            self.start(shared, Export { save: chosen.purpose, folder: chosen.path }, Overwrite::Refuse);
        }
        match shared.notices.accept("export", self.job.finished()) {
            Some(Outcome::Written(folder)) => shared.notices.success(format!("Exported to {}", folder.display())),
            Some(Outcome::Blocked(export)) => self.blocked = Some(export),
            None => {}
        }
        let Some(Export { folder, .. }) = &self.blocked else { return };
        let text = format!("“{}” holds files of the same names. Replacing them cannot be undone.", file_name(folder));
        let answer = widgets::confirm(&shared.ctx, "Replace the files?", &text, "Replace");
        if let Some(export) = self.blocked.take_if(|_| answer.is_some()).filter(|_| answer == Some(true)) {
            self.start(shared, export, Overwrite::Replace);
        }
    }

    fn start(&mut self, shared: &Shared, export: Export, overwrite: Overwrite) {
        self.job.start(&shared.ctx, move |_| match (export.save)(&export.folder, overwrite) {
            Err(Error::Exists { .. }) => Ok(Outcome::Blocked(export)),
            written => written.map(|()| Outcome::Written(export.folder)),
        });
    }
}
