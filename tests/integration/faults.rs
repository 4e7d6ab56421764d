//! Each kind of fault goes, and what is like it stays.

use rand::RngExt;
use unsalt::{BadPixels, Document, FaultKind, Image, Mosaic, Options, Polarity, restore};

use crate::frames::{Frame, counts, psnr, removing, rng};
use crate::scenes::{cells, exposed, grainy, mosaic_light, print, salted, starlight, with_hits};
use crate::support::Scratch;

fn mended<T: unsalt::Sample + Into<f32>>(image: &Image, options: &Options) -> Frame {
    Frame::of::<T>(&restore(image, options).unwrap().image)
}

fn jpeg(picture: &Frame, quality: u8) -> Image {
    let (mut file, samples) = (Vec::new(), picture.bytes().to_interleaved::<u8>().unwrap());
    let colours = if picture.channels == 1 { image::ExtendedColorType::L8 } else { image::ExtendedColorType::Rgb8 };
    let mut encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut file, quality);
    encoder.encode(&samples, picture.width as u32, picture.height() as u32, colours).unwrap();
    Image::decode(&file).unwrap()
}

#[test]
fn a_white_border_does_not_bleed_into_a_picture_with_dense_noise() {
    let clean = Frame::photograph("brick", 96);
    let (noisy, mut options) = (salted(&clean, 0.45, 1), Options::default());
    options.preset = unsalt::Preset::Fast;
    let alone = Frame::of::<u8>(&restore(&noisy.bytes(), &options).unwrap().image).in_margin(21, 255.0);
    let framed = restore(&noisy.in_margin(21, 255.0).bytes(), &options).unwrap().image;
    assert!(psnr(&alone.bytes(), &framed) > 50.0);
}

#[test]
fn impulses_go_from_a_perfect_jpeg_a_figure_a_strip_and_print() {
    let clean = Frame::photograph("brick", 128);
    let gain = |clean: &Frame, noisy: &Image| {
        psnr(&clean.bytes(), &restore(noisy, &Options::default()).unwrap().image) - psnr(&clean.bytes(), noisy)
    };
    let noisy = salted(&clean, 0.2, 1);
    assert!(gain(&clean, &jpeg(&noisy, 100)) > 20.0);

    let figure = |left: &Frame| {
        let panel = |y: usize, x: usize| [left, &clean][x / 128].samples[y * 128 + x % 128];
        Frame::drawn(256, 128, |y, x| (8.0 + 0.94 * panel(y, x)).round()).in_margin(20, 255.0)
    };
    assert!(gain(&figure(&clean), &figure(&noisy).bytes()) > 25.0);
    let framed = |picture: &Frame| picture.map(|value| (4.0 + 0.96 * value).round()).in_margin(21, 255.0);
    assert!(gain(&framed(&clean), &jpeg(&framed(&salted(&clean, 0.45, 1)), 100)) > 15.0);

    for (width, height) in [(256, 1), (1, 256)] {
        let strip = Frame::drawn(width, height, |y, x| (120.0 + 70.0 * ((y + x) as f32 / 15.0).sin()).round());
        assert!(gain(&strip, &salted(&strip, 0.2, 2).bytes()) > 25.0);
    }
    let page = print(3, 480).halved();
    assert!(gain(&page, &salted(&page.map(f32::round), 0.1, 3).bytes()) > 8.0);
}

#[test]
fn impulses_go_after_the_picture_was_enlarged() {
    let clean = Frame::photograph("camera", 100);
    let noisy = salted(&clean, 0.04, 4).doubled().bytes();
    let (clean, restored) = (clean.doubled().bytes(), restore(&noisy, &Options::default()).unwrap());
    assert!(psnr(&clean, &restored.image) > psnr(&clean, &noisy) + 9.0);
    assert_eq!(restored.report.faults[0].kind, FaultKind::Impulses);
}

#[test]
fn hits_go_from_among_stars_however_many_there_are_and_the_stars_keep_their_cores() {
    let clean = exposed(&starlight(2.5, 1), 1);
    for count in [12, 150] {
        let noisy = with_hits(&clean, count, 20.0, 5);
        let restored = mended::<u16>(&noisy.words(), &Options::default());
        // A faint star that a track has struck may go with it.
        let in_sky = |at: &usize| clean.samples[*at] < 800.0;
        let wrong = |frame: &Frame| {
            (0..frame.samples.len())
                .filter(in_sky)
                .filter(|&at| (frame.samples[at] - clean.samples[at]).abs() > 300.0)
                .count()
        };
        let [left, all] = [&restored, &noisy].map(wrong);
        assert!(8 * left <= all, "{left} of {all}");
        let cores =
            (0..clean.samples.len()).filter(|&at| clean.samples[at] > 3000.0 && noisy.samples[at] == clean.samples[at]);
        assert!(cores.filter(|&at| restored.samples[at] != clean.samples[at]).count() <= 2, "{count}");
    }
}

