//! Files that are cut, altered or absurd.

use super::super::Reader;
use super::tiff::{BYTES, GREY};
use super::{formats, mutation, pattern, refusal, retagged, save, save_all, tiff_of};
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::tags::tag;
use crate::{Document, Error};

#[test]
fn a_file_cut_at_any_byte_is_refused() {
    let files = [mutation::tiff_files(), mutation::jpeg_files(), mutation::pnm_files(), mutation::other_files()];
    for (index, file) in files.concat().iter().enumerate() {
        assert!(Document::decode(file).is_ok(), "file {index}");
        for length in 0..file.len() {
            assert!(Document::decode(&file[..length]).is_err(), "file {index} cut to {length} of {}", file.len());
        }
    }
}

#[test]
fn a_jpeg_whose_data_ends_before_its_end_marker_is_refused() {
    let (file, _) = save(&pattern::<u8>(64, 64, 3, 255), "jpg");
    assert!(refusal(&[&file[..file.len() / 2], &[0xFF, 0xD9]].concat()).contains("damaged"));
}

#[test]
fn a_tiny_file_that_claims_a_huge_picture_is_refused_from_its_headers() {
    for compression in [1, 5, 8, 32773, 50000] {
        let file = tiff_of(Endian::Little, (1, 1), &[GREY, BYTES, (tag::COMPRESSION, &[compression])], &[&[0; 8]]);
        let wide = retagged(file, |tags| tags.set_longs(tag::WIDTH, &[300_000_000]));
        assert!(refusal(&wide).contains("cut short"), "{compression}");
    }

    let small = pattern::<u8>(16, 16, 1, 255);
    let (mut jpeg, mut bmp, mut gif) = (save(&small, "jpg").0, save(&small, "bmp").0, formats::gif_of(&[&[0; 4]]));
    let frame = jpeg.windows(2).position(|marker| marker == [0xFF, 0xC0]).unwrap();
    jpeg[frame + 5..][..4].fill(0x2B);
    assert!(refusal(&jpeg).contains("ends early"));
    [19, 23].into_iter().for_each(|high_byte| bmp[high_byte] = 0x2B);
    assert!(refusal(&bmp).contains("cut short"));
    let run_length_coding = 1;
    bmp[30] = run_length_coding;
    gif[6..10].fill(0x2B);
    for file in [bmp, gif, webp_animation(11_000)] {
        assert!(refusal(&file).contains("holds far fewer"));
    }
    assert!(Document::decode(&webp_animation(20)).is_ok());
}

/// One frame of 16×16 on a square canvas.
fn webp_animation(side: u32) -> Vec<u8> {
    let chunk = |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
    let (still, _) = save(&pattern::<u8>(16, 16, 3, 255), "webp");
    let side = &(side - 1).to_le_bytes()[..3];
    let canvas = chunk(b"VP8X", &[&[2, 0, 0, 0], side, side].concat());
    let frame = chunk(b"ANMF", &[&[0, 0, 0, 0, 0, 0, 15, 0, 0, 15, 0, 0, 1, 0, 0, 0], &still[12..]].concat());
    chunk(b"RIFF", &[b"WEBP", &canvas[..], &chunk(b"ANIM", &[0; 6]), &frame].concat())
}

#[test]
fn the_size_limit_is_applied_to_the_header() {
    let small = pattern::<u8>(30, 20, 3, 255);
    for extension in ["png", "tif", "jpg", "bmp", "webp", "ppm", "fits"] {
        let (file, _) = save(&small, extension);
        assert!(matches!(Reader::of_bytes(&file, 599), Err(Error::TooLarge { pixels: 600, .. })), "{extension}");
        assert!(Reader::of_bytes(&file, 600).is_ok());
    }
    let huge_tiff = tiff_of(Endian::Little, (60_000, 60_000), &[], &[&[0]]);
    for header in [&b"P6 60000 60000 255\n"[..], b"\xFF\xD8\xFF\xC0\0\x08\x08\xEA\x60\xEA\x60\x03", &huge_tiff] {
        assert_eq!(refusal(header), "3600 megapixels is more than the limit of 400");
    }
}

#[test]
fn a_stack_is_held_whole_only_within_the_limit() {
    let (file, _) = save_all(&Document::new(vec![pattern::<u8>(10, 10, 1, 255); 3]).unwrap(), "tif");
    assert_eq!(Reader::of_bytes(&file, 100).unwrap().flatten().count(), 3);
    assert!(matches!(Reader::of_bytes(&file, 299).unwrap().into_pages(), Err(Error::TooLarge { pixels: 300, .. })));
}
