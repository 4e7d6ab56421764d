//! Files that are cut, altered or absurd.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tiff::encoder::Compression;
use tiff::tags::Predictor;

use super::super::packing::Endian;
use super::super::{Format, Reader, fit, tag};
use super::{flat_jpeg, metadata, pattern, png_of, refusal, save, save_all, tiff_by_other_encoder, tiff_of};
use crate::{Document, Error};

fn valid_files() -> Vec<Vec<u8>> {
    let deep = pattern::<u16>(9, 5, 3, 65535);
    let stack = Document::new(vec![pattern::<f32>(6, 4, 1, 99), pattern::<i16>(3, 3, 2, 99)]).unwrap();
    let mut files = super::tiff::fax_files();
    for extension in ["png", "tif", "jpg", "bmp", "webp", "pam"] {
        files.push(save(&metadata::tagged(6, 140), extension).0);
        files.push(save(&pattern::<u8>(19, 18, 1, 255), extension).0);
    }
    let palette: &[(u16, &[u64])] = &[(tag::PHOTOMETRIC, &[3]), (tag::COLOUR_MAP, &[1, 2, 3, 4, 5, 6])];
    let tiles: &[(u16, &[u64])] = &[(tag::TILE_WIDTH, &[16]), (tag::TILE_HEIGHT, &[2]), (tag::ORIENTATION, &[5])];
    files.extend([
        save(&deep, "ppm").0,
        save_all(&stack, "tif").0,
        tiff_by_other_encoder(&deep, Compression::Lzw, Predictor::Horizontal),
        tiff_by_other_encoder(&deep, Compression::Packbits, Predictor::None),
        tiff_of(Endian::Big, (20, 2), &[palette, tiles].concat(), &[&[1, 2, 3, 4], &[5, 6, 7, 8]]),
        super::tiff::jpeg_file(),
        flat_jpeg(&[200, 60, 20], true, &[]),
        png_of(2, &[&[1, 2], &[3, 4]], |_| {}),
        b"P2 3 2 9 1 2 3 4 5 6".to_vec(),
        b"P4 9 2\n\x01\x80\x02\x00".to_vec(),
    ]);
    files
}

#[test]
fn a_file_cut_at_any_byte_is_refused() {
    for (index, file) in valid_files().iter().enumerate() {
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

/// `UNSALT_ALTERATIONS` asks for a longer search than the usual one.
#[test]
fn no_altered_file_causes_a_panic() {
    let rounds = std::env::var("UNSALT_ALTERATIONS").map_or(400, |rounds| rounds.parse().unwrap());
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let (mut read, mut refused) = (0, 0);
    for file in valid_files() {
        for _ in 0..rounds {
            let mut altered = file.clone();
            for _ in 0..random.random_range(1..=4) {
                let at = random.random_range(0..altered.len());
                match random.random_range(0..12) {
                    0 => altered.truncate(at + 1),
                    1 => altered.insert(at, random.random()),
                    2..=4 => altered[at] ^= 1 << random.random_range(0..8),
                    5..=8 => altered[at] = [0, 1, 2, 3, 16, 127, 128, 255][random.random_range(0..8)],
                    _ => altered[at] = random.random(),
                }
            }
            match Reader::of_bytes(&altered, 100_000).and_then(Reader::into_pages) {
                Ok(pages) => {
                    read += 1;
                    for format in [Format::Tiff, Format::Png, Format::Jpeg] {
                        fit::fit(&pages[0], format).ok();
                    }
                }
                Err(_) => refused += 1,
            }
        }
    }
    assert!(read > rounds && refused > rounds, "{read} read and {refused} refused: the search is one-sided");
}

#[test]
fn the_size_limit_is_applied_to_the_header() {
    let small = pattern::<u8>(30, 20, 3, 255);
    for extension in ["png", "tif", "jpg", "bmp", "webp", "ppm"] {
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
