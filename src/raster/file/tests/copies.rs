//! An output in the input's format is the input, changed only where its samples have changed.

use tiff::encoder::{Compression, DeflateLevel};
use tiff::tags::Predictor;

use super::super::Reader;
use super::super::bytes::packing::Endian::{Big, Little};
use super::super::tags::tag::*;
use super::tiff::{BYTES, GREY, WORDS};
use super::{
    SIZE, decode, decode_elsewhere, holds, image, mutation, pattern, refusal, retagged, save, save_all, shades,
    tags_of, tiff_by_other_encoder, tiff_of, touched, values, with_text,
};
use crate::{Document, Image, Overwrite};

/// How many bytes differ between two files of one length.
fn differences(file: &[u8], copy: &[u8]) -> usize {
    assert_eq!(file.len(), copy.len());
    file.iter().zip(copy).filter(|(old, new)| old != new).count()
}

#[test]
fn with_nothing_changed_every_file_comes_back_byte_for_byte() {
    let files = [mutation::tiff_files(), mutation::jpeg_files(), mutation::pnm_files(), mutation::other_files()];
    for file in [&files[..], &[super::raw::files(), super::tiles::files()]].concat().concat() {
        let format = Reader::of_bytes(&file, u64::MAX).unwrap().original().format;
        let extension = if file.starts_with(b"P4") { "pbm".into() } else { format.name().to_lowercase() };
        let (copy, losses) = save_all(&Document::decode(&file).unwrap(), &extension);
        assert!(copy == file && losses.is_empty(), "{extension}: {losses}");
    }
}

#[test]
fn an_image_outlives_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let (path, file) = (folder.path().join("a.pgm"), b"P5  2 1  255\n\x01\x02 and more");
    std::fs::write(&path, file).unwrap();
    let opened = Image::open(&path).unwrap();
    std::fs::write(&path, "something else").unwrap();
    opened.save(&path, Overwrite::Replace).unwrap();
    assert_eq!(std::fs::read(&path).unwrap(), file);
}

#[test]
fn uncompressed_samples_are_changed_where_they_lie() {
    let colours = pattern::<u8>(5, 4, 3, 255);
    let turned = |orientation| {
        let tags = [GREY, WORDS, (ORIENTATION, &[orientation][..]), (ROWS_PER_STRIP, &[1])];
        ("tif", tiff_of(Big, (3, 2), &tags, &[&[0, 1, 0, 2, 0, 3], &[0, 4, 0, 5, 0, 6]]))
    };
    let others = ["ppm", "bmp"].map(|extension| (extension, save(&colours, extension).0));
    for (extension, file) in (1..=8).map(turned).chain(others) {
        let file = [&file[..], b"an instrument's own header"].concat();
        let mended = touched(&decode(&file), [1, 0], 77.0);
        let (copy, losses) = save(&mended, extension);
        assert!(decode(&copy) == mended && losses.is_empty(), "{extension}: {losses}");
        assert_eq!(differences(&file, &copy), 1, "{extension}");
    }
}

#[test]
fn only_the_strips_that_change_are_replaced_and_the_old_ones_are_wiped() {
    for compression in [Compression::Lzw, Compression::Deflate(DeflateLevel::Best), Compression::Packbits] {
        // Flat, so that a strip with a repair no longer fits its place.
        let flat = image::<u16>(400, 3, &[0x0909; 400 * 3 * 900]);
        let file = [&tiff_by_other_encoder(&flat, compression, Predictor::None)[..], b"a trailer"].concat();
        let mended = (0..40).fold(decode(&file), |image, x| touched(&image, [0, 7 * x], 1000.0 * x as f32));
        let (copy, losses) = save(&mended, "tif");
        assert!(decode(&copy) == mended && losses.is_empty() && copy[..file.len()].ends_with(b"a trailer"));

        let [before, after] = [&file, &copy].map(|file| tags_of(file).numbers(STRIP_OFFSETS));
        let (first, second) = (before[0] as usize, before[1] as usize);
        assert!(before[1..] == after[1..] && after[0] == file.len() as u64);
        assert!(copy[first..second].iter().all(|&byte| byte == 0));
        assert!(differences(&file[second..], &copy[second..file.len()]) <= 8, "one offset and one length");
        let elsewhere = tiff::decoder::Decoder::new(std::io::Cursor::new(&copy)).unwrap().read_image().unwrap();
        assert!(
            matches!(elsewhere, tiff::decoder::DecodingResult::U16(samples) if Some(&samples) == mended.to_interleaved().as_ref())
        );

        // The strip is now the last thing in the file, which therefore shrinks with it.
        let (flat_again, _) = save(&flat.clone().with_metadata_of(&decode(&copy)), "tif");
        assert!(decode(&flat_again) == flat && flat_again.len() < copy.len());
    }
}

