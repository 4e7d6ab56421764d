//! DNG, and the raw files that are refused.

use super::super::bytes::packing::Endian::Little;
use super::super::jpeg::Lossless;
use super::super::tags::directory::{Dialect, Directory};
use super::super::tags::field::Field;
use super::super::tags::tag::*;
use super::tiff::{BYTES, GREY, WORDS};
use super::{
    HEIGHT, SIZE, WIDTH, decode, hex, holds, image, refusal, restored, retagged, save, shades, tags_of, tiff_of,
    touched,
};
use crate::{Image, Overwrite};

const DIGEST: u16 = 51111;
const WHITE_LEVEL: u16 = 50717;
/// From libjpeg-turbo, with predictors 1 and 6: 2×2 pixels of two components, which are the `SAMPLES`.
const FRAMES: [&str; 2] = [
    "ffd8ffc3000e100002000202001100011100ffc4001800010003010000000000000000000000000f01030407\
     ffda000a020000010001000000630383b32c0001f1c0c76fffd9",
    "ffd8ffc3000e100002000202001100011100ffc4001900000105000000000000000000000000000f010304070e\
     ffda000a0200000100060000003180e0dc8a80003a631905ffd9",
];
const SAMPLES: [u16; 8] = [100, 900, 104, 890, 99, 33672, 0, 4095];

/// A DNG whose first directory is a preview, with the raw page of `file` below it.
fn below_a_preview(mut file: Vec<u8>) -> Vec<u8> {
    let mut preview = tags_of(&tiff_of(Little, (1, 1), &[GREY, BYTES, (SUBFILE_TYPE, &[1])], &[&[7]]));
    preview.set_longs(SUB_IMAGES, &[Little.read(&file[4..8])]);
    preview.fields.extend([(DNG_VERSION, Field::octets(&[1, 4, 0, 0])), (DIGEST, Field::octets(&[9; 16]))]);
    preview.set_short(DIGEST + 1, 5);
    let dialect = Dialect { endian: Little, big: false };
    let header = dialect.header(preview.write(dialect, 0, &mut file));
    file[..8].copy_from_slice(&header);
    file
}

fn mosaic(size: (u64, u64), pattern: &[u64], compression: u64, strip: &[u8]) -> Vec<u8> {
    let side = pattern.len().isqrt() as u64;
    let tags = [
        WORDS,
        (PHOTOMETRIC, &[32803]),
        (COMPRESSION, &[compression]),
        (CFA_SIZE, &[side, side]),
        (CFA_PATTERN, pattern),
        (WHITE_LEVEL, &[16383]),
    ];
    below_a_preview(tiff_of(Little, size, &tags, &[strip]))
}

const BAYER: [u64; 4] = [0, 1, 1, 2];
const X_TRANS: [[u64; 6]; 6] = [
    [1, 1, 0, 1, 1, 2],
    [1, 1, 2, 1, 1, 0],
    [2, 0, 1, 0, 2, 1],
    [1, 1, 2, 1, 1, 0],
    [1, 1, 0, 1, 1, 2],
    [0, 2, 1, 2, 0, 1],
];

pub(super) fn files() -> Vec<Vec<u8>> {
    let mut files = FRAMES.map(|frame| mosaic((4, 2), &BAYER, 7, &hex(frame))).to_vec();
    files.push(mosaic((7, 6), X_TRANS.as_flattened(), 1, &Vec::from_iter((0..84).map(|at| at % 50))));
    files
}

#[test]
fn lossless_jpeg_is_read_and_coded_again() {
    for file in &files()[..2] {
        let raw = decode(file);
        assert!(raw == image(4, 1, &SAMPLES) && raw.has_bayer_mosaic());
        let mended = touched(&raw, [1, 2], 102.0);
        let (copy, warnings) = save(&mended, "dng");
        assert!(decode(&copy) == mended && warnings.contains("thumbnails"));
        let first: Directory = tags_of(&copy);
        assert!(!first.has(DIGEST) && first.number(DIGEST + 1) == Some(5) && first.next == 0);
    }
}

#[test]
fn lossless_jpeg_codes_any_difference() {
    let mut frame = Lossless::read(&hex(FRAMES[0]), 100).unwrap().unwrap();
    let extremes = [0, 65535, 32768, 0, 32768, 32767, 65535, 1];
    frame.replace(extremes.into_iter().map(u64::from));
    assert_eq!(Lossless::read(&frame.encode(), 100).unwrap().unwrap().samples, extremes);
}

#[test]
fn hot_pixels_go_from_any_colour_filter_array() {
    for pattern in [&BAYER, X_TRANS.as_flattened()] {
        let side = pattern.len().isqrt();
        let gain = |at: usize| [0.4, 1.0, 0.7][pattern[at / WIDTH % side * side + at % WIDTH % side] as usize];
        let clean: Vec<u16> =
            shades(0).iter().enumerate().map(|(at, shade)| (16383.0 * shade * gain(at)) as u16).collect();
        let is_hot = |at: usize| at * 7919 % 101 == 3;
        let bytes = (0..WIDTH * HEIGHT).flat_map(|at| if is_hot(at) { 16383 } else { clean[at] }.to_le_bytes());
        let file = mosaic(SIZE, pattern, 1, &Vec::from_iter(bytes));

        let (copy, _) = restored(&file, "dng");
        let stored = copy[8..].as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
        for (at, (sample, &clean)) in stored.clone().zip(&clean).enumerate() {
            assert!(
                sample.abs_diff(clean) <= if is_hot(at) { 400 } else { 0 },
                "{sample} for {clean} in a pattern of {side}"
            );
        }
        let (tiff, losses) = save(&decode(&copy), "tif");
        assert!(decode(&tiff).to_interleaved::<u16>().unwrap().into_iter().eq(stored.take(clean.len())));
        assert!(losses.contains("DNG") && !holds(&tiff, &[9; 16]));
    }
}

#[test]
fn other_raw_files_are_never_restored_by_their_preview() {
    let without_version =
        retagged(files().remove(0), |tags| tags.fields.retain(|&tag, _| ![DNG_VERSION, SUBFILE_TYPE].contains(&tag)));
    let phase_one = tiff_of(Little, (1, 1), &[GREY, BYTES], &[b"IIIICwaR"]);
    for file in [&without_version[..], &phase_one, b"IIRO\x08\0\0\0", b"FUJIFILMCCD-RAW ", b"\0\0\0\x18ftypcrx "] {
        assert!(refusal(file).contains("convert it to DNG"));
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.NEF"), tiff_of(Little, (1, 1), &[GREY, BYTES], &[&[7]])).unwrap();
    assert!(Image::open(folder.path().join("a.NEF")).unwrap_err().to_string().contains("convert it to DNG"));
    let error = image::<u8>(1, 1, &[7]).save(folder.path().join("b.dng"), Overwrite::Refuse).unwrap_err();
    assert!(error.to_string().contains("only as the restored copy"));
}
