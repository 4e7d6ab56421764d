//! Wide holes: their tone, and the texture that they get when asked.

use std::num::NonZeroUsize;

use unsalt::{Fill, Image, Mask, Options, Preset, restore};

use crate::frames::{Frame, preset};
use crate::scenes::coarsely_grainy;
use crate::support::Scratch;

fn disc(centre: [usize; 2], radius: usize) -> impl Fn(usize, usize) -> bool + Copy {
    move |y, x| y.abs_diff(centre[0]).pow(2) + x.abs_diff(centre[1]).pow(2) < radius * radius
}

fn filling(fill: Fill, picture: &Frame, hole: impl Fn(usize, usize) -> bool) -> Options {
    let mut options = preset(Preset::Fast);
    let marks = Frame::drawn(picture.width, picture.height(), |y, x| f32::from(hole(y, x)));
    (options.fill, options.mask) = (fill, Some(Mask::from_image(&marks.bytes())));
    options
}

/// The hole is made white first, so that nothing of the truth can be left in it.
fn healed(fill: Fill, picture: &Frame, hole: impl Fn(usize, usize) -> bool + Copy) -> Frame {
    let mut spoilt = picture.clone();
    for (at, pixel) in spoilt.samples.chunks_mut(picture.channels).enumerate() {
        if hole(at / picture.width, at % picture.width) {
            pixel.fill(255.0);
        }
    }
    Frame::of::<u8>(&restore(&spoilt.bytes(), &filling(fill, picture, hole)).unwrap().image)
}

/// The mean sample in a place, and the mean step from each to its right neighbour.
fn tone_and_detail(picture: &Frame, place: impl Fn(usize, usize) -> bool) -> [f32; 2] {
    let is_inside = |at: &usize| place(at / picture.channels / picture.width, at / picture.channels % picture.width);
    let inside: Vec<usize> = (0..picture.samples.len()).filter(is_inside).collect();
    let mean = |of: &dyn Fn(usize) -> f32| inside.iter().map(|&at| of(at)).sum::<f32>() / inside.len() as f32;
    [mean(&|at| picture.samples[at]), mean(&|at| (picture.samples[at + picture.channels] - picture.samples[at]).abs())]
}

#[test]
fn texture_has_the_grain_of_its_surroundings_and_the_tone_of_the_smooth_fill() {
    for (channels, radius) in [(1, 7), (3, 20), (1, 50)] {
        let slope = (0..240 * 240 * channels).map(|at| (70 + at / channels % 240 / 2 + 20 * (at % channels)) as f32);
        let film = coarsely_grainy(&Frame { width: 240, channels, samples: slope.collect() }, 6.0, 1);
        let (hole, inner) = (disc([120, 110], radius), disc([120, 110], radius - 2));
        let [smooth, texture] = [Fill::Smooth, Fill::Texture].map(|fill| healed(fill, &film, hole));
        let [[_, lost], [smooth_tone, smooth_detail], [tone, detail]] =
            [&film, &smooth, &texture].map(|picture| tone_and_detail(picture, inner));
        assert!(smooth_detail < 0.5 * lost && (0.75..1.3).contains(&(detail / lost)), "{detail} of {lost} at {radius}");
        assert!((tone - smooth_tone).abs() < 3.0, "{tone} against {smooth_tone} at {radius}");
        let mut outside = (0..film.samples.len()).filter(|at| !hole(at / channels / 240, at / channels % 240));
        assert!(outside.all(|at| texture.samples[at] == film.samples[at]));
    }
}

#[test]
fn texture_carries_stripes_across_a_hole_and_leaves_a_thin_scratch_smooth() {
    let stripes = Frame::drawn(160, 160, |y, x| (y / 4) as f32 + if x % 11 < 4 { 40.0 } else { 170.0 });
    let hole = disc([80, 80], 24);
    assert!(healed(Fill::Smooth, &stripes, hole).differences(&stripes, 30.0) > 800);
    assert!(healed(Fill::Texture, &stripes, hole).differences(&stripes, 30.0) < 100);

    let (photograph, scratch) = (Frame::photograph("camera", 100), |y: usize, _| (50..53).contains(&y));
    assert!(healed(Fill::Texture, &photograph, scratch) == healed(Fill::Smooth, &photograph, scratch));
}

#[test]
fn a_wide_dab_on_a_stroke_that_no_tile_can_hold_follows_a_gradient() {
    let gradient = Frame::drawn(1600, 1500, |y, x| (170 + x / 60 + y / 80) as f32);
    let damage = |y: usize, x: usize| y.abs_diff(x) < 7 || disc([700, 700], 200)(y, x);
    assert_eq!(healed(Fill::Smooth, &gradient, damage).differences(&gradient, 3.0), 0);
}

#[test]
fn texture_is_the_same_on_any_number_of_threads() {
    let photograph = Frame::photograph("chelsea", 200);
    let mut options = filling(Fill::Texture, &photograph, |y, x| disc([60, 70], 30)(y, x) || y.abs_diff(x) < 4);
    let [one, three] = [1, 3].map(|threads| {
        options.threads = NonZeroUsize::new(threads);
        restore(&photograph.bytes(), &options).unwrap().image
    });
    assert!(one == three);
}

#[test]
fn holes_at_the_border_and_pictures_with_no_room_for_an_exemplar_stay_within_their_known_values() {
    for (width, height) in [(1, 1), (3, 2), (70, 1), (1, 70), (5, 41), (37, 34), (131, 67)] {
        let picture = Frame::drawn(width, height, |y, x| 1000.0 + ((y * 7 + x * 3) % 5) as f32);
        let options = filling(Fill::Texture, &picture, |y, x| 3 * y + 1 >= height && 3 * x >= width);
        let restored: Image = restore(&picture.image(|value| value), &options).unwrap().image;
        let is_near = |value: &f32| (995.0..1010.0).contains(value);
        assert!(Frame::of::<f32>(&restored).samples.iter().all(is_near), "{width}×{height}");
    }
}

#[test]
fn the_command_line_fills_smoothly_unless_asked_and_refuses_texture_under_paper() {
    let (scratch, photograph, hole) = (Scratch::new(), Frame::photograph("brick", 100), disc([50, 50], 12));
    scratch.save("in.png", &photograph.bytes());
    scratch.save("hole.png", &Frame::drawn(100, 100, |y, x| 255.0 * f32::from(hole(y, x))).bytes());
    for (flag, fill) in [("", Fill::Smooth), (" --fill texture", Fill::Texture)] {
        scratch.run(&format!("restore in.png -o out.png --force --preset fast --mask hole.png{flag}")).succeeds();
        assert!(Frame::of::<u8>(&scratch.open("out.png")) == healed(fill, &photograph, hole), "{fill}");
    }
    scratch.run("restore in.png -o other.png --fill texture --preset paper").fails(2, &["paper", "texture"]);
}
