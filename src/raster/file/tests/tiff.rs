//! TIFF in its many layouts.

use std::io::{Cursor, Write};

use tiff::decoder::{Decoder, DecodingResult};
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, colortype};
use tiff::tags::Predictor;

use super::{
    decode, flat_jpeg, image, pattern, rebuild, refusal, retagged, save_all, tags_of, tiff_by_other_encoder, tiff_of,
};
use crate::raster::file::bytes::packing::Endian::{Big, Little};
use crate::raster::file::tags::exif;
use crate::raster::file::tags::field::Field;
use crate::raster::file::tags::tag::*;
use crate::{Document, Image};

pub(super) const GREY: (u16, &[u64]) = (PHOTOMETRIC, &[1]);
pub(super) const BYTES: (u16, &[u64]) = (BITS_PER_SAMPLE, &[8]);
pub(super) const WORDS: (u16, &[u64]) = (BITS_PER_SAMPLE, &[16]);
const THREE: (u16, &[u64]) = (SAMPLES_PER_PIXEL, &[3]);

/// Asserts what the file holds, and that its copy holds the same and has the same values for the tags `kept`.
#[track_caller]
fn reads_and_keeps(file: &[u8], expected: &Image, kept: &[u16]) {
    let opened = decode(file);
    assert_eq!(&opened, expected);
    let (copy, losses) = rebuild(&opened, "tif");
    assert_eq!((&decode(&copy), &*losses), (expected, ""));
    let [before, after] = [file, &copy].map(|file| exif::parse(file).unwrap().0);
    kept.iter().for_each(|&tag| assert_eq!(before.number(tag), after.number(tag), "tag {tag}"));
}

#[test]
fn another_encoder_s_compressions_are_read() {
    let original = pattern::<u16>(37, 23, 3, 65535);
    let deflate = Compression::Deflate(DeflateLevel::Fast);
    for compression in [Compression::Uncompressed, Compression::Packbits, Compression::Lzw, deflate] {
        assert_eq!(decode(&tiff_by_other_encoder(&original, compression, Predictor::None)), original);
    }
    for compression in [Compression::Lzw, deflate] {
        assert_eq!(decode(&tiff_by_other_encoder(&original, compression, Predictor::Horizontal)), original);
    }
    let mut big = Cursor::new(Vec::new());
    TiffEncoder::new_big(&mut big).unwrap().write_image::<colortype::GrayI16>(2, 1, &[-7, 300]).unwrap();
    reads_and_keeps(big.get_ref(), &image::<i16>(2, 1, &[-7, 300]), &[SAMPLE_FORMAT]);
}

#[test]
fn another_decoder_reads_every_page_and_sample_type() {
    let floats = [-1.5, f32::NAN, f32::INFINITY, 1e30];
    let pages = vec![
        pattern::<u8>(400, 300, 4, 255),
        pattern::<u16>(5, 3, 3, 65535),
        image::<i16>(2, 1, &[-9, 9]),
        image(2, 1, &floats),
    ];
    let (file, losses) = save_all(&Document::new(pages.clone()).unwrap(), "TIFF");
    let mut decoder = Decoder::new(Cursor::new(&file)).unwrap();
    let bits = |floats: &[f32]| floats.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
    for (index, page) in pages.iter().enumerate() {
        decoder.seek_to_image(index).unwrap();
        match decoder.read_image().unwrap() {
            DecodingResult::U8(samples) => assert_eq!(Some(samples), page.to_interleaved()),
            DecodingResult::U16(samples) => assert_eq!(Some(samples), page.to_interleaved()),
            DecodingResult::I16(samples) => assert_eq!(Some(samples), page.to_interleaved()),
            DecodingResult::F32(samples) => assert_eq!(bits(&samples), bits(&floats)),
            other => panic!("{other:?}"),
        }
    }
    let back = Document::decode(&file).unwrap().into_pages();
    assert!(!decoder.more_images() && losses.is_empty() && back[..3] == pages[..3]);
    assert_eq!(bits(&back[3].to_interleaved().unwrap()), bits(&floats));
}

