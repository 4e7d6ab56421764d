//! Turns the stored channels of a page into grey, RGB or bands.

use ndarray::{Array3, Axis, Zip, concatenate, s};

use super::details::{Details, is_alpha};
use super::kinds::Photometric;
use super::layout::Layout;
use super::samples::Chunks;
use crate::Result;
use crate::raster::coding::Number;
use crate::raster::file::bytes::codes::{Codes, hold, mark_no_data};
use crate::raster::file::bytes::packing::rescale;
use crate::raster::file::bytes::source::{Source, damaged, unsupported};
use crate::raster::file::tags::tag;
use crate::raster::format::Format;
use crate::raster::metadata::Metadata;
use crate::raster::palette::Palette;
use crate::raster::{Image, Planes, Sample, Stored, with_planes};

/// Decodes the page. `is_data` if the file is of a kind whose palettes display measurements.
pub(super) fn read_image(
    source: &mut Source<'_>,
    layout: &Layout<'_>,
    is_data: bool,
    mut metadata: Metadata,
    details: &mut Details,
) -> Result<Image> {
    let storage = layout.storage;
    let shallow = storage.number == Number::Unsigned && storage.bits <= 16;
    let mut chunks = Chunks { source, layout, absent: metadata.blank.unwrap_or(0) };
    let mut colours = layout.channels - layout.extra_samples().into_iter().filter(|&kind| is_alpha(kind)).count();
    match layout.photometric {
        Photometric::Palette if let Some(palette) = palette(layout)? => {
            metadata.coding = Some(storage.into());
            let mut image = indexed(chunks.read(|code| code as u16)?, colours, palette, is_data, metadata);
            if image.metadata().palette.is_none() {
                // The colours were looked up and joined with alpha, so the table no longer applies.
                (details.photometric, details.colour_map) = (None, None);
            }
            mark_no_data(&mut image);
            return Ok(image);
        }
        Photometric::Cmyk | Photometric::YCbCr if !shallow => {
            return Err(unsupported("CMYK or YCbCr TIFF with signed, float or 32-bit samples"));
        }
        _ => {}
    }
    let mut planes = hold(&mut chunks, storage.into(), &mut metadata)?;
    let held_white = (storage.ones() as u16).max(255);
    with_planes!(&mut planes, planes => to_rgb(planes, layout, held_white.into()));
    if layout.photometric == Photometric::Cmyk {
        metadata.note_cmyk_conversion();
        colours -= 1;
    }
    let rgb = matches!(layout.photometric, Photometric::Rgb | Photometric::Cmyk | Photometric::YCbCr);
    let mut image = Image::from_bands(planes, colours, rgb);
    *image.metadata_mut() = metadata;
    if shallow {
        image.declare_white(storage.ones() as u16);
    }
    mark_no_data(&mut image);
    if layout.photometric == Photometric::WhiteIsZero {
        image.invert(held_white);
        image.metadata_mut().inverted = true;
    }
    Ok(image)
}

/// Converts the planes if they are CMYK or YCbCr.
pub(super) fn to_rgb<T: Sample>(planes: &mut Array3<T>, layout: &Layout<'_>, white: f32) {
    if layout.photometric == Photometric::Cmyk {
        cmyk_to_rgb(planes, white);
    } else if layout.photometric == Photometric::YCbCr {
        let ycbcr = YCbCr::of(layout, white);
        let (first, second, third) = planes.multi_slice_mut((s![0, .., ..], s![1, .., ..], s![2, .., ..]));
        Zip::from(first).and(second).and(third).for_each(|first, second, third| {
            let rgb = ycbcr.to_rgb([*first, *second, *third].map(T::to_f32));
            [*first, *second, *third] = rgb.map(|value| T::from_f32(value.min(white)));
        });
    }
}

fn cmyk_to_rgb<T: Sample>(planes: &mut Array3<T>, white: f32) {
    let (mut colours, key) = planes.multi_slice_mut((s![..3, .., ..], s![3, .., ..]));
    colours.zip_mut_with(&key, |ink, key| {
        *ink = T::from_f32((white - ink.to_f32()) * (white - key.to_f32()) / white);
    });
    let kept: Vec<_> = (0..planes.dim().0).filter(|&channel| channel != 3).collect();
    *planes = planes.select(Axis(0), &kept).as_standard_layout().into_owned();
}

/// How a page's YCbCr is made from RGB.
pub(super) struct YCbCr {
    /// Of red, green and blue in luma.
    shares: [f32; 3],
    /// For each channel, the code for zero and the value of one step.
    scales: [(f32, f32); 3],
}

