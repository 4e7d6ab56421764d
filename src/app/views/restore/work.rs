//! An open image, and all that ends when another is opened.

use std::path::PathBuf;

use egui::{Ui, ViewportCommand};

use super::opened::{Opened, Reference};
use super::pipeline::Pipeline;
use super::stage::Stage;
use super::stroke_files::StrokeFiles;
use super::{command_line, status};
use crate::Image;
use crate::app::services::job::Job;
use crate::app::services::same::Same;
use crate::app::services::shared::{Shared, Subject};
use crate::app::views::view::Command;
use crate::app::widgets;

pub struct Work {
    pub opened: Opened,
    pub pipeline: Pipeline,
    pub stage: Stage,
    pub stroke_files: StrokeFiles,
    loading_reference: Job<Reference>,
    loading_infrared: Job<(PathBuf, Same<Image>)>,
}

impl Work {
    pub fn begin(mut opened: Opened, shared: &mut Shared) -> Self {
        if let Some(path) = &opened.path {
            let job =
                shared.series_jobs.iter().find(|job| std::path::absolute(&job.input).is_ok_and(|own| own == *path));
            (opened.evidence.is_series, opened.evidence.files) =
                (job.is_some(), job.and_then(|job| job.series().cloned()));
            shared.settings.remember_file(path);
        }
        shared.ctx.send_viewport_cmd(ViewportCommand::Title(format!("{} – Unsalt", opened.name)));
        let (pipeline, stage, stroke_files, loading_reference, loading_infrared) = Default::default();
        let mut work = Self { opened, pipeline, stage, stroke_files, loading_reference, loading_infrared };
        work.follow_controls(shared);
        work
    }

    pub fn poll(&mut self, shared: &mut Shared) {
        if let Some(reference) = shared.notices.accept("use the reference", self.loading_reference.finished()) {
            self.opened.reference = Some(reference);
        }
        if let Some(infrared) = shared.notices.accept("use the infrared picture", self.loading_infrared.finished()) {
            self.opened.evidence.infrared_file = Some(infrared);
        }
        self.stroke_files.poll(shared, &mut self.opened);
        self.pipeline.receive(shared);
        shared.subject = self.pipeline.outputs.noisy.as_ref().map(|noisy| Subject {
            name: self.opened.name.clone(),
            noisy: noisy.clone(),
            strokes: self.opened.drawing.on_page(self.opened.current),
            clean: self.opened.clean(),
            // Later pages get noise of their own, which the settings alone do not give.
            noise: (self.opened.adds_noise && self.opened.current == 0).then_some(self.opened.noise),
        });
    }

    /// Draws all but the sidebar. Settings take effect only here, so that a hidden picture takes no time from the
    /// other views.
    pub fn show(&mut self, ui: &mut Ui, shared: &mut Shared) {
        let Self { opened, pipeline, stage, .. } = self;
        let (has_clean, hovered) = (opened.clean().is_some(), stage.hovered);
        stage.toolbar(ui, &mut shared.settings.layout, has_clean);
        status::show(ui, &pipeline.outputs, has_clean, hovered);
        stage.steps(ui, &shared.settings, opened, pipeline);
        let command = widgets::canvas(ui, |ui| stage.pictures(ui, &shared.settings, opened, pipeline));
        if stage.hovered != hovered {
            ui.ctx().request_repaint();
        }
        command.into_iter().for_each(|command| self.obey(command, shared));
        self.follow_controls(shared);
    }

    pub fn load_reference(&mut self, shared: &Shared, path: PathBuf) {
        let pages = self.opened.images();
        self.loading_reference.start(&shared.ctx, move |_| Reference::open(path, &pages));
    }

    pub fn load_infrared(&mut self, shared: &Shared, path: PathBuf) {
        self.loading_infrared.start(&shared.ctx, |_| Image::open(&path).map(|image| (path, Same::new(image))));
    }

    /// Whether it can obey a command that concerns only the open image.
    pub fn accepts(&self, command: &Command) -> bool {
        let (drawing, review) = (&self.opened.drawing, &self.stage.review);
        match command {
            Command::SaveStrokes(ink) => drawing.has(*ink) && !self.stroke_files.saving.is_running(),
            Command::Undo => drawing.can_undo(),
            Command::Redo => drawing.can_redo(),
            Command::Review(_) => !review.repairs.is_empty(),
            Command::KeepOrMend => review.current.is_some(),
            Command::TurnPage(way) => self.opened.neighbour(*way).is_some(),
            Command::Cancel => self.pipeline.progress().is_some() || review.current.is_some(),
            _ => true,
        }
    }

    pub fn obey(&mut self, command: Command, shared: &mut Shared) {
        let Self { opened, pipeline, stage, stroke_files, .. } = self;
        match command {
            Command::SaveStrokes(ink) => stroke_files.save(shared, opened, ink),
            Command::LoadStrokes(ink) => stroke_files.load(shared, opened, ink),
            Command::CopyCommandLine => command_line::copy(shared, opened),
            // Both turn to the page that they change, so that nothing is undone unseen.
            Command::Undo => opened.current = opened.drawing.undo().unwrap_or(opened.current),
            Command::Redo => opened.current = opened.drawing.redo().unwrap_or(opened.current),
            Command::Brush(ink) => {
                stage.brush.ink = Some(ink).filter(|&ink| stage.brush.ink != Some(ink));
                shared.settings.unfolded.retouching |= stage.brush.ink.is_some();
            }
            Command::ResizeBrush(way) => stage.brush.resize(way),
            Command::ShowRepairs => stage.toggle_repairs(),
            Command::Review(way) => stage.step(way),
            Command::KeepOrMend => {
                if let Some((ink, shape)) = stage.review.reverse() {
                    opened.drawing.add(stage.brush.stroke(ink, shape, opened.current));
                }
            }
            Command::Steer(change) => stage.camera.apply(change),
            Command::MoveWipe(way) => stage.move_wipe(way),
            Command::TurnPage(way) => opened.current = opened.neighbour(way).unwrap_or(opened.current),
            Command::Run => pipeline.forget(),
            Command::Cancel if pipeline.progress().is_some() => pipeline.cancel(),
            Command::Cancel => stage.review.current = None,
            _ => {}
        }
        self.follow_controls(shared);
        shared.ctx.request_repaint();
    }

    fn follow_controls(&mut self, shared: &Shared) {
        self.pipeline.follow(shared, self.opened.inputs(self.opened.current, shared), self.opened.clean());
    }
}
