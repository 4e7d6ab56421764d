//! Turns the stored channels of a page into grey or RGB.

use ndarray::{Array3, Axis, Zip, s};

use super::layout::{Layout, Photometric};
use super::samples::read_planes;
use crate::Result;
use crate::raster::file::packing::{Number, Storage, rescale, rescale_table};
use crate::raster::file::source::{Source, damaged, unsupported};
use crate::raster::file::tag;
use crate::raster::metadata::Metadata;
use crate::raster::{Image, Loss, Planes, Sample};

/// Decodes the page, in the narrowest sample type that holds its values.
pub(super) fn read_image(source: &mut Source<'_>, layout: &Layout<'_>, mut metadata: Metadata) -> Result<Image> {
    let storage = layout.storage;
    let shallow = storage.number == Number::Unsigned && storage.bits <= 16;
    match layout.photometric {
        Photometric::Palette if shallow => return read_indexed(source, layout, metadata),
        Photometric::Cmyk if shallow => metadata.note_cmyk_conversion(),
        Photometric::YCbCr if shallow => {}
        Photometric::WhiteIsZero | Photometric::BlackIsZero | Photometric::Rgb => {}
        _ => return Err(unsupported("palette, CMYK or YCbCr TIFF with signed, float or 32-bit samples")),
    }
    let white = storage.ones() as u16;
    let mut image = match (storage.number, storage.bits) {
        (Number::Unsigned, ..8) => {
            let scale = rescale_table(white, 255);
            to_rgb(read_planes(source, layout, |code| scale[code as usize])?, layout, 255.0)
        }
        (Number::Unsigned, 8) => to_rgb(read_planes(source, layout, |code| code as u8)?, layout, 255.0),
        (Number::Unsigned, ..=16) => to_rgb(read_planes(source, layout, |code| code as u16)?, layout, white.into()),
        (Number::Signed, ..=16) => Image::from_planes(read_planes(source, layout, |code| storage.value(code) as i16)?),
        (Number::Float, 32) => Image::from_planes(read_planes(source, layout, |code| f32::from_bits(code as u32))?),
        _ => {
            let mut rounded = false;
            let planes = read_planes(source, layout, |code| {
                let value = storage.value(code);
                rounded |= f64::from(value as f32) != value && !value.is_nan();
                value as f32
            })?;
            if rounded {
                let bits = storage.bits;
                metadata.lost.push(Loss::new(format!("its {bits}-bit samples are rounded to 7 significant digits")));
            }
            Image::from_planes(planes)
        }
    };
    metadata.tiff.storage = Some(storage);
    *image.metadata_mut() = metadata;
    if shallow {
        image.declare_white(white);
    }
    if layout.photometric == Photometric::WhiteIsZero {
        image.metadata_mut().tiff.white_is_zero = true;
        invert(&mut image, white.max(255));
    }
    Ok(image)
}

/// Swaps black and white in a grey image, so that doing it twice gives back every bit.
pub(super) fn invert(image: &mut Image, unsigned_white: u16) {
    let grey = s![0, .., ..];
    match image.planes_mut() {
        Planes::U8(planes) => planes.slice_mut(grey).mapv_inplace(|value| unsigned_white as u8 - value),
        Planes::U16(planes) => planes.slice_mut(grey).mapv_inplace(|value| unsigned_white - value),
        Planes::I16(planes) => planes.slice_mut(grey).mapv_inplace(|value| !value),
        Planes::F32(planes) => planes.slice_mut(grey).mapv_inplace(|value| -value),
    }
}

fn to_rgb<T: Sample>(mut planes: Array3<T>, layout: &Layout<'_>, white: f32) -> Image {
    match layout.photometric {
        Photometric::Cmyk => {
            let (mut colours, key) = planes.multi_slice_mut((s![..3, .., ..], s![3, .., ..]));
            colours.zip_mut_with(&key, |ink, key| {
                *ink = T::from_f32((white - ink.to_f32()) * (white - key.to_f32()) / white);
            });
            let kept: Vec<_> = (0..layout.channels).filter(|&channel| channel != 3).collect();
            Image::from_planes(planes.select(Axis(0), &kept).as_standard_layout().into_owned())
        }
        Photometric::YCbCr => {
            ycbcr_to_rgb(&mut planes, layout, white);
            Image::from_planes(planes)
        }
        _ => Image::from_planes(planes),
    }
}

