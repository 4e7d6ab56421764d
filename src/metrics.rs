//! Scores one image against another.

use std::path::Path;

use rayon::prelude::*;

use crate::raster::Reader;
use crate::{Error, Image, Result};

/// The side of SSIM's Gaussian window, and its σ.
const WINDOW: usize = 11;
const SIGMA: f64 = 1.5;

/// Rows in one piece of work. Fixed, so that the sums do not depend on the number of threads.
const BAND: usize = 96;

/// How close an image is to the clean one.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Scores {
    /// Peak signal-to-noise ratio in dB; infinite for equal images.
    pub psnr: f64,
    /// Structural similarity; 1 for equal images.
    pub ssim: f64,
    /// ‖image − clean‖₂ / ‖clean‖₂, as a fraction.
    pub rel_err: f64,
}

/// Scores the colour samples of `image` against those of `clean`.
///
/// The peak is the range in use in `clean`, such as 255, 4095 or 65535. Samples that are no data, NaN or infinite in
/// `clean` are left out; those that are so only in `image` count as black or white, whichever is worse. SSIM's window
/// shrinks to fit an image of less than 11 pixels.
///
/// # Errors
/// If the images differ in size or colour channels, or only one of them has unsigned samples.
pub fn score(clean: &Image, image: &Image) -> Result<Scores> {
    let mut tally = Tally::default();
    tally.add(clean, image)?;
    Ok(tally.scores())
}

/// Scores the pages of a stack together, one at a time. Each is a pair of the clean image and the one to [`score`].
///
/// # Errors
/// As [`score`], and if a pair is an error.
pub fn score_pages(pairs: impl IntoIterator<Item = Result<(Image, Image)>>) -> Result<Scores> {
    let mut tally = Tally::default();
    for pair in pairs {
        let (clean, image) = pair?;
        tally.add(&clean, &image)?;
    }
    Ok(tally.scores())
}

/// Scores all the pictures in a file together.
pub(crate) fn score_files(clean: &Path, image: &Path, max_pixels: u64) -> Result<Scores> {
    let (clean_pages, pages) = (Reader::pictures_in(clean, max_pixels)?, Reader::pictures_in(image, max_pixels)?);
    let named = |error: Error| error.in_file(clean).in_file(image);
    check_page_counts(clean_pages.len(), pages.len()).map_err(named)?;
    score_pages(clean_pages.zip(pages).map(|(clean_page, page)| {
        let (clean_page, page) = (clean_page?, page?);
        check_comparable(&clean_page, &page).map_err(named)?;
        Ok((clean_page, page))
    }))
}

pub(crate) fn check_page_counts(clean: usize, image: usize) -> Result<()> {
    if clean == image {
        return Ok(());
    }
    Err(Error::Mismatch(format!("the reference and the image differ in their number of pages: {clean} and {image}")))
}

/// Refuses a pair that [`score`] would refuse, without scoring it.
pub(crate) fn check_comparable(clean: &Image, image: &Image) -> Result<()> {
    if clean.shape() == image.shape() && clean.is_unsigned() == image.is_unsigned() {
        return Ok(());
    }
    let difference = if clean.shape() == image.shape() { "sample type" } else { "size or channels" };
    let (clean, image) = (clean.description(), image.description());
    Err(Error::Mismatch(format!("the reference ({clean}) and the image ({image}) differ in {difference}")))
}

/// The sums behind the scores, over any number of pages.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    samples: f64,
    squared_error: f64,
    /// The squared error in units of each page's own peak.
    squared_error_over_peak: f64,
    squared_clean: f64,
    windows: f64,
    similarity: f64,
}

impl Tally {
    pub fn add(&mut self, clean: &Image, image: &Image) -> Result<()> {
        check_comparable(clean, image)?;
        let (channels, height, _) = clean.shape();
        let levels = clean.levels();
        let (black, white) = (clean.value_of(levels.black), clean.value_of(levels.white));
        let pair = Pair { clean, image, black, white, gain: image.gain_to_match(clean) };
        let bands = height.div_ceil(BAND);
        let tallies: Vec<Self> =
            (0..channels * bands).into_par_iter().map(|index| pair.band(index / bands, index % bands * BAND)).collect();
        for band in tallies {
            self.samples += band.samples;
            self.squared_error += band.squared_error;
            self.squared_error_over_peak += band.squared_error / (white - black).powi(2);
            self.squared_clean += band.squared_clean;
            self.windows += band.windows;
            self.similarity += band.similarity;
        }
        Ok(())
    }

