//! Consecutive frames as evidence for each other.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rand::RngExt;
use rand_distr::StandardNormal;
use unsalt::{BadPixels, Course, Document, FaultKind, Image, Options, Overwrite, Restored, Series};

use crate::frames::{Frame, removing, rng};
use crate::scenes::exposed;
use crate::support::Scratch;

const SIDE: usize = 128;
const HOT: [usize; 4] = [1300, 5000, 9111, 14000];

/// Stars little wider than a pixel, of the `field` with that number, moved by `shift` under a sky of its own level.
fn sky(frame: usize, field: usize, shift: f32) -> Frame {
    let (mut places, mut noise) = (rng(field as u64), rng(100 + frame as u64));
    let stars: Vec<[f32; 3]> =
        (0..30).map(|_| [0.0..128.0, 0.0..128.0, 3e3..2e4].map(|range| places.random_range(range))).collect();
    Frame::drawn(SIDE, SIDE, |y, x| {
        let light = |[row, column, peak]: &[f32; 3]| {
            peak * (-((y as f32 - row - shift).powi(2) + (x as f32 - column + 0.7 * shift).powi(2)) / 0.65).exp()
        };
        let level = [900.0, 1500.0, 600.0][frame % 3] + stars.iter().map(light).sum::<f32>();
        (level + level.sqrt() * noise.sample::<f32, _>(StandardNormal)).round()
    })
}

fn raised(frame: &Frame, places: &[usize]) -> Frame {
    let mut frame = frame.clone();
    places.iter().for_each(|&at| frame.samples[at] += 6000.0);
    frame
}

fn hits(frame: usize) -> [usize; 2] {
    [SIDE * (20 + 11 * frame) + 40, SIDE * 100 + 25 + 9 * frame]
}

fn spoilt(clean: &[Frame]) -> Vec<Image> {
    clean.iter().enumerate().map(|(index, frame)| raised(&raised(frame, &HOT), &hits(index)).words()).collect()
}

fn drifting(count: usize) -> Vec<Frame> {
    (0..count).map(|frame| sky(frame, 0, 2.3 * frame as f32)).collect()
}

fn together(frames: &[Image], options: &Options) -> Vec<Restored> {
    let mut series = Series::new(frames.len(), |index| Ok(frames[index].clone())).unwrap();
    (0..frames.len()).map(|index| series.restore(index, options).unwrap()).collect()
}

fn count(restored: &Restored, course: Course) -> usize {
    let own = restored.report.faults.iter().filter(|found| found.removed && found.course == Some(course));
    own.map(|found| found.count).sum()
}

#[test]
fn what_stays_on_the_sensor_and_what_passes_go_and_drifting_stars_stay() {
    let clean = drifting(7);
    let mut passing = 0;
    for (index, restored) in together(&spoilt(&clean), &Options::default()).iter().enumerate() {
        let (result, mut wrong) = (Frame::of::<u16>(&restored.image), clean[index].clone());
        // A hit right beside a star may stay.
        hits(index).iter().for_each(|&at| wrong.samples[at] = result.samples[at]);
        assert_eq!((result.differences(&wrong, 1000.0), count(restored, Course::Fixed)), (0, HOT.len()));
        assert_eq!(result.differences(&clean[index], 1000.0), 2 - count(restored, Course::Passing));
        passing += count(restored, Course::Passing);
    }
    assert!(passing >= 12, "{passing} of 14");
}

#[test]
fn a_cut_to_another_scene_is_no_fault() {
    let clean: Vec<_> = (0..7).map(|frame| sky(frame, usize::from(frame < 3), 0.0)).collect();
    let frames: Vec<_> = clean.iter().enumerate().map(|(index, frame)| raised(frame, &hits(index)).words()).collect();
    for (restored, clean) in together(&frames, &Options::default()).iter().zip(&clean) {
        assert_eq!(Frame::of::<u16>(&restored.image).differences(clean, 1000.0), 0);
    }
}

