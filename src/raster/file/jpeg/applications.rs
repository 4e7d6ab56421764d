//! A JPEG's comments and application segments, and what follows its end.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::pictures::{self, PictureIndex};
use super::{ADOBE, APP_1, APP_2, JFIF};
use crate::raster::Loss;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::fit::jpeg_room::{ICC_PREFIX, XMP_PREFIX};
use crate::raster::file::tags::{exif, orientation};
use crate::raster::format::Format;
use crate::raster::metadata::{Metadata, Native, Resolution, Unit, names_of};

/// What only a JPEG can take back.
#[derive(Debug, Default)]
pub(super) struct Extras {
    /// Comments and application segments, by marker.
    pub segments: Vec<(u8, Vec<u8>)>,
    /// What follows the end marker, such as a motion photo's video.
    pub trailer: Vec<u8>,
}

impl Native for Extras {
    fn dropped_in(&self, format: Format, _: &Metadata) -> Vec<String> {
        let is_other = format != Format::Jpeg;
        names_of([
            ("JPEG's comments and application segments", is_other && !self.segments.is_empty()),
            ("the data after the JPEG, such as a motion photo's video", is_other && !self.trailer.is_empty()),
        ])
    }
}

#[derive(Default)]
pub(super) struct Applications {
    pub is_jfif: bool,
    pub adobe_transform: Option<u8>,
    pub further_pictures: Option<PictureIndex>,
    profile_pieces: BTreeMap<u8, Vec<u8>>,
    others: Vec<(u8, Vec<u8>)>,
    metadata: Metadata,
}

impl Applications {
    /// `offset` is where the body lies in the file.
    pub fn take(&mut self, marker: u8, body: Vec<u8>, offset: u64) {
        let metadata = &mut self.metadata;
        let after = |wanted: u8, prefix: &[u8]| body.strip_prefix(prefix).filter(|_| marker == wanted);
        if let Some(&[_, _, unit, x1, x0, y1, y0, ref thumbnail @ ..]) = after(JFIF, b"JFIF\0") {
            self.is_jfif = true;
            let [across, down] = [[x1, x0], [y1, y0]].map(|pixels| Endian::Big.read(&pixels) as f64);
            metadata.resolution = match unit {
                1 => Resolution::new([across, down], Unit::Inch),
                2 => Resolution::new([across, down], Unit::Centimetre),
                _ => Resolution::new([across, down], Unit::Unknown).filter(|_| across != down),
            };
            if let [1..=255, 1..=255, _, ..] = thumbnail {
                metadata.lost.push(Loss::new("the embedded thumbnail is not kept"));
            }
        } else if let Some(rest) = after(ADOBE, b"Adobe") {
            self.adobe_transform = rest.get(6).copied();
        } else if let Some(block) = after(APP_1, exif::PREFIX).filter(|_| metadata.exif.is_none()) {
            metadata.exif = Some(block.to_vec());
        } else if let Some(packet) = after(APP_1, XMP_PREFIX).filter(|_| metadata.xmp.is_none()) {
            metadata.xmp = Some(packet.to_vec());
        } else if let Some([index, _count, piece @ ..]) = after(APP_2, ICC_PREFIX) {
            self.profile_pieces.insert(*index, piece.to_vec());
        } else if let Some(block) = after(APP_2, pictures::PREFIX) {
            self.further_pictures = Some(PictureIndex::new(block, offset + pictures::PREFIX.len() as u64));
        } else if after(JFIF, b"AVI1").is_none() {
            self.others.push((marker, body));
        }
    }

    pub fn orientation(&self) -> Option<u64> {
        orientation::in_exif(&self.metadata)
    }

    /// `trailer` is what follows the end marker, from the offset `end` on.
    pub fn into_metadata(self, mut trailer: Vec<u8>, end: u64) -> Metadata {
        let mut metadata = self.metadata;
        if !self.profile_pieces.is_empty() {
            metadata.icc_profile = Some(self.profile_pieces.into_values().flatten().collect());
        }
        metadata.resolution = metadata.resolution.or_else(|| exif::resolution(metadata.exif.as_deref()?));
        if let Some(index) = &self.further_pictures {
            // What follows them, such as a video, is found by its distance from the end of the file.
            let pictures = index.end().map_or(0, |last| last.saturating_sub(end));
            trailer.drain(..pictures.min(trailer.len() as u64) as usize);
            let what = "the pictures attached to the JPEG (a preview, gain map or depth map) are not kept";
            metadata.lost.push(Loss::new(what));
        }
        let is_wanted = trailer.iter().any(|byte| !matches!(byte, 0 | 0xFF));
        let trailer = if is_wanted { trailer } else { Vec::new() };
        metadata.native = Some(Arc::new(Extras { segments: self.others, trailer }));
        metadata
    }
}
