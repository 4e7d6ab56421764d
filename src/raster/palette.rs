//! Palettes. One that only packs a picture's colours is looked up; one that displays data is kept beside the indices.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use ndarray::{Array3, Axis, s};

use super::format::Format;
use super::metadata::Metadata;
use super::{Image, Sample, Stored, with_planes};

/// More entries in use than this are a photograph's, even if two of them are alike.
const MOST_CLASSES: usize = 64;
/// The largest step between two entries of a ramp, on the scale 0–255.
const RAMP_STEP: u32 = 24;

#[derive(Clone, Debug)]
pub(super) struct Palette {
    /// Red, green, blue and alpha, from 0 to `white`.
    pub entries: Vec<[u16; 4]>,
    /// 255 or 65535.
    pub white: u16,
    /// The bits in an index.
    pub bits: u32,
    pub origin: Format,
}

/// What the samples of an image with a palette are.
#[derive(Clone, Debug)]
pub(super) enum Held {
    /// Indices that measure something.
    Intensities,
    /// Indices that name something, so that one between two others means nothing.
    Classes,
    /// The colours of these indices.
    Colours(Arc<Array3<u16>>),
}

impl Palette {
    pub fn has_transparency(&self) -> bool {
        self.entries.iter().any(|entry| entry[3] != self.white)
    }

    /// The entries on the scale 0–255.
    pub fn bytes(&self) -> impl Iterator<Item = [u8; 4]> {
        let white = u32::from(self.white);
        self.entries.iter().map(move |entry| entry.map(|part| ((u32::from(part) * 255 + white / 2) / white) as u8))
    }

    /// The image that one plane of `indices` stands for. `is_data` if the file says that they are measurements.
    pub fn into_image(mut self, indices: Array3<u16>, is_data: bool, metadata: Metadata) -> Image {
        let last = usize::from(indices.fold(0, |last, &index| last.max(index)));
        // Viewers show an index beyond the table as black.
        self.entries.resize(self.entries.len().max(last + 1), [0, 0, 0, self.white]);
        let meaning = self.meaning_of(&indices, is_data);
        let mut image = match meaning {
            None => self.look_up(&indices),
            Some(_) if self.bits <= 8 => Image::from_planes(indices.mapv(|index| index as u8)),
            Some(_) => Image::from_planes(indices.clone()),
        };
        *image.metadata_mut() = metadata;
        if meaning.is_none() {
            if self.bits < 8 && self.white == 255 && (self.bits == 1 || self.origin == Format::Png) {
                image.declare_white((1 << self.bits) - 1);
            }
            image = image.grey_if_colourless();
        }
        image.metadata_mut().palette = Some((self, meaning.unwrap_or_else(|| Held::Colours(Arc::new(indices)))));
        image
    }

    /// What the indices mean, if they say more than their colours do.
    pub fn meaning_of(&self, indices: &Array3<u16>, is_data: bool) -> Option<Held> {
        if self.is_ramp() {
            // All 256 greys stand for their indices one to one.
            let greys: HashSet<_> = self.bytes().filter(|[r, g, b, _]| r == g && g == b).collect();
            return (is_data || self.bits > 8 || greys.len() < 256).then_some(Held::Intensities);
        }
        let mut in_use = vec![false; 1 << 16];
        indices.for_each(|&index| in_use[usize::from(index)] = true);
        let used: Vec<_> = self.entries.iter().zip(in_use).filter_map(|(entry, used)| used.then_some(entry)).collect();
        let share_a_colour = used.len() <= MOST_CLASSES && used.iter().collect::<HashSet<_>>().len() < used.len();
        (is_data || share_a_colour).then_some(Held::Classes)
    }

    /// Whether the colours change gradually along the table, but for marks at its two ends.
    fn is_ramp(&self) -> bool {
        let step = |pair: &[[u16; 4]]| {
            let largest = (0..3).map(|channel| pair[0][channel].abs_diff(pair[1][channel])).max().unwrap_or(0);
            (u32::from(largest) * 255).div_ceil(self.white.into())
        };
        let steps = || self.entries.windows(2).map(step);
        self.entries.len() >= 256
            && steps().filter(|&step| step > RAMP_STEP).count() <= 2
            && steps().filter(|&step| step > 0).count() >= 128
    }

    /// The colours of the first plane of `indices`, with alpha if the table has any.
    pub fn look_up<I: Copy + Into<usize>>(&self, indices: &Array3<I>) -> Image {
        fn planes<T: Sample, I: Copy + Into<usize>>(palette: &Palette, indices: &Array3<I>) -> Image {
            let (_, height, width) = indices.dim();
            let mut planes = Array3::<T>::default((3 + usize::from(palette.has_transparency()), height, width));
            for (channel, mut plane) in planes.outer_iter_mut().enumerate() {
                let table: Vec<T> = palette.entries.iter().map(|entry| T::from_f32(entry[channel].into())).collect();
                plane.zip_mut_with(&indices.index_axis(Axis(0), 0), |sample, &index| {
                    *sample = table[index.into().min(table.len() - 1)];
                });
            }
            Image::from_planes(planes)
        }
        if self.white == 255 { planes::<u8, I>(self, indices) } else { planes::<u16, I>(self, indices) }
    }

    /// The indices of an image that was looked up from `earlier`. A pixel whose colour is unchanged keeps its own,
    /// and new colours are added while there are fewer than `room` entries.
    pub fn index(&mut self, image: &Image, earlier: &Array3<u16>, room: usize) -> Option<Array3<u16>> {
        let (colours, height, width) = image.shape();
        if earlier.dim() != (1, height, width) {
            return None;
        }
        let mut index_of: HashMap<[u16; 4], u16> =
            self.entries.iter().enumerate().rev().map(|(index, &entry)| (entry, index as u16)).collect();
        let mut indices = earlier.clone();
        with_planes!(image.planes(), planes => for (y, row) in indices.rows_mut().into_iter().enumerate() {
            let samples = planes.slice(s![.., y, ..]);
            for (x, index) in row.into_iter().enumerate() {
                let sample = |channel: usize| samples[[channel, x]].to_f32() as u16;
                let alpha = if image.has_alpha() { sample(colours) } else { self.white };
                let colour = [sample(0), sample(1 % colours), sample(2 % colours), alpha];
                if colour != self.entries[usize::from(*index)] {
                    *index = *index_of.entry(colour).or_insert_with(|| {
                        self.entries.push(colour);
                        (self.entries.len() - 1) as u16
                    });
                    if self.entries.len() > room {
                        return None;
                    }
                }
            }
        });
        Some(indices)
    }
}
