//! What a page's tags say besides where its samples are.

use std::sync::Arc;

use super::kinds::{Compression, Photometric, Predictor};
use super::layout::Layout;
use super::ome;
use crate::raster::coding::{Number, Storage};
use crate::raster::file::tags::directory::{Dialect, Directory};
use crate::raster::file::tags::field::Field;
use crate::raster::file::tags::{exif, tag};
use crate::raster::format::Format;
use crate::raster::metadata::{Metadata, Native, names_of};
use crate::raster::{Image, Loss};

/// How a TIFF stored the image, so that a TIFF can store it alike.
#[derive(Clone, Debug, Default)]
pub(super) struct Details {
    pub(super) dialect: Option<Dialect>,
    pub(super) photometric: Option<Photometric>,
    pub(super) compression: Option<(Compression, Predictor)>,
    /// Each channel had strips of its own, which gives the page another shape in array libraries.
    pub(super) planar: bool,
    /// Width and height.
    pub(super) tile: Option<(usize, usize)>,
    /// Chunks without data were left out.
    pub(super) sparse: bool,
    /// See [`Layout::extra_samples`].
    pub(super) extra_samples: Vec<u64>,
    pub(super) colour_map: Option<Field>,
    /// The page's number, its range of values, and whether it is a preview.
    pub(super) page_fields: Vec<(u16, Field)>,
    /// Tags that are neither layout nor EXIF, such as GeoTIFF's and ImageJ's.
    pub(super) other_fields: Vec<(u16, Field)>,
    pub(super) repeated_fields: Vec<(u16, Field)>,
    /// The files that an OME description points to.
    pub(super) ome_files: Vec<String>,
    /// What only a copy of the file can keep, since it holds offsets.
    pub(super) lost_if_moved: Vec<Loss>,
}

impl Details {
    /// The image's, or the defaults if it came from another format.
    pub(super) fn of(image: &Image) -> Arc<Self> {
        image.metadata().native().unwrap_or_default()
    }
}

impl Native for Details {
    fn dropped_in(&self, format: Format, metadata: &Metadata) -> Vec<String> {
        let has_tags =
            !(self.other_fields.is_empty() && self.repeated_fields.is_empty() && self.lost_if_moved.is_empty());
        // A palette answers for the colour map if there is one.
        let has_table = self.colour_map.is_some() && metadata.palette.is_none();
        names_of([("TIFF's other tags", format != Format::Tiff && (has_tags || has_table))])
    }
}

pub(super) fn is_alpha(extra_sample: u64) -> bool {
    matches!(extra_sample, 1 | 2)
}

/// The stored channels in the order that an image holds them: alpha last.
pub(super) fn held_order(channels: usize, extra_samples: &[u64]) -> Vec<usize> {
    let first_extra = channels - extra_samples.len();
    let mut order: Vec<usize> = (0..channels).collect();
    order[first_extra..].sort_by_key(|channel| is_alpha(extra_samples[channel - first_extra]));
    order
}

/// For each stored channel, the one of the image that holds it.
pub(super) fn stored_order(channels: usize, extra_samples: &[u64]) -> Vec<usize> {
    let mut planes = vec![0; channels];
    held_order(channels, extra_samples).into_iter().enumerate().for_each(|(held, stored)| planes[stored] = held);
    planes
}

/// What every plane of a directory has: how it is stored, and what its samples mean.
pub(super) fn of_samples(layout: &Layout<'_>, dialect: Dialect) -> (Metadata, Details) {
    let (tags, extra_samples) = (layout.tags, layout.extra_samples());
    let is_mosaic = layout.channels == 1 && (layout.photometric == Photometric::Mosaic || tags.has(tag::CFA_PATTERN));
    let metadata = Metadata {
        resolution: tags.resolution(),
        icc_profile: tags.bytes(tag::ICC_PROFILE).map(<[u8]>::to_vec),
        blank: tags.text(tag::GDAL_NODATA).and_then(|text| blank(text.trim(), layout.storage)),
        premultiplied: extra_samples.iter().find(|&&kind| is_alpha(kind)) == Some(&1),
        bayer: is_mosaic && matches!(tags.numbers(tag::CFA_SIZE)[..], [] | [2, 2]),
        ..Metadata::default()
    };
    let details = Details {
        dialect: Some(dialect),
        photometric: Some(layout.photometric),
        compression: Some((layout.compression, layout.predictor)),
        planar: layout.chunk_channels < layout.channels,
        tile: layout.tile_height.map(|height| (layout.chunk_width, height)),
        sparse: (0..layout.offsets.len()).any(|chunk| layout.is_left_out(chunk)),
        extra_samples,
        colour_map: tags.fields.get(&tag::COLOUR_MAP).cloned(),
        ..Details::default()
    };
    (metadata, details)
}

