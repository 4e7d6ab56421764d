//! Stacks that list only their first plane.

use super::tiff::{GREY, WORDS};
use super::{
    SIZE, assert_clean, decode, holds, refusal, restored, retagged, save, save_all, spoilt, tags_of, tiff_of,
    with_text, words,
};
use crate::Document;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::tags::directory::Dialect;
use crate::raster::file::tags::field::Field;
use crate::raster::file::tags::tag::*;

const PLANES: usize = 3;

/// One directory, and `planes` planes.
fn unlisted(planes: usize) -> Vec<u8> {
    let samples: Vec<u8> = (0..planes).flat_map(|plane| words(&spoilt(plane))).collect();
    let file = tiff_of(Endian::Little, SIZE, &[GREY, WORDS], &[&samples]);
    retagged(file, |tags| tags.set_longs(STRIP_LENGTHS, &[2 * SIZE.0 * SIZE.1]))
}

fn stacks() -> [Vec<u8>; 3] {
    let fractions = Field { bytes: [1, 0, 0, 0].repeat(2 * PLANES), ..Field::rational(1.0) };
    [
        retagged(unlisted(PLANES), |tags| drop(tags.fields.insert(METAMORPH_PLANES, fractions))),
        with_text(unlisted(PLANES), DESCRIPTION, r#"{"shape": [3, 40, 48], "truncated": true}"#),
        with_text(unlisted(PLANES), DESCRIPTION, "ImageJ=1.53t\nimages=3\nslices=3\n"),
    ]
}

#[test]
fn every_plane_is_restored_and_all_other_bytes_stay() {
    for file in stacks() {
        let ((copy, losses), end) = (restored(&file, "tif"), 8 + PLANES * words(&spoilt(0)).len());
        assert!(copy[..8] == file[..8] && copy[end..] == file[end..] && losses.is_empty(), "{losses}");
        let pages = Document::decode(&copy).unwrap().into_pages();
        assert_eq!(pages.len(), PLANES);
        pages.iter().enumerate().for_each(|(plane, page)| assert_clean(page, 0, plane, (0.0, 65535.0)));
    }
}

#[test]
fn some_of_the_planes_make_an_ordinary_file() {
    let [metamorph, tifffile, imagej] = stacks().map(|file| Document::decode(&file).unwrap().into_pages());
    assert!(save(&metamorph[0], "tif").1.contains("MetaMorph"));
    assert_eq!(decode(&save(&imagej[0], "tif").0), imagej[0]);
    let two = Document::new(tifffile[..2].to_vec()).unwrap();
    let (file, _) = save_all(&two, "tif");
    assert!(Document::decode(&file).unwrap() == two && !holds(&file, b"true"));
}

#[test]
fn a_thumbnail_after_the_stack_hides_no_plane() {
    let [mut file, ..] = stacks();
    let dialect = Dialect { endian: Endian::Little, big: false };
    let (mut thumbnail, end) = (tags_of(&unlisted(1)), file.len());
    [(WIDTH, 4), (HEIGHT, 4), (SUBFILE_TYPE, 1)].into_iter().for_each(|(tag, value)| thumbnail.set_short(tag, value));
    thumbnail.set_longs(STRIP_OFFSETS, &[end as u64]);
    file.extend([7; 32]);
    let offset = thumbnail.write(dialect, 0, &mut file);
    dialect.link(offset, &mut file[..end]);
    let (copy, losses) = restored(&file, "tif");
    assert!(Document::decode(&copy).unwrap().pages().len() == PLANES + 1);
    assert!(losses.contains("thumbnails") && !losses.contains("MetaMorph"), "{losses}");
}

#[test]
fn a_stack_that_lacks_planes_is_refused() {
    assert!(refusal(&with_text(unlisted(2), DESCRIPTION, "ImageJ=1.53t\nimages=3")).contains("cut short"));
    let [metamorph, ..] = stacks();
    assert!(refusal(&retagged(metamorph, |tags| tags.set_short(COMPRESSION, 5))).contains("only its first plane"));
}

#[test]
fn uncompressed_pages_lie_end_to_end_as_imagej_expects() {
    let page = decode(&unlisted(1));
    let (file, _) = save_all(&Document::new(vec![page; 2]).unwrap(), "tif");
    let start = tags_of(&file).number(STRIP_OFFSETS).unwrap() as usize;
    assert!(file[start..].starts_with(&words(&spoilt(0)).repeat(2)));
}
