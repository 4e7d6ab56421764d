//! What GDAL writes: no data, validity masks, overviews and bands.

use super::tiff::{BYTES, GREY, WORDS};
use super::{
    SIZE, assert_clean, decode, image, rebuild, restored, retagged, save_all, spoilt, tags_of, tiff_of, values,
    with_text, words,
};
use crate::raster::coding::{Number, Storage};
use crate::raster::file::bytes::packing::Endian::Little;
use crate::raster::file::tags::tag::*;
use crate::{Document, Image, Mask, Noise, Options, restore};

/// Most of the picture, with a slanting shore, and one lone sample.
fn is_absent(at: usize) -> bool {
    let (x, y) = (at % super::WIDTH, at / super::WIDTH);
    x + y < 50 || (x, y) == (40, 30)
}

fn terrain(storage: Storage, nodata: &str) -> Vec<u8> {
    let value =
        |(at, shade): (usize, f64)| if is_absent(at) { nodata.parse().unwrap() } else { (4095.0 * shade).round() };
    let codes: Vec<u64> = spoilt(0).into_iter().enumerate().map(value).map(|value| storage.code(value)).collect();
    let mut bytes = Vec::new();
    storage.pack(&codes, Little, &mut bytes);
    let (bits, format) = ([storage.bits.into()], [storage.number as u64]);
    with_text(
        tiff_of(Little, SIZE, &[GREY, (BITS_PER_SAMPLE, &bits), (SAMPLE_FORMAT, &format)], &[&bytes]),
        GDAL_NODATA,
        nodata,
    )
}

fn no_data_of(image: &Image) -> Vec<usize> {
    values(image, 0).into_iter().enumerate().filter_map(|(at, value)| value.is_nan().then_some(at)).collect()
}

#[test]
fn nodata_is_neither_noise_nor_a_neighbour() {
    let cases = [
        (Number::Signed, 16, ["-32768", "9999"]),
        (Number::Float, 32, ["nan", "-3.4028234663852886e+38"]),
        (Number::Float, 64, ["-1.7976931348623157e+308", "-9999"]),
    ];
    for (number, bits, marks) in cases {
        let results = marks.map(|nodata| {
            let file = terrain(Storage { number, bits }, nodata);
            let (copy, losses) = restored(&file, "tif");
            let result = decode(&copy);
            assert_eq!(
                no_data_of(&result),
                Vec::from_iter((0..spoilt(0).len()).filter(|&at| is_absent(at))),
                "{nodata}"
            );
            assert!(tags_of(&copy).text(GDAL_NODATA).unwrap() == nodata && losses.is_empty());
            assert_clean(&result, 0, 0, (0.0, 4095.0));
            assert_eq!(no_data_of(&decode(&rebuild(&result, "fits").0)), no_data_of(&result));
            values(&result, 0).into_iter().map(f64::to_bits).collect::<Vec<_>>()
        });
        assert!(results[0] == results[1], "the value that marks no data has had a say");
    }
}

#[test]
fn no_mask_and_no_added_noise_changes_which_samples_are_data() {
    let map = decode(&terrain(Storage { number: Number::Unsigned, bits: 16 }, "0"));
    let noisy = decode(&rebuild(&Noise::new(0.5, 1).apply(&map).unwrap(), "tif").0);
    assert_eq!(no_data_of(&noisy), no_data_of(&map));

    let nearly_all = ndarray::Array3::from_shape_fn(map.shape(), |(_, row, _)| row > 0);
    let with_data = Mask { marked: &nearly_all & &!map.no_data().unwrap() };
    let result = restore(&map, &Options { include: Some(Mask { marked: nearly_all }), ..Options::default() }).unwrap();
    assert!(result.mask.marked.slice(ndarray::s![.., 1.., ..]) == with_data.marked.slice(ndarray::s![.., 1.., ..]));
    assert!(rebuild(&map, "png").1.contains("no data"));
}

#[test]
fn tiles_that_were_left_out_hold_nodata_and_are_left_out_again() {
    let tiles = [GREY, BYTES, (TILE_WIDTH, &[16]), (TILE_HEIGHT, &[16])];
    let file =
        retagged(tiff_of(Little, (20, 3), &tiles, &[&[7; 256], &[]]), |tags| tags.set_longs(TILE_OFFSETS, &[8, 0]));
    let map = decode(&with_text(file, GDAL_NODATA, "99"));
    assert_eq!(map, image::<u8>(20, 1, &[&[7; 16][..], &[99; 4]].concat().repeat(3)));
    let (copy, _) = rebuild(&map, "tif");
    assert!(decode(&copy) == map && tags_of(&copy).numbers(TILE_LENGTHS) == [256, 0]);
}

