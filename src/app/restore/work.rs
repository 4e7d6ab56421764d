//! An open image, and all that ends when another is opened.

use std::path::PathBuf;

use egui::{Ui, ViewportCommand};

use super::opened::{Opened, Reference};
use super::pipeline::Pipeline;
use super::stage::Stage;
use super::status;
use crate::app::job::Job;
use crate::app::view::{Shared, Subject};
use crate::app::widgets;

pub struct Work {
    pub opened: Opened,
    pub pipeline: Pipeline,
    pub stage: Stage,
    loading_reference: Job<Reference>,
}

impl Work {
    pub fn begin(opened: Opened, shared: &mut Shared) -> Self {
        if let Some(path) = &opened.path {
            shared.settings.remember_file(path);
        }
        shared.ctx.send_viewport_cmd(ViewportCommand::Title(format!("{} – Unsalt", opened.name)));
        let (pipeline, stage, loading_reference) = Default::default();
        let mut work = Self { opened, pipeline, stage, loading_reference };
        work.follow_controls(shared);
        work
    }

    pub fn poll(&mut self, shared: &mut Shared) {
        if let Some(reference) = shared.notices.accept("use the reference", self.loading_reference.finished()) {
            self.opened.reference = Some(reference);
        }
        self.pipeline.receive(shared);
        shared.subject = self.pipeline.outputs.noisy.as_ref().map(|noisy| Subject {
            name: self.opened.name.clone(),
            noisy: noisy.0.clone(),
            clean: self.opened.clean().map(|clean| clean.0),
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
        widgets::canvas(ui, |ui| stage.pictures(ui, &shared.settings, opened, pipeline));
        if stage.hovered != hovered {
            ui.ctx().request_repaint();
        }
        self.follow_controls(shared);
    }

    pub fn load_reference(&mut self, shared: &Shared, path: PathBuf) {
        let pages: Vec<_> = self.opened.pages.iter().map(|page| page.image.clone()).collect();
        self.loading_reference.start(&shared.ctx, move |_| Reference::open(path, &pages));
    }

    pub fn turn_page(&mut self, shared: &Shared, forwards: bool) {
        if let Some(page) = self.opened.neighbour(forwards) {
            self.opened.current = page;
            (self.pipeline, self.stage.layers) = Default::default();
            self.follow_controls(shared);
        }
    }

    pub fn run_again(&mut self, shared: &Shared) {
        self.pipeline.forget();
        self.follow_controls(shared);
    }

    fn follow_controls(&mut self, shared: &Shared) {
        self.pipeline.follow(shared, self.opened.inputs(self.opened.current, shared), self.opened.clean());
    }
}
