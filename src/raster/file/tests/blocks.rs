//! Repairs that are written into single blocks of a JPEG.

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

use super::super::bytes::packing::Endian;
use super::super::tags::directory::Directory;
use super::super::tags::field::Field;
use super::super::tags::{exif, tag};
use super::jpeg::{segment, unusual_files};
use super::tiff::{BYTES, GREY};
use super::{HEIGHT, SIZE, WIDTH, decode, decode_elsewhere, holds, save, shades, tiff_of, touched, values};
use crate::{Image, Noise};

/// The row and the column of a white pixel.
const HOT: [usize; 2] = [36, 41];

fn photograph(colours: ColorType, set_up: impl FnOnce(&mut Encoder<&mut Vec<u8>>)) -> Vec<u8> {
    let channels = match colours {
        ColorType::Luma => 1,
        ColorType::Rgb => 3,
        _ => 4,
    };
    let planes: Vec<_> = (0..channels).map(shades).collect();
    let sample = |at: usize| {
        let is_hot = at / channels == HOT[0] * WIDTH + HOT[1];
        if is_hot { 255 * u8::from(channels < 4) } else { (255.0 * planes[at % channels][at / channels]) as u8 }
    };
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, 90);
    set_up(&mut encoder);
    encoder
        .encode(&Vec::from_iter((0..WIDTH * HEIGHT * channels).map(sample)), WIDTH as u16, HEIGHT as u16, colours)
        .unwrap();
    file
}

/// The image with the hot pixel like the one three to its left.
fn mended(image: &Image) -> Image {
    let (channels, mut samples) = (image.colour_channels(), image.to_interleaved::<u8>().unwrap());
    let at = (HOT[0] * WIDTH + HOT[1]) * channels;
    samples.copy_within(at - 3 * channels..at - 2 * channels, at);
    Image::from_interleaved(WIDTH, HEIGHT, channels, &samples).unwrap().with_metadata_of(image)
}

/// Asserts that most of the repair has taken, and that no pixel far from it has changed.
#[track_caller]
fn assert_local(before: &Image, after: &Image) {
    let [wanted, before, after] = [&mended(before), before, after].map(|image| values(image, 0));
    let at = HOT[0] * WIDTH + HOT[1];
    assert!(
        (after[at] - wanted[at]).abs() < 0.25 * (before[at] - wanted[at]).abs(),
        "{} for {}",
        after[at],
        wanted[at]
    );
    assert!((0..before.len()).all(|at| before[at] == after[at] || at / WIDTH > 30 && at % WIDTH > 28));
}

#[test]
fn only_the_blocks_with_a_repair_change() {
    let kinds = [
        (ColorType::Luma, SamplingFactor::F_1_1),
        (ColorType::Rgb, SamplingFactor::F_1_1),
        (ColorType::Rgb, SamplingFactor::F_2_2),
        (ColorType::Rgb, SamplingFactor::F_2_1),
        (ColorType::Cmyk, SamplingFactor::F_1_1),
        (ColorType::CmykAsYcck, SamplingFactor::F_1_1),
    ];
    for (colours, sampling) in kinds {
        for (is_progressive, is_optimised, interval) in
            [(false, false, 0), (false, true, 0), (false, false, 2), (true, true, 0)]
        {
            let file = photograph(colours, |encoder| {
                encoder.set_sampling_factor(sampling);
                encoder.set_progressive(is_progressive);
                encoder.set_optimized_huffman_tables(is_optimised);
                encoder.set_restart_interval(interval);
            });
            let (copy, losses) = save(&mended(&decode(&file)), "jpg");
            assert_local(&decode(&file), &decode(&copy));
            assert!(losses.lines().count() == 1 && losses.contains("block"), "{losses}");
            // Where optimised Huffman tables lack a code, each scan gains tables of its own.
            let allowance = if is_optimised { 500 } else { 100 };
            assert!(copy.len() < file.len() + allowance, "{} bytes from {}", copy.len(), file.len());
        }
    }
}

#[test]
fn scans_that_refine_and_restart_are_coded_again() {
    for file in unusual_files() {
        let before = decode(&file);
        let wanted = if values(&before, 0)[0] > 128.0 { 40.0 } else { 220.0 };
        let (copy, _) = save(&touched(&before, [0, 0], wanted as f32), "jpg");
        let [before, after] = [&before, &decode(&copy)].map(|image| values(image, 0));
        assert!((after[0] - wanted).abs() < (before[0] - wanted).abs(), "{} for {wanted}", after[0]);
        // The first file has a single block of luma.
        if decode(&file).colour_channels() == 1 {
            assert_eq!(before[before.len() / 2..], after[after.len() / 2..]);
            assert_eq!(Some(decode_elsewhere(&copy).into_bytes()), decode(&copy).to_interleaved());
        }
    }
}

#[test]
fn a_jpeg_strip_of_a_tiff_is_changed_likewise() {
    let strip = photograph(ColorType::Luma, |_| {});
    let before = decode(&tiff_of(Endian::Little, SIZE, &[GREY, BYTES, (tag::COMPRESSION, &[7])], &[&strip]));
    let (copy, losses) = save(&mended(&before), "tif");
    assert_local(&before, &decode(&copy));
    assert!(losses.contains("block"));
    let noisy = Noise::new(0.3, 1).apply(&before).unwrap();
    assert_eq!(decode(&save(&noisy, "tif").0), noisy);
}

/// A photograph that is stored on its side, with a second picture after it and a trailer after that.
pub(super) fn with_further_picture() -> Vec<u8> {
    let (plain, mut turn, mut index) =
        (photograph(ColorType::Luma, |_| {}), Directory::default(), Directory::default());
    turn.set_short(tag::ORIENTATION, 6);
    let exif = segment(0xE1, &[exif::PREFIX, &exif::assemble(&turn, Endian::Big)].concat());
    let mut first = |length: usize| {
        let words =
            [0, length, 0, 0, 0, SECOND.len(), length.saturating_sub(10), 0].map(|word| (word as u32).to_be_bytes());
        index.fields.insert(0xB002, Field::opaque(words.as_flattened()));
        let index = segment(0xE2, &[b"MPF\0", &exif::assemble(&index, Endian::Big)[..]].concat());
        [&plain[..2], &index, &exif, &plain[2..]].concat()
    };
    let length = first(0).len();
    [&first(length)[..], SECOND, b"a trailer"].concat()
}

const SECOND: &[u8] = b"\xFF\xD8 a gain map \xFF\xD9";

#[test]
fn segments_and_further_pictures_stay_whether_few_or_most_blocks_change() {
    let upright = decode(&with_further_picture());
    for changed in [touched(&upright, [3, 3], 255.0), Noise::new(0.3, 1).apply(&upright).unwrap()] {
        let (copy, warnings) = save(&changed, "jpg");
        assert!(crate::score(&changed, &decode(&copy)).unwrap().psnr > 35.0 && warnings.contains("further pictures"));
        let words = exif::parse(&copy[10..]).unwrap().0.bytes(0xB002).unwrap().to_vec();
        let [size, offset] = [4, 24].map(|at| Endian::Big.read(&words[at..at + 4]) as usize);
        assert!(size == offset + 10 && copy[size..] == [SECOND, b"a trailer"].concat());
    }
    let (other, losses) = save(&upright.cropped(0..8, 0..8), "jpg");
    assert!(!holds(&other, SECOND) && other.ends_with(b"a trailer") && losses.contains("attached"));
}
