//! Seeded searches for a file that makes a parser or a writer panic. `UNSALT_ALTERATIONS=100000` makes them long.

use std::io::Cursor;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tiff::encoder::Compression;
use tiff::tags::Predictor;

use super::super::copier::Amender;
use super::super::{JpegQuality, Reader, fit};
use super::{flat_jpeg, metadata, pattern, png_of, save, save_all, tiff_by_other_encoder, tiff_of, touched, with_text};
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::tags::{exif, orientation, tag};
use crate::raster::format::Format;
use crate::{Document, Image};

const USUAL_ALTERATIONS: usize = 300;

/// Gives `accepts` many altered copies of each file, and wants both answers from it.
fn search(files: &[Vec<u8>], accepts: impl Fn(&[u8]) -> bool) {
    let rounds = std::env::var("UNSALT_ALTERATIONS").map_or(USUAL_ALTERATIONS, |rounds| rounds.parse().unwrap());
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut accepted = 0;
    for file in files {
        assert!(accepts(file));
        // Not in the middle of padding, which is most of a FITS file.
        let places: Vec<usize> =
            (0..file.len()).filter(|&at| file[at..].iter().take(12).any(|&next| next != file[at])).collect();
        for _ in 0..rounds {
            let mut altered = file.clone();
            for _ in 0..random.random_range(1..=4) {
                let at = places[random.random_range(0..places.len())].min(altered.len() - 1);
                match random.random_range(0..14) {
                    0 => altered.truncate(at + 1),
                    1 => altered.insert(at, random.random()),
                    2..=4 => altered[at] ^= 1 << random.random_range(0..8),
                    5..=8 => altered[at] = [0, 1, 2, 3, 16, 127, 128, 255][random.random_range(0..8)],
                    9..=11 => altered[at] = b"01239-.E' "[random.random_range(0..10)],
                    _ => altered[at] = random.random(),
                }
            }
            accepted += usize::from(accepts(&altered));
        }
    }
    let all = rounds * files.len();
    assert!((all / 50..all - all / 50).contains(&accepted), "{accepted} of {all} were read: the search is one-sided");
}

fn is_read_and_written(file: &[u8]) -> bool {
    let Ok(pages) = Reader::of_bytes(file, 20_000).and_then(Reader::into_pages) else { return false };
    let pages: Vec<Image> = pages.iter().map(|page| touched(page, [0, 0], 3.0)).collect();
    write_in_memory(&pages);
    // Changing the file may find damage that reading passed over, which is an error like any other.
    amend_in_memory(&pages).ok();
    true
}

fn amend_in_memory(pages: &[Image]) -> crate::Result<()> {
    let Some(mut amender) = Amender::open(&pages[0].origin().unwrap().file)? else { return Ok(()) };
    for (index, page) in pages.iter().enumerate() {
        amender.amend(index, page, JpegQuality::default())?;
    }
    amender.finish(super::super::tiff::Names { input: Some("in.tif"), output: "out.tif" }).map(drop)
}

fn write_in_memory(pages: &[Image]) {
    let is_fits = pages[0].origin().is_some_and(|origin| origin.file.format == Format::Fits);
    let (mut stack, mut units) =
        (super::super::tiff::Stack::default(), super::super::fits::Units::new(pages.len(), is_fits));
    let [mut tiff, mut fits, mut other] = [(); 3].map(|()| Cursor::new(Vec::new()));
    for page in pages {
        stack.add(&fit::fit(page, Format::Tiff).unwrap(), &mut tiff).unwrap();
        units.add(&fit::fit(page, Format::Fits).unwrap(), &mut fits).unwrap();
    }
    stack.finish(&mut tiff).unwrap();
    assert!(units.finish(&mut fits).is_ok() || is_fits);
    super::super::png::write(&fit::fit(&pages[0], Format::Png).unwrap(), &mut other).unwrap();
    super::super::jpeg::write(&fit::fit(&pages[0], Format::Jpeg).unwrap().image, JpegQuality::default(), &mut other)
        .unwrap();
}

fn plain_and_tagged(extension: &str) -> Vec<Vec<u8>> {
    vec![save(&metadata::tagged(6, 140), extension).0, save(&pattern::<u8>(19, 18, 1, 255), extension).0]
}

