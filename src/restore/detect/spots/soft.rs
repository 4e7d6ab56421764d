//! A camera's red, green and blue dots, where demosaicing, compression or enlarging has spread them wide.
//!
//! They are sought at half the size. Lamps and fluorescent spots look the same there, so they are never beyond doubt.

use ndarray::Array3;

use crate::restore::detect::finder::{Evidence, Found, Search};
use crate::restore::detect::network::{Scan, Shrunk};
use crate::restore::stats::components;
use crate::{FaultKind, Result};

/// Pixels. A smaller picture has too little around a dot to tell it by.
const LEAST_SIDE: usize = 64;
/// Pixels around a dot that still have its tint, which would stain the repair.
const HALO: usize = 2;

/// Only the dots in the tiles that are read for evidence.
pub fn find(search: &Search<'_>) -> Result<Option<Found>> {
    at_half_size(search, |halved, scan| Ok(super::marks(halved, &scan)))
}

/// All the dots, together with the `sharp` spots of the full size, some of which are their cores.
pub fn add_all(search: &Search<'_>, sharp: Found) -> Result<Found> {
    let everywhere = |halved: &Search<'_>, mut scan: Scan| {
        scan.read_the_rest(halved).map(|()| super::from_scan(halved, &scan, Evidence::Doubtful).samples)
    };
    let Some(soft) = at_half_size(search, everywhere)? else { return Ok(sharp) };
    let samples = soft.samples | &sharp.samples;
    Ok(Found { count: components::count(&samples), samples, ..soft })
}

/// What `mark` makes of the halved picture, if that has coloured spots beyond doubt.
fn at_half_size(
    search: &Search<'_>,
    mark: impl FnOnce(&Search<'_>, Scan) -> Result<Array3<bool>>,
) -> Result<Option<Found>> {
    let (channels, height, width) = search.survey.picture.shape();
    if channels < 3 || height.min(width) < LEAST_SIDE {
        return Ok(None);
    }
    let small = Shrunk::new(&search.survey, 2);
    let halved = Search { survey: small.survey(), size: search.size.map(|size| size.div_ceil(2)), ..*search };
    let scan = Scan::begin(&halved, &[], true)?;
    if scan.peaks.kind() != FaultKind::Spots || scan.peaks.evidence(&halved) != Evidence::BeyondDoubt {
        return Ok(None);
    }
    let (dots, mut samples) = (components::of_samples(&mark(&halved, scan)?), search.no_samples());
    dots.iter().for_each(|dot| small.paint(dot, HALO, &mut samples));
    Ok(Some(Found::new(FaultKind::Spots, Evidence::Doubtful, samples, dots.len())))
}
