//! Finds the series that a page belongs to: the other pages of its stack, or the same page of the other files.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::Job;
use crate::raster::{Reader, TimeAxis};
use crate::restore::FEWEST_FRAMES;
use crate::{Detection, Observer, Options, Result, Series};

/// A hyperstack's series take turns from page to page. Of more than so many, the frames are loaded anew for each turn.
const MOST_KEPT: usize = 4;

/// The files of one series in their order, and the index of one of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Among {
    pub files: Arc<[PathBuf]>,
    pub index: usize,
}

/// The series that are under way, each by the index of its first picture in a file.
#[derive(Default)]
pub(super) struct Frames {
    /// The files that they come from.
    files: Option<Arc<[PathBuf]>>,
    series: BTreeMap<usize, Series<'static>>,
    /// If they run within one file: how, and that file.
    stack: Option<(TimeAxis, Arc<Mutex<Reader>>)>,
    index: usize,
    max_pixels: u64,
}

impl Frames {
    /// Turns to the file of `job`, which `reader` has open.
    pub fn turn_to(&mut self, job: &Job, reader: &mut Reader, max_pixels: u64) {
        let Among { files, index } =
            job.among.clone().unwrap_or_else(|| Among { files: [job.input.clone()].into(), index: 0 });
        let axis = match reader.time_axis().filter(|axis| axis.length >= FEWEST_FRAMES || files.len() == 1) {
            None if files.len() == 1 => Some(TimeAxis::of_plain_stack(reader.pictures())),
            axis => axis,
        };
        if axis.is_some() || self.stack.is_some() || self.files.as_ref() != Some(&files) {
            self.series.clear();
        }
        let stack = axis.map(|axis| (axis, Arc::new(Mutex::new(reader.pictures_again()))));
        (self.stack, self.files, self.index, self.max_pixels) = (stack, Some(files), index, max_pixels);
    }

    /// For the picture of that file with this index.
    pub fn detect(&mut self, picture: usize, options: &Options, observer: &dyn Observer) -> Result<Detection> {
        let (first, index) = self.stack.as_ref().map_or((picture, self.index), |(axis, _)| axis.locate(picture));
        if self.series.len() > MOST_KEPT {
            self.series.iter_mut().filter(|(other, _)| **other != first).for_each(|(_, other)| other.release_frames());
        }
        let series = match (self.series.entry(first), self.stack.clone()) {
            (Entry::Occupied(known), _) => known.into_mut(),
            (Entry::Vacant(entry), Some((axis, stack))) => entry.insert(Series::new(axis.length, move |frame| {
                stack.lock().unwrap_or_else(PoisonError::into_inner).page(first + frame * axis.stride)
            })?),
            (Entry::Vacant(entry), None) => {
                entry.insert(Series::of_files(self.files.clone().unwrap_or_default(), picture, self.max_pixels)?)
            }
        };
        series.detect_observed(index, options, observer)
    }
}