#[test]
fn in_unrelated_fields_only_what_stays_on_the_sensor_goes() {
    let clean: Vec<_> = (0..6).map(|frame| sky(frame, frame, 0.0)).collect();
    let frames: Vec<_> = clean.iter().map(|frame| raised(frame, &HOT).words()).collect();
    for restored in together(&frames, &Options::default()) {
        let marks = restored.mask.to_image().to_interleaved::<u8>().unwrap();
        assert_eq!(Vec::from_iter((0..marks.len()).filter(|&at| marks[at] > 0)), HOT);
    }
    let map = BadPixels::find(frames.into_iter().map(Ok), &Options::default()).unwrap();
    assert_eq!(map.mask.count(), HOT.len());
}

#[test]
fn a_wide_blotch_goes_only_as_dust_whether_it_is_dark_or_bright() {
    let (scene, mut grain) = (Frame::photograph("camera", 160), rng(1));
    let mut pan = |frame: usize| {
        Frame::drawn(SIDE, SIDE, |y, x| {
            70.0 + 0.45 * scene.samples[y * 160 + x + 3 * frame] + grain.random_range(-2.0..2.0)
        })
    };
    let clean: Vec<_> = (0..5).map(&mut pan).collect();
    for shade in [5.0, 250.0] {
        let mut frames: Vec<_> = clean.iter().map(Frame::bytes).collect();
        let is_dirty = |y: usize, x: usize| y.abs_diff(60).pow(2) + x.abs_diff(70).pow(2) < 30;
        frames[2] =
            Frame::drawn(SIDE, SIDE, |y, x| if is_dirty(y, x) { shade } else { clean[2].samples[y * SIDE + x] })
                .bytes();

        let left = &together(&frames, &Options::default())[2];
        assert!(left.image == frames[2] && left.report.faults.iter().any(|found| found.kind == FaultKind::Dust));
        let restored = &together(&frames, &removing("dust"))[2];
        assert_eq!(Frame::of::<u8>(&restored.image).differences(&clean[2], 8.0), 0);
    }
}

#[test]
fn something_that_moves_through_a_still_scene_stays() {
    let with_box = |frame: usize| {
        let (still, left) = (sky(frame, 0, 0.0), 20 + 2 * frame);
        let is_box = |y, x| (50..80).contains(&y) && (left..left + 30).contains(&x);
        Frame::drawn(SIDE, SIDE, |y, x| still.samples[y * SIDE + x] + if is_box(y, x) { 5000.0 } else { 0.0 }).words()
    };
    let frames: Vec<_> = (0..5).map(with_box).collect();
    for (restored, frame) in together(&frames, &Options::default()).iter().zip(&frames) {
        assert!(restored.image == *frame, "{:?}", restored.report.faults);
    }
}

#[test]
fn each_frame_is_loaded_once_and_any_order_or_number_of_threads_gives_the_same() {
    let (frames, loads) = (spoilt(&drifting(8)), AtomicUsize::new(0));
    let load = |index: usize| {
        loads.fetch_add(1, Relaxed);
        Ok(frames[index].clone())
    };
    let (mut series, mut options) = (Series::new(8, load).unwrap(), Options::default());
    let forwards: Vec<_> = (0..8).map(|index| series.restore(index, &options).unwrap().image).collect();
    assert_eq!(loads.load(Relaxed), 8);
    options.threads = 1.try_into().ok();
    for index in [6, 0, 4] {
        let needed = |other: usize| {
            assert!(Series::frames_for(index, 8).contains(&other));
            Ok(frames[other].clone())
        };
        assert!(Series::new(8, needed).unwrap().restore(index, &options).unwrap().image == forwards[index]);
    }
}

#[test]
fn files_go_by_their_numbers_and_shards_give_the_result_of_a_stack() {
    let (scratch, frames) = (Scratch::new(), spoilt(&drifting(7)));
    (7..).zip(&frames).for_each(|(number, frame)| scratch.save(format!("night/f{number}.png"), frame));
    Document::new(frames).unwrap().save(scratch.path("stack.tif"), Overwrite::Refuse).unwrap();
    let said = scratch.run("restore stack.tif -o clean.tif --series").succeeds().stdout;
    assert!(said.contains("28 hot pixels or spots on the sensor and ") && said.contains("passing hits"), "{said}");
    scratch.run("restore night -o clean --series --shard 2/2").succeeds();
    scratch.run("restore night -o clean --series --skip-existing").succeeds();
    for (number, page) in (7..).zip(Document::open(scratch.path("clean.tif")).unwrap().pages()) {
        assert!(scratch.open(format!("clean/f{number}.png")) == *page);
    }
    assert!(scratch.run("restore stack.tif -n").succeeds().stdout.contains("--series"));
}

