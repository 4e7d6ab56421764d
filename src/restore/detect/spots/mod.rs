//! Spots: hot and dead pixels, clusters, particle tracks, and a camera's coloured dots.
//!
//! Whatever came through a lens is blurred by it, and a fault of the sensor is not. That is the idea of van Dokkum's
//! L.A.Cosmic (2001); here the network has learnt it from drawn examples. Its odds are thresholded with hysteresis,
//! as Canny's edges are (1986), so that a spot goes with its faint rim and a faint mark alone stays.

pub mod soft;

use ndarray::Array3;

use super::finder::{Evidence, Found, Search};
use super::network::{LOWEST_THRESHOLD, Scan, is_stuck};
use crate::FaultKind;
use crate::restore::stats::components::{self, Component};

/// Log-odds. Samples above this belong to a spot if they touch its core, since a rim left behind shows as a ring.
const RIM: f32 = -0.5;
/// Log-odds that the core of a one-pixel spot needs: a little more than even, since a wrong repair costs more.
const CORE: f32 = 0.5;
/// Log-odds that it needs in a picture that has no others like it: as sure as the network is ever taken to be.
const CORE_ALONE: f32 = 9.0;
/// Spots per pixel that the network was trained on. Where they are rarer, more of its marks are look-alikes.
const TRAINED_DENSITY: f32 = 5e-4;
/// Spots per pixel. A frame with more is from a noisy sensor, and their odds are raised in proportion.
const PLENTIFUL: f32 = 2e-3;
/// Log-odds. The most that the density moves what a core needs. Further up, obvious faults would be left too.
const MOST_RARITY: f32 = 2.5;
const _: () = assert!(RIM - MOST_RARITY / 2.0 >= LOWEST_THRESHOLD);

pub fn from_scan(search: &Search<'_>, scan: &Scan, evidence: Evidence) -> Found {
    let mut samples = marks(search, scan);
    let count = components::keep_narrow(&mut samples, search.size);
    Found::new(FaultKind::Spots, evidence, samples, count)
}

/// For a picture whose only proof of spots is a stuck pixel or two. Those say little for marks that look otherwise.
pub fn stuck_ones(search: &Search<'_>, scan: &Scan) -> Found {
    let core =
        |mark: &Component| if mark.pixels().any(|pixel| is_stuck(&search.survey, pixel)) { CORE } else { CORE_ALONE };
    let mut samples = scan.posterior.marks(RIM, core, search);
    let count = components::keep_narrow(&mut samples, search.size);
    Found::new(FaultKind::Spots, Evidence::BeyondDoubt, samples, count)
}

/// The spots in the tiles that have been read.
pub fn marks(search: &Search<'_>, scan: &Scan) -> Array3<bool> {
    // To inpaint a wide mark wrongly costs more, so it takes greater odds. Among dense spots it is several that touch.
    let per_log_area = f32::from(!scan.peaks.are_dense());
    let rarity = (TRAINED_DENSITY / scan.peaks.sure_density()).ln().clamp(0.0, MOST_RARITY);
    // In a frame that is full of spots, the faint marks are mostly spots too.
    let plenty = (scan.peaks.density() / PLENTIFUL).ln().clamp(0.0, MOST_RARITY);
    let core = |mark: &Component| CORE + rarity - plenty + per_log_area * (mark.area as f32).ln();
    scan.posterior.marks(RIM - plenty / 2.0, core, search)
}