#[test]
fn a_large_frame_loses_its_rare_clusters_and_tracks_with_its_many_stuck_pixels() {
    let side = 1120;
    let light = |y: usize, x: usize| 900.0 + 400.0 * (x as f32 / 40.0).sin() * (y as f32 / 55.0).cos();
    let (clean, mut random) = (exposed(&Frame::drawn(side, side, light), 1), rng(2));
    let noisy = Frame::drawn(side, side, |y, x| {
        let (across, down) = (x % 280, y % 280);
        let in_cluster = (50..53).contains(&across) && (50..53).contains(&down);
        let in_track = (160..174).contains(&across) && down == across;
        let stuck = random.random_bool(1e-3);
        clean.samples[y * side + x] + 9000.0 * f32::from(stuck) + 2000.0 * f32::from(in_cluster || in_track)
    });
    let restored = mended::<u16>(&noisy.words(), &Options::default());
    assert_eq!(restored.differences(&clean, 500.0), 0);
    assert!(10 * restored.differences(&noisy, 0.0) < 11 * noisy.differences(&clean, 0.0));
}

#[test]
fn a_cameras_soft_coloured_dots_go_when_named_and_leave_no_stain() {
    let clean = grainy(&Frame::photograph("chelsea", 290).map(|value| 0.35 * value), 2.0, 11);
    let mut dotted = clean.clone();
    for (dot, at) in (0..16).flat_map(|dot| (0..13 * 13).map(move |at| (dot, at))) {
        let (row, column) = (30 + dot / 4 * 67 + dot % 3 * 9 + at / 13, 25 + dot % 4 * 71 + dot % 5 * 6 + at % 13);
        let apart = ((at / 13) as f32 - 6.0).hypot((at % 13) as f32 - 6.0);
        dotted.samples[3 * (row * clean.width + column) + dot % 2 * 2] +=
            (170.0 * (-apart * apart / 6.0).exp()).round();
    }
    let left = mended::<u8>(&dotted.bytes(), &removing("spots")).differences(&clean, 20.0);
    assert!(10 * left < dotted.differences(&clean, 20.0), "{left}");
}

#[test]
fn a_mosaic_is_filled_from_its_own_colours() {
    let (clean, mut rng) = (exposed(&mosaic_light(), 2), rng(6));
    let noisy = clean.map(|value| if rng.random_bool(0.002) { value + 7000.0 } else { value }).words();
    let error = |mosaic| {
        let mut options = removing("spots");
        options.mosaic = mosaic;
        mended::<u16>(&noisy, &options).differences(&clean, 600.0)
    };
    assert!(error(Mosaic::Auto) <= 3 && error(Mosaic::Bayer) == error(Mosaic::Auto));
    assert!(error(Mosaic::None) > error(Mosaic::Bayer), "{}", error(Mosaic::None));
}

#[test]
fn dead_stuck_and_weak_lines_go_and_a_wire_stays() {
    let wire = |x: usize| 1.0 - 0.5 * (-(x as f32 - 140.0).powi(2) / 1.5).exp();
    let scene = Frame::photograph("camera", 160);
    let clean = exposed(&Frame::drawn(160, 160, |y, x| (300.0 + 20.0 * scene.samples[y * 160 + x]) * wire(x)), 3);
    let noisy = Frame::drawn(160, 160, |y, x| match (y, x, clean.samples[y * 160 + x]) {
        (_, 20, _) | (_, 100..102, _) => 0.0,
        (60.., 55, _) => 9000.0,
        // A wrong gain and offset: too dark in the shadows, and too bright in the light.
        (_, 80, value) => (1.6 * value - 900.0).max(0.0).round(),
        (31, _, value) => (0.5 * value).round(),
        (_, _, value) => value,
    });
    let restored = restore(&noisy.words(), &Options::default()).unwrap();
    assert_eq!(counts(&restored.report, true), [(FaultKind::Lines, 5)]);
    assert!(restored.mask.count().abs_diff(5 * 160 + 100 - 4) <= 3);
    assert!(psnr(&clean.words(), &restored.image) > psnr(&clean.words(), &noisy.words()) + 15.0);
}

const DOTTED_RULE: usize = 142;

