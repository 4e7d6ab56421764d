//! The file or sample that is open, and what the user has done to it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::brush::Drawing;
use super::evidence::{Evidence, Frame, Origin};
use super::inputs::{Inputs, Source};
use super::range::DisplayRange;
use super::stroke_files;
use crate::app::services::same::Same;
use crate::app::services::settings::Recipe;
use crate::app::services::shared::Shared;
use crate::app::views::view::Way;
use crate::app::widgets::file_name;
use crate::metrics::check_comparable;
use crate::raster::{EXTENSIONS, Reader};
use crate::restore::FEWEST_FRAMES;
use crate::samples::SampleImage;
use crate::study::compare::Experiment;
use crate::{DEFAULT_MAX_PIXELS, Document, Error, Faults, Image, Noise, NoiseKind, Polarity, Result};

/// What a sample starts with: enough to look hopeless.
const FIRST_NOISE_DENSITY: f64 = 0.4;

pub struct Opened {
    pub name: String,
    /// `None` for a built-in sample.
    pub path: Option<PathBuf>,
    pub pages: Vec<Page>,
    /// The index of the page on screen.
    pub current: usize,
    /// Whether the file is taken for clean and spoilt with `noise`, or else taken for spoilt as it is.
    pub adds_noise: bool,
    pub noise: Noise,
    pub reference: Option<Reference>,
    pub drawing: Drawing,
    pub evidence: Evidence,
}

pub struct Page {
    pub image: Same<Image>,
    pub range: DisplayRange,
}

/// The clean version of a spoilt file, with as many pages.
pub struct Reference {
    pub path: PathBuf,
    pages: Vec<Same<Image>>,
}

impl Opened {
    pub fn file(path: PathBuf) -> Result<Self> {
        let mut reader = Reader::open(&path, DEFAULT_MAX_PIXELS)?;
        let evidence = Evidence {
            time_axis: reader.time_axis().filter(|axis| axis.length >= FEWEST_FRAMES),
            infrared_page: reader.infrared_page()?.map(|_| reader.len() - 1),
            ..Evidence::default()
        };
        let pages = reader.into_pages()?;
        let mut opened =
            Self { evidence, ..Self::new(file_name(&path), Some(std::path::absolute(&path).unwrap_or(path)), pages) };
        stroke_files::load_saved(&mut opened);
        Ok(opened)
    }

    /// It gets only such noise as `polarity` removes, so that it shows what the program can do.
    pub fn sample(sample: SampleImage, polarity: Polarity) -> Self {
        let mut opened = Self { adds_noise: true, ..Self::new(sample.name.to_owned(), None, vec![sample.image()]) };
        opened.noise.kind = match polarity {
            Polarity::Both => NoiseKind::SaltPepper,
            Polarity::Salt => NoiseKind::Salt,
            Polarity::Pepper => NoiseKind::Pepper,
        };
        opened
    }

    fn new(name: String, path: Option<PathBuf>, images: Vec<Image>) -> Self {
        let page = |image| Page { range: DisplayRange::of(&image), image: Same::new(image) };
        let pages = images.into_iter().map(page).collect();
        let noise = Noise::new(FIRST_NOISE_DENSITY, Experiment::default().seed);
        let (drawing, evidence) = Default::default();
        Self { name, path, pages, current: 0, adds_noise: false, noise, reference: None, drawing, evidence }
    }

    pub fn page(&self) -> &Page {
        &self.pages[self.current]
    }

    pub fn page_mut(&mut self) -> &mut Page {
        &mut self.pages[self.current]
    }

    pub fn images(&self) -> Vec<Same<Image>> {
        self.pages.iter().map(|page| page.image.clone()).collect()
    }

    /// The file's name without its extension, and then `suffix` and `extension`.
    pub fn name_with(&self, suffix: &str, extension: &str) -> PathBuf {
        let mut name = self.path.as_deref().and_then(Path::file_stem).unwrap_or(self.name.as_ref()).to_owned();
        name.push(format!("-{suffix}.{extension}"));
        name.into()
    }

