//! Says which metadata a format has no place for.

use super::{Fitted, jpeg_room};
use crate::raster::Image;
use crate::raster::file::tags::exif;
use crate::raster::format::Format;
use crate::raster::metadata::{Unit, names_of};

impl Fitted<'_> {
    pub(super) fn fit_metadata(&mut self) {
        let (format, metadata) = (self.format, self.image.metadata());
        let fits = |block: &[u8]| format.holds_exif() && (format != Format::Jpeg || jpeg_room::fits_in_segment(block));
        let holds_resolution = metadata.resolution.is_none_or(|resolution| match format {
            Format::Png | Format::Tiff | Format::Dng => true,
            Format::Jpeg => jpeg_room::density(resolution).is_some(),
            Format::Bmp => resolution.unit != Unit::Unknown,
            Format::WebP => metadata.exif.as_deref().is_none_or(|block| exif::resolution(block).is_some()),
            Format::Fits | Format::Gif | Format::Pbm | Format::Pnm | Format::Pam => false,
        });
        let holds_no_data = format.holds_any_samples() && (metadata.blank.is_some() || format == Format::Tiff);
        let mut dropped = names_of([
            ("the ICC profile", metadata.icc_profile.is_some() && profile_for(&self.image, format).is_none()),
            ("the resolution", !holds_resolution),
            ("EXIF", metadata.exif.as_deref().is_some_and(|block| !fits(block))),
            ("XMP", metadata.xmp.as_deref().is_some_and(|packet| !fits(packet))),
            ("which samples are no data", metadata.no_data.is_some() && !holds_no_data),
        ]);
        dropped.extend(metadata.native.iter().flat_map(|native| native.dropped_in(format, metadata)));
        if !dropped.is_empty() {
            self.lose(format!("{} does not keep this metadata: {}", format.name(), dropped.join(", ")));
        }
    }
}

/// The image's ICC profile, if the format can hold it with the channels that it will store.
pub(in crate::raster::file) fn profile_for(image: &Image, format: Format) -> Option<&[u8]> {
    let profile = image.metadata().icc_profile.as_deref()?;
    let holds = match format {
        Format::Png | Format::Tiff | Format::Dng => true,
        Format::Jpeg => profile.len() <= jpeg_room::LARGEST_PROFILE,
        // They store grey as RGB.
        Format::Bmp | Format::WebP => profile.get(16..20) != Some(b"GRAY"),
        Format::Fits | Format::Gif | Format::Pbm | Format::Pnm | Format::Pam => false,
    };
    holds.then_some(profile)
}
