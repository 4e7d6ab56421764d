//! Converts an image's colours to the screen's, which is taken to be sRGB.

use std::sync::Arc;

use egui::Color32;
use moxcms::{ColorProfile, DataColorSpace, Layout, Transform16BitExecutor, TransformOptions};

use crate::Image;

/// It takes 16 bits, since 8 would leave steps in the shadows of a linear profile.
pub struct Profile {
    transform: Arc<Transform16BitExecutor>,
    is_grey: bool,
}

impl Profile {
    /// `None` if the image has none, or none that can be read and suits its channels.
    pub fn of(image: &Image) -> Option<Self> {
        let own = ColorProfile::new_from_slice(image.icc_profile()?).ok()?;
        let layout = match (own.color_space, image.colour_channels()) {
            (DataColorSpace::Gray, 1) => Layout::Gray,
            (DataColorSpace::Rgb, 1 | 3) => Layout::Rgb,
            _ => return None,
        };
        let transform =
            own.create_transform_16bit(layout, &ColorProfile::new_srgb(), Layout::Rgb, TransformOptions::default());
        Some(Self { transform: transform.ok()?, is_grey: layout == Layout::Gray })
    }

    /// `pixels` are red, green and blue from 0 to 65535.
    pub fn convert(&self, pixels: Vec<[u16; 3]>, colours: &mut [Color32]) {
        let mut converted = pixels.clone();
        let greys: Option<Vec<u16>> = self.is_grey.then(|| pixels.iter().map(|pixel| pixel[0]).collect());
        // It fails only on slices of other lengths, and the colours are then shown as they are.
        self.transform.transform(greys.as_deref().unwrap_or(pixels.as_flattened()), converted.as_flattened_mut()).ok();
        for (colour, pixel) in colours.iter_mut().zip(converted) {
            let [red, green, blue] = pixel.map(|sample| ((u32::from(sample) + 128) / 257) as u8);
            *colour = Color32::from_rgb(red, green, blue);
        }
    }
}
