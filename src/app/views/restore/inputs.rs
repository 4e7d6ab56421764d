//! All that the result depends on.

use super::evidence::Frame;
use crate::app::services::same::Same;
use crate::app::services::settings::Recipe;
use crate::app::services::shared::MaskFile;
use crate::app::services::strokes::{Ink, Strokes};
use crate::{Image, Noise, Options, Result};

#[derive(Clone, PartialEq)]
pub struct Inputs {
    pub source: Source,
    pub frame: Option<Frame>,
    pub infrared: Option<Same<Image>>,
    pub recipe: Recipe,
    pub mask: Option<MaskFile>,
    pub strokes: Strokes,
}

/// A page of the file, and the noise to add to it.
#[derive(Clone, PartialEq)]
pub struct Source {
    pub image: Same<Image>,
    pub page: usize,
    pub noise: Option<Noise>,
}

impl Source {
    pub fn noisy(&self) -> Result<Same<Image>> {
        match self.noise {
            Some(noise) => noise.apply_to_page(&self.image, self.page).map(Same::new),
            None => Ok(self.image.clone()),
        }
    }
}

impl Inputs {
    /// The options that find G and fill it.
    pub fn options(&self) -> Result<Options> {
        let [include, protect] = Ink::BOTH.map(|ink| self.strokes.whole_mask(ink, &self.source.image));
        Ok(Options { include, protect, ..self.options_without_strokes()? })
    }

    pub fn options_without_strokes(&self) -> Result<Options> {
        let (width, height) = (self.source.image.width(), self.source.image.height());
        Ok(Options {
            mask: self.mask.as_ref().map(|file| file.for_size(width, height)).transpose()?,
            infrared: self.infrared.as_deref().cloned(),
            ..self.recipe.options()
        })
    }

    /// Whether the detector finds the same with both.
    pub fn detects_as(&self, other: &Self) -> bool {
        (&self.source, &self.frame, &self.infrared, &self.mask)
            == (&other.source, &other.frame, &other.infrared, &other.mask)
            && self.recipe.for_detection() == other.recipe.for_detection()
    }
}