fn with_specks(page: &Frame, count: usize) -> Frame {
    let (mut specked, mut rng, width) = (page.clone(), rng(8), page.width);
    let mut placed = 0;
    while placed < count {
        let corner = rng.random_range(4..page.height() - 6) * width + rng.random_range(4..width - 6);
        // Right beside the dotted rule, a speck cannot be told from it.
        let is_clear_of_rule = (corner / width).abs_diff(DOTTED_RULE) > 30;
        if is_clear_of_rule
            && (0..64).all(|at| specked.samples[corner + at / 8 * width + at % 8 - 3 * width - 3] > 200.0)
        {
            [0, 1, width, width + 1].into_iter().for_each(|offset| specked.samples[corner + offset] = 0.0);
            placed += 1;
        }
    }
    specked
}

#[test]
fn specks_go_from_two_level_and_grey_pages_and_dots_stay() {
    let mut page = print(5, 420);
    // A dotted rule, whose dots are as small as the specks.
    for at in (10..400).step_by(9).flat_map(|x| [0, 1, 420, 421].map(|offset| DOTTED_RULE * 420 + x + offset)) {
        page.samples[at] = 0.0;
    }
    let specked = with_specks(&page, 80);
    let scanned = |page: &Frame| grainy(&page.map(|value| 35.0 + 0.75 * value), 3.0, 8);
    for (page, specked) in [(scanned(&page), scanned(&specked)), (page, specked)] {
        let restored = restore(&specked.bytes(), &Options::default()).unwrap();
        assert_eq!(counts(&restored.report, true)[0].0, FaultKind::Specks);
        let restored = Frame::of::<u8>(&restored.image);
        // Where the border cuts the page, a speck beside print could be the tip of a letter.
        assert!(restored.differences(&page, 40.0) <= 3 * 4);
        assert!(page.samples.iter().zip(&restored.samples).all(|(before, after)| *before > 100.0 || before == after));
    }
}

#[test]
fn a_few_specks_are_left_and_reported_with_the_flag_that_removes_them() {
    let (scratch, page) = (Scratch::new(), print(5, 280).in_margin(90, 255.0));
    scratch.save("page.png", &with_specks(&page, 10).bytes());
    let said = scratch.run("restore page.png -o out.png").succeeds().stdout;
    let left = "left 10 marks that look like specks, since the evidence is too slight; --faults specks removes them";
    assert!(said.contains(left), "{said}");
    assert_eq!(scratch.open("out.png"), scratch.open("page.png"));

    let said = scratch.run("restore page.png -o out.png --force --faults specks --json").json();
    assert_eq!(said["faults"], serde_json::json!([{ "kind": "specks", "count": 10, "samples": 40, "removed": true }]));
    assert_eq!(scratch.open("out.png"), page.bytes());
    assert_eq!(scratch.run("restore page.png --dry-run --faults specks --size 1 --json").json()["candidates"], 0);
    scratch.run("restore page.png --dry-run --faults smudges").fails(2, &["smudges", "specks"]);
}

#[test]
fn dust_goes_only_when_named_and_within_its_size_and_polarity() {
    let clean = grainy(&Frame::drawn(200, 200, |y, x| 90.0 + 0.2 * y as f32 + 15.0 * (x as f32 / 25.0).sin()), 2.0, 9);
    let grains = [(40.0, 50.0, 2.5, 250.0), (60.0, 150.0, 3.0, 5.0), (140.0, 100.0, 11.0, 250.0)];
    let dusty = Frame::drawn(200, 200, |y, x| {
        let cover = |value: f32, &(row, column, radius, shade): &(f32, f32, f32, f32)| {
            value + (radius + 0.5 - (y as f32 - row).hypot(x as f32 - column)).clamp(0.0, 1.0) * (shade - value)
        };
        grains.iter().fold(clean.samples[y * 200 + x], cover).round()
    });
    let gone = |faults: &str, size, polarity| {
        let mut options = removing(faults);
        (options.size, options.polarity) = (size, polarity);
        let restored = mended::<u8>(&dusty.bytes(), &options);
        grains
            .map(|(row, column, ..)| row as usize * 200 + column as usize)
            .map(|at| (restored.samples[at] - clean.samples[at]).abs() < 25.0)
    };
    assert_eq!(gone("auto", None, Polarity::Both), [false; 3]);
    assert_eq!(gone("dust", Some(30), Polarity::Both), [true; 3]);
    assert_eq!(gone("dust", Some(9), Polarity::Both), [true, true, false]);
    assert_eq!(gone("dust", Some(9), Polarity::Salt), [true, false, false]);
}

