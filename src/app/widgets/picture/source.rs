//! Turns samples into screen colours.

use std::sync::Arc;

use egui::Color32;
use ndarray::{ArrayView3, s};

use super::profile::Profile;
use crate::raster::{Levels, with_planes};
use crate::{Image, Mask, Sample};

/// Something that has a colour at every pixel.
pub trait Source: Send + Sync {
    /// Width and height.
    fn size(&self) -> [usize; 2];

    /// Writes the colours of row `y`, from column `x` on.
    fn fill(&self, x: usize, y: usize, colours: &mut [Color32]);
}

/// An image, with `levels` shown as black and white, in the colours that its file gives.
pub struct Toned {
    image: Arc<Image>,
    levels: Levels,
    profile: Option<Profile>,
    table: Option<Vec<[u8; 4]>>,
}

impl Source for Toned {
    fn size(&self) -> [usize; 2] {
        [self.image.width(), self.image.height()]
    }

    fn fill(&self, x: usize, y: usize, colours: &mut [Color32]) {
        with_planes!(self.image.planes(), planes => self.tone(planes.view(), x, y, colours));
    }
}

impl Toned {
    pub fn new(image: Arc<Image>, levels: Levels) -> Self {
        Self { profile: Profile::of(&image), table: image.look_up_table(), image, levels }
    }

    fn tone<T: Sample>(&self, planes: ArrayView3<'_, T>, x: usize, y: usize, colours: &mut [Color32]) {
        let (black, gain) = (self.levels.black, self.levels.unit().recip());
        let byte = |sample: T| ((sample.to_f32() - black) * gain + 0.5) as u8;
        let channels = self.image.colour_channels();
        let columns = x..x + colours.len();
        let row = |plane| planes.slice_move(s![plane, y, columns.clone()]).to_slice().unwrap_or_default();
        let [red, green, blue] = [0, 1, 2].map(|channel: usize| row(channel % channels));
        let pixels = red.iter().zip(green).zip(blue).map(|((&red, &green), &blue)| [red, green, blue]);
        if let Some(table) = &self.table {
            for (colour, index) in colours.iter_mut().zip(red) {
                let [red, green, blue, _] = table.get(index.to_f32() as usize).copied().unwrap_or_default();
                *colour = Color32::from_rgb(red, green, blue);
            }
        } else if let Some(profile) = &self.profile {
            let word = |sample: T| ((sample.to_f32() - black) * gain * 257.0 + 0.5) as u16;
            profile.convert(pixels.map(|pixel| pixel.map(word)).collect(), colours);
        } else {
            for (colour, [red, green, blue]) in colours.iter_mut().zip(pixels) {
                *colour = Color32::from_rgb(byte(red), byte(green), byte(blue));
            }
        }
        if self.image.has_alpha() {
            // Integers saturate at their opaque value, and floats are opaque at 1.
            let opaque = Some(T::from_f32(f32::MAX).to_f32()).filter(|&top| top < f32::MAX).unwrap_or(1.0);
            for ((colour, &alpha), x) in colours.iter_mut().zip(row(channels)).zip(x..) {
                let chequer = Color32::from_gray(if (x / 8 + y / 8).is_multiple_of(2) { 150 } else { 110 });
                *colour = chequer.lerp_to_gamma(*colour, (alpha.to_f32() / opaque).clamp(0.0, 1.0));
            }
        }
    }
}

/// The pixels of a mask on a clear ground: the more of its channels are marked, the stronger a pixel.
pub struct Marks {
    pub mask: Arc<Mask>,
    pub colour: Color32,
}

impl Source for Marks {
    fn size(&self) -> [usize; 2] {
        let (_, height, width) = self.mask.marked.dim();
        [width, height]
    }

    fn fill(&self, x: usize, y: usize, colours: &mut [Color32]) {
        let rows = self.mask.marked.slice(s![.., y, x..x + colours.len()]);
        let mut counts = vec![0u8; colours.len()];
        for row in rows.rows() {
            counts.iter_mut().zip(row).for_each(|(count, &marked)| *count = (*count + u8::from(marked)).min(3));
        }
        let strengths = if rows.nrows() == 1 { [0.0, 1.0, 1.0, 1.0] } else { [0.0, 0.5, 0.75, 1.0] };
        let shades = strengths.map(|strength| self.colour.gamma_multiply(strength));
        colours.iter_mut().zip(counts).for_each(|(colour, count)| *colour = shades[usize::from(count)]);
    }
}

/// How far two images of the same shape lie apart, from black through red to pale yellow.
pub struct Difference {
    pub images: [Arc<Image>; 2],
    /// The difference that gets the brightest colour.
    pub full_scale: f32,
    /// Brings the first image to the depth of the second.
    pub gain: f32,
}

impl Source for Difference {
    fn size(&self) -> [usize; 2] {
        [self.images[0].width(), self.images[0].height()]
    }

    fn fill(&self, x: usize, y: usize, colours: &mut [Color32]) {
        let [first, second] = self.images.each_ref().map(|image| {
            let row = s![..image.colour_channels(), y, x..x + colours.len()];
            with_planes!(image.planes(), planes => planes.slice(row).mapv(crate::raster::Stored::to_f32))
        });
        for (colour, errors) in colours.iter_mut().zip((first * self.gain - second).columns()) {
            let heat = 3.0 * errors.fold(0.0, |most, error| error.abs().max(most)) / self.full_scale;
            let ramp = |from: f32, top: f32| ((heat - from).clamp(0.0, 1.0) * top) as u8;
            *colour = Color32::from_rgb(ramp(0.0, 255.0), ramp(0.8, 245.0), ramp(2.0, 200.0));
        }
    }
}