#[test]
fn a_tile_that_was_left_out_is_added_and_its_length_gets_room() {
    let tiles = [GREY, BYTES, (TILE_WIDTH, &[256]), (TILE_HEIGHT, &[256])];
    let file = retagged(tiff_of(Little, (2, 2), &tiles, &[&[]]), |tags| {
        [TILE_OFFSETS, TILE_LENGTHS].into_iter().for_each(|tag| tags.set_short(tag, 0));
    });
    let mended = touched(&decode(&file), [1, 1], 5.0);
    let (copy, _) = save(&mended, "tif");
    assert!(decode(&copy) == mended && tags_of(&copy).numbers(TILE_LENGTHS) == [1 << 16]);
}

#[test]
fn strips_that_share_their_bytes_are_not_changed_together() {
    let file = tiff_of(Little, (2, 2), &[GREY, BYTES, (ROWS_PER_STRIP, &[1])], &[&[1, 2], &[1, 2]]);
    let mended = touched(&decode(&retagged(file, |tags| tags.set_longs(STRIP_OFFSETS, &[8, 8]))), [0, 0], 9.0);
    let (copy, losses) = save(&mended, "tif");
    assert!(decode(&copy) == mended && losses.contains("laid out anew"));
}

#[test]
fn earlier_pages_survive_when_a_later_one_cannot_be_changed_in_place() {
    let indexed = tiff_of(Little, (2, 1), &[(PHOTOMETRIC, &[3]), (COLOUR_MAP, &[1, 2, 3, 4, 5, 6])], &[&[0x80]]);
    let pages = vec![pattern::<u8>(3, 3, 1, 255), pattern::<u16>(4, 2, 3, 999), decode(&indexed)];
    let (file, _) = save_all(&Document::new(pages).unwrap(), "tif");
    for first_changed in [1, 2] {
        let mut stack = Document::decode(&file).unwrap();
        stack.pages_mut()[first_changed..].iter_mut().for_each(|page| *page = touched(page, [0, 0], 99.0));
        let (copy, losses) = save_all(&stack, "tif");
        assert!(Document::decode(&copy).unwrap() == stack && losses.contains("palette"), "{losses}");
    }
}

#[test]
fn inks_and_ycbcr_stay_what_they_are() {
    for (photometric, channels) in [(5, 4), (6, 3)] {
        let tags =
            [(PHOTOMETRIC, &[photometric][..]), BYTES, (SAMPLES_PER_PIXEL, &[channels]), (CHROMA_SUBSAMPLING, &[1, 1])];
        let samples = &[100, 120, 140, 110, 125, 135, 90, 60][..2 * channels as usize];
        let file = tiff_of(Little, (2, 1), &tags, &[samples]);
        let mended = touched(&decode(&file), [0, 1], 230.0);
        let (copy, losses) = save(&mended, "tif");
        assert!(losses.is_empty() && differences(&file, &copy) <= channels as usize);
        assert!(crate::score(&mended, &decode(&copy)).unwrap().psnr > 46.0, "{photometric}");
    }
}