fn ycbcr_to_rgb<T: Sample>(planes: &mut Array3<T>, layout: &Layout<'_>, white: f32) {
    fn fractions<const N: usize>(layout: &Layout<'_>, tag: u16) -> Option<[f32; N]> {
        Some(<[f64; N]>::try_from(layout.tags.fields.get(&tag)?.fractions()).ok()?.map(|value| value as f32))
    }
    let middle = (white + 1.0) / 2.0;
    let [red_share, green_share, blue_share] =
        fractions(layout, tag::LUMA_COEFFICIENTS).unwrap_or([0.299, 0.587, 0.114]);
    let codes = fractions(layout, tag::REFERENCE_BLACK_WHITE).unwrap_or([0.0, white, middle, white, middle, white]);
    let expand = |sample: T, channel: usize, range: f32| {
        (sample.to_f32() - codes[2 * channel]) * (range / (codes[2 * channel + 1] - codes[2 * channel]))
    };
    let (first, second, third) = planes.multi_slice_mut((s![0, .., ..], s![1, .., ..], s![2, .., ..]));
    Zip::from(first).and(second).and(third).for_each(|first, second, third| {
        let luma = expand(*first, 0, white);
        let blue = luma + expand(*second, 1, middle - 1.0) * (2.0 - 2.0 * blue_share);
        let red = luma + expand(*third, 2, middle - 1.0) * (2.0 - 2.0 * red_share);
        let green = (luma - red_share * red - blue_share * blue) / green_share;
        [*first, *second, *third] = [red, green, blue].map(|value| T::from_f32(value.min(white)));
    });
}

fn read_indexed(source: &mut Source<'_>, layout: &Layout<'_>, mut metadata: Metadata) -> Result<Image> {
    let count = 1 << layout.storage.bits;
    let field = layout.tags.fields.get(&tag::COLOUR_MAP).filter(|field| field.numbers().len() == 3 * count);
    let field = field.ok_or_else(|| damaged("its palette is missing or of the wrong size"))?;
    let mut entries: Vec<u16> = field.numbers().map(|entry| entry as u16).collect();
    // Entries have 16 bits, which writers make from 8 by three rules.
    let factor = [257, 256, 1]
        .into_iter()
        .find(|factor| entries.iter().all(|entry| entry % factor == 0 && entry / factor < 256));
    entries.iter_mut().for_each(|entry| *entry /= factor.unwrap_or(1));
    let colours: Vec<[u16; 3]> =
        (0..count).map(|index| [0, 1, 2].map(|channel| entries[channel * count + index])).collect();

    let indices = read_planes(source, layout, |code| code as u16)?;
    let mut image = match factor {
        Some(_) => look_up::<u8>(&indices, &colours, layout.storage, 255),
        None => look_up::<u16>(&indices, &colours, layout.storage, u16::MAX),
    };
    metadata.tiff.palette = Some((colours, field.clone()));
    *image.metadata_mut() = metadata;
    if count == 2 && factor.is_some() {
        image.declare_white(1);
    }
    Ok(image.grey_if_colourless())
}

fn look_up<T: Sample>(indices: &Array3<u16>, colours: &[[u16; 3]], storage: Storage, white: u16) -> Image {
    let (stored_channels, height, width) = indices.dim();
    Image::from_planes(Array3::from_shape_fn((stored_channels + 2, height, width), |(channel, y, x)| {
        T::from_f32(f32::from(match channel {
            3 => rescale(indices[[1, y, x]], storage.ones() as u16, white),
            _ => colours[usize::from(indices[[0, y, x]])][channel],
        }))
    }))
}
