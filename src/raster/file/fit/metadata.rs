//! Says which metadata a format has no place for.

use super::Fitted;
use crate::raster::Image;
use crate::raster::file::{Format, exif, jpeg, png};
use crate::raster::metadata::Unit;

impl Fitted<'_> {
    pub(super) fn fit_metadata(&mut self) {
        let (format, metadata) = (self.format, self.image.metadata());
        let fits = |block: &[u8]| format.holds_exif() && (format != Format::Jpeg || jpeg::fits_in_segment(block));
        let holds_resolution = metadata.resolution.is_none_or(|resolution| match format {
            Format::Png | Format::Tiff => true,
            Format::Jpeg => jpeg::density(resolution).is_some(),
            Format::Bmp => resolution.unit != Unit::Unknown,
            Format::WebP => metadata.exif.as_deref().is_none_or(|block| exif::resolution(block).is_some()),
            Format::Fits | Format::Gif | Format::Pbm | Format::Pnm | Format::Pam => false,
        });
        let holds_voids = format.holds_any_samples() && (metadata.blank.is_some() || format == Format::Tiff);
        let stale_chunks = if format == Format::Png { png::stale_chunks(self) } else { String::new() };
        let unit = metadata.fits.as_ref().filter(|_| format != Format::Fits);
        let (not_png, not_jpeg) = (format != Format::Png, format != Format::Jpeg);
        let dropped = [
            ("the ICC profile", metadata.icc_profile.is_some() && profile_for(&self.image, format).is_none()),
            ("the resolution", !holds_resolution),
            ("EXIF", metadata.exif.as_deref().is_some_and(|block| !fits(block))),
            ("XMP", metadata.xmp.as_deref().is_some_and(|packet| !fits(packet))),
            ("which samples are no data", metadata.voids.is_some() && !holds_voids),
            (&*format!("PNG's text and other chunks ({})", metadata.png.names()), not_png && metadata.png.has_chunks()),
            (&*format!("chunks made for another colour type ({stale_chunks})"), !stale_chunks.is_empty()),
            ("JPEG's comments and application segments", not_jpeg && !metadata.jpeg_segments.is_empty()),
            ("the data after the JPEG, such as a motion photo's video", not_jpeg && !metadata.jpeg_trailer.is_empty()),
            ("PNM's comments", !format.is_netpbm() && !metadata.pnm_comments.is_empty()),
            ("PAM's tuple type", format != Format::Pam && metadata.pam_tuple_type.is_some()),
            ("TIFF's other tags", format != Format::Tiff && metadata.tiff.has_other_tags(metadata.palette.is_some())),
            ("FITS's header cards", unit.is_some()),
            ("FITS's tables and other extensions", unit.is_some_and(|unit| unit.has_other_data())),
        ]
        .map(|(what, dropped)| dropped.then(|| what.to_owned()));
        let dropped: Vec<String> = dropped.into_iter().flatten().collect();
        if !dropped.is_empty() {
            self.lose(format!("{} does not keep this metadata: {}", format.name(), dropped.join(", ")));
        }
    }
}

/// The image's ICC profile, if the format can hold it with the channels that it will store.
pub(in crate::raster::file) fn profile_for(image: &Image, format: Format) -> Option<&[u8]> {
    let profile = image.metadata().icc_profile.as_deref()?;
    let holds = match format {
        Format::Png | Format::Tiff => true,
        Format::Jpeg => profile.len() <= jpeg::LARGEST_PROFILE,
        // They store grey as RGB.
        Format::Bmp | Format::WebP => profile.get(16..20) != Some(b"GRAY"),
        Format::Fits | Format::Gif | Format::Pbm | Format::Pnm | Format::Pam => false,
    };
    holds.then_some(profile)
}