#[test]
fn a_validity_mask_and_an_overview_are_copied_and_the_mask_is_obeyed() {
    let mut shades = spoilt(0);
    (0..shades.len()).filter(|&at| is_absent(at)).for_each(|at| shades[at] = (at % 2) as f64);
    let mut bits = Vec::new();
    Storage::up_to(1).pack(&Vec::from_iter((0..shades.len()).map(|at| u64::from(!is_absent(at)))), Little, &mut bits);
    let pages = [
        tiff_of(Little, SIZE, &[GREY, WORDS], &[&words(&shades)]),
        tiff_of(Little, SIZE, &[(PHOTOMETRIC, &[4]), (SUBFILE_TYPE, &[4])], &[&bits]),
        tiff_of(Little, (48, 20), &[GREY, WORDS, (SUBFILE_TYPE, &[1])], &[&words(&spoilt(1))]),
    ];
    let before = Document::new(pages.map(|file| decode(&file)).into()).unwrap();
    let (file, _) = save_all(&before, "tif");
    let after = Document::decode(&restored(&file, "tif").0).unwrap();
    assert!(after.pages()[1..] == before.pages()[1..] && !after.pages()[1].is_picture());
    assert_clean(&after.pages()[0], 0, 0, (0.0, 65535.0));
    let [old, new] = [&before, &after].map(|document| document.pages()[0].to_interleaved::<u16>().unwrap());
    assert!((0..old.len()).all(|at| !is_absent(at) || old[at] == new[at]));
    assert!(rebuild(&decode(&file), "png").1.contains("validity mask"));
}

#[test]
fn a_map_is_not_turned() {
    let file = tiff_of(Little, (1, 2), &[GREY, BYTES, (ORIENTATION, &[4]), (34735, &[1, 1, 0, 0])], &[&[1, 2]]);
    let (copy, _) = rebuild(&decode(&file), "tif");
    assert!(decode(&copy) == image::<u8>(1, 1, &[1, 2]) && tags_of(&copy).number(ORIENTATION) == Some(4));
}

#[test]
fn every_band_is_restored_but_alpha_wherever_it_lies() {
    let cases: [(u64, &[u64]); 5] = [(1, &[0]), (1, &[0, 0]), (2, &[0]), (1, &[2, 0, 0, 0]), (2, &[0, 2, 0])];
    for ((photometric, extras), planar) in cases.into_iter().zip([1, 2, 1, 2, 1]) {
        let first_extra = if photometric == 2 { 3 } else { 1 };
        let planes: Vec<_> = (0..first_extra + extras.len()).map(spoilt).collect();
        let pixels: Vec<f64> = (0..planes[0].len()).flat_map(|at| planes.iter().map(move |plane| plane[at])).collect();
        let chunks = if planar == 2 { planes.iter().map(|plane| words(plane)).collect() } else { vec![words(&pixels)] };
        let (photometric, count, planar) = ([photometric], [planes.len() as u64], [planar]);
        let tags = [
            WORDS,
            (PHOTOMETRIC, &photometric),
            (SAMPLES_PER_PIXEL, &count),
            (EXTRA_SAMPLES, extras),
            (PLANAR, &planar),
        ];
        let file = tiff_of(Little, SIZE, &tags, &chunks.iter().map(Vec::as_slice).collect::<Vec<_>>());

        let (copy, losses) = restored(&file, "tif");
        assert!(tags[1..].iter().all(|&(tag, values)| tags_of(&copy).numbers(tag) == values) && losses.is_empty());
        let (before, after) = (decode(&file), decode(&copy));
        let data = (0..planes.len()).filter(|&band| band < first_extra || extras[band - first_extra] == 0);
        data.enumerate().for_each(|(channel, band)| assert_clean(&after, channel, band, (0.0, 65535.0)));
        let alpha = after.colour_channels();
        assert!(
            after.has_alpha() == extras.contains(&2)
                && (!after.has_alpha() || values(&after, alpha) == values(&before, alpha))
        );
        assert_eq!(rebuild(&after, "png").1.contains("channels"), alpha != 3);
    }
}

#[test]
fn a_colour_filter_array_names_the_mosaic() {
    let file = tiff_of(Little, (2, 2), &[BYTES, (PHOTOMETRIC, &[32803]), (CFA_SIZE, &[2, 2])], &[&[1, 2, 3, 4]]);
    assert!(decode(&rebuild(&decode(&file), "tif").0).has_bayer_mosaic());
}
