//! Turns an image back into the channels and values that its page stores: the inverse of [`colour`](super::colour).

use std::borrow::Cow;

use ndarray::{Array3, s};

use super::colour::{YCbCr, to_rgb};
use super::details::Details;
use super::kinds::Photometric;
use super::layout::Layout;
use super::samples::Chunks;
use crate::Result;
use crate::raster::coding::Number;
use crate::raster::file::bytes::codes::Codes;
use crate::raster::file::bytes::packing::rescale_table;
use crate::raster::file::bytes::source::Source;
use crate::raster::palette::Held;
use crate::raster::{Image, Planes, Stored, with_planes};

/// `None` if the page cannot hold the image, as when a repair has a colour that its palette lacks.
pub(super) fn as_stored<'a>(
    source: &mut Source<'_>,
    layout: &Layout<'_>,
    image: &'a Image,
) -> Result<Option<Cow<'a, Image>>> {
    let (storage, is_converted) =
        (layout.storage, matches!(layout.photometric, Photometric::Cmyk | Photometric::YCbCr));
    let largest = storage.ones() as u16;
    let mut stored = match &image.metadata().palette {
        Some((palette, Held::Colours(earlier))) => {
            let indices = palette.clone().index(image, earlier, palette.entries.len());
            return Ok(indices.map(|indices| Cow::Owned(Image::from_planes(indices))));
        }
        Some(_) => Cow::Borrowed(image),
        // The colours of a palette with alpha were looked up, and its indices are gone.
        None if Details::of(image).photometric.is_none() => return Ok(None),
        None if is_converted && storage.bits < 8 => return Ok(None),
        None if is_converted => return reconverted(source, layout, image).map(|image| Some(Cow::Owned(image))),
        None => image.unbalanced().map_or_else(|| image.as_measured(largest.max(255)), Cow::Owned),
    };
    if storage.number == Number::Unsigned && !matches!(storage.bits, 8 | 16..) {
        let (is_scaled, down) = (image.metadata().palette.is_none(), rescale_table(255, largest.min(255)));
        match stored.to_mut().planes_mut() {
            Planes::U8(planes) if is_scaled => planes.mapv_inplace(|value| down[usize::from(value)]),
            Planes::U8(planes) => planes.mapv_inplace(|index| index.min(largest as u8)),
            Planes::U16(planes) => planes.mapv_inplace(|value| value.min(largest)),
            _ => {}
        }
    }
    Ok(Some(stored))
}

/// The page's own CMYK or YCbCr, with those pixels converted back whose colour has changed.
fn reconverted(source: &mut Source<'_>, layout: &Layout<'_>, image: &Image) -> Result<Image> {
    let mut stored: Array3<u16> = Chunks { source, layout, absent: 0 }.read(|code| code as u16)?;
    let (white, mut old) = (layout.storage.ones() as f32, stored.clone());
    to_rgb(&mut old, layout, white);
    let (ycbcr, colours) = (YCbCr::of(layout, white), if layout.photometric == Photometric::Cmyk { 4 } else { 3 });
    with_planes!(image.planes(), planes => {
        for ((y, x), _) in old.slice(s![0, .., ..]).indexed_iter() {
            let rgb = [0, 1, 2].map(|channel| planes[[channel, y, x]].to_f32());
            if rgb != [0, 1, 2].map(|channel| f32::from(old[[channel, y, x]])) {
                let own = if colours == 4 { &inks(rgb, stored[[3, y, x]].into(), white)[..] } else { &ycbcr.of_rgb(rgb) };
                own.iter().enumerate().for_each(|(channel, value)| stored[[channel, y, x]] = u16::from_f32(value.min(white)));
            }
        }
        stored.slice_mut(s![colours.., .., ..]).zip_mut_with(&planes.slice(s![3.., .., ..]), |extra, own| *extra = own.to_f32() as u16);
    });
    Ok(Image::from_colour_planes(stored))
}

/// The inks that give `rgb`, with as much of the old `black` as that colour allows.
fn inks(rgb: [f32; 3], black: f32, white: f32) -> [f32; 4] {
    let light = rgb.into_iter().fold((white - black).max(1.0), f32::max);
    let [cyan, magenta, yellow] = rgb.map(|value| white - value * white / light);
    [cyan, magenta, yellow, white - light]
}
