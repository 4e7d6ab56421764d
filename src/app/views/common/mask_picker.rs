//! Lets the user load a bad-pixel map, or make one.

use egui::{Button, Ui};

use crate::app::services::chooser::{Chooser, Request};
use crate::app::services::job::Job;
use crate::app::services::same::Same;
use crate::app::services::shared::{MaskContent, MaskFile, Shared};
use crate::app::widgets::{FileRequest, field, file_field};
use crate::raster::PixelList;
use crate::{BadPixels, DEFAULT_MAX_PIXELS, Image, Mask};

/// Where a bad-pixel map comes from.
#[derive(Clone, Copy)]
enum Origin {
    Map,
    Frames,
}

/// The map goes to [`Shared::mask`].
#[derive(Default)]
pub struct MaskPicker {
    chooser: Chooser<Origin>,
    /// The map, and what was found if it was made here.
    loading: Job<(MaskFile, Option<String>)>,
}

impl MaskPicker {
    pub fn poll(&mut self, shared: &mut Shared) {
        if let Some(chosen) = self.chooser.show(shared) {
            let recipe = shared.settings.recipe.for_mapping();
            self.loading.start(&shared.ctx, move |link| {
                let (content, summary) = match chosen.purpose {
                    Origin::Map if PixelList::is_named_by(&chosen.path) => {
                        (MaskContent::List(Same::new(PixelList::open(&chosen.path)?)), None)
                    }
                    Origin::Map => {
                        (MaskContent::Samples(Same::new(Mask::from_image(&Image::open(&chosen.path)?))), None)
                    }
                    Origin::Frames => {
                        let found = BadPixels::in_files(
                            std::slice::from_ref(&chosen.path),
                            &recipe.options(),
                            DEFAULT_MAX_PIXELS,
                            link,
                        )?;
                        let summary = found.summary();
                        (MaskContent::Samples(Same::new(found.mask)), Some(summary))
                    }
                };
                Ok((MaskFile { path: chosen.path, made_with: summary.is_some().then_some(recipe), content }, summary))
            });
        }
        if let Some((mask, summary)) = shared.notices.accept("open the mask", self.loading.finished()) {
            shared.mask = Some(mask);
            summary.into_iter().for_each(|summary| shared.notices.success(format!("Mapped {summary}.")));
        }
    }

    pub fn field(&mut self, ui: &mut Ui, shared: &mut Shared) {
        let tip = "A bad-pixel map to use as G in place of a detector: all that is not black in it is restored. \
                   It may also be a list of columns and rows.";
        match file_field(ui, "Mask file", tip, shared.mask.as_ref().map(|mask| mask.path.as_path())) {
            Some(FileRequest::Choose) => {
                self.chooser.ask(shared, Origin::Map, Request::open("Open a mask or a list of pixels").with_lists())
            }
            Some(FileRequest::Remove) => shared.mask = None,
            None => {}
        }
        if shared.mask.is_some() {
            return;
        }
        let busy = self.loading.progress().is_some();
        let request = field(ui, "Map from", "Make a bad-pixel map from a dark frame, a stack or a series.", |ui| {
            let mut button = |name| ui.add_enabled(!busy, Button::new(name)).clicked();
            let (stack, series) = (button("Frames…"), button("Series…"));
            let stack = stack.then(|| Request::open("Open a dark frame or a stack"));
            stack.or(series.then(|| Request::folder("Choose a folder of frames")))
        });
        if let Some(request) = request {
            self.chooser.ask(shared, Origin::Frames, request);
        }
    }
}
