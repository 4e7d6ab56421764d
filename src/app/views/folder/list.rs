//! The files of a folder, and how each has fared.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use egui::{Align, CursorIcon, Label, Layout, Panel, Rect, RichText, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use crate::app::services::job::Link;
use crate::app::services::notices::list_losses;
use crate::app::widgets;
use crate::app::widgets::theme::{bold, palette};
use crate::batch::Job;
use crate::raster::Format;
use crate::{BatchObserver, Error, Outcome, Summary};

const ROW_HEIGHT: f32 = 28.0;

#[derive(Default)]
pub struct List {
    pub jobs: Arc<[Job]>,
    /// How many of the outputs were there when the list was made.
    pub existing: usize,
    pub replaces_inputs: bool,
    pub writes_jpeg: bool,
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
        let writes_jpeg = jobs.iter().any(|job| Format::of_name(&job.output) == Some(Format::Jpeg));
        Self {
            existing,
            writes_jpeg,
            replaces_inputs: jobs.iter().any(in_place),
            jobs: jobs.into(),
            folder,
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.jobs.is_empty()
    }

    pub fn position(&self) -> String {
        format!("{} of {} done", self.outcomes.len(), self.jobs.len())
    }

    /// Gives the input whose row was clicked.
    pub fn show(&mut self, ui: &mut Ui, is_running: bool) -> Option<PathBuf> {
        widgets::bar(ui, Panel::top("summary"), 42.0, |ui| {
            let heading = match (self.summary, self.jobs.len()) {
                (Some(summary), _) => summary.to_string(),
                (None, 1) => "1 image".to_owned(),
                (None, count) => format!("{count} images"),
            };
            ui.add_space(4.0);
            ui.label(RichText::new(heading).font(bold(13.0)));
            ui.weak("Click one to see its repairs.");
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
            let shown =
                ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, rows.len(), |ui, visible| {
                    rows[visible]
                        .iter()
                        .filter(|&&job| self.row(ui, job, current == Some(job)))
                        .map(|job| job.input.clone())
                        .collect::<Vec<_>>()
                });
            shown.inner.into_iter().next()
        })
    }

    /// Gives whether it was clicked.
    fn row(&self, ui: &mut Ui, job: &Job, is_current: bool) -> bool {
        let palette = palette(ui);
        let (sign, colour, text) = match self.outcomes.get(&job.input) {
            None if is_current => ("▸", palette.text, "working…".into()),
            None => ("·", palette.faint_text, String::new()),
            Some(Outcome::Skipped) => ("–", palette.faint_text, "skipped: its result is there already".into()),
            Some(Outcome::Failed(Error::InFile { cause, .. })) => ("✗", palette.error, cause.to_string()),
            Some(Outcome::Failed(error)) => ("✗", palette.error, error.to_string()),
            Some(Outcome::Restored(file) | Outcome::Examined(file)) => {
                let left =
                    file.report.faults.iter().filter(|count| !count.removed).map(|count| format!("; left {count}"));
                let warnings = file.warnings.iter().map(|warning| format!("; {warning}"));
                let found = file.report.found() + &left.chain(warnings).collect::<String>();
                match &file.losses[..] {
                    [] => ("✓", palette.good, found),
                    losses => ("⚠", palette.warning, format!("{found}; saved, but {}", list_losses(losses))),
                }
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
        let place = Rect::from_min_size(ui.cursor().min, vec2(ui.available_width(), ROW_HEIGHT));
        let response = ui.interact(place, ui.scope_id().with(&job.input), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Review {name}")));
        if response.contains_pointer() || response.has_focus() {
            ui.painter().rect_filled(place, 0, palette.control);
        }
        ui.horizontal(|ui| {
            ui.add_space(16.0);
            cell(ui, 16.0, RichText::new(sign).color(colour));
            cell(ui, name_width, RichText::new(name));
            let text_colour = if colour == palette.good { palette.faint_text } else { colour };
            cell(ui, ui.available_width() - 16.0, RichText::new(text).color(text_colour));
        });
        response.on_hover_cursor(CursorIcon::PointingHand).clicked()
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
    /// In thousandths of a file. Several files report at once, and the bar must not go back.
    furthest: AtomicUsize,
    total: usize,
}

impl<'a> Reporter<'a> {
    pub fn new(link: &'a Link<(PathBuf, Outcome)>, total: usize) -> Self {
        Self { link, done: AtomicUsize::new(0), furthest: AtomicUsize::new(0), total }
    }
}

impl BatchObserver for Reporter<'_> {
    fn progress(&self, _job: &Job, fraction: f32) -> ControlFlow<()> {
        let reached = 1000 * self.done.load(Relaxed) + (1000.0 * fraction) as usize;
        let furthest = self.furthest.fetch_max(reached, Relaxed).max(reached);
        self.link.advance(furthest as f32 / (1000 * self.total) as f32)
    }

    fn finished(&self, job: &Job, outcome: Outcome) {
        self.done.fetch_add(1, Relaxed);
        self.link.send((job.input.clone(), outcome));
    }
}