impl YCbCr {
    pub fn of(layout: &Layout<'_>, white: f32) -> Self {
        fn fractions<const N: usize>(layout: &Layout<'_>, tag: u16) -> Option<[f32; N]> {
            Some(<[f64; N]>::try_from(layout.tags.fields.get(&tag)?.fractions()).ok()?.map(|value| value as f32))
        }
        let middle = (white + 1.0) / 2.0;
        let codes = fractions(layout, tag::REFERENCE_BLACK_WHITE).unwrap_or([0.0, white, middle, white, middle, white]);
        let scale = |(first, range): (usize, f32)| (codes[first], range / (codes[first + 1] - codes[first]));
        Self {
            shares: fractions(layout, tag::LUMA_COEFFICIENTS).unwrap_or([0.299, 0.587, 0.114]),
            scales: [(0, white), (2, middle - 1.0), (4, middle - 1.0)].map(scale),
        }
    }

    fn to_rgb(&self, codes: [f32; 3]) -> [f32; 3] {
        let [red_share, green_share, blue_share] = self.shares;
        let [luma, cb, cr] =
            [0, 1, 2].map(|channel| (codes[channel] - self.scales[channel].0) * self.scales[channel].1);
        let (blue, red) = (luma + cb * (2.0 - 2.0 * blue_share), luma + cr * (2.0 - 2.0 * red_share));
        [red, (luma - red_share * red - blue_share * blue) / green_share, blue]
    }

    pub fn of_rgb(&self, [red, green, blue]: [f32; 3]) -> [f32; 3] {
        let [red_share, green_share, blue_share] = self.shares;
        let luma = red_share * red + green_share * green + blue_share * blue;
        let values = [luma, (blue - luma) / (2.0 - 2.0 * blue_share), (red - luma) / (2.0 - 2.0 * red_share)];
        [0, 1, 2].map(|channel| self.scales[channel].0 + values[channel] / self.scales[channel].1)
    }
}

/// The table, if it has an entry for each sample value. ImageJ's stretches 256 over deeper samples of any type.
fn palette(layout: &Layout<'_>) -> Result<Option<Palette>> {
    let (mut parts, bits) = (layout.tags.numbers(tag::COLOUR_MAP), layout.storage.bits);
    let count = parts.len() / 3;
    if layout.storage.number != Number::Unsigned || bits > 16 || bits > 8 && count == 256 {
        return Ok(None);
    }
    if parts.len() != 3 << bits {
        return Err(damaged("its palette is missing or of the wrong size"));
    }
    // Entries have 16 bits, which writers make from 8 by three rules.
    let factor =
        [257, 256, 1].into_iter().find(|factor| parts.iter().all(|part| part % factor == 0 && part / factor < 256));
    parts.iter_mut().for_each(|part| *part /= factor.unwrap_or(1));
    let white = if factor.is_some() { 255 } else { u16::MAX };
    let entry = |index| [parts[index] as u16, parts[count + index] as u16, parts[2 * count + index] as u16, white];
    Ok(Some(Palette { entries: (0..count).map(entry).collect(), white, bits, origin: Format::Tiff }))
}

/// `stored` holds the indices, and then any other bands and alpha.
fn indexed(stored: Array3<u16>, colours: usize, palette: Palette, is_data: bool, mut metadata: Metadata) -> Image {
    if stored.dim().0 == 1 {
        return palette.into_image(stored, is_data, metadata);
    }
    let indices = stored.slice(s![..1, .., ..]).to_owned();
    let meaning = palette.meaning_of(&indices, is_data || colours > 1 || stored.dim().0 > 2);
    let mut image = match (&meaning, palette.bits) {
        (Some(_), ..=8) => Image::from_bands(Planes::U8(stored.mapv(|code| code as u8)), colours, false),
        (Some(_), _) => Image::from_bands(Planes::U16(stored), colours, false),
        (None, bits) => with_planes!(palette.look_up(&indices).planes(), rgb => {
            let opaque = ((1u32 << bits) - 1) as u16;
            let alpha = stored.slice(s![1.., .., ..]);
            let alpha = alpha.mapv(|alpha| Stored::from_f32(rescale(alpha, opaque, palette.white).into()));
            let planes = concatenate![Axis(0), rgb.view(), alpha];
            Image::from_planes(planes.as_standard_layout().into_owned())
        }),
    };
    metadata.palette = meaning.map(|held| (palette, held));
    *image.metadata_mut() = metadata;
    if image.is_rgb() { image.grey_if_colourless() } else { image }
}
