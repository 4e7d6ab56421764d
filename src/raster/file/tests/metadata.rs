//! Profiles, resolution, EXIF and orientation.

use std::io::Cursor;

use image::ImageDecoder;

use super::{decode, holds, image, pattern, png_of, rebuild, save_all, tags_of, tiff_of};
use crate::Document;
use crate::Image;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::tags::directory::Directory;
use crate::raster::file::tags::field::Field;
use crate::raster::file::tags::{exif, tag};
use crate::raster::metadata::{Resolution, Unit};

const ISO_SPEED: u16 = 34855;
const ARTIST: u16 = 315;

/// A 3×2 image with every kind of metadata, and a profile of this size.
pub(super) fn tagged(orientation: u64, profile_size: usize) -> Image {
    let mut camera = Directory::default();
    camera.set_short(ISO_SPEED, 6400);
    camera.set_short(tag::EXIF_WIDTH, 3);
    camera.set_longs(tag::EXIF_HEIGHT, &[2]);
    let mut tags = Directory::default();
    tags.set_short(tag::ORIENTATION, orientation);
    tags.fields.insert(ARTIST, Field::octets(b"Somebody\0"));
    tags.children.insert(tag::EXIF, camera);

    let mut picture = image::<u8>(3, 3, &[10, 50, 90, 130, 170, 210].map(|grey| [grey; 3]).concat());
    let metadata = picture.metadata_mut();
    metadata.exif = Some(exif::assemble(&tags, Endian::Big));
    metadata.xmp = Some(format!("<x tiff:Orientation=\"{orientation}\"/>").into_bytes());
    metadata.icc_profile = Some((0..profile_size).map(|at| (at % 251) as u8).collect());
    metadata.resolution = Resolution::new([600.0, 300.0], Unit::Inch);
    picture
}

fn dots_per_inch(image: &Image) -> [f64; 2] {
    image.metadata().resolution.unwrap().per_centimetre().unwrap().map(|pixels| (2.54 * pixels).round())
}

#[test]
fn metadata_survives_from_any_format_to_any_other() {
    // The profile needs two JPEG segments.
    let original = tagged(1, 70_000);
    for first in ["png", "jpg", "tif"] {
        for second in ["png", "jpg", "tif", "webp", "bmp"] {
            let (file, losses) = rebuild(&decode(&rebuild(&original, first).0), second);
            let back = decode(&file);
            assert!(back.metadata().icc_profile == original.metadata().icc_profile, "{first} to {second}");
            if second == "webp" && first != "tif" {
                assert!(losses.contains("resolution"), "its EXIF does not give one");
            } else {
                assert_eq!(dots_per_inch(&back), [600.0, 300.0], "{first} to {second}");
            }
            if second == "bmp" {
                assert!(losses.contains("EXIF, XMP"));
                continue;
            }
            let (tags, _) = exif::parse(back.metadata().exif.as_deref().unwrap()).unwrap();
            assert_eq!(tags.bytes(ARTIST), Some(&b"Somebody\0"[..]));
            assert_eq!(tags.children[&tag::EXIF].number(ISO_SPEED), Some(6400));
            assert_eq!(back.metadata().xmp, original.metadata().xmp);
        }
    }
    assert!(rebuild(&original, "ppm").1.contains("the ICC profile, the resolution, EXIF, XMP"));
}

#[test]
fn other_decoders_find_the_profile_and_exif() {
    let original = tagged(1, 70_000);
    for extension in ["png", "jpg", "webp"] {
        let file = Cursor::new(rebuild(&original, extension).0);
        let mut decoder = image::ImageReader::new(file).with_guessed_format().unwrap().into_decoder().unwrap();
        assert!(decoder.icc_profile().unwrap() == original.metadata().icc_profile, "{extension}");
        assert_eq!(decoder.exif_metadata().unwrap(), original.metadata().exif, "{extension}");
    }
}

#[test]
fn orientation_is_applied_exactly_once() {
    for orientation in 1..=8 {
        let stored = tagged(orientation, 200);
        let mut upright =
            image::DynamicImage::from(image::RgbImage::from_raw(3, 2, stored.to_interleaved().unwrap()).unwrap());
        upright.apply_orientation(image::metadata::Orientation::from_exif(orientation as u8).unwrap());
        let expected = image(upright.width() as usize, 3, upright.as_bytes());

        for extension in ["png", "tif", "webp", "jpg"] {
            let opened = decode(&rebuild(&stored, extension).0);
            let again = decode(&rebuild(&opened, extension).0);
            for seen in [&opened, &again] {
                assert!(crate::score(&expected, seen).unwrap().psnr > 35.0, "{orientation} in {extension}");
            }
            assert_eq!(again.metadata().xmp.as_deref(), Some(&b"<x tiff:Orientation=\"1\"/>"[..]));
            let (tags, _) = exif::parse(again.metadata().exif.as_deref().unwrap()).unwrap();
            assert_eq!(tags.children[&tag::EXIF].number(tag::EXIF_WIDTH), Some(expected.width() as u64));
            if extension != "webp" {
                assert_eq!(dots_per_inch(&again)[0], if orientation >= 5 { 300.0 } else { 600.0 });
            }
        }
    }
}