    /// The file's own extension, unless its format would change samples or could not hold them.
    pub fn lossless_extension(&self) -> &'static str {
        let (own, image) = (self.path.as_deref().and_then(Path::extension).unwrap_or_default(), &self.page().image);
        match EXTENSIONS.iter().copied().find(|known| own.eq_ignore_ascii_case(known)) {
            Some(own @ ("tif" | "tiff" | "fits" | "fit" | "fts")) => own,
            _ if self.pages.len() > 1 || !image.is_unsigned() || image.is_scientific() => "tif",
            Some(own) if !own.starts_with("jp") => own,
            _ => "png",
        }
    }

    pub fn folder(&self) -> Option<&Path> {
        self.path.as_deref()?.parent()
    }

    /// The page after or before the one on screen, if there is one.
    pub fn neighbour(&self, way: Way) -> Option<usize> {
        self.current.checked_add_signed(way as isize).filter(|&page| page < self.pages.len())
    }

    /// The clean version of the page on screen, if one is known.
    pub fn clean(&self) -> Option<Same<Image>> {
        match &self.reference {
            _ if self.adds_noise => Some(self.page().image.clone()),
            reference => reference.as_ref().map(|reference| reference.pages[self.current].clone()),
        }
    }

    pub fn inputs(&self, page: usize, shared: &Shared) -> Inputs {
        let (outline, mut recipe) = (shared.options_in_outline(), shared.settings.recipe.clone());
        let own_infrared = self.evidence.infrared_page.filter(|_| outline.seeks_dust());
        if own_infrared == Some(page) {
            // It is evidence, and stays as it is.
            recipe = Recipe { faults: Faults::NONE, ..Recipe::default() };
        }
        let from_file = self.evidence.infrared_file.as_ref().map(|(_, image)| image).filter(|_| outline.seeks_dust());
        let infrared =
            from_file.or(own_infrared.map(|page| &self.pages[page].image)).filter(|_| own_infrared != Some(page));
        Inputs {
            source: self.source(page),
            frame: self.frame(page).filter(|_| own_infrared != Some(page) && outline.validate_for_series().is_ok()),
            infrared: infrared.cloned(),
            recipe,
            mask: shared.mask.clone(),
            strokes: self.drawing.on_page(page),
        }
    }

    fn source(&self, page: usize) -> Source {
        Source { image: self.pages[page].image.clone(), page, noise: self.adds_noise.then_some(self.noise) }
    }

    /// The place of a page in its series, if it is taken as one.
    fn frame(&self, page: usize) -> Option<Frame> {
        let Evidence { is_series: true, time_axis, files, .. } = &self.evidence else { return None };
        let pictures: Vec<usize> = (0..self.pages.len()).filter(|&page| self.pages[page].image.is_picture()).collect();
        let picture = pictures.binary_search(&page).ok()?;
        if let Some(axis) = time_axis {
            let (first, index) = axis.locate(picture);
            let frames = pictures[first..].iter().step_by(axis.stride).take(axis.length);
            return Some(Frame { origin: Origin::Pages(frames.map(|&page| self.source(page)).collect()), index });
        }
        // The other files have no test noise.
        let files = files.as_ref().filter(|_| !self.adds_noise)?;
        let index = files.iter().position(|file| file.file_name() == self.path.as_deref().and_then(Path::file_name))?;
        Some(Frame { origin: Origin::Files(Arc::clone(files), picture), index })
    }
}

impl Reference {
    /// Fails unless the file can be compared with `spoilt`, page by page.
    pub fn open(path: PathBuf, spoilt: &[Same<Image>]) -> Result<Self> {
        let pages = Document::open(&path)?.into_pages();
        if pages.len() != spoilt.len() {
            let cause = format!("its number of pages is {}, but the image's is {}", pages.len(), spoilt.len());
            return Err(Error::Mismatch(cause).in_file(&path));
        }
        for (clean, image) in pages.iter().zip(spoilt) {
            check_comparable(clean, image).map_err(|error| error.in_file(&path))?;
        }
        Ok(Self { path, pages: pages.into_iter().map(Same::new).collect() })
    }
}