#[test]
fn counts_of_few_bits_keep_their_scale() {
    let six_bits =
        tiff_of(Little, (4, 1), &[GREY, (BITS_PER_SAMPLE, &[6])], &[&[0b0000_0100, 0b0010_0000, 0b1111_1111]]);
    let mended = touched(&decode(&six_bits), [0, 3], 18.0);
    assert_eq!(save(&mended, "tif").0[8..11], [0b0000_0100, 0b0010_0000, 0b1100_0100]);
    assert_eq!(values(&decode(&save(&mended, "fits").0), 0), [1.0, 2.0, 3.0, 4.0]);
    assert!(save(&mended, "png").1.contains("scaled") && save(&mended, "tif").1.contains("rounded"));
    assert_eq!(save(&touched(&decode(b"P5 2 1 100\n\x07\x64"), [0, 1], 129.0), "pgm").0, b"P5 2 1 100\n\x07\x33");
}

#[test]
fn the_byte_order_of_24_bits_is_told_from_the_picture() {
    let numbers: Vec<u32> = shades(0).iter().map(|shade| (shade * 16e6) as u32).collect();
    for reversed in [false, true] {
        let triple = |number: &u32| {
            if reversed { number.to_be_bytes()[1..].to_vec() } else { number.to_le_bytes()[..3].to_vec() }
        };
        let file = tiff_of(
            Little,
            SIZE,
            &[GREY, (BITS_PER_SAMPLE, &[24])],
            &[&Vec::from_iter(numbers.iter().flat_map(triple))],
        );
        assert!(values(&decode(&file), 0).into_iter().eq(numbers.iter().map(|&number| f64::from(number))));
        assert!(holds(&save(&touched(&decode(&file), [0, 0], 8e6), "tif").0, &triple(&8_000_000)));
    }
}

#[test]
fn a_bmp_s_palette_takes_a_colour_that_it_has() {
    let (file, _) = save(&decode(b"P4\n10 2\n\xA0\x40\x00\xC0"), "bmp");
    let mended = touched(&decode(&file), [0, 9], 255.0);
    let (copy, _) = save(&mended, "bmp");
    assert_eq!(
        (differences(&file, &copy), Some(decode_elsewhere(&copy).to_luma8().into_raw())),
        (1, mended.to_interleaved())
    );
    let grey = touched(&mended, [0, 0], 100.0);
    assert_eq!(decode(&save(&grey, "bmp").0), grey);
}

#[test]
fn an_ome_description_follows_the_new_name_or_is_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    for (others, warnings) in [("", 0), (r#"<UUID FileName="c1.tif"/>"#, 1)] {
        let xml = format!(r#"<OME><UUID FileName="c0.tif"/>{others}</OME>"#);
        let file = with_text(tiff_of(Little, (1, 1), &[GREY, BYTES], &[&[7]]), DESCRIPTION, &xml);
        let [input, output] = ["c0.tif", "clean.tif"].map(|name| folder.path().join(name));
        std::fs::write(&input, file).unwrap();
        let mended = touched(&Image::open(&input).unwrap(), [0, 0], 9.0);
        assert_eq!(mended.save(&output, Overwrite::Replace).unwrap().len(), warnings);
        assert_eq!(tags_of(&std::fs::read(&output).unwrap()).text(DESCRIPTION).unwrap(), xml.replace("c0", "clean"));
        assert_eq!(mended.save(&input, Overwrite::Replace).unwrap(), []);
    }
}

#[test]
fn a_zstandard_frame_is_held_to_its_checksum_and_its_strip() {
    let strip = |frame: &[u8]| tiff_of(Little, (3, 2), &[GREY, BYTES, (COMPRESSION, &[50000])], &[frame]);
    let mut frame =
        ruzstd::encoding::compress_to_vec(&[1, 2, 3, 4, 5, 6][..], ruzstd::encoding::CompressionLevel::Uncompressed);
    assert_eq!(decode(&strip(&frame)), image::<u8>(3, 1, &[1, 2, 3, 4, 5, 6]));
    *frame.last_mut().unwrap() ^= 1;
    assert!(refusal(&strip(&frame)).contains("checksum"));
    let endless = [&b"\x28\xB5\x2F\xFD\0\xA8"[..], &b"\x02\0\x10\0".repeat(20_000)].concat();
    assert!(refusal(&strip(&endless)).contains("far more"));
}
