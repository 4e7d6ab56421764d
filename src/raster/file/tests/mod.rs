//! Every kind of file, made here: by other encoders where there are some, and otherwise byte by byte.

mod blocks;
mod copies;
mod damage;
mod fits;
mod formats;
mod jpeg;
mod maps;
mod metadata;
mod mutation;
mod palettes;
mod raw;
mod stacks;
mod tiff;
mod tiles;
mod wide;

use std::io::Cursor;

use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::tags::directory::{Dialect, Directory};
use crate::raster::file::tags::field::Field;
use crate::raster::file::tags::{exif, tag};
use crate::raster::{Stored, with_planes};
use crate::{Document, Image, Options, Overwrite, Sample};

const WIDTH: usize = 48;
const HEIGHT: usize = 40;
const SIZE: (u64, u64) = (WIDTH as u64, HEIGHT as u64);

/// Samples with no two neighbours alike.
fn pattern<T: Sample>(width: usize, height: usize, channels: usize, top: u32) -> Image {
    let samples: Vec<T> = (0..width * height * channels)
        .map(|index| T::from_f32((index as u64 * 7919 % u64::from(top + 1)) as f32))
        .collect();
    Image::from_interleaved(width, height, channels, &samples).unwrap()
}

fn image<T: Sample>(width: usize, channels: usize, samples: &[T]) -> Image {
    Image::from_interleaved(width, samples.len() / width / channels, channels, samples).unwrap()
}

/// A smooth plane of `SIZE` between 0.3 and 0.7, unlike that of any other `variant`, with a little grain.
fn shades(variant: usize) -> Vec<f64> {
    let shade = |at: usize| {
        let (x, y, phase) = ((at % WIDTH) as f64, (at / WIDTH) as f64, variant as f64);
        0.5 + 0.1 * (x / 11.0 + phase).sin() + 0.09 * (y / 9.0 + 2.0 * phase).cos() + (at * 7919 % 101) as f64 / 2e4
    };
    (0..WIDTH * HEIGHT).map(shade).collect()
}

/// [`shades`] with 0 or 1 in about one sample of 23.
fn spoilt(variant: usize) -> Vec<f64> {
    use rand::{RngExt, SeedableRng};
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(variant as u64);
    let hit = |shade: f64| if rng.random_ratio(1, 23) { f64::from(rng.random_bool(0.5)) } else { shade };
    shades(variant).into_iter().map(hit).collect()
}

fn words(shades: &[f64]) -> Vec<u8> {
    shades.iter().flat_map(|shade| ((shade * 65535.0) as u16).to_le_bytes()).collect()
}

/// The values of a channel, with NaN for no data.
fn values(image: &Image, channel: usize) -> Vec<f64> {
    let mut values = vec![0.0; image.width() * image.height()];
    values.chunks_mut(image.width()).enumerate().for_each(|(y, row)| image.read_values(channel, y, row));
    values
}

/// Asserts that wherever a channel has data it is close to [`shades`], on the scale from `black` to `white`.
#[track_caller]
fn assert_clean(image: &Image, channel: usize, variant: usize, (black, white): (f64, f64)) {
    let errors = values(image, channel).into_iter().zip(shades(variant));
    let worst = errors.map(|(value, shade)| ((value - black) / (white - black) - shade).abs()).fold(0.0, f64::max);
    assert!(worst < 0.05, "channel {channel} is off by {worst}");
}

/// The file after restoring each page, and the losses as one text.
fn restored(file: &[u8], extension: &str) -> (Vec<u8>, String) {
    let mut document = Document::decode(file).unwrap();
    for page in document.pages_mut() {
        *page = crate::restore(page, &Options::default()).unwrap().image;
    }
    save_all(&document, extension)
}

/// The image with another value in the first channel of the pixel at [row, column].
fn touched(image: &Image, [y, x]: [usize; 2], value: f32) -> Image {
    let mut image = image.clone();
    with_planes!(image.planes_mut(), planes => planes[[0, y, x]] = Stored::from_f32(value));
    image
}

/// The image with all its metadata, but no file to copy, so that saving lays a new one out.
fn uprooted(image: &Image) -> Image {
    let mut image = image.clone();
    image.metadata_mut().origin = None;
    image
}