#[test]
fn dust_goes_from_every_channel_of_a_colour_picture() {
    let plane = |channel: usize| {
        grainy(&Frame::drawn(200, 200, |y, _| 70.0 + 40.0 * channel as f32 + 0.2 * y as f32), 2.0, channel as u64)
    };
    let (planes, is_grain) =
        ([0, 1, 2].map(plane), |at: usize| (at / 200).abs_diff(60).pow(2) + (at % 200).abs_diff(150).pow(2) <= 9);
    let sample = |at: usize| if is_grain(at / 3) { 5 } else { planes[at % 3].samples[at / 3] as u8 };
    let dusty = Image::from_interleaved(200, 200, 3, &Vec::from_iter((0..3 * 200 * 200).map(sample))).unwrap();
    let restored = restore(&dusty, &removing("dust")).unwrap().image.to_interleaved::<u8>().unwrap();
    for (channel, clean) in planes.iter().enumerate() {
        let at = 60 * 200 + 150;
        assert!((f32::from(restored[3 * at + channel]) - clean.samples[at]).abs() < 25.0, "channel {channel}");
    }
}

#[test]
fn a_few_wide_coloured_lamps_are_no_proof_of_hot_pixels() {
    let (ground, lamps) =
        (grainy(&Frame::drawn(200, 200, |_, _| 30.0), 1.0, 2), [(40.0, 50.0), (60.0, 150.0), (140.0, 100.0)]);
    let pixel = |(at, &grey): (usize, &f32)| {
        let apart = |(row, column): (f32, f32)| ((at / 200) as f32 - row).hypot((at % 200) as f32 - column);
        let glow: f32 = lamps.map(|lamp| (1.5 - apart(lamp) / 3.0).clamp(0.0, 1.0)).iter().sum();
        [grey, grey + 5.0, grey + 150.0 * glow].map(|value| value.round() as u8)
    };
    let night =
        Image::from_interleaved(200, 200, 3, &Vec::from_iter(ground.samples.iter().enumerate().flat_map(pixel)))
            .unwrap();
    assert_eq!(restore(&night, &Options::default()).unwrap().report.candidates, 0);
    assert!(restore(&night, &removing("spots")).unwrap().report.candidates > 0);
}

#[test]
fn each_step_of_sensitivity_finds_more_spots() {
    let (clean, mut rng) = (exposed(&cells(400.0, 900.0), 4), rng(10));
    let noisy = clean
        .map(|value| if rng.random_bool(0.01) { value + rng.random_range(40.0..400.0_f32).round() } else { value });
    let found = [0.1, 0.3, 0.5, 0.7, 0.9].map(|sensitivity| {
        let mut options = removing("spots");
        options.sensitivity = sensitivity;
        restore(&noisy.words(), &options).unwrap().report.candidates
    });
    assert!(found.is_sorted_by(|a, b| a < b), "{found:?}");
}

/// Frames with 20 pixels that are two deviations of the grain too bright, one that is stuck, and passing particles.
fn series() -> (Vec<Image>, Vec<usize>) {
    let warm: Vec<usize> = (1..=20).map(|index| index * 1171).collect();
    let frame = |seed: u64| {
        let mut frame = with_hits(&exposed(&Frame::drawn(160, 160, |_, _| 400.0), seed), 4, 20.0, seed);
        warm.iter().for_each(|&at| frame.samples[at] += 40.0);
        frame.samples[5000] = 400.0;
        frame.words()
    };
    let frames = (0..40).map(frame).collect();
    (frames, [&warm[..4], &[5000], &warm[4..]].concat())
}

fn marked(map: &Image) -> Vec<usize> {
    (0..).zip(map.to_interleaved::<u8>().unwrap()).filter(|&(_, mark)| mark > 0).map(|(at, _)| at).collect()
}

#[test]
fn a_map_has_the_pixels_that_are_bad_in_every_frame_however_faint() {
    let (frames, bad) = series();
    let in_one = marked(&restore(&frames[0], &Options::default()).unwrap().mask.to_image());
    assert!(bad.iter().filter(|at| in_one.contains(at)).count() < 3);

    let scratch = Scratch::new();
    Document::new(frames.clone()).unwrap().save(scratch.path("stack.tif"), unsalt::Overwrite::Refuse).unwrap();
    let said = scratch.run("map stack.tif -o map.png --json").json();
    let map = marked(&scratch.open("map.png"));
    assert!(bad.iter().all(|at| map.contains(at)) && map.len() <= bad.len() + 5, "{map:?}");
    assert_eq!((&said["frames"], &said["candidates"]), (&40.into(), &map.len().into()));
    assert_eq!(marked(&BadPixels::find(frames.into_iter().map(Ok), &Options::default()).unwrap().mask.to_image()), map);

    scratch.run("map stack.tif -o map.png").fails(1, &["map.png"]);
    scratch.save("small.png", &cells(9.0, 9.0).halved().bytes());
    scratch.run("map stack.tif small.png -o other.png").fails(1, &["small.png", "80×80", "160×160"]);
}

