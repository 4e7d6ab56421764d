//! A camera's red, green and blue dots, where demosaicing, compression or enlarging has spread them wide.
//!
//! They are sought at half the size. Lamps and fluorescent spots look the same there, so they are never beyond doubt.

use super::marking::Marking;
use crate::restore::detect::components;
use crate::restore::detect::finder::{Evidence, Found, Search};
use crate::restore::detect::shrunk::Shrunk;
use crate::{FaultKind, Options, Result};

/// A smaller picture has too little around a dot to tell it by.
const LEAST_SIDE: usize = 64;
/// So many pixels around a dot still have its tint, which would stain the repair.
const HALO: usize = 2;

pub(super) fn find(search: &Search<'_>) -> Result<Option<Found>> {
    let (channels, height, width) = search.survey.picture.shape();
    if channels < 3 || height.min(width) < LEAST_SIDE {
        return Ok(None);
    }
    let small = Shrunk::new(&search.survey, 2);
    let options = Options { size: search.options.size.map(|size| size.div_ceil(2)), ..search.options.clone() };
    let halved = Search { survey: small.survey(), options: &options, ..*search };
    let marking = Marking::begin(&halved, &[], true)?;
    if marking.weigh(&halved) != (FaultKind::Spots, Evidence::BeyondDoubt) {
        return Ok(None);
    }
    let dots = match search.names(FaultKind::Spots) {
        true => marking.finish(&halved, FaultKind::Spots, Evidence::Doubtful)?.samples,
        false => marking.spots(&halved),
    };
    let (dots, mut samples) = (components::of_samples(&dots), search.no_samples());
    dots.iter().for_each(|dot| small.paint(dot, HALO, &mut samples));
    Ok(Some(Found::new(FaultKind::Spots, Evidence::Doubtful, samples, dots.len())))
}

/// The `soft` dots together with the `sharp` spots of the full size, some of which are their cores.
pub(super) fn joined(soft: Found, sharp: &Found) -> Found {
    let samples = soft.samples | &sharp.samples;
    let count = components::of_samples(&samples).len();
    Found::new(FaultKind::Spots, Evidence::Doubtful, samples, count)
}