fn hex(digits: &str) -> Vec<u8> {
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn holds(file: &[u8], part: &[u8]) -> bool {
    file.windows(part.len()).any(|window| window == part)
}

/// The first directory of a TIFF.
fn tags_of(file: &[u8]) -> Directory {
    exif::parse(file).unwrap().0
}

/// A TIFF of one directory, with that directory changed.
fn retagged(mut file: Vec<u8>, change: impl FnOnce(&mut Directory)) -> Vec<u8> {
    let (mut directory, endian) = exif::parse(&file).unwrap();
    let dialect = Dialect { endian, big: false };
    change(&mut directory);
    let header = dialect.header(directory.write(dialect, 0, &mut file));
    file[..8].copy_from_slice(&header);
    file
}

fn with_text(file: Vec<u8>, tag: u16, text: &str) -> Vec<u8> {
    retagged(file, |tags| drop(tags.fields.insert(tag, Field::text(text))))
}

/// The bytes of the saved file, and the losses as one text.
fn save_all(document: &Document, extension: &str) -> (Vec<u8>, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out").with_extension(extension);
    let losses = document.save(&path, Overwrite::Refuse).unwrap();
    (std::fs::read(path).unwrap(), losses.iter().map(|loss| format!("{loss}\n")).collect())
}

fn save(image: &Image, extension: &str) -> (Vec<u8>, String) {
    save_all(&image.clone().into(), extension)
}

/// As [`save`], into a file that is laid out anew.
fn rebuild(image: &Image, extension: &str) -> (Vec<u8>, String) {
    save(&uprooted(image), extension)
}

#[track_caller]
fn decode(bytes: &[u8]) -> Image {
    Image::decode(bytes).unwrap()
}

#[track_caller]
fn refusal(bytes: &[u8]) -> String {
    Document::decode(bytes).unwrap_err().to_string()
}

/// The file as the `image` crate reads it.
fn decode_elsewhere(bytes: &[u8]) -> image::DynamicImage {
    image::load_from_memory(bytes).unwrap()
}

/// A one-page TIFF of these strips, or tiles if `tags` give their size. Every tag is a list of shorts.
fn tiff_of(endian: Endian, (width, height): (u64, u64), tags: &[(u16, &[u64])], chunks: &[&[u8]]) -> Vec<u8> {
    let dialect = Dialect { endian, big: false };
    let mut directory = Directory::default();
    directory.set_short(tag::WIDTH, width);
    directory.set_short(tag::HEIGHT, height);
    directory.fields.extend(tags.iter().map(|&(tag, values)| (tag, Field::shorts(values.iter().copied()))));
    let mut file = dialect.header(0);
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    for chunk in chunks {
        offsets.push(file.len() as u64);
        lengths.push(chunk.len() as u64);
        file.extend_from_slice(chunk);
    }
    file.resize(file.len().next_multiple_of(2), 0);
    let tiled = directory.number(tag::TILE_WIDTH).is_some();
    directory.set_longs(if tiled { tag::TILE_OFFSETS } else { tag::STRIP_OFFSETS }, &offsets);
    directory.set_longs(if tiled { tag::TILE_LENGTHS } else { tag::STRIP_LENGTHS }, &lengths);
    let header = dialect.header(directory.write(dialect, 0, &mut file));
    file[..8].copy_from_slice(&header);
    file
}

/// An RGB TIFF that the `tiff` crate compresses.
fn tiff_by_other_encoder(
    image: &Image,
    compression: ::tiff::encoder::Compression,
    predictor: ::tiff::tags::Predictor,
) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let encoder = ::tiff::encoder::TiffEncoder::new(&mut file).unwrap();
    let (width, height, samples) = (image.width() as u32, image.height() as u32, image.to_interleaved().unwrap());
    let mut encoder = encoder.with_compression(compression).with_predictor(predictor);
    encoder.write_image::<::tiff::encoder::colortype::RGB16>(width, height, &samples).unwrap();
    file.into_inner()
}

/// A PNG one row high, or an animation of such `frames`.
fn png_of(width: u32, frames: &[&[u8]], set_up: impl FnOnce(&mut png::Encoder<'_, &mut Vec<u8>>)) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, 1);
    set_up(&mut encoder);
    if frames.len() > 1 {
        encoder.set_animated(frames.len() as u32, 0).unwrap();
    }
    let mut writer = encoder.write_header().unwrap();
    frames.iter().for_each(|frame| writer.write_image_data(frame).unwrap());
    writer.finish().unwrap();
    file
}

/// A flat 8×8 baseline JPEG with these component values, in one scan or a scan each, and with these segments first.
fn flat_jpeg(values: &[u8], scan_each: bool, segments: &[u8]) -> Vec<u8> {
    let ids = || 1..=values.len() as u8;
    let mut file = [&[0xFF, 0xD8], segments].concat();
    let segment = |marker: u8, body: Vec<u8>| [vec![0xFF, marker, 0, body.len() as u8 + 2], body].concat();
    // With a quantiser of 8, a block's one coefficient is its value less 128.
    file.extend(segment(0xDB, [vec![0], vec![8; 64]].concat()));
    file.extend(segment(
        0xC0,
        [8, 0, 8, 0, 8, values.len() as u8].into_iter().chain(ids().flat_map(|id| [id, 0x11, 0])).collect(),
    ));
    // Each table has one code, a single 0: "7 bits follow" for DC, and "end of block" for AC.
    for (class, symbol) in [(0x00, 7), (0x10, 0)] {
        file.extend(segment(0xC4, [vec![class, 1], vec![0; 15], vec![symbol]].concat()));
    }
    let components: Vec<_> = ids().zip(values).collect();
    for scan in components.chunks(if scan_each { 1 } else { values.len() }) {
        let selectors = scan.iter().flat_map(|&(id, _)| [id, 0]);
        file.extend(segment(0xDA, [scan.len() as u8].into_iter().chain(selectors).chain([0, 63, 0]).collect()));
        let bits = |value: u8| if value >= 128 { value - 128 } else { value - 1 };
        let blocks: Vec<u64> = scan.iter().map(|&(_, &value)| u64::from(bits(value)) << 1).collect();
        crate::raster::coding::Storage::up_to(511).pack(&blocks, Endian::Big, &mut file);
    }
    file.extend([0xFF, 0xD9]);
    file
}
