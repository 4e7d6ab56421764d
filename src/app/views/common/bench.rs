//! What the research views share: a study that runs in the background, its export, and its place on screen.

use std::path::Path;
use std::sync::Arc;

use egui::{Button, CentralPanel, Frame, Margin, Panel, Ui, vec2};

use crate::app::services::exporter::Exporter;
use crate::app::services::job::{Job, Link};
use crate::app::services::shared::Shared;
use crate::app::views::view::Command;
use crate::app::widgets;
use crate::app::widgets::ledger::Ledger;
use crate::app::widgets::theme::palette;
use crate::{Overwrite, Result};

/// The result of a study.
pub trait Findings: Send + Sync + 'static {
    /// What the study does, as it follows "could not".
    const TASK: &str;
    /// The tooltip of the Export button.
    const EXPORTS: &str;

    fn save(&self, folder: &Path, overwrite: Overwrite) -> Result<()>;
}

/// The latest findings, which stay in view until a new run has finished.
pub struct Bench<T> {
    run: Job<T>,
    findings: Option<Arc<T>>,
    exporter: Exporter,
}

impl<T> Default for Bench<T> {
    fn default() -> Self {
        Self { run: Job::default(), findings: None, exporter: Exporter::default() }
    }
}

impl<T: Findings> Bench<T> {
    pub fn findings(&self) -> Option<&T> {
        self.findings.as_deref()
    }

    pub fn start(&mut self, shared: &Shared, study: impl FnOnce(&Link) -> Result<T> + Send + 'static) {
        self.run.start(&shared.ctx, study);
    }

    /// Call this in every frame. Gives new findings once.
    pub fn poll(&mut self, shared: &mut Shared) -> Option<&T> {
        self.exporter.poll(shared);
        let findings = shared.notices.accept(T::TASK, self.run.finished())?;
        Some(self.findings.insert(Arc::new(findings)))
    }

    pub fn accepts(&self, command: &Command) -> bool {
        match command {
            Command::Run => !self.exporter.is_busy(),
            Command::Cancel => self.run.is_running(),
            Command::Save => self.findings.is_some() && !self.run.is_running() && !self.exporter.is_busy(),
            _ => false,
        }
    }

    /// Obeys all that it accepts but `Run`, for which the view must say what to [start](Self::start).
    pub fn obey(&mut self, command: &Command, shared: &Shared) {
        match command {
            Command::Cancel => self.run.cancel(),
            Command::Save => {
                if let Some(findings) = self.findings.clone() {
                    self.exporter.ask(shared, move |folder, overwrite| findings.save(folder, overwrite));
                }
            }
            _ => {}
        }
        shared.ctx.request_repaint();
    }

    pub fn close(&mut self) {
        self.exporter.wait();
    }

    /// The buttons that export and that start `action`, or the progress of the run.
    pub fn footer(&self, ui: &mut Ui, action: &str, doing: &str) -> Option<Command> {
        if let Some(fraction) = self.run.progress() {
            return widgets::progress(ui, doing, fraction).then_some(Command::Cancel);
        }
        let row = ui.horizontal(|ui| {
            let export =
                ui.add_enabled(self.accepts(&Command::Save), Button::new("Export…").min_size(vec2(96.0, 32.0)));
            let run = widgets::main_action(ui, self.accepts(&Command::Run), action);
            [(export.on_hover_text(T::EXPORTS), Command::Save), (run, Command::Run)]
        });
        row.inner.into_iter().find_map(|(button, command)| button.clicked().then_some(command))
    }
}

/// What the sidebar leaves: `add` above, and below it `ledger` with a `key` to its columns.
pub fn stage(ui: &mut Ui, ledger: &Ledger, key: &str, add: impl FnOnce(&mut Ui)) {
    let frame = Frame::new().fill(palette(ui).panel).inner_margin(Margin::symmetric(14, 8));
    let rows = (ui.available_height() / 90.0) as usize;
    Panel::bottom("ledger").resizable(false).frame(frame).show(ui, |ui| {
        ui.allocate_ui(vec2(ui.available_width(), ledger.height(rows)), |ui| ledger.show(ui));
        widgets::hint(ui, key);
    });
    CentralPanel::no_frame().frame(frame).show(ui, add);
}