#[test]
fn a_hyperstack_has_a_series_for_each_channel() {
    let channels = [drifting(5), (0..5).map(|frame| sky(frame, 1, 0.0)).collect()];
    let (scratch, frames) = (Scratch::new(), channels.each_ref().map(|clean| spoilt(clean)));
    let mut file = tiff::encoder::TiffEncoder::new(std::fs::File::create(scratch.path("in.tif")).unwrap()).unwrap();
    for page in 0..10 {
        let mut image = file.new_image::<tiff::encoder::colortype::Gray16>(SIDE as u32, SIDE as u32).unwrap();
        image.encoder().write_tag(tiff::tags::Tag::ImageDescription, "ImageJ=1.54\nchannels=2\nframes=5\n").unwrap();
        image.write_data(&frames[page % 2][page / 2].to_interleaved::<u16>().unwrap()).unwrap();
    }
    scratch.run("restore in.tif -o out.tif --series").succeeds();
    let apart = frames.map(|own| together(&own, &Options::default()));
    for (page, image) in Document::open(scratch.path("out.tif")).unwrap().pages().iter().enumerate() {
        assert!(*image == apart[page % 2][page / 2].image, "page {page}");
    }
}

#[test]
fn what_is_no_series_is_refused_with_the_cause() {
    let (scratch, frame) = (Scratch::new(), sky(0, 0, 0.0));
    ["a.png", "b.png", "c.png"].iter().for_each(|name| scratch.save(name, &frame.words()));
    scratch.save("d.png", &frame.halved().words());
    scratch.run("restore a.png b.png -o out --series").fails(1, &["at least three frames", "has 2"]);
    scratch.run("restore a.png b.png d.png -o out --series").fails(1, &["one size", "d.png", "64×64", "128×128"]);
    scratch.run("restore a.png b.png c.png -o out --series --preset paper").fails(2, &["paper preset"]);
    scratch.run("restore a.png b.png c.png -o . --force --series").fails(2, &["which is an input"]);
}

#[test]
fn a_map_leaves_out_what_is_no_data() {
    let mut options = Options::default();
    options.nodata = Some(0.0);
    let dark = |frame: usize| {
        let mut dark = raised(&exposed(&Frame::drawn(SIDE, SIDE, |_, _| 900.0), frame as u64), &HOT);
        dark.samples[..5 * SIDE].fill(0.0);
        Ok(dark.words())
    };
    assert_eq!(BadPixels::find((0..7).map(dark), &options).unwrap().mask.count(), HOT.len());
}

#[test]
fn a_map_may_be_a_list_and_a_list_may_be_any_of_the_masks() {
    let (scratch, clean) = (Scratch::new(), drifting(5));
    Document::new(spoilt(&clean)).unwrap().save(scratch.path("stack.tif"), Overwrite::Refuse).unwrap();
    scratch.save("in.png", &raised(&clean[0], &HOT).words());
    scratch.run("map stack.tif -o bad.csv").succeeds();
    assert!(scratch.read("bad.csv").starts_with(b"column,row\n20,10\n"));
    let wrong = |flags: &str| {
        scratch.run(&format!("restore in.png -o out.png --force {flags}")).succeeds();
        Frame::of::<u16>(&scratch.open("out.png")).differences(&clean[0], 1000.0)
    };
    assert_eq!([wrong("--mask bad.csv"), wrong("--faults lines --include bad.csv")], [0, 0]);
    assert_eq!(wrong("--mask bad.csv --protect bad.csv"), HOT.len());
    scratch.write("far.txt", "1 1\n128 3\n");
    scratch.run("restore in.png -o far.png --mask far.txt").fails(1, &["far.txt", "line 2", "128×128"]);
}