#[test]
fn both_byte_orders_and_packed_depths() {
    let of_depth = |endian, bits, data: &[u8]| tiff_of(endian, (2, 1), &[GREY, (BITS_PER_SAMPLE, &[bits])], &[data]);
    let kept = [BITS_PER_SAMPLE];
    reads_and_keeps(&of_depth(Big, 16, &[1, 2, 3, 4]), &image::<u16>(2, 1, &[0x0102, 0x0304]), &kept);
    reads_and_keeps(&of_depth(Little, 16, &[1, 2, 3, 4]), &image::<u16>(2, 1, &[0x0201, 0x0403]), &kept);
    reads_and_keeps(&of_depth(Little, 12, &[0xAB, 0xC1, 0x23]), &image::<u16>(2, 1, &[0xABC, 0x123]), &kept);
    reads_and_keeps(&of_depth(Little, 4, &[0x1F]), &image::<u8>(2, 1, &[17, 255]), &kept);
    reads_and_keeps(&of_depth(Big, 32, &[0, 1, 0, 0, 0, 0, 0, 9]), &image::<f32>(2, 1, &[65536.0, 9.0]), &kept);
}

#[test]
fn the_compression_and_the_predictor_are_kept_and_none_is_added() {
    let runs: Vec<u16> = (0..300 * 7 * 3).map(|at| if at % 900 < 500 { 0x0707 } else { at * 7 }).collect();
    let original = image(300, 3, &runs);
    let deflate = Compression::Deflate(DeflateLevel::Fast);
    let plain =
        [Compression::Uncompressed, Compression::Packbits, Compression::Lzw, deflate].map(|own| (own, Predictor::None));
    for (compression, predictor) in
        plain.into_iter().chain([Compression::Lzw, deflate].map(|own| (own, Predictor::Horizontal)))
    {
        let file = tiff_by_other_encoder(&original, compression, predictor);
        let (copy, _) = rebuild(&decode(&file), "tif");
        let [before, after] =
            [&file, &copy].map(|file| [COMPRESSION, PREDICTOR].map(|tag| tags_of(file).number(tag).unwrap_or(1)));
        assert_eq!(before, after);
        let elsewhere = Decoder::new(Cursor::new(&copy)).unwrap().read_image().unwrap();
        assert!(matches!(elsewhere, DecodingResult::U16(samples) if samples == runs), "{before:?}");
    }
    assert!(!tags_of(&rebuild(&original, "tif").0).has(PREDICTOR));
}

/// The bytes 9, 9, 9, 9, 1 and 2, as a run and a literal block.
pub(super) fn zstandard_file() -> Vec<u8> {
    let frame = b"\x28\xB5\x2F\xFD\x20\x06\x22\0\0\x09\x11\0\0\x01\x02";
    tiff_of(Little, (3, 2), &[GREY, BYTES, (COMPRESSION, &[50000])], &[frame])
}

#[test]
fn zstandard_is_read_and_written() {
    reads_and_keeps(&zstandard_file(), &image::<u8>(3, 1, &[9, 9, 9, 9, 1, 2]), &[COMPRESSION]);
    let large = pattern::<u8>(700, 500, 1, 255).with_metadata_of(&decode(&zstandard_file()));
    assert_eq!(decode(&rebuild(&large, "tif").0), large);
}

#[test]
fn a_predictor_is_undone_under_pack_bits() {
    let tags = [GREY, BYTES, (COMPRESSION, &[32773]), (PREDICTOR, &[2])];
    let file = tiff_of(Little, (4, 1), &tags, &[&[0, 10, 254, 5]]);
    reads_and_keeps(&file, &image::<u8>(4, 1, &[10, 15, 20, 25]), &[COMPRESSION]);
}

#[test]
fn grey_and_alpha_in_jpeg() {
    let tags = [GREY, BYTES, (SAMPLES_PER_PIXEL, &[2]), (EXTRA_SAMPLES, &[2]), (COMPRESSION, &[7])];
    let file = tiff_of(Little, (8, 8), &tags, &[&flat_jpeg(&[200, 60], false, &[])]);
    reads_and_keeps(&file, &image::<u8>(8, 2, &[200, 60].repeat(64)), &[EXTRA_SAMPLES]);
}

#[test]
fn a_second_description_is_kept() {
    let file = retagged(tiff_of(Little, (1, 1), &[GREY, BYTES], &[&[7]]), |tags| {
        tags.fields.insert(DESCRIPTION, Field::text("a sample"));
        tags.repeats.push((DESCRIPTION, Field::text("{\"shape\": [1, 1, 1]}")));
    });
    let copy = tags_of(&rebuild(&decode(&file), "tif").0);
    assert_eq!(copy.text(DESCRIPTION).unwrap(), "a sample");
    assert!(matches!(&copy.repeats[..], [(DESCRIPTION, field)] if field.bytes.starts_with(b"{\"shape")));
    assert!(rebuild(&decode(&file), "png").1.contains("TIFF's other tags"));
}

