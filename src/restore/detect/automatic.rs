//! Chooses a detector by what a survey of the image shows, and runs it.

use ndarray::Array3;

use super::strays::Strays;
use super::survey::Survey;
use super::{Detection, Settled, broadcast, extremes, faint, outlier, spots, two_level};
use crate::raster::{Levels, Planes};
use crate::restore::channels::Channels;
use crate::restore::watch::Watch;
use crate::restore::{Detector, Impulses, Options, Polarity};
use crate::{Image, Mask, Result};

/// Salt and pepper this dense leaves too few flat places to look for other impulses in.
const HIDES_STRAYS: f32 = 0.45;
/// Two levels at more than this density are no page, but an image that is all noise.
const NO_PAGE_LEFT: f32 = 0.9;
/// Clean photographs have up to about this share of lone glints.
const NATURAL_STRAYS: f32 = 2e-4;
/// Above this share, impulses crowd each other too much to be found as separate spots.
const SPARSE: f32 = 0.03;

/// Runs the options' detector, or the one that suits the image. `nominal` are the levels of its depth.
pub(super) fn detect(image: &Image, nominal: Levels, options: &Options, watch: &Watch<'_>) -> Result<Detection> {
    let channels = Channels::distinct(image, image.contrast_levels());
    let survey = Survey::new(&channels, nominal);
    let hidden = survey.two_level || (survey.has_exact() && survey.density() > HIDES_STRAYS);
    let strays = if hidden { Strays::default() } else { Strays::new(&channels, &survey) };
    let case = Case { channels, nominal, survey, strays, options, watch };
    match options.detector {
        Detector::Auto if case.survey.two_level && case.survey.density() < NO_PAGE_LEFT => Ok(case.by_two_levels()),
        Detector::Auto if case.is_salt_and_pepper() => case.by_extremes(),
        Detector::TwoLevel => Ok(case.by_two_levels()),
        Detector::Extremes => case.by_extremes(),
        _ => case.by_outliers(),
    }
}

/// An image, and what is known of its noise before any detector has run.
struct Case<'a> {
    channels: Channels<'a>,
    nominal: Levels,
    survey: Survey,
    strays: Strays,
    options: &'a Options,
    watch: &'a Watch<'a>,
}

impl Case<'_> {
    /// Whether there is exact salt or pepper, and next to nothing else.
    fn is_salt_and_pepper(&self) -> bool {
        self.survey.has_exact()
            && !self.survey.has_smeared()
            && self.strays.rate < 0.02 * self.survey.density() + NATURAL_STRAYS
    }

    fn is_deep(&self) -> bool {
        !matches!(self.channels.image.planes(), Planes::U8(_))
    }

    fn by_two_levels(&self) -> Detection {
        let (samples, levels) =
            (self.mask(two_level::find(&self.channels, &self.survey, self.options)), self.survey.levels());
        let values = two_level::flip(self.channels.image, &samples, levels);
        let found = Detection::new(samples.clone(), Detector::TwoLevel, Impulses::Specks, levels);
        Detection { settled: Some(Settled { samples, values }), ..found }
    }

    fn by_extremes(&self) -> Result<Detection> {
        let mut suspects = extremes::find(&self.channels, &self.survey, self.options, self.watch)?;
        let sparse = self.survey.density() < SPARSE;
        // A sensor with stuck pixels may have clusters of them, which their contexts would take for the picture's own.
        if sparse && self.is_deep() && self.options.detector == Detector::Auto {
            suspects |= &spots::find(&self.channels, true, self.options);
        }
        let found = self.found(suspects, Detector::Extremes, Impulses::SaltPepper);
        // Noise that lands on true black or white is not in G, but is still noise.
        Ok(if sparse || self.options.polarity != Polarity::Both {
            found
        } else {
            found.with_density(self.survey.density())
        })
    }

    fn by_outliers(&self) -> Result<Detection> {
        let Self { channels, survey, options, watch, .. } = self;
        // The strays leave out salt and pepper, which this detector must find too.
        let at_levels =
            [survey.pepper, survey.salt].map(|spike| if spike.exact || spike.smeared { spike.rate } else { 0.0 });
        let strays = Strays {
            rate: self.strays.rate + at_levels[0] + at_levels[1],
            whole_pixel: self.strays.whole_pixel || (self.is_salt_and_pepper() && survey.whole_pixel),
            compressed: (self.strays.compressed || survey.has_smeared()) && !self.is_deep(),
        };
        if strays.rate <= NATURAL_STRAYS {
            return Ok(self.found(spots::find(channels, false, options), Detector::Outlier, Impulses::Spots));
        }
        let outliers = outlier::find(channels, strays, &self.plain_impulses(strays)?, options, watch)?;
        let kind = match outliers.ringing {
            _ if self.is_salt_and_pepper() => Impulses::SaltPepper,
            Some(_) => Impulses::Compressed,
            None if strays.rate < SPARSE => Impulses::Spots,
            None => Impulses::Random,
        };
        let mut found = self.found(outliers.suspects, Detector::Outlier, kind);
        if kind == Impulses::Random {
            found = found.with_density(outliers.density);
        }
        if let Some(ringing) = &outliers.ringing {
            found.mask.marked |= &ringing.samples.marked;
        }
        Ok(Detection { settled: outliers.ringing, share_of_work: outlier::SHARE_OF_WORK, ..found })
    }

    /// What the simpler detectors are sure of.
    fn plain_impulses(&self, strays: Strays) -> Result<Array3<bool>> {
        let Self { channels, survey, options, watch, .. } = self;
        if strays.rate >= SPARSE {
            let exact = survey.has_exact() && !survey.has_smeared();
            return if exact {
                extremes::find(channels, survey, options, watch)
            } else {
                Ok(Array3::default(channels.shape()))
            };
        }
        let mut suspects = spots::find(channels, true, options);
        if !strays.compressed {
            faint::add(channels, options, &mut suspects);
        }
        Ok(suspects)
    }

    fn found(&self, suspects: Array3<bool>, detector: Detector, kind: Impulses) -> Detection {
        Detection::new(self.mask(suspects), detector, kind, self.nominal)
    }

    fn mask(&self, suspects: Array3<bool>) -> Mask {
        Mask { marked: broadcast(suspects, self.channels.image.shape()) }
    }
}
