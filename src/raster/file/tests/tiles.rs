//! FITS in compressed tiles, and gzipped.

use std::io::{Read, Write};

use rand::{RngExt, SeedableRng};

use super::fits::{BLOCK, PRIMARY, small_files, sum, unit};
use super::{decode, hex, holds, refusal, save, save_all, touched, values};
use crate::Document;

/// A file of one compressed image. Each tile comes with the bytes of its row's other columns.
fn compressed(cards: &str, tiles: &[(Vec<u8>, Vec<u8>)]) -> Vec<u8> {
    let (mut rows, mut heap) = (Vec::new(), Vec::new());
    for (tile, others) in tiles {
        rows.extend(
            [tile.len(), heap.len()].into_iter().flat_map(|word| (word as u32).to_be_bytes()).chain(others.clone()),
        );
        heap.extend(tile);
    }
    let (width, height, heap_bytes) = (rows.len() / tiles.len(), tiles.len(), heap.len());
    let table = format!(
        "XTENSION='BINTABLE'; BITPIX=8; NAXIS=2; NAXIS1={width}; NAXIS2={height}; PCOUNT={heap_bytes}; GCOUNT=1; {cards}; \
         TTYPE1='COMPRESSED_DATA'; TFORM1='1PB(9)'; ZIMAGE=T; OBJECT='M 31'; CHECKSUM='0'; ZHECKSUM='0'"
    );
    [unit(&format!("{PRIMARY}; BITPIX=8; NAXIS=0"), &[]), unit(&table, &[rows, heap].concat())].concat()
}

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// Astropy coded the tiles of this file and the next.
fn integers() -> Vec<u8> {
    let cards = "TFIELDS=1; ZBITPIX=16; ZNAXIS=2; ZNAXIS1=6; ZNAXIS2=1; ZCMPTYPE='RICE_1'; ZNAME1='BYTEPIX'; ZVAL1=2";
    compressed(cards, &[(hex("00647811a389e2a400"), Vec::new())])
}

fn dithered() -> Vec<u8> {
    let cards = "TFIELDS=3; TTYPE2='ZSCALE'; TFORM2='1D'; TTYPE3='ZZERO'; TFORM3='1D'; ZBITPIX=-32; ZNAXIS=2; ZNAXIS1=4; \
                 ZNAXIS2=2; ZCMPTYPE='RICE_1'; ZQUANTIZ='SUBTRACTIVE_DITHER_2'; ZDITHER0=77; ZBLANK=-2147483648";
    let tile = |coded, zero: f64| (hex(coded), [0.25, zero].map(f64::to_be_bytes).concat());
    compressed(cards, &[tile("8000000f243036c0", 536_870_909.25), tile("80000012243788", 536_870_910.5)])
}

/// 3×1×3, in tiles of 2×1×2. The sample at column x of plane z is 10 z + x.
fn shuffled_cube() -> Vec<u8> {
    let cards =
        "TFIELDS=1; ZBITPIX=16; ZNAXIS=3; ZNAXIS1=3; ZNAXIS2=1; ZNAXIS3=3; ZTILE1=2; ZTILE3=2; ZCMPTYPE='GZIP_2'";
    let tiles = [&[0, 1, 10, 11][..], &[2, 12], &[20, 21], &[22]];
    compressed(cards, &tiles.map(|low| (gzipped(&[&vec![0; low.len()], low].concat()), Vec::new())))
}

pub(super) fn files() -> Vec<Vec<u8>> {
    vec![integers(), dithered(), shuffled_cube()]
}

pub(super) fn gzipped_file() -> Vec<u8> {
    gzipped(&small_files()[0])
}

#[test]
fn rice_tiles_are_read_and_a_repair_keeps_them_compressed() {
    let frame = decode(&integers());
    assert_eq!(values(&frame, 0), [100.0, 103.0, 99.0, -5.0, 101.0, 101.0]);
    let mended = touched(&frame, [0, 3], 100.0);
    let (copy, losses) = save(&mended, "fz");
    assert!(decode(&copy) == mended && losses.is_empty() && holds(&copy, b"RICE_1") && holds(&copy, b"M 31"));
    assert!(sum(&copy[BLOCK..]) == 0xFFFF_FFFF && !holds(&copy, b"ZHECKSUM"));
}

#[test]
fn rice_coding_gives_back_any_integers() {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    for bits in [8, 16, 32] {
        let rice = super::super::fits::Rice { block: 32, bits };
        for spread in 0..=bits {
            let mut integers: Vec<u64> = (0..70).map(|_| random.random_range(0..1 << spread)).collect();
            integers[40] = (1 << bits) - 1;
            let coded = rice.encode(&integers);
            assert_eq!(rice.decode(&coded, 70), Some(integers));
            assert_eq!(rice.decode(&coded[..coded.len() - 1], 70), None);
        }
    }
}

#[test]
fn quantised_floats_keep_their_values_beside_a_repair() {
    let bits = |values: &[f64]| Vec::from_iter(values.iter().map(|&value| (value as f32).to_bits()));
    let by_astropy = [1.096_581_1, 2.488_256_2, 0.0, f64::NAN, 2.993_267_8, 1.352_008_8, 1.961_520_2, 4.021];
    let frame = decode(&dithered());
    assert_eq!(bits(&values(&frame, 0)), bits(&by_astropy));
    let after = values(&decode(&save(&touched(&frame, [0, 0], 7.3), "fits").0), 0);
    assert!((after[0] - 7.3).abs() <= 0.125 && bits(&after[1..]) == bits(&by_astropy[1..]));
}

#[test]
fn a_tile_may_span_planes() {
    let mut cube = Document::decode(&shuffled_cube()).unwrap();
    assert_eq!(
        cube.pages().iter().flat_map(|page| values(page, 0)).collect::<Vec<_>>(),
        [0, 1, 2, 10, 11, 12, 20, 21, 22].map(f64::from)
    );
    for first in [1, 0] {
        cube.pages_mut()[first..].iter_mut().for_each(|page| *page = touched(page, [0, first], -300.0));
        let (copy, _) = save_all(&cube, "fits");
        assert!(Document::decode(&copy).unwrap() == cube && holds(&copy, b"GZIP_2"));
    }
    let (one_plane, _) = save(&cube.pages()[2], "fits");
    assert!(decode(&one_plane) == cube.pages()[2] && !holds(&one_plane, b"GZIP_2") && holds(&one_plane, b"M 31"));
}

#[test]
fn other_compressions_are_refused_by_name() {
    let cards = "TFIELDS=1; ZBITPIX=16; ZNAXIS=2; ZNAXIS1=6; ZNAXIS2=1; ZCMPTYPE='HCOMPRESS_1'";
    assert!(refusal(&compressed(cards, &[(vec![0], Vec::new())])).contains("HCOMPRESS_1"));
}

#[test]
fn a_gzipped_file_is_read_and_written_as_its_name_says() {
    let file = gzipped_file();
    let mut cube = Document::decode(&file).unwrap();
    assert!(save_all(&cube, "fits.gz").0 == file && save_all(&cube, "fits").0 == small_files()[0]);
    cube.pages_mut()[1] = touched(&cube.pages()[1], [0, 0], 5.0);
    let mut unpacked = Vec::new();
    flate2::read::GzDecoder::new(&save_all(&cube, "fit.GZ").0[..]).read_to_end(&mut unpacked).unwrap();
    assert_eq!(Document::decode(&unpacked).unwrap(), cube);
    assert!(
        refusal(&file[..file.len() - 3]).contains("cut short") && refusal(&gzipped(b"a text")).contains("only FITS")
    );
}