#[test]
fn the_floating_point_predictor() {
    // 1.0 and -2.0 are 3F800000 and C0000000: their bytes are regrouped by rank, then differenced.
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(&[0x3F, 0x81, 0xC0, 0x80, 0, 0, 0, 0]).unwrap();
    let tags = [GREY, (BITS_PER_SAMPLE, &[32][..]), (SAMPLE_FORMAT, &[3]), (COMPRESSION, &[8]), (PREDICTOR, &[3])];
    reads_and_keeps(
        &tiff_of(Little, (2, 1), &tags, &[&encoder.finish().unwrap()]),
        &image::<f32>(2, 1, &[1.0, -2.0]),
        &[PREDICTOR],
    );
}

#[test]
fn tiles_and_planes() {
    let tiles = [GREY, BYTES, (TILE_WIDTH, &[2]), (TILE_HEIGHT, &[2])];
    let file = tiff_of(Little, (3, 3), &tiles, &[&[1, 2, 4, 5], &[3, 0, 6, 0], &[7, 8, 0, 0], &[9, 0, 0, 0]]);
    reads_and_keeps(&file, &image::<u8>(3, 1, &[1, 2, 3, 4, 5, 6, 7, 8, 9]), &[]);
    let file = tiff_of(Big, (2, 1), &[(PHOTOMETRIC, &[2]), BYTES, THREE, (PLANAR, &[2])], &[&[1, 4], &[2, 5], &[3, 6]]);
    reads_and_keeps(&file, &image::<u8>(2, 3, &[1, 2, 3, 4, 5, 6]), &[PLANAR]);
}

#[test]
fn min_is_white_is_held_inverted_and_written_back() {
    let file = tiff_of(Little, (2, 1), &[(PHOTOMETRIC, &[0]), BYTES], &[&[0, 200]]);
    reads_and_keeps(&file, &image::<u8>(2, 1, &[255, 55]), &[PHOTOMETRIC]);
    let file = tiff_of(Little, (2, 1), &[(PHOTOMETRIC, &[0]), (BITS_PER_SAMPLE, &[12])], &[&[0, 0, 1]]);
    reads_and_keeps(&file, &image::<u16>(2, 1, &[4095, 4094]), &[PHOTOMETRIC]);
}

#[test]
fn a_palette_is_kept_until_a_pixel_leaves_it() {
    let with_palette =
        |entries: [u64; 6]| tiff_of(Little, (2, 1), &[(PHOTOMETRIC, &[3]), (COLOUR_MAP, &entries)], &[&[0x80]]);
    for factor in [257, 256, 1] {
        let file = with_palette([1, 2, 3, 4, 5, 255].map(|entry| entry * factor));
        reads_and_keeps(&file, &image::<u8>(2, 3, &[2, 4, 255, 1, 3, 5]), &[PHOTOMETRIC, COLOUR_MAP]);
        let mended = image::<u8>(2, 3, &[2, 4, 255, 9, 9, 9]).with_metadata_of(&decode(&file));
        assert_eq!(decode(&rebuild(&mended, "tif").0), mended);
    }
    reads_and_keeps(&with_palette([1, 2, 3, 4, 5, 999]), &image::<u16>(2, 3, &[2, 4, 999, 1, 3, 5]), &[]);
}

/// Two rows of 8 pixels, each 2 white, 3 black and 3 white, in each coding.
pub(super) fn fax_files() -> Vec<Vec<u8>> {
    let (runs, line, white_2_black_3) = ("0111 10 1000", "000000000001", "001 0111 10");
    let codings = [
        (2, 0, 1, format!("{runs} 000000 {runs}")),
        (3, 0, 1, format!("{line} {runs} 000 {line} {runs}")),
        (3, 1, 2, format!("{line} 1 {runs} {line} 0 1 1 1")),
        (4, 0, 1, format!("{white_2_black_3} 1  1 1 1")),
    ];
    let file = |(compression, options, fill_order, text): (u64, u64, u64, String)| {
        let bits: Vec<u8> = text.bytes().filter(|&digit| digit != b' ').map(|digit| digit - b'0').collect();
        let byte = |bits: &[u8]| bits.iter().rev().fold(0u8, |byte, bit| byte << 1 | bit);
        let data: Vec<u8> =
            bits.chunks(8).map(byte).map(|byte| if fill_order == 1 { byte.reverse_bits() } else { byte }).collect();
        let tags = [
            (PHOTOMETRIC, &[0][..]),
            (COMPRESSION, &[compression]),
            (GROUP_3_OPTIONS, &[options]),
            (FILL_ORDER, &[fill_order]),
        ];
        tiff_of(Little, (8, 2), &tags, &[&data])
    };
    codings.map(file).into()
}

