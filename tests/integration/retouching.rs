//! Retouching gives the bits of a whole run.

use rand::RngExt;
use unsalt::{Fill, Grain, Image, Mask, Noise, Options, Preset, Retouching, Verdict, restore};

use crate::frames::{Frame, preset, rng};
use crate::scenes::{exposed, grainy, mosaic_light, print, salted, with_hits};

/// Stamps squares, some where the tiles meet and some over each other, and then holds each result against a whole run.
fn follows_whole_runs(name: &str, image: &Image, options: &Options) {
    let (width, height, mut rng) = (image.width(), image.height(), rng(5));
    let mut retouching = Retouching::new(image.clone(), options).unwrap();
    let mut verdicts = vec![Verdict::AsDetected; width * height];
    let mut strokes =
        vec![(width / 2 - 9, height / 2 - 7, 17, Verdict::Include), (width - 3, height - 3, 3, Verdict::Include)];
    strokes.push((width / 2 - 1, height / 2 - 2, 12, Verdict::Protect));
    strokes.push((rng.random_range(0..width - 5), rng.random_range(0..height - 5), 5, Verdict::Include));
    strokes.push((width / 2 - 12, height / 2 - 12, 19, Verdict::AsDetected));
    for (index, (x, y, side, verdict)) in strokes.into_iter().enumerate() {
        let stamp = Mask::from_image(&Frame::drawn(side, side, |_, _| 1.0).bytes());
        retouching.retouch(x, y, &stamp, verdict).unwrap();
        (y..y + side).for_each(|row| verdicts[row * width + x..][..side].fill(verdict));
        if index % 2 == 0 {
            let mask = |wanted| Frame::drawn(width, height, |y, x| f32::from(verdicts[y * width + x] == wanted));
            let mut options = options.clone();
            [options.include, options.protect] =
                [Verdict::Include, Verdict::Protect].map(|wanted| Some(Mask::from_image(&mask(wanted).bytes())));
            let whole = restore(image, &options).unwrap();
            assert!(*retouching.mask() == whole.mask && *retouching.image() == whole.image, "{name}, stroke {index}");
        }
    }
}

#[test]
fn dense_noise_is_retouched_as_a_whole_run_would() {
    let colour = Noise::new(0.3, 1).apply(&Frame::photograph("chelsea", 250).bytes()).unwrap();
    follows_whole_runs("colour", &colour, &Options::default());
    let grey = salted(&Frame::photograph("camera", 400), 0.1, 1).bytes();
    follows_whole_runs("grey", &grey, &preset(Preset::Fast));
    follows_whole_runs("paper", &salted(&Frame::photograph("camera", 60), 0.1, 1).bytes(), &preset(Preset::Paper));
}

#[test]
fn so_are_spots_mosaics_pages_and_grain() {
    let mosaic = exposed(&mosaic_light(), 1);
    follows_whole_runs("mosaic", &with_hits(&mosaic, 30, 90.0, 2).words(), &Options::default());
    follows_whole_runs("page", &salted(&print(5, 301), 0.03, 3).bytes(), &Options::default());
    let mut options = Options::default();
    options.grain = Grain::Auto;
    follows_whole_runs("grain", &grainy(&Frame::photograph("camera", 370), 9.0, 4).bytes(), &options);
}

#[test]
fn so_is_texture_in_holes_of_every_width() {
    let photograph = Frame::photograph("camera", 400);
    let mut options = preset(Preset::Fast);
    options.fill = Fill::Texture;
    follows_whole_runs("in noise", &salted(&photograph, 0.2, 1).bytes(), &options);
    // The strokes fall on a scratch that leads to a wide dab.
    let damage = |y: usize, x: usize| y.abs_diff(x) < 6 || y.abs_diff(130).pow(2) + x.abs_diff(140).pow(2) < 65 * 65;
    options.mask = Some(Mask::from_image(&Frame::drawn(400, 400, |y, x| f32::from(damage(y, x))).bytes()));
    follows_whole_runs("wide", &photograph.bytes(), &options);
}

#[test]
fn so_is_a_hole_that_tiles_and_blocks_share() {
    let small = Frame::photograph("camera", 200);
    let large = Frame::drawn(1500, 1500, |y, x| small.samples[y % 200 * 200 + x % 200]);
    let damage = |y: usize, x: usize| y.abs_diff(x) < 5 || y.abs_diff(720).pow(2) + x.abs_diff(700).pow(2) < 60 * 60;
    let mut options = preset(Preset::Fast);
    options.mask = Some(Mask::from_image(&Frame::drawn(1500, 1500, |y, x| f32::from(damage(y, x))).bytes()));
    (options.fill, options.max_iterations) = (Fill::Texture, Some(4));
    follows_whole_runs("shared", &large.bytes(), &options);
}

#[test]
fn a_large_picture_is_mended_block_by_block_to_the_same_bits() {
    let small = Frame::photograph("camera", 200);
    let wide = Frame::drawn(2301, 40, |y, x| small.samples[(y + 80) * 200 + x % 200]);
    follows_whole_runs("wide", &salted(&wide, 0.3, 6).bytes(), &Options::default());
}

#[test]
fn a_stamp_beyond_the_image_is_refused() {
    let image = Frame::photograph("camera", 32).bytes();
    let mut retouching = Retouching::new(image.clone(), &Options::default()).unwrap();
    for x in [1, usize::MAX] {
        let refusal = retouching.retouch(x, 0, &Mask::from_image(&image), Verdict::Include).unwrap_err();
        assert!(refusal.to_string().contains("beyond the image"));
    }
}