pub(super) fn tiff_files() -> Vec<Vec<u8>> {
    let deep = pattern::<u16>(9, 5, 3, 65535);
    let stack = Document::new(vec![pattern::<f32>(6, 4, 1, 99), pattern::<i16>(3, 3, 2, 99)]).unwrap();
    let palette: &[(u16, &[u64])] = &[(tag::PHOTOMETRIC, &[3]), (tag::COLOUR_MAP, &[1, 2, 3, 4, 5, 6])];
    let tiles: &[(u16, &[u64])] = &[(tag::TILE_WIDTH, &[16]), (tag::TILE_HEIGHT, &[2]), (tag::ORIENTATION, &[5])];
    let bands: &[(u16, &[u64])] = &[
        (tag::BITS_PER_SAMPLE, &[32]),
        (tag::PHOTOMETRIC, &[1]),
        (tag::SAMPLES_PER_PIXEL, &[3]),
        (tag::EXTRA_SAMPLES, &[2, 0]),
    ];
    let mut files = [plain_and_tagged("tif"), super::tiff::fax_files()].concat();
    files.extend([
        save_all(&stack, "tif").0,
        tiff_by_other_encoder(&deep, Compression::Lzw, Predictor::Horizontal),
        tiff_by_other_encoder(&deep, Compression::Packbits, Predictor::None),
        tiff_of(Endian::Big, (20, 2), &[palette, tiles].concat(), &[&[1, 2, 3, 4], &[5, 6, 7, 8]]),
        with_text(tiff_of(Endian::Big, (2, 1), bands, &[&[0; 24]]), tag::GDAL_NODATA, "0"),
        with_text(tiff_of(Endian::Big, (2, 1), &bands[..2], &[&[7; 24]]), tag::DESCRIPTION, "ImageJ=1\nimages=3"),
        super::tiff::jpeg_file(),
        super::tiff::zstandard_file(),
    ]);
    files
}

pub(super) fn jpeg_files() -> Vec<Vec<u8>> {
    [plain_and_tagged("jpg"), vec![flat_jpeg(&[200, 60, 20], true, &[])], super::jpeg::unusual_files()].concat()
}

pub(super) fn pnm_files() -> Vec<Vec<u8>> {
    let drawn = [&b"P2 3 2 9 # plain\n1 2 3 4 5 6"[..], b"P4 9 2\n\x01\x80\x02\x00"].map(<[u8]>::to_vec);
    [plain_and_tagged("pam"), vec![save(&pattern::<u16>(9, 5, 3, 65535), "ppm").0], drawn.into()].concat()
}

pub(super) fn other_files() -> Vec<Vec<u8>> {
    let mut files = ["png", "bmp", "webp"].map(plain_and_tagged).concat();
    files.push(png_of(2, &[&[1, 2], &[3, 4]], |_| {}));
    files.push(super::palettes::png_with(&[1, 2, 3, 4, 5, 6], &[1, 0]));
    files.push(super::formats::gif_of(&[&[1, 2, 3, 255, 0, 0, 0, 0], &[9; 8]]));
    files
}

#[test]
fn no_altered_tiff_causes_a_panic() {
    search(&tiff_files(), is_read_and_written);
}

#[test]
fn no_altered_jpeg_causes_a_panic() {
    search(&jpeg_files(), is_read_and_written);
}

#[test]
fn no_altered_pnm_causes_a_panic() {
    search(&pnm_files(), is_read_and_written);
}

#[test]
fn no_altered_fits_causes_a_panic() {
    search(&super::fits::small_files(), is_read_and_written);
}

#[test]
fn no_altered_compressed_fits_causes_a_panic() {
    search(&[super::tiles::files(), vec![super::tiles::gzipped_file()]].concat(), is_read_and_written);
}

#[test]
fn no_altered_dng_causes_a_panic() {
    search(&super::raw::files(), is_read_and_written);
}

#[test]
fn no_altered_index_of_pictures_causes_a_panic() {
    search(&[super::blocks::with_further_picture()], is_read_and_written);
}

#[test]
fn no_altered_file_of_another_format_causes_a_panic() {
    search(&other_files(), is_read_and_written);
}

#[test]
fn no_altered_exif_causes_a_panic() {
    let picture = metadata::tagged(6, 140);
    search(&[picture.metadata().exif.clone().unwrap()], |block| {
        let mut picture = picture.clone();
        picture.metadata_mut().exif = Some(block.to_vec());
        write_in_memory(&[orientation::apply_exif(picture)]);
        exif::parse(block).is_some()
    });
}
