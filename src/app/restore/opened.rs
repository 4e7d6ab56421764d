//! The file or sample that is open, and what the user has done to it.

use std::path::{Path, PathBuf};

use super::brush::Drawing;
use super::pipeline::{Inputs, Source};
use super::range::DisplayRange;
use crate::app::file_name;
use crate::app::recipe::Same;
use crate::app::view::Shared;
use crate::metrics::check_comparable;
use crate::samples::SampleImage;
use crate::{Document, Error, Image, Noise, Result};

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
}

pub struct Page {
    pub image: Same<Image>,
    pub range: DisplayRange,
    pub drawing: Drawing,
}

/// The clean version of a spoilt file, with as many pages.
pub struct Reference {
    pub path: PathBuf,
    pages: Vec<Same<Image>>,
}

impl Opened {
    pub fn file(path: PathBuf) -> Result<Self> {
        let pages = Document::open(&path)?.into_pages();
        Ok(Self::new(file_name(&path), Some(std::path::absolute(&path).unwrap_or(path)), pages))
    }

    pub fn sample(sample: SampleImage) -> Self {
        Self { adds_noise: true, ..Self::new(sample.name.to_owned(), None, vec![sample.image()]) }
    }

    fn new(name: String, path: Option<PathBuf>, images: Vec<Image>) -> Self {
        let page =
            |image| Page { range: DisplayRange::of(&image), image: Same::new(image), drawing: Drawing::default() };
        let pages = images.into_iter().map(page).collect();
        let noise = Noise::new(FIRST_NOISE_DENSITY, 1);
        Self { name, path, pages, current: 0, adds_noise: false, noise, reference: None }
    }

    pub fn page(&self) -> &Page {
        &self.pages[self.current]
    }

    pub fn page_mut(&mut self) -> &mut Page {
        &mut self.pages[self.current]
    }

    pub fn folder(&self) -> Option<&Path> {
        self.path.as_deref()?.parent()
    }

    /// The page after or before the one on screen, if there is one.
    pub fn neighbour(&self, forwards: bool) -> Option<usize> {
        self.current.checked_add_signed(if forwards { 1 } else { -1 }).filter(|&page| page < self.pages.len())
    }

    /// The clean version of the page on screen, if one is known.
    pub fn clean(&self) -> Option<Same<Image>> {
        match &self.reference {
            _ if self.adds_noise => Some(self.page().image.clone()),
            reference => reference.as_ref().map(|reference| reference.pages[self.current].clone()),
        }
    }

    pub fn inputs(&self, page: usize, shared: &Shared) -> Inputs {
        let Page { image, drawing, .. } = &self.pages[page];
        Inputs {
            source: Source { image: image.clone(), page, noise: self.adds_noise.then_some(self.noise) },
            recipe: shared.settings.recipe.clone(),
            mask: shared.mask.clone(),
            strokes: drawing.strokes.clone(),
        }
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
