//! The files of a folder, and how each has fared.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use egui::{Align, Label, Layout, Panel, RichText, ScrollArea, Ui, vec2};

use crate::app::job::Link;
use crate::app::theme::{bold, palette};
use crate::app::{list_losses, widgets};
use crate::batch::Job;
use crate::{BatchObserver, Error, Outcome, Summary};

const ROW_HEIGHT: f32 = 28.0;

#[derive(Default)]
pub struct List {
    pub jobs: Arc<[Job]>,
    /// How many of the outputs were there when the list was made.
    pub existing: usize,
    pub replaces_inputs: bool,
    folder: PathBuf,
    /// By input.
    pub outcomes: HashMap<PathBuf, Outcome>,
    pub summary: Option<Summary>,
    only_problems: bool,
}

impl List {
    /// Looks at the disk.
    pub fn new(jobs: Vec<Job>, folder: PathBuf) -> Self {
        let existing = jobs.iter().filter(|job| job.output.exists()).count();
        let in_place =
            |job: &Job| job.output.canonicalize().is_ok_and(|output| job.input.canonicalize().ok() == Some(output));
        Self { existing, replaces_inputs: jobs.iter().any(in_place), jobs: jobs.into(), folder, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.jobs.is_empty()
    }

    pub fn position(&self) -> String {
        format!("{} of {} done", self.outcomes.len(), self.jobs.len())
    }

    pub fn show(&mut self, ui: &mut Ui, is_running: bool) {
        widgets::bar(ui, Panel::top("summary"), 42.0, |ui| {
            let heading = match (self.summary, self.jobs.len()) {
                (Some(summary), _) => summary.to_string(),
                (None, 1) => "1 image".to_owned(),
                (None, count) => format!("{count} images"),
            };
            ui.add_space(4.0);
            ui.label(RichText::new(heading).font(bold(13.0)));
            widgets::at_right(ui, |ui| ui.checkbox(&mut self.only_problems, "Only failures and losses"));
        });
        let rows: Vec<_> = self
            .jobs
            .iter()
            .filter(|job| !self.only_problems || self.outcomes.get(&job.input).is_some_and(is_problem))
            .collect();
        let current = self.jobs.iter().find(|job| is_running && !self.outcomes.contains_key(&job.input));
        widgets::canvas(ui, |ui| {
            ui.add_space(6.0);
            ui.spacing_mut().item_spacing.y = 0.0;
            ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, rows.len(), |ui, visible| {
                for &job in &rows[visible] {
                    self.row(ui, job, current == Some(job));
                }
            });
        });
    }

    fn row(&self, ui: &mut Ui, job: &Job, is_current: bool) {
        let palette = palette(ui);
        let (sign, colour, text) = match self.outcomes.get(&job.input) {
            None if is_current => ("▸", palette.text, "working…".into()),
            None => ("·", palette.faint_text, String::new()),
            Some(Outcome::Skipped) => ("–", palette.faint_text, "skipped: its result is there already".into()),
            Some(Outcome::Failed(Error::InFile { cause, .. })) => ("✗", palette.error, cause.to_string()),
            Some(Outcome::Failed(error)) => ("✗", palette.error, error.to_string()),
            Some(Outcome::Restored(file)) if file.losses.is_empty() => {
                ("✓", palette.good, file.report.noise.to_string())
            }
            Some(Outcome::Restored(file) | Outcome::Examined(file)) => {
                ("⚠", palette.warning, format!("saved, but {}", list_losses(&file.losses)))
            }
        };
        let name = job.input.strip_prefix(&self.folder).unwrap_or(&job.input).to_string_lossy();
        let name_width = (ui.available_width() * 0.34).min(360.0);
        let cell = |ui: &mut Ui, width, text: RichText| {
            ui.allocate_ui_with_layout(vec2(width, ROW_HEIGHT), Layout::left_to_right(Align::Center), |ui| {
                ui.set_min_size(vec2(width, ROW_HEIGHT));
                ui.add(Label::new(text).truncate());
            });
        };
        ui.horizontal(|ui| {
            ui.add_space(16.0);
            cell(ui, 16.0, RichText::new(sign).color(colour));
            cell(ui, name_width, RichText::new(name));
            let text_colour = if colour == palette.good { palette.faint_text } else { colour };
            cell(ui, ui.available_width() - 16.0, RichText::new(text).color(text_colour));
        });
    }
}

fn is_problem(outcome: &Outcome) -> bool {
    match outcome {
        Outcome::Restored(file) | Outcome::Examined(file) => !file.losses.is_empty(),
        Outcome::Skipped => false,
        Outcome::Failed(_) => true,
    }
}

/// Tells the window how a batch is getting on.
pub struct Reporter<'a> {
    link: &'a Link<(PathBuf, Outcome)>,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Reporter<'a> {
    pub fn new(link: &'a Link<(PathBuf, Outcome)>, total: usize) -> Self {
        Self { link, done: AtomicUsize::new(0), total }
    }
}

impl BatchObserver for Reporter<'_> {
    fn progress(&self, _job: &Job, fraction: f32) -> ControlFlow<()> {
        self.link.advance((self.done.load(Relaxed) as f32 + fraction) / self.total as f32)
    }

    fn finished(&self, job: &Job, outcome: Outcome) {
        self.done.fetch_add(1, Relaxed);
        self.link.send((job.input.clone(), outcome));
    }
}