#[test]
fn a_format_s_own_extras_go_back_into_it() {
    let png = decode(&png_of(1, &[&[7]], |encoder| encoder.add_text_chunk("Title".into(), "Dust".into()).unwrap()));
    assert!(rebuild(&png, "png").0.windows(10).any(|bytes| bytes == b"Title\0Dust"));
    assert!(rebuild(&png, "tif").1.contains("PNG's text"));

    const GEO_KEYS: u16 = 34735;
    let tiff = decode(&tiff_of(Endian::Big, (1, 1), &[(GEO_KEYS, &[1, 1, 0, 7])], &[&[0]]));
    assert_eq!(exif::parse(&rebuild(&tiff, "tif").0).unwrap().0.numbers(GEO_KEYS), [1, 1, 0, 7]);
    assert!(rebuild(&tiff, "png").1.contains("TIFF's other tags"));
}

#[test]
fn png_chunks_are_kept_or_named() {
    let with_chunk = |name: &[u8; 4], body: &[u8]| {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, 2, 1);
        encoder.set_depth(png::BitDepth::Four);
        let mut writer = encoder.write_header().unwrap();
        writer.write_chunk(png::chunk::ChunkType(*name), body).unwrap();
        writer.write_image_data(&[0x1F]).unwrap();
        writer.finish().unwrap();
        decode(&file)
    };
    for (name, body) in [(b"sBIT", &[3][..]), (b"pCAL", b"T\0 calibration"), (b"bKGD", &[0, 1]), (b"prVt", b"mine")] {
        let ((file, losses), text) = (rebuild(&with_chunk(name, body), "png"), str::from_utf8(name).unwrap());
        assert!(holds(&file, &[name, body].concat()) && losses.is_empty(), "{text}");
        assert!(rebuild(&with_chunk(name, body), "tif").1.contains(text));
    }
    assert!(rebuild(&with_chunk(b"prVT", b"of the samples"), "png").1.contains("prVT"));

    let deeper = image::<u8>(2, 1, &[100, 255]).with_metadata_of(&with_chunk(b"bKGD", &[0, 1]));
    let (file, losses) = rebuild(&deeper, "png");
    assert!(!holds(&file, b"bKGD") && losses.contains("bKGD"));
}

#[test]
fn pnm_comments_are_kept_or_named() {
    let commented = decode(b"P5\n# exposure 30s\n2 1 #gain 4\n255\n#!");
    assert_eq!(rebuild(&commented, "pgm"), (b"P5\n# exposure 30s\n#gain 4\n2 1\n255\n#!".to_vec(), String::new()));
    assert!(rebuild(&commented, "png").1.contains("PNM's comments"));
}

#[test]
fn a_maker_note_keeps_its_offset_or_its_move_is_named() {
    let note_of = |tags: &Directory| tags.children[&tag::EXIF].fields[&tag::MAKER_NOTE].clone();
    let (mut photograph, mut tags) = (tagged(1, 200), tags_of(tagged(1, 200).metadata().exif.as_deref().unwrap()));
    let note = Field { offset: 300, ..Field::opaque(b"offsets from the TIFF header") };
    tags.children.get_mut(&tag::EXIF).unwrap().fields.insert(tag::MAKER_NOTE, note.clone());
    photograph.metadata_mut().exif = Some(exif::assemble(&tags, Endian::Big));

    let mut copy = decode(&rebuild(&photograph, "jpg").0);
    for _ in 0..2 {
        let (file, losses) = rebuild(&copy, "tif");
        let kept = note_of(&tags_of(&file));
        assert_eq!((kept.offset, &kept.bytes, &file[..2], &*losses), (300, &note.bytes, &b"MM"[..], ""));
        copy = decode(&file);
    }
    assert!(save_all(&Document::new(vec![copy; 2]).unwrap(), "tif").1.contains("maker note"));
}

#[test]
fn a_fractional_tiff_resolution_comes_back_exactly() {
    let mut original = pattern::<u8>(2, 2, 1, 255);
    original.metadata_mut().resolution = Resolution::new([1_538_461.0 / 1e6, 1e9 / 7.0], Unit::Unknown);
    assert_eq!(decode(&rebuild(&original, "tif").0).metadata().resolution, original.metadata().resolution);
}

#[test]
fn noise_and_restoration_hand_the_metadata_on() {
    let original = tagged(1, 200);
    let noisy = crate::Noise::new(0.3, 1).apply(&original).unwrap();
    let restored = crate::restore(&noisy, &crate::Options::default()).unwrap().image;
    assert_eq!(restored.metadata().icc_profile, original.metadata().icc_profile);
}
