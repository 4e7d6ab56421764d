//! What every view can reach.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Context;

use super::notices::Notices;
use super::same::Same;
use super::settings::{Recipe, Settings};
use super::strokes::Strokes;
use crate::app::widgets::method_menu::Wish;
use crate::raster::PixelList;
use crate::study::compare::preset_name;
use crate::{Detector, Error, Image, Job, Mask, Noise, Options, Preset, Result};

pub struct Shared {
    pub ctx: Context,
    pub notices: Notices,
    pub settings: Settings,
    /// The bad-pixel map that is used for every image.
    pub mask: Option<MaskFile>,
    /// The files that the Folder view takes as a series, so that Restore shows each as it will come out.
    pub series_jobs: Arc<[Job]>,
    /// What the Restore view has open.
    pub subject: Option<Subject>,
    /// What a menu of methods has just asked of their editor.
    pub method_wish: Option<Wish>,
    /// What each of the system's file dialogs starts from. It knows the window that owns them.
    pub file_dialog: rfd::FileDialog,
}

impl Shared {
    /// The options of the controls, which tell of a mask without holding it.
    pub fn options_in_outline(&self) -> Options {
        let options = self.settings.recipe.options();
        Options { detector: if self.mask.is_some() { Detector::Mask } else { options.detector }, ..options }
    }

    /// Call this on turning to files of the user's own. The adaptive median suits test noise, but in a photograph it
    /// would mark the true black and white, so it must be chosen anew.
    pub fn leave_adaptive_median(&mut self) {
        let recipe = &mut self.settings.recipe;
        if recipe.uses_adaptive_median() {
            recipe.detector = Detector::Auto;
            if recipe.preset == Preset::Paper {
                recipe.preset = Preset::default();
            }
            let preset = preset_name(recipe.preset);
            self.notices.success(format!("Back to automatic detection and {preset}, which keep true black and white"));
        }
    }
}

/// An image that is being worked on.
#[derive(Clone, PartialEq)]
pub struct Subject {
    pub name: String,
    /// The image with its noise, whether added or its own.
    pub noisy: Same<Image>,
    /// The image without noise, if that is known.
    pub clean: Option<Same<Image>>,
    /// The noise that makes `noisy` of `clean`, if that is how it came about.
    pub noise: Option<Noise>,
    pub strokes: Strokes,
}

/// A bad-pixel map that stands in for the detector.
#[derive(Clone, PartialEq)]
pub struct MaskFile {
    pub path: PathBuf,
    /// If the map was made in the window, `path` holds the frames and not the map, and this found the faults in them.
    pub made_with: Option<Recipe>,
    pub content: MaskContent,
    /// It is a FITS file that does not say which way up it is, so its rows go with those of the image's file.
    pub follows_file_order: bool,
}

#[derive(Clone, PartialEq)]
pub enum MaskContent {
    Samples(Same<Mask>),
    /// It suits an image of any size that holds its pixels.
    List(Same<PixelList>),
}

impl MaskFile {
    /// G for `image`. The error names the file.
    pub fn for_image(&self, image: &Image) -> Result<Mask> {
        let (width, height) = (image.width(), image.height());
        let mask = match &self.content {
            MaskContent::Samples(mask) => mask,
            MaskContent::List(list) => return list.to_mask(width, height).map_err(|error| error.in_file(&self.path)),
        };
        let (_, mask_height, mask_width) = mask.marked.dim();
        if (mask_width, mask_height) != (width, height) {
            let cause = format!("the mask is {mask_width}×{mask_height}, but the image is {width}×{height}");
            return Err(Error::Mismatch(cause).in_file(&self.path));
        }
        Ok(if self.follows_file_order && image.has_flipped_rows() { mask.upside_down() } else { Mask::clone(mask) })
    }
}