#[test]
fn one_stuck_pixel_is_enough() {
    let mut frame = exposed(&cells(1.0, 300.0), 1);
    frame.samples[1000] = 65535.0;
    let restored = mended::<u16>(&frame.words(), &Options::default());
    assert!(restored.samples[1000] < 20.0 && restored.differences(&frame, 0.0) == 1);
}

#[test]
fn white_squares_go_from_a_plain_wall_in_a_jpeg() {
    let colours = |x: usize| [150.0, 135.0, 110.0][x % 3] + 0.02 * x as f32;
    let wall = grainy(&Frame { width: 300, channels: 3, ..Frame::drawn(900, 200, |_, x| colours(x)) }, 2.0, 1);
    let corners = [(20, 30), (45, 250), (70, 131), (110, 62), (133, 201), (160, 280), (181, 105)];
    let mut spoilt = wall.clone();
    for ((row, column), down) in corners.into_iter().flat_map(|corner| (0..3).map(move |down| (corner, down))) {
        spoilt.samples[3 * ((row + down) * 300 + column)..][..9].fill(255.0);
    }
    assert_eq!(mended::<u8>(&jpeg(&spoilt, 92), &Options::default()).differences(&wall, 35.0), 0);
}

#[test]
fn hits_go_from_between_thin_rings_and_the_rings_stay() {
    let ring = |y: usize, x: usize| ((y as f32).hypot(x as f32 + 30.0) % 45.0 - 20.0) / 0.7;
    let light = Frame::drawn(200, 200, |y, x| 50.0 + 4000.0 * (-0.5 * ring(y, x).powi(2)).exp());
    let (clean, mut rng) = (exposed(&light, 1), rng(3));
    let noisy = clean.map(|value| if value < 90.0 && rng.random_bool(1e-3) { value + 1500.0 } else { value });
    let restored = mended::<u16>(&noisy.words(), &Options::default());
    assert!(10 * restored.differences(&clean, 200.0) <= noisy.differences(&clean, 200.0));
    assert!((0..light.samples.len()).all(|at| light.samples[at] < 500.0 || restored.samples[at] == clean.samples[at]));
}

#[test]
fn marks_that_gather_in_one_part_are_left_and_the_report_says_why() {
    let (scratch, clean, mut rng) = (Scratch::new(), exposed(&cells(400.0, 0.0), 1), rng(5));
    let is_hit = |y: usize, x: usize| (y as f32 - 50.0).hypot(x as f32 - 60.0) < 35.0;
    let noisy = Frame::drawn(160, 160, |y, x| {
        clean.samples[y * 160 + x]
            + if is_hit(y, x) && rng.random_bool(0.015) { rng.random_range(900.0..4000.0) } else { 0.0 }
    });
    scratch.save("in.png", &noisy.words());
    let said = scratch.run("restore in.png --dry-run").succeeds().stdout;
    assert!(said.contains("would not gather in one part of the picture; --faults spots removes them"), "{said}");
    assert_eq!(scratch.run("restore in.png --dry-run --json").json()["faults"][0]["objection"], "uneven");
    assert_eq!(mended::<u16>(&noisy.words(), &removing("spots")).differences(&clean, 300.0), 0);
}

#[test]
fn the_few_faults_of_a_large_frame_go_whole_wherever_they_lie() {
    // There are more faults than the tiles that are read first can hold, so most are found through small windows.
    let side = 1120;
    let light = |y: usize, x: usize| 900.0 + 400.0 * (x as f32 / 40.0).sin() * (y as f32 / 55.0).cos();
    let (clean, mut random) = (exposed(&Frame::drawn(side, side, light), 1), rng(3));
    let mut noisy = clean.clone();
    for fault in 0..200 {
        let corner = random.random_range(0..side - 30) * side + random.random_range(0..side - 30);
        let (shape, charge) = match fault % 10 {
            0 => ((0..24).map(|step| step / 2 * side + step).collect(), 1500.0),
            1 => (vec![0, 1, side, side + 1], 1500.0),
            _ => (vec![0], random.random_range(600.0..9000.0)),
        };
        shape.iter().for_each(|offset| noisy.samples[corner + offset] += charge);
    }
    let restored = mended::<u16>(&noisy.words(), &Options::default());
    assert_eq!(restored.differences(&clean, 400.0), 0);
    assert!(10 * restored.differences(&noisy, 0.0) < 12 * noisy.differences(&clean, 0.0));
}
