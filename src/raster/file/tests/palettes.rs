//! Palettes that pack a picture, and those that display data.

use super::tiff::{BYTES, WORDS};
use super::{
    SIZE, assert_clean, decode, decode_elsewhere, holds, image, png_of, rebuild, restored, spoilt, tags_of, tiff_of,
    with_text, words,
};
use crate::raster::file::bytes::packing::Endian::Little;
use crate::raster::file::tags::tag::*;
use crate::{Mask, Options, restore};

/// From black through red and yellow to white.
fn glow() -> Vec<u64> {
    [0, 255, 510]
        .into_iter()
        .flat_map(|start| (0..256u64).map(move |at| (3 * at).saturating_sub(start).min(255) << 8))
        .collect()
}

pub(super) fn png_with(palette: &[u8], indices: &[u8]) -> Vec<u8> {
    png_of(indices.len() as u32, &[indices], |encoder| {
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette.to_vec());
        encoder.set_source_gamma(png::ScaledFloat::new(1.0));
    })
}

fn indices_in(file: &[u8]) -> Option<Vec<u8>> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    let mut indices = vec![0; reader.output_buffer_size().unwrap()];
    (reader.next_frame(&mut indices).unwrap().color_type == png::ColorType::Indexed).then_some(indices)
}

#[test]
fn a_look_up_table_is_kept_and_its_indices_are_restored() {
    let (table, bytes) = (glow(), Vec::from_iter(spoilt(0).iter().map(|shade| (shade * 255.0) as u8)));
    for (depth, photometric, samples, white) in
        [(BYTES, 3, bytes, 255.0), (WORDS, 1, words(&spoilt(0)), 65535.0), (WORDS, 3, words(&spoilt(0)), 65535.0)]
    {
        let file = tiff_of(Little, SIZE, &[depth, (PHOTOMETRIC, &[photometric]), (COLOUR_MAP, &table)], &[&samples]);
        let (copy, losses) = restored(&file, "tif");
        assert_clean(&decode(&copy), 0, 0, (0.0, white));
        let tags = tags_of(&copy);
        assert!(
            tags.numbers(COLOUR_MAP) == table && tags.number(PHOTOMETRIC) == Some(photometric) && losses.is_empty()
        );
    }
}

#[test]
fn other_formats_get_the_table_or_its_colours() {
    let glowing = decode(&tiff_of(Little, (2, 1), &[BYTES, (PHOTOMETRIC, &[3]), (COLOUR_MAP, &glow())], &[&[10, 100]]));
    for (extension, keeps_indices) in [("png", true), ("bmp", true), ("webp", false), ("ppm", false)] {
        let (file, losses) = rebuild(&glowing, extension);
        assert_eq!(decode_elsewhere(&file).to_rgb8().into_raw(), [30, 0, 0, 255, 45, 0], "{extension}");
        assert_eq!((decode(&file) == glowing, losses.is_empty()), (keeps_indices, keeps_indices), "{extension}");
    }
    assert_eq!(tags_of(&rebuild(&decode(&rebuild(&glowing, "png").0), "tif").0).numbers(COLOUR_MAP)[10], 30 * 257);
}

#[test]
fn classes_are_not_merged_and_none_is_invented() {
    let mut table = vec![0; 768];
    [256 + 10, 256 + 20].into_iter().for_each(|green| table[green] = 0x8000);
    let classes: Vec<u8> = (0..8 * 12).map(|at| [10, 20, 90][at % 12 / 4]).collect();
    let file = tiff_of(Little, (12, 8), &[BYTES, (PHOTOMETRIC, &[3]), (COLOUR_MAP, &table)], &[&classes]);
    for file in [file.clone(), with_text(file, GDAL_NODATA, "255")] {
        let map = decode(&file);
        assert_eq!(map, image(12, 1, &classes));
        let borders = Mask::from_image(&image(12, 1, &Vec::from_iter((0..96).map(|at| u8::from(at % 12 % 4 == 3)))));
        let mended = restore(&map, &Options { mask: Some(borders), ..Options::default() }).unwrap().image;
        let (copy, _) = rebuild(&mended, "tif");
        assert!(decode(&copy).to_interleaved::<u8>().unwrap().iter().all(|class| [10, 20, 90].contains(class)));
        assert_eq!(tags_of(&copy).numbers(COLOUR_MAP), table);
    }
}

#[test]
fn a_palette_png_stays_one_while_there_is_room() {
    let palette = |count: u8| Vec::from_iter((0..=count).flat_map(|at| [at.wrapping_mul(97), at, 5]));
    let picture = decode(&png_with(&palette(2), &[2, 0, 1]));
    let (copy, losses) = rebuild(&picture, "png");
    assert!(indices_in(&copy).unwrap() == [2, 0, 1] && holds(&copy, &palette(2)) && losses.is_empty());
    let position = |name: &[u8]| copy.windows(4).position(|window| window == name);
    assert!(position(b"gAMA").unwrap() < position(b"PLTE").unwrap());

    let mended = image::<u8>(3, 3, &[194, 2, 5, 9, 9, 9, 0, 0, 5]);
    let (copy, _) = rebuild(&mended.clone().with_metadata_of(&picture), "png");
    assert!(indices_in(&copy).unwrap() == [2, 3, 0] && decode(&copy) == mended);
    let (copy, losses) =
        rebuild(&mended.clone().with_metadata_of(&decode(&png_with(&palette(255), &[2, 0, 1]))), "png");
    assert!(indices_in(&copy).is_none() && decode(&copy) == mended && losses.contains("palette"));
}
