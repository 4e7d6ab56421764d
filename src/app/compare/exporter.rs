//! Writes a comparison to a folder that the user picks, and asks before replacing anything.

use std::path::PathBuf;

use crate::app::chooser::{Chooser, Request};
use crate::app::job::Job;
use crate::app::view::Shared;
use crate::app::{file_name, widgets};
use crate::study::compare::Comparison;
use crate::{Error, Overwrite};

#[derive(Default)]
pub struct Exporter {
    chooser: Chooser<Comparison>,
    job: Job<Outcome>,
    /// An export that waits for leave to replace files.
    blocked: Option<Export>,
}

struct Export {
    comparison: Comparison,
    folder: PathBuf,
}

enum Outcome {
    Written(PathBuf),
    Blocked(Export),
}

impl Exporter {
    pub fn ask(&mut self, shared: &Shared, comparison: Comparison) {
        self.chooser.ask(shared, comparison, Request::folder("Export the comparison to a folder"));
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_running()
    }

    pub fn wait(&mut self) {
        self.job.wait();
    }

    pub fn poll(&mut self, shared: &mut Shared) {
        if let Some(chosen) = self.chooser.show(shared) {
            self.start(shared, Export { comparison: chosen.purpose, folder: chosen.path }, Overwrite::Refuse);
        }
        match shared.notices.accept("export the comparison", self.job.finished()) {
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
        self.job.start(&shared.ctx, move |_| match export.comparison.save(&export.folder, overwrite) {
            Err(Error::Exists { .. }) => Ok(Outcome::Blocked(export)),
            written => written.map(|()| Outcome::Written(export.folder)),
        });
    }
}
