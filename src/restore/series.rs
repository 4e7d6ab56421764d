//! Restores the frames of a series, each with the evidence of its neighbours.

use std::collections::btree_map::Entry;
use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::detect::{Detection, FEWEST_FRAMES, Position, Stretch, find_suspects};
use super::inpaint_observed;
use super::prepare::Parts;
use super::retouch::Stroke;
use crate::raster::Reader;
use crate::{Error, Image, Observer, Options, Restored, Result};

type Load<'a> = dyn FnMut(usize) -> Result<Arc<Image>> + Send + 'a;

/// Consecutive frames of one sensor.
///
/// What stays on the sensor and what passes in a single frame are removed, and what stays in the scene is spared.
/// Frames are loaded when they are needed, and at most seven are in memory. They may be restored in any order with the
/// same result, but in their own order each is loaded only once.
///
/// ```no_run
/// use unsalt::{Image, Options, Overwrite, Series};
///
/// let mut series = Series::new(30, |index| Image::open(format!("night/{index}.fits")))?;
/// for index in 0..30 {
///     let restored = series.restore(index, &Options::default())?;
///     restored.image.save(format!("clean/{index}.fits"), Overwrite::Refuse)?;
/// }
/// # Ok::<(), unsalt::Error>(())
/// ```
#[non_exhaustive]
pub struct Series<'a> {
    count: usize,
    load: Box<Load<'a>>,
    stretch: Stretch,
    /// What the findings in `stretch` were made with.
    searched_with: Options,
}

impl<'a> Series<'a> {
    /// A series of `count` frames, of which `load` gives the one with an index.
    ///
    /// # Errors
    /// If there are fewer than three.
    pub fn new(count: usize, mut load: impl FnMut(usize) -> Result<Image> + Send + 'a) -> Result<Self> {
        Self::of_shared(count, move |index| load(index).map(Arc::new))
    }

    pub(crate) fn of_shared(count: usize, load: impl FnMut(usize) -> Result<Arc<Image>> + Send + 'a) -> Result<Self> {
        if count < FEWEST_FRAMES {
            return Err(Error::Mismatch(format!("a series needs at least three frames, and this one has {count}")));
        }
        Ok(Self { count, load: Box::new(load), stretch: Stretch::default(), searched_with: Options::default() })
    }

    /// The same `picture` of each of these files.
    pub(crate) fn of_files(files: Arc<[PathBuf]>, picture: usize, max_pixels: u64) -> Result<Self> {
        Self::new(files.len(), move |index| Reader::pictures_in(&files[index], max_pixels)?.page(picture))
    }

    /// The frames that are loaded to restore frame `index` of `count`. Its result depends on no other.
    pub fn frames_for(index: usize, count: usize) -> Range<usize> {
        Position { index, count }.needed()
    }

    /// As [`detect`](crate::detect), for the frame with this `index`.
    ///
    /// # Errors
    /// As [`Self::restore`].
    pub fn detect(&mut self, index: usize, options: &Options) -> Result<Detection> {
        self.detect_observed(index, options, &())
    }

    /// As [`restore`](crate::restore), for the frame with this `index`.
    ///
    /// # Errors
    /// Also if there is no such frame, a frame near it cannot be loaded or has another size, or the options replace
    /// automatic detection.
    pub fn restore(&mut self, index: usize, options: &Options) -> Result<Restored> {
        self.restore_observed(index, options, &())
    }

    /// As [`restore_observed`](crate::restore_observed), for the frame with this `index`.
    ///
    /// # Errors
    /// As [`Self::restore`], and [`Error::Cancelled`] if the observer asks to stop.
    pub fn restore_observed(&mut self, index: usize, options: &Options, observer: &dyn Observer) -> Result<Restored> {
        let detection = self.detect_observed(index, options, observer)?;
        inpaint_observed(&self.stretch.images[&index], detection, options, observer, None)
    }

    /// As [`detect_observed`](crate::detect_observed), for the frame with this `index`.
    ///
    /// # Errors
    /// As [`Self::restore_observed`].
    pub fn detect_observed(&mut self, index: usize, options: &Options, observer: &dyn Observer) -> Result<Detection> {
        options.validate_for_series()?;
        let frame = self.move_to(index)?;
        let Options { faults, size, mosaic, nodata, polarity, sensitivity, .. } = *options;
        let searching = Options { faults, size, mosaic, nodata, polarity, sensitivity, ..Options::default() };
        if std::mem::replace(&mut self.searched_with, searching) != self.searched_with {
            self.stretch.forget_findings();
        }
        let parts = Parts::of(&frame, options)?;
        let strokes = Stroke::from_options(&parts)?;
        Ok(Stroke::all_applied(&strokes, find_suspects(&parts, Some(&mut self.stretch), observer)?))
    }

    /// The frame with this index, if it is in memory.
    #[cfg(feature = "gui")]
    pub(crate) fn loaded(&self, index: usize) -> Option<Arc<Image>> {
        self.stretch.images.get(&index).cloned()
    }

    /// Frees the frames, which will be loaded again if they are needed.
    pub(crate) fn release_frames(&mut self) {
        self.stretch.release_images();
    }

    /// Loads what bears on a frame, and gives that frame.
    fn move_to(&mut self, index: usize) -> Result<Arc<Image>> {
        let position = Position { index, count: self.count };
        if index >= self.count {
            return Err(Error::Mismatch(format!("a series of {} frames has none with the index {index}", self.count)));
        }
        self.stretch.move_to(position);
        for other in position.needed() {
            if let Entry::Vacant(entry) = self.stretch.images.entry(other) {
                entry.insert((self.load)(other)?);
            }
        }
        let own = &self.stretch.images[&index];
        let name = |index: usize, frame: &Image| {
            let file = frame.file_name().map(|name| format!(" ({})", name.display())).unwrap_or_default();
            format!("frame {}{file} is {}", index + 1, frame.description())
        };
        match self.stretch.images.iter().find(|(_, other)| other.shape() != own.shape()) {
            Some((&odd, other)) => Err(Error::Mismatch(format!(
                "the frames of a series must have one size, but {}, and {}",
                name(index, own),
                name(odd, other)
            ))),
            None => Ok(Arc::clone(own)),
        }
    }
}

impl fmt::Debug for Series<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Series").field("count", &self.count).finish_non_exhaustive()
    }
}