    pub fn scores(&self) -> Scores {
        if self.squared_error == 0.0 {
            return Scores { psnr: f64::INFINITY, ssim: 1.0, rel_err: 0.0 };
        }
        Scores {
            psnr: 10.0 * (self.samples / self.squared_error_over_peak).log10(),
            ssim: self.similarity / self.windows,
            rel_err: (self.squared_error / self.squared_clean).sqrt(),
        }
    }
}

struct Pair<'a> {
    clean: &'a Image,
    image: &'a Image,
    black: f64,
    white: f64,
    /// Brings `image` to the depth of `clean`.
    gain: f64,
}

/// The values whose local means SSIM needs: x, y, x² + y² and xy.
type Moments = [f64; 4];

impl Pair<'_> {
    /// Sums the errors of the band's rows, and the similarity of the windows whose top row is among them.
    fn band(&self, channel: usize, top: usize) -> Tally {
        let (_, height, width) = self.clean.shape();
        let (across, down) = (gaussian(width), gaussian(height));
        let mut tally = Tally::default();
        let (mut clean, mut image) = (vec![0.0; width], vec![0.0; width]);
        let mut moments = vec![Moments::default(); width];
        let mut recent_rows = vec![vec![Moments::default(); width + 1 - across.len()]; down.len()];

        for row in top..height.min(top + BAND + down.len() - 1) {
            self.clean.read_values(channel, row, &mut clean);
            self.image.read_values(channel, row, &mut image);
            for ((&x, &y), moments) in clean.iter().zip(&image).zip(&mut moments) {
                let counts = row < top + BAND && x.is_finite();
                let (x, y) = self.made_finite(x, self.gain * y);
                if counts {
                    tally.samples += 1.0;
                    tally.squared_error += (x - y) * (x - y);
                    tally.squared_clean += x * x;
                }
                *moments = [x, y, x * x + y * y, x * y];
            }
            recent_rows.rotate_left(1);
            for (mean, window) in recent_rows[down.len() - 1].iter_mut().zip(moments.windows(across.len())) {
                *mean = weighted_sum(&across, window.iter());
            }
            if row + 1 >= top + down.len() {
                for column in 0..recent_rows[0].len() {
                    let means = weighted_sum(&down, recent_rows.iter().map(|means| &means[column]));
                    tally.similarity += similarity(means, self.white - self.black);
                    tally.windows += 1.0;
                }
            }
        }
        tally
    }

    fn made_finite(&self, clean: f64, image: f64) -> (f64, f64) {
        let Self { black, white, .. } = *self;
        match (clean.is_finite(), image.is_finite()) {
            (true, true) => (clean, image),
            (true, false) => (clean, if clean - black > white - clean { black } else { white }),
            (false, true) => (image, image),
            (false, false) => (black, black),
        }
    }
}

/// The window's weights along a side of `length` pixels.
fn gaussian(length: usize) -> Vec<f64> {
    let reach = (WINDOW.min(length) as i32 - 1) / 2;
    let bell = (-reach..=reach).map(|offset| (-0.5 * (f64::from(offset) / SIGMA).powi(2)).exp());
    let total: f64 = bell.clone().sum();
    bell.map(|weight| weight / total).collect()
}

fn weighted_sum<'a>(weights: &[f64], terms: impl Iterator<Item = &'a Moments>) -> Moments {
    terms.zip(weights).fold([0.0; 4], |[x, y, squares, product], (term, weight)| {
        [x + weight * term[0], y + weight * term[1], squares + weight * term[2], product + weight * term[3]]
    })
}

/// SSIM of one window, from its means.
fn similarity([x, y, squares, product]: Moments, peak: f64) -> f64 {
    let (c1, c2) = ((0.01 * peak).powi(2), (0.03 * peak).powi(2));
    let (variances, covariance) = (squares - x * x - y * y, product - x * y);
    (2.0 * x * y + c1) * (2.0 * covariance + c2) / ((x * x + y * y + c1) * (variances + c2))
}
