//! JPEG that the decoders get wrong when left to themselves, and what a JPEG carries besides its picture.

use super::{decode, flat_jpeg, holds, pattern, rebuild, refusal};
use crate::raster::coding::Storage;
use crate::raster::file::bytes::packing::Endian;

const END: [u8; 2] = [0xFF, 0xD9];

pub(super) fn segment(marker: u8, body: &[u8]) -> Vec<u8> {
    [&[0xFF, marker][..], &(body.len() as u16 + 2).to_be_bytes(), body].concat()
}

/// The segments up to the first scan, for a picture 16 high. In the DC table 0 means "7 bits follow". In the AC table
/// 00 ends a block, 01 is a coefficient of one bit, and 10 and a bit end two or three blocks.
fn head(frame: u8, width: u8, sampling: &[u8]) -> Vec<u8> {
    let components = (1..).zip(sampling).flat_map(|(id, &factors)| [id, factors, 0]);
    let header: Vec<u8> = [8, 0, 16, 0, width, sampling.len() as u8].into_iter().chain(components).collect();
    let tables = [&[0, 1][..], &[0; 15], &[7], &[0x10, 0, 3], &[0; 14], &[0, 1, 0x10]].concat();
    [vec![0xFF, 0xD8], segment(0xDB, &[&[0][..], &[8; 64]].concat()), segment(frame, &header), segment(0xC4, &tables)]
        .concat()
}

/// Flat blocks, each 64 to 127 above the last of its component, or as far below.
fn blocks(steps: &[i64]) -> Vec<u8> {
    let codes: Vec<u64> = steps.iter().map(|&step| (if step < 0 { step + 127 } else { step } as u64) << 2).collect();
    let mut bytes = Vec::new();
    Storage::up_to(1023).pack(&codes, Endian::Big, &mut bytes);
    bytes
}

/// 16×16, with one block of luma for four of each chroma.
fn coarse_luma() -> Vec<u8> {
    let scan = segment(0xDA, &[3, 1, 0, 2, 0, 3, 0, 0, 63, 0]);
    [head(0xC0, 16, &[0x11, 0x22, 0x22]), scan, blocks(&[64, 64, -64, 64, -64, -64, 64, -64, 64]), END.into()].concat()
}

/// 32×16 grey, with a restart after the first row of blocks.
fn with_restarts() -> Vec<u8> {
    let (scan, row) = (segment(0xDA, &[1, 1, 0, 0, 63, 0]), blocks(&[64, -64, 64, -64]));
    [head(0xC0, 32, &[0x11]), segment(0xDD, &[0, 4]), scan, row.clone(), vec![0xFF, 0xD0], row, END.into()].concat()
}

/// 16×16 grey: the DC values, the high bits of the others, and their lowest bit.
fn progressive() -> Vec<u8> {
    let scan = |first, last, bits, data: &[u8]| [segment(0xDA, &[1, 1, 0, first, last, bits]), data.to_vec()].concat();
    // A coefficient and the end of each block; then the end of two blocks and a correction for each, twice.
    let (coarse, fine) = ([0b0110_0011, 0b0001_1000, 0b1100_0111], [0b1001_1100, 0b1101_1111]);
    [
        head(0xC2, 16, &[0x11]),
        scan(0, 0, 0, &[64, 63, 64, 63]),
        scan(1, 63, 1, &coarse),
        scan(1, 63, 0x10, &fine),
        END.into(),
    ]
    .concat()
}

pub(super) fn unusual_files() -> Vec<Vec<u8>> {
    vec![coarse_luma(), with_restarts(), progressive()]
}

#[test]
fn luma_may_be_coarser_than_chroma() {
    let pixels = decode(&coarse_luma()).to_interleaved::<u8>().unwrap();
    // Y is 192 throughout. Cb and Cr are 192 and 64 on the left, and neutral on the right.
    assert_eq!((&pixels[..3], &pixels[45..48]), (&[102, 216, 255][..], &[192; 3][..]));
}

#[test]
fn jfif_means_ycbcr_whatever_adobe_s_marker_says() {
    let (jfif, adobe) = (segment(0xE0, b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0"), segment(0xEE, b"Adobe\0\x64\0\0\0\0\0"));
    for scan_each in [false, true] {
        let first_pixel = |segments: &[u8]| {
            decode(&flat_jpeg(&[200, 60, 50], scan_each, segments)).to_interleaved::<u8>().unwrap()[..3].to_vec()
        };
        assert_eq!(first_pixel(&[&jfif[..], &adobe].concat()), [91, 255, 80]);
        assert_eq!(first_pixel(&adobe), [200, 60, 50]);
    }
}

#[test]
fn a_webcam_s_frame_needs_no_huffman_tables() {
    let (whole, _) = rebuild(&pattern::<u8>(24, 16, 3, 255), "jpg");
    let [tables, scan] = [0xC4, 0xDA].map(|marker| whole.windows(2).position(|pair| pair == [0xFF, marker]).unwrap());
    assert_eq!(decode(&[&whole[..tables], &whole[scan..]].concat()), decode(&whole));
}

#[test]
fn a_scan_that_ends_early_is_refused_though_the_end_marker_follows() {
    for (file, data_bytes) in [(coarse_luma(), 12), (with_restarts(), 12), (progressive(), 2)] {
        decode(&file);
        for lost in 1..=data_bytes {
            let cut = [&file[..file.len() - END.len() - lost], &END].concat();
            assert!(refusal(&cut).contains("ends early"), "{lost} of {data_bytes}");
        }
    }
}

#[test]
fn unknown_segments_and_a_trailer_are_kept_or_named() {
    let (thermal, video) = (segment(0xE1, b"FLIR\0\x01 raw counts"), b"\0\0\0\x10ftypmp42 a video");
    let photograph = decode(&[&flat_jpeg(&[200], false, &thermal)[..], video].concat());
    let (file, losses) = rebuild(&photograph, "jpg");
    assert!(holds(&file, &thermal) && file.ends_with(video) && losses.lines().count() == 1, "{losses}");
    let (_, losses) = rebuild(&photograph, "png");
    assert!(losses.contains("application segments") && losses.contains("video"), "{losses}");
}
