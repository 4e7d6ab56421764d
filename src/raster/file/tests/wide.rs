//! Samples that `f32` cannot hold.

use super::tiff::GREY;
use super::{SIZE, assert_clean, decode, rebuild, spoilt, tags_of, tiff_of, values};
use crate::raster::coding::{Number, Storage};
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::tags::tag::*;
use crate::{Options, restore, score};

fn file_of(storage: Storage, codes: &[u64], size: (u64, u64), orientation: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    storage.pack(codes, Endian::Little, &mut bytes);
    let (bits, format) = ([storage.bits.into()], [storage.number as u64]);
    tiff_of(
        Endian::Little,
        size,
        &[GREY, (BITS_PER_SAMPLE, &bits), (SAMPLE_FORMAT, &format), (ORIENTATION, &[orientation])],
        &[&bytes],
    )
}

fn codes_in(file: &[u8], storage: Storage, count: usize) -> Vec<u64> {
    let mut codes = vec![0; count];
    storage.unpack(&file[tags_of(file).number(STRIP_OFFSETS).unwrap() as usize..], Endian::Little, &mut codes);
    codes
}

#[test]
fn samples_outside_g_keep_their_bits_and_the_others_are_restored() {
    let cases = [
        (Number::Float, 64, (-50.0, 150.0)),
        (Number::Float, 64, (0.0, 2e42)),
        (Number::Float, 64, (0.0, 3e-60)),
        (Number::Float, 64, (1.7e9, 1.7e9 + 1.0)),
        (Number::Float, 16, (0.0, 1.0)),
        (Number::Unsigned, 32, (0.0, 4_294_967_295.0)),
        (Number::Signed, 32, (-2e9, 2e9)),
        (Number::Signed, 64, (-9e18, 9e18)),
    ];
    for (number, bits, (black, white)) in cases {
        let storage = Storage { number, bits };
        // Odd, so that not even an f64 holds the widest.
        let odd = u64::from(number == Number::Signed && bits == 64);
        let codes: Vec<u64> =
            spoilt(0).iter().map(|shade| storage.code(black + (white - black) * shade) | odd).collect();
        let restored = restore(&decode(&file_of(storage, &codes, SIZE, 1)), &Options::default()).unwrap();
        let (copy, losses) = rebuild(&restored.image, "tif");
        assert_clean(&decode(&copy), 0, 0, (black, white));
        let mut pairs = codes.iter().zip(codes_in(&copy, storage, codes.len())).zip(&restored.mask.marked);
        assert!(pairs.all(|((&before, after), &suspect)| suspect || before == after), "{storage} up to {white}");
        assert!(restored.mask.count() < codes.len() / 10 && losses.is_empty());
        assert_eq!(values(&decode(&rebuild(&decode(&copy), "fits").0), 0), values(&decode(&copy), 0));
    }
}

#[test]
fn the_bits_turn_with_the_picture() {
    let (storage, codes) = (Storage { number: Number::Unsigned, bits: 64 }, [u64::MAX - 1, u64::MAX - 2]);
    let (copy, _) = rebuild(&decode(&file_of(storage, &codes, (2, 1), 2)), "tif");
    assert_eq!(codes_in(&copy, storage, 2), [codes[1], codes[0]]);
}

#[test]
fn scores_go_by_the_values_and_not_by_the_working_copies() {
    let storage = Storage { number: Number::Float, bits: 64 };
    let image = |shift: f64| {
        let codes: Vec<u64> = (0..100).map(|at| (1.7e9 + f64::from(at) / 99.0 + shift).to_bits()).collect();
        decode(&file_of(storage, &codes, (10, 10), 1))
    };
    assert!((score(&image(0.0), &image(0.01)).unwrap().psnr - 40.0).abs() < 0.01);
}
