//! What is known of an image besides its own samples: the frames around it, and a scanner's infrared picture.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use super::inputs::Source;
use crate::app::services::same::Same;
use crate::app::widgets::{FileRequest, field, file_field};
use crate::raster::TimeAxis;
use crate::{DEFAULT_MAX_PIXELS, Detection, Image, Observer, Options, Result, Series};

#[derive(Default)]
pub struct Evidence {
    /// How the pictures of a stack follow each other, if they are enough for a series.
    pub time_axis: Option<TimeAxis>,
    /// The files of the series that the Folder view has this one in.
    pub files: Option<Arc<[PathBuf]>>,
    pub is_series: bool,
    /// The index of the page that holds the infrared picture of the first.
    pub infrared_page: Option<usize>,
    pub infrared_file: Option<(PathBuf, Same<Image>)>,
}

impl Evidence {
    /// Shows only what applies to the image under these `options`. Gives what is asked of the infrared file.
    pub fn controls(&mut self, ui: &mut Ui, options: &Options) -> Option<FileRequest> {
        if self.time_axis.is_some() || self.files.is_some() {
            let tip = "Compare each frame with those around it. Hot pixels and passing hits go, and sharp stars stay. \
                       It needs the automatic detector.";
            let label = if self.time_axis.is_some() { "Pages are a series" } else { "Files are a series" };
            field(ui, "", tip, |ui| {
                ui.add_enabled(options.validate_for_series().is_ok(), egui::Checkbox::new(&mut self.is_series, label))
            });
        }
        let tip = "The scanner's infrared picture of this image, which shows where the dust is. \
                   One that is in the image's own file is used without asking.";
        let file = self.infrared_file.as_ref().map(|(path, _)| path.as_path());
        options.seeks_dust().then(|| file_field(ui, "Infrared", tip, file))?
    }
}

/// A frame of a series.
#[derive(Clone, PartialEq)]
pub struct Frame {
    pub origin: Origin,
    pub index: usize,
}

/// Where the frames of a series are.
#[derive(Clone, PartialEq)]
pub enum Origin {
    Pages(Vec<Source>),
    /// With the index of the picture in each.
    Files(Arc<[PathBuf]>, usize),
}

/// Keeps the frames of the last series at hand, since the next page or setting needs most of them again.
#[derive(Default)]
pub struct Frames(Option<(Origin, Series<'static>)>);

impl Frames {
    /// G in `image`, which may be a `frame` of a series.
    pub fn detect(
        &mut self,
        image: &Image,
        frame: Option<&Frame>,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Detection> {
        let known = self.0.take();
        let Some(Frame { origin, index }) = frame else {
            return crate::restore::detect_observed(image, options, observer);
        };
        let series = match (known.filter(|(known, _)| known == origin), origin.clone()) {
            (Some((_, series)), _) => series,
            (None, Origin::Pages(pages)) => Series::of_shared(pages.len(), move |index| Ok(pages[index].noisy()?.0))?,
            (None, Origin::Files(files, picture)) => Series::of_files(files, picture, DEFAULT_MAX_PIXELS)?,
        };
        self.0.insert((origin.clone(), series)).1.detect_observed(*index, options, observer)
    }

    /// The frames before and after the one that was last searched.
    pub fn around(&self, frame: &Frame) -> [Option<Same<Image>>; 2] {
        [-1, 1].map(|step| self.0.as_ref()?.1.loaded(frame.index.checked_add_signed(step)?).map(Same))
    }
}