#[test]
fn every_fax_coding_is_read_and_group_4_is_written() {
    let expected = image::<u8>(8, 1, &[255, 255, 0, 0, 0, 255, 255, 255].repeat(2));
    for file in fax_files() {
        reads_and_keeps(&file, &expected, &[PHOTOMETRIC]);
        assert_eq!(exif::parse(&rebuild(&decode(&file), "tif").0).unwrap().0.number(COMPRESSION), Some(4));
    }
    let busy: Vec<u8> =
        (0..3000u32 * 20).map(|at| if at * at % 1009 % 3 == 0 && at % 7000 < 2500 { 0 } else { 255 }).collect();
    let busy = image(3000, 1, &busy).with_metadata_of(&decode(&fax_files()[3]));
    assert_eq!(decode(&rebuild(&busy, "tif").0), busy);
}

pub(super) fn jpeg_file() -> Vec<u8> {
    let tags = [(PHOTOMETRIC, &[6][..]), BYTES, THREE, (COMPRESSION, &[7]), (CHROMA_SUBSAMPLING, &[1, 1])];
    tiff_of(Little, (8, 8), &tags, &[&flat_jpeg(&[200, 60, 50], false, &[])])
}

#[test]
fn ycbcr_and_cmyk_become_rgb() {
    assert_eq!(decode(&jpeg_file()).to_interleaved::<u8>().unwrap()[..3], [91, 255, 80]);
    let tags = [(PHOTOMETRIC, &[6][..]), BYTES, THREE, (CHROMA_SUBSAMPLING, &[2, 1])];
    let subsampled = tiff_of(Little, (2, 1), &tags, &[&[100, 50, 128, 138]]);
    assert_eq!(decode(&subsampled), image::<u8>(2, 3, &[114, 93, 100, 64, 43, 50]));

    let tags = [(PHOTOMETRIC, &[5][..]), BYTES, (SAMPLES_PER_PIXEL, &[5]), (EXTRA_SAMPLES, &[2])];
    let inks = decode(&tiff_of(Little, (1, 1), &tags, &[&[5, 55, 205, 51, 9]]));
    assert!(inks == image::<u8>(1, 4, &[200, 160, 40, 9]) && rebuild(&inks, "tif").1.contains("CMYK"));
}

#[test]
fn premultiplied_alpha_is_kept_or_divided_out() {
    let file = tiff_of(Little, (1, 1), &[GREY, BYTES, (SAMPLES_PER_PIXEL, &[2]), (EXTRA_SAMPLES, &[1])], &[&[20, 51]]);
    reads_and_keeps(&file, &image::<u8>(1, 2, &[20, 51]), &[EXTRA_SAMPLES]);
    assert_eq!(decode(&rebuild(&decode(&file), "png").0), image::<u8>(1, 2, &[100, 51]));
}

#[test]
fn a_thumbnail_is_a_page_only_where_there_is_room_for_it() {
    let thumbnail = decode(&tiff_of(Little, (1, 1), &[GREY, BYTES, (SUBFILE_TYPE, &[1])], &[&[7]]));
    let picture = pattern::<u8>(4, 4, 1, 255);
    let (file, _) = save_all(&Document::new(vec![picture.clone(), thumbnail]).unwrap(), "tif");
    assert_eq!(Document::decode(&file).unwrap().pages().len(), 2);
    assert!(decode(&file) == picture && rebuild(&decode(&file), "png").1.contains("thumbnail"));
}

#[test]
fn exotic_features_are_refused_by_name() {
    let cases: [(u16, &[u64], &str); 4] = [
        (COMPRESSION, &[34925], "LZMA"),
        (COMPRESSION, &[6], "old-style JPEG"),
        (PHOTOMETRIC, &[8], "Lab"),
        (SAMPLE_FORMAT, &[6], "complex"),
    ];
    for (tag, value, name) in cases {
        let message = refusal(&tiff_of(Little, (1, 1), &[GREY, BYTES, (tag, value)], &[&[0; 8]]));
        assert!(message.contains(name), "{message}");
    }
}
