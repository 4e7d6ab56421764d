//! Chooses a detector by what a survey of the image shows, and runs it.

use ndarray::Array3;

use super::strays::Strays;
use super::survey::Survey;
use super::{Detection, Settled, broadcast, extremes, faint, outlier, spots, two_level};
use crate::raster::{Levels, Planes};
use crate::restore::channels::Channels;
use crate::restore::watch::Watch;
use crate::restore::{Detector, Impulses, Options};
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
    let exact = survey.pepper.exact || survey.salt.exact;
    let mut strays = if survey.two_level || (exact && survey.density() > HIDES_STRAYS) {
        Strays::default()
    } else {
        Strays::new(&channels, &survey)
    };
    let smeared = !survey.two_level && [survey.pepper, survey.salt].iter().any(|spike| spike.smeared);
    strays.compressed = (strays.compressed || smeared) && matches!(image.planes(), Planes::U8(_));
    let only_exact = exact && !smeared && strays.rate < 0.02 * survey.density() + NATURAL_STRAYS;
    let detector = match options.detector {
        Detector::Auto if survey.two_level && survey.density() < NO_PAGE_LEFT => Detector::TwoLevel,
        Detector::Auto if only_exact => Detector::Extremes,
        Detector::Auto => Detector::Outlier,
        chosen => chosen,
    };
    let mask = |suspects: Array3<bool>| Mask { marked: broadcast(suspects, image.shape()) };
    Ok(match detector {
        Detector::TwoLevel => {
            let samples = mask(two_level::find(&channels, &survey, options));
            let values = two_level::flip(image, &samples, survey.levels());
            let found = Detection::new(samples.clone(), detector, Impulses::Specks, survey.levels());
            Detection { settled: Some(Settled { samples, values }), ..found }
        }
        Detector::Extremes => {
            let found = Detection::new(
                mask(extremes::find(&channels, &survey, options, watch)?),
                detector,
                Impulses::SaltPepper,
                nominal,
            );
            // Noise that lands on true black or white is not in G, but is still noise.
            if survey.density() > SPARSE && options.polarity.dark_and_bright() == [true; 2] {
                found.with_density(survey.density())
            } else {
                found
            }
        }
        _ => {
            // The strays leave out exact salt and pepper, which this detector must find too.
            strays.rate += [survey.pepper, survey.salt]
                .iter()
                .filter(|spike| spike.exact || spike.smeared)
                .map(|spike| spike.rate)
                .sum::<f32>();
            strays.whole_pixel |= only_exact && survey.whole_pixel;
            let sparse = strays.rate < SPARSE;
            let mut spots = if sparse {
                spots::find(&channels, strays.rate > NATURAL_STRAYS, options)
            } else {
                Array3::default(channels.shape())
            };
            if strays.rate <= NATURAL_STRAYS {
                return Ok(Detection::new(mask(spots), detector, Impulses::Spots, nominal));
            }
            if !sparse && exact && !smeared {
                spots = extremes::find(&channels, &survey, options, watch)?;
            }
            if sparse && !strays.compressed {
                faint::add(&channels, options, &mut spots);
            }
            let outliers = outlier::find(&channels, strays, &spots, options, watch)?;
            let kind = match outliers.ringing {
                _ if only_exact => Impulses::SaltPepper,
                Some(_) => Impulses::Compressed,
                None if sparse => Impulses::Spots,
                None => Impulses::Random,
            };
            let mut found = Detection::new(mask(outliers.suspects), detector, kind, nominal);
            if kind == Impulses::Random {
                found = found.with_density(outliers.density);
            }
            if let Some(ringing) = &outliers.ringing {
                found.mask.marked |= &ringing.samples.marked;
            }
            Detection { settled: outliers.ringing, share_of_work: outlier::SHARE_OF_WORK, ..found }
        }
    })
}