/// The code of GDAL's nodata value, if a sample can have it.
fn blank(text: &str, storage: Storage) -> Option<u64> {
    let value: f64 = text.parse().ok()?;
    if storage.number != Number::Float {
        return storage.code_of_integer(text.parse().ok().or((value.fract() == 0.0).then_some(value as i128))?);
    }
    // The end of the range is often printed with too few digits, which rounds it beyond the end.
    let end = if storage.bits == 64 { f64::MAX } else { f32::MAX.into() };
    Some(storage.code(if text.ends_with(|last: char| last.is_ascii_digit()) { value.clamp(-end, end) } else { value }))
}

/// Adds what belongs to the directory as a whole. An orientation that is not applied is one of its other tags.
pub(super) fn add_descriptions(
    metadata: &mut Metadata,
    details: &mut Details,
    layout: &Layout<'_>,
    keeps_orientation: bool,
    is_dng: bool,
) {
    let tags = layout.tags;
    let is_converted = matches!(layout.photometric, Photometric::Palette | Photometric::Cmyk | Photometric::YCbCr);
    let mut exif = Directory { children: tags.children.clone(), ..Directory::default() };
    for (&tag, field) in &tags.fields {
        match tag {
            tag::XMP => metadata.xmp = Some(field.bytes.clone()),
            tag::PHOTOSHOP_LAYERS => metadata.lost.push(Loss::new("the layers are flattened")),
            tag::SUB_IMAGES => metadata.lost.push(Loss::new("the smaller copies of the picture are not kept")),
            tag::ORIENTATION if keeps_orientation && tags.number(tag) != Some(1) => {
                details.other_fields.push((tag, field.clone()));
            }
            tag::ICC_PROFILE | tag::ORIENTATION | tag::X_RESOLUTION | tag::Y_RESOLUTION | tag::RESOLUTION_UNIT => {}
            tag::SUBFILE_TYPE | tag::PAGE_NUMBER => details.page_fields.push((tag, field.clone())),
            _ if tag::is_sample_range(tag) && !is_converted && layout.storage.bits >= 8 => {
                details.page_fields.push((tag, field.clone()));
            }
            _ if tag::is_layout(tag) || is_dng && tag::is_dng(tag) => {}
            _ if let Some(maker) = tag::pointing_maker(tag) => {
                details.lost_if_moved.push(Loss::new(format!("{maker}'s own tags are not kept")));
            }
            _ if field.is_pointer() => {
                details.lost_if_moved.push(Loss::new(format!("the private directory of tag {tag} is not kept")));
            }
            _ if tag::is_exif(tag) => drop(exif.fields.insert(tag, field.clone())),
            _ => details.other_fields.push((tag, field.clone())),
        }
    }
    metadata
        .lost
        .extend(is_dng.then(|| Loss::new("the DNG's previews and its description of the camera are not kept")));
    details.ome_files = tags.text(tag::DESCRIPTION).map(|text| ome::files_in(&text)).unwrap_or_default();
    let is_kept = |tag: u16| exif.has(tag) || details.other_fields.iter().any(|&(other, _)| other == tag);
    details.repeated_fields = tags.repeats.iter().filter(|&&(tag, _)| is_kept(tag)).cloned().collect();

    if tags.unreadable.iter().any(|&tag| tag == tag::EXIF || tag == tag::GPS) {
        metadata.lost.push(Loss::new("its EXIF is damaged, and is not kept whole"));
    }
    if exif::immovable_maker_note(&exif).is_some() && exif::anchor_maker_note(&mut exif).is_none() {
        metadata.lost.push(Loss::moved_maker_note());
    }
    if !exif.fields.is_empty() || !exif.children.is_empty() {
        metadata.resolution.into_iter().for_each(|resolution| exif.set_resolution(resolution));
        metadata.exif = Some(exif::assemble(&exif, details.dialect.map_or(layout.endian, |dialect| dialect.endian)));
    }
}
