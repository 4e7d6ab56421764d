//! Makes a bad-pixel map from frames of one sensor.

mod average;
mod frozen;

use std::path::PathBuf;

use crate::raster::{Reader, images_at};
use crate::restore::detect;
use crate::{Error, FaultCount, FaultKind, Image, Mask, Mosaic, Observer, Options, Preset, Progress, Result, Stage};
use average::Average;

/// The pixels of a sensor that are bad in every frame.
///
/// The median of every five frames loses passing particles and whatever moves, as in a [`Series`](crate::Series). Their
/// mean loses the noise, so that pixels show which are too faint to prove in one frame. Five frames are held at a time.
///
/// ```no_run
/// use unsalt::{BadPixels, Image, Options, restore};
///
/// let darks = ["dark-1.fits", "dark-2.fits", "dark-3.fits"].map(Image::open);
/// let mut options = Options::default();
/// options.include = Some(BadPixels::find(darks, &options)?.mask);
/// restore(&Image::open("sky.fits")?, &options)?;
/// # Ok::<(), unsalt::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BadPixels {
    /// The map, for [`Options::mask`] or [`Options::include`].
    pub mask: Mask,
    /// How many frames it was made from.
    pub frames: usize,
    /// What was found in their mean, and among the pixels that never changed.
    pub faults: Vec<FaultCount>,
}

impl BadPixels {
    /// Looks for spots, and for whatever else the options' detection finds.
    ///
    /// # Errors
    /// If there is no frame, one is an error or has another size than the first, or a setting is out of range.
    pub fn find(frames: impl IntoIterator<Item = Result<Image>>, options: &Options) -> Result<Self> {
        let mut average = Average::new();
        frames.into_iter().try_for_each(|frame| average.add(frame?, options))?;
        Self::in_average(average, options)
    }

    /// As [`Self::find`], from every page of some files, and of the images in some folders.
    pub(crate) fn in_files(
        inputs: &[PathBuf],
        options: &Options,
        max_pixels: u64,
        observer: &dyn Observer,
    ) -> Result<Self> {
        options.validate()?;
        let files = inputs.iter().map(|input| images_at(input)).collect::<Result<Vec<_>>>()?.concat();
        let mut average = Average::new();
        for (done, path) in files.iter().enumerate() {
            for frame in Reader::pictures_in(path, max_pixels)? {
                let fraction = done as f32 / files.len() as f32;
                if observer.progress(Progress { stage: Stage::Detecting, fraction }).is_break() {
                    return Err(Error::Cancelled);
                }
                average.add(frame?, options).map_err(|error| error.in_file(path))?;
            }
        }
        Self::in_average(average, options)
    }

    fn in_average(average: Average, options: &Options) -> Result<Self> {
        let frames = average.frames;
        let mosaic = if average.mosaic && options.mosaic == Mosaic::Auto { Mosaic::Bayer } else { options.mosaic };
        let (mean, mut frozen) = average.finish(options)?;
        let faults = if options.faults.is_auto() { options.faults.with(FaultKind::Spots) } else { options.faults };
        let options = Options {
            faults,
            mosaic,
            infrared: None,
            preset: Preset::default(),
            grain: Default::default(),
            ..options.clone()
        };
        let found = detect(&mean, &options)?;
        frozen.marked &= &!&found.mask.marked;
        let count = frozen.whole_pixels().count();
        let stuck = (count > 0).then(|| FaultCount::of_removed(FaultKind::Spots, count, frozen.count()));
        let mask = Mask { marked: found.mask.marked | frozen.marked };
        Ok(Self { mask, frames, faults: FaultCount::totals(found.report.faults.into_iter().chain(stuck)) })
    }

    /// What the map holds, as in "25 hot pixels or spots and a bad line in 16 frames".
    pub(crate) fn summary(&self) -> String {
        let kinds: Vec<_> = self.faults.iter().filter(|count| count.removed).map(ToString::to_string).collect();
        let found = if kinds.is_empty() { "no bad pixel".into() } else { kinds.join(" and ") };
        format!("{found} in {} frame{}", self.frames, if self.frames == 1 { "" } else { "s" })
    }
}
