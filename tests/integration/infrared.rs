//! Dust that a scanner's infrared picture shows.

use rand::RngExt;
use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;
use unsalt::{Detector, Document, Image, restore};

use crate::frames::{Frame, removing, rng};
use crate::support::Scratch;

const SIDE: usize = 128;

fn is_dust(y: usize, x: usize) -> bool {
    [[20, 30], [64, 100], [90, 41]].iter().any(|&[row, column]| y.abs_diff(row).pow(2) + x.abs_diff(column).pow(2) < 8)
}

/// A dusty slide, and its infrared picture one pixel to the right, with this share of the red one's contrast.
fn scan(ghost: f32) -> (Frame, Frame) {
    let (mut slide, mut noise) = (Frame::photograph("coffee", SIDE).map(|level| 4000.0 + 200.0 * level), rng(1));
    let through = |y: usize, x: usize| if is_dust(y, x) { 0.3 } else { 1.0 };
    let infrared = Frame::drawn(SIDE, SIDE, |y, x| {
        let x = x.saturating_sub(1);
        5e4 * (slide.samples[3 * (y * SIDE + x)] / 55e3).powf(ghost) * through(y, x) + noise.random_range(-300.0..300.0)
    });
    (0..).zip(&mut slide.samples).for_each(|(at, sample)| *sample *= through(at / 3 / SIDE, at / 3 % SIDE));
    (slide, infrared)
}

/// Asserts that the first three of every so many `channels` have changed where the dust is, and nowhere else.
#[track_caller]
fn assert_only_dust_changed(slide: &Frame, restored: &Image, channels: usize) {
    let (before, after) = (slide.words().to_interleaved::<u16>().unwrap(), restored.to_interleaved::<u16>().unwrap());
    for (at, (before, after)) in before.chunks(3).zip(after.chunks(channels)).enumerate() {
        assert_eq!(before != &after[..3], is_dust(at / SIDE, at % SIDE), "pixel {at}");
    }
}

#[test]
fn an_infrared_file_shows_the_dust() {
    let (scratch, (slide, infrared)) = (Scratch::new(), scan(0.15));
    scratch.save("slide.png", &slide.words());
    scratch.save("ir.png", &infrared.words());
    let report = scratch.run("restore slide.png -o out.png --faults dust --infrared ir.png --json").json();
    assert_eq!((&report["infrared"], &report["faults"][0]["count"]), (&true.into(), &3.into()));
    assert_only_dust_changed(&slide, &scratch.open("out.png"), 3);

    scratch.run("restore slide.png -o other.png --infrared ir.png").fails(2, &["infrared", "dust"]);
    scratch.save("small.png", &infrared.halved().words());
    scratch.run("restore slide.png -o other.png --faults dust --infrared small.png").fails(1, &["64×64", "128×128"]);
}

#[test]
fn a_last_grey_page_is_used_and_kept_even_if_it_is_flagged_as_a_mask() {
    let (slide, mut infrared) = scan(0.15);
    // In a true mask this would be no data, and would stay.
    infrared.samples[20 * SIDE + 31] = 0.0;
    for kind in [0_u32, 4] {
        let (scratch, words) = (Scratch::new(), |frame: &Frame| frame.words().to_interleaved::<u16>().unwrap());
        let mut file = TiffEncoder::new(std::fs::File::create(scratch.path("scan.tif")).unwrap()).unwrap();
        file.write_image::<colortype::RGB16>(SIDE as u32, SIDE as u32, &words(&slide)).unwrap();
        let mut page = file.new_image::<colortype::Gray16>(SIDE as u32, SIDE as u32).unwrap();
        page.encoder().write_tag(Tag::NewSubfileType, kind).unwrap();
        page.write_data(&words(&infrared)).unwrap();

        let said = scratch.run("restore scan.tif -o out.tif --faults dust").succeeds().stdout;
        let pages = Document::open(scratch.path("out.tif")).unwrap().into_pages();
        assert!(said.contains("used the infrared picture") && pages[1] == infrared.words(), "{said}");
        assert_only_dust_changed(&slide, &pages[0], 3);
    }
}

#[test]
fn an_unnamed_fourth_band_is_used_and_kept() {
    let (scratch, (slide, infrared)) = (Scratch::new(), scan(0.1));
    let pixels =
        slide.samples.chunks(3).zip(&infrared.samples).flat_map(|(own, &fourth)| [own[0], own[1], own[2], fourth]);
    let samples: Vec<u16> = pixels.map(|sample| sample.round() as u16).collect();
    let mut file = TiffEncoder::new(std::fs::File::create(scratch.path("scan.tif")).unwrap()).unwrap();
    let mut page = file.new_image::<colortype::RGBA16>(SIDE as u32, SIDE as u32).unwrap();
    page.encoder().write_tag(Tag::ExtraSamples, 0_u16).unwrap();
    page.write_data(&samples).unwrap();

    let restored = restore(&scratch.open("scan.tif"), &removing("dust")).unwrap();
    assert_eq!(restored.report.detector, Detector::Infrared);
    assert_only_dust_changed(&slide, &restored.image, 4);
    let fourth = |all: &[u16]| Vec::from_iter(all.iter().copied().skip(3).step_by(4));
    assert_eq!(fourth(&restored.image.to_interleaved().unwrap()), fourth(&samples));
}

#[test]
fn the_silver_of_a_black_and_white_film_is_not_taken_for_dust() {
    let ((slide, infrared), mut options) = (scan(1.0), removing("dust"));
    let by_look = restore(&slide.words(), &options).unwrap();
    options.infrared = Some(infrared.words());
    let restored = restore(&slide.words(), &options).unwrap();
    assert!(restored.report.infrared == Some(false) && restored.image == by_look.image);
}
