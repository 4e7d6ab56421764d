//! Finds faults with the evidence of other frames. One frame cannot tell a hot pixel from a sharp star, but three can.
//!
//! | a sample that stands out | is | and gets |
//! |---|---|---|
//! | at one place on the sensor, while the scene moves or changes | a `fixed` fault | inpainted in every frame |
//! | from the same place of the scene in the neighbouring frames | a `passing` fault | the value that they have there |
//! | at one place in the scene | real | nothing |
//!
//! A `frame` has `landmarks`, which give its `alignment` with another. A `comparison` lays the aligned frames over it,
//! and the `tolerance` says how far they may differ.

mod alignment;
mod comparison;
mod fixed;
mod frame;
mod landmarks;
mod passing;
mod thresholds;
mod tolerance;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array3, s};

use super::crop::Crop;
use super::decision::{self, Outcome};
use super::diagnosis::{Diagnosis, Replacements};
use super::finder::{Search, union};
use crate::raster::Levels;
use crate::restore::prepare::Part;
use crate::restore::tiling::{Rect, Watch};
use crate::{Course, Image, Options, Result};
use alignment::Alignment;
use comparison::Neighbour;
use frame::Frame;
use passing::Differences;
pub use thresholds::{FEWEST_FRAMES, STRETCH};

/// One frame of a series, by its index and the number of all frames.
#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub index: usize,
    pub count: usize,
}

impl Position {
    /// The frame and its neighbours: two on each side, or at the ends of the series the four nearest.
    fn nearest(self) -> Range<usize> {
        self.stretch_from(self.index.saturating_sub(STRETCH / 2))
    }

    /// The frames that share their fixed faults. They are counted from the start, so any part of a series gives the same.
    fn group(self) -> Range<usize> {
        self.stretch_from(self.index / STRETCH * STRETCH)
    }

    fn stretch_from(self, first: usize) -> Range<usize> {
        let end = self.count.min(first.saturating_add(STRETCH));
        end.saturating_sub(STRETCH)..end
    }

    /// All the frames that bear on this one.
    pub fn needed(self) -> Range<usize> {
        let (nearest, group) = (self.nearest(), self.group());
        nearest.start.min(group.start)..nearest.end.max(group.end)
    }
}

/// The frames of a series that are in memory, and what has been learnt of them.
#[derive(Default)]
pub struct Stretch {
    position: Position,
    pub images: BTreeMap<usize, Arc<Image>>,
    /// By the image's index and the part's bands. A part without data has no frame.
    frames: BTreeMap<(usize, [usize; 2]), Frame>,
    /// By the first index of the group and the part's bands.
    fixed: BTreeMap<(usize, [usize; 2]), Outcome>,
}

impl Stretch {
    /// Turns to a frame, and forgets what that does not need. The caller then adds the images that are missing.
    pub fn move_to(&mut self, position: Position) {
        self.position = position;
        self.images.retain(|index, _| position.needed().contains(index));
        self.frames.retain(|(index, _), _| position.needed().contains(index));
        self.fixed.retain(|(first, _), _| *first == position.group().start);
    }

    /// Frees the images, and keeps their fixed faults.
    pub fn release_images(&mut self) {
        (self.images, self.frames) = Default::default();
    }

    /// Keeps the images, and forgets all that depends on the options.
    pub fn forget_findings(&mut self) {
        (self.frames, self.fixed) = Default::default();
    }

    /// For one `part` of the frame at its position, of which `picture` has only numbers.
    pub(super) fn diagnose(
        &mut self,
        options: &Options,
        part: &Part<'_>,
        picture: &Image,
        levels: Levels,
        watch: &Watch<'_>,
    ) -> Result<Diagnosis> {
        let (bands, position) = ([part.bands.start, part.bands.end], self.position);
        for (&index, image) in &self.images {
            if let Entry::Vacant(entry) = self.frames.entry((index, bands))
                && let Some(frame) = Frame::of(image, &part.bands, options)?
            {
                entry.insert(frame);
            }
        }
        let frames =
            |indices: Range<usize>| indices.filter_map(|index| Some((index, self.frames.get(&(index, bands))?)));
        let fixed = match self.fixed.entry((position.group().start, bands)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(entry) => {
                let group: Vec<_> = frames(position.group()).map(|(_, frame)| frame).collect();
                entry.insert(fixed::find(&group, &part.options, watch)?)
            }
        };

        let own = &self.frames[&(position.index, bands)];
        let others = frames(position.nearest()).filter(|&(index, _)| index != position.index);
        let aligned = |(_, frame)| Alignment::of(own, frame).map(|alignment| Neighbour { frame, alignment });
        let neighbours: Vec<_> = others.filter_map(aligned).collect();
        let search = Search { infrared: part.options.infrared.as_ref(), ..Search::new(picture, &part.options, watch) };
        let is_enough = neighbours.len() + 1 >= FEWEST_FRAMES;
        let differences = is_enough.then(|| Differences::of(&search, own, &neighbours)).transpose()?.flatten();
        let is_sure = neighbours.iter().any(|neighbour| neighbour.alignment.is_sure);
        let passing = differences.as_ref().map(|own| own.marks(&search, is_sure, union(&fixed.removed).as_ref()));
        let outcome = decision::in_series(&search, options.faults, fixed, passing)?;
        let passed = union(outcome.removed.iter().filter(|found| found.course == Some(Course::Passing)));
        let mut diagnosis = Diagnosis::of(outcome, &search, &Crop::new(picture, Rect::all_of(picture)), levels);
        diagnosis.hints.replaced =
            passed.zip(differences).map(|(marked, differences)| Replacements::new(marked, &differences.expected));
        Ok(diagnosis)
    }
}

/// The median of at most five `images` of one shape, in the values that their samples stand for. It is NaN where none of
/// them has a number.
pub fn typical_frame(images: &[Arc<Image>], options: &Options) -> Result<Array3<f32>> {
    let mut typical = Array3::from_elem(images[0].shape(), f32::NAN);
    for bands in images[0].band_groups() {
        let frames = images.iter().filter_map(|image| Frame::of(image, &bands, options).transpose());
        let (frames, mut typical) = (frames.collect::<Result<Vec<_>>>()?, typical.slice_mut(s![bands, .., ..]));
        if !frames.is_empty() {
            typical.assign(&fixed::typical(&Vec::from_iter(&frames)));
        }
        let absent: Option<Vec<_>> = frames.into_iter().map(|frame| frame.absent).collect();
        if let Some(always) = absent.into_iter().flatten().reduce(|all, more| all & more) {
            typical.zip_mut_with(&always, |value, &absent| *value = if absent { f32::NAN } else { *value });
        }
    }
    Ok(typical)
}
