//! Clean pictures that look like noise, and faults to put on them. All are drawn from a seed.

use rand::RngExt;
use rand_distr::{Distribution, Normal, Poisson};

use crate::frames::{Frame, rng};

/// Counts of photons, for the expected counts in `light`.
pub fn exposed(light: &Frame, seed: u64) -> Frame {
    let mut rng = rng(seed);
    light.map(|expected| Poisson::new(expected).unwrap().sample(&mut rng))
}

pub fn grainy(picture: &Frame, deviation: f32, seed: u64) -> Frame {
    let (mut rng, grain) = (rng(seed), Normal::new(0.0, deviation).unwrap());
    picture.map(|value| (value + grain.sample(&mut rng)).round().clamp(0.0, 255.0))
}

/// With grain that is white until it is blurred by [1 2 1] both ways, in each channel apart.
pub fn coarsely_grainy(picture: &Frame, deviation: f32, seed: u64) -> Frame {
    let (mut rng, grain) = (rng(seed), Normal::new(0.0, deviation).unwrap());
    let (across, down) = (picture.channels, picture.channels * picture.width);
    let white: Vec<f32> = (0..picture.samples.len() + 2 * (down + across)).map(|_| grain.sample(&mut rng)).collect();
    let blurred = |of: &dyn Fn(usize) -> f32, at: usize, step: usize| of(at) + 2.0 * of(at + step) + of(at + 2 * step);
    let coarse = |at: usize| blurred(&|row| blurred(&|at| white[at], row, across), at, down) / 6.0;
    let samples = picture.samples.iter().enumerate().map(|(at, value)| (value + coarse(at)).round().clamp(0.0, 255.0));
    Frame { samples: samples.collect(), ..*picture }
}

/// The expected counts of a sky with 40 Gaussian stars.
pub fn starlight(fwhm: f32, seed: u64) -> Frame {
    let mut rng = rng(seed);
    let mut star =
        || [rng.random_range(5.0..155.0), rng.random_range(5.0..155.0), rng.random_range(5.0_f32..10.0).exp()];
    let stars: Vec<[f32; 3]> = (0..40).map(|_| star()).collect();
    let fine = Frame::drawn(320, 320, |y, x| {
        let apart = |row: f32, column: f32| (y as f32 / 2.0 - row).hypot(x as f32 / 2.0 - column) / fwhm;
        400.0 + stars.iter().map(|&[row, column, peak]| peak * (-4.0 * apart(row, column).powi(2)).exp2()).sum::<f32>()
    });
    fine.halved()
}

/// The expected counts of round cells on a dim ground.
pub fn cells(ground: f32, bright: f32) -> Frame {
    Frame::drawn(160, 160, |y, x| {
        let apart = ((y % 53) as f32 - 26.0).hypot((x % 47) as f32 - 22.0);
        ground + bright / (1.0 + (apart - 12.0).exp())
    })
}

/// The expected counts behind a Bayer filter.
pub fn mosaic_light() -> Frame {
    let colour = Frame::photograph("chelsea", 160);
    Frame::drawn(160, 160, |y, x| {
        let channel = y % 2 + x % 2;
        200.0 + [3000.0, 9000.0, 5000.0][channel] * (colour.samples[3 * (y * 160 + x) + channel] / 255.0).powf(2.2)
    })
}

/// Lines of letter-like shapes with dotted stems and full stops, black on white, with strokes `stroke` wide.
pub fn print(stroke: usize, side: usize) -> Frame {
    let mut rng = rng(3);
    let letters: Vec<u8> = (0..400).map(|_| rng.random_range(0..7)).collect();
    Frame::drawn(side, side, |y, x| {
        let (line, place) = (y / (14 * stroke), x / (7 * stroke));
        let (y, x) = (y % (14 * stroke) / stroke, x % (7 * stroke) / stroke);
        let body = (5..11).contains(&y) && (1..6).contains(&x);
        let inked = match letters[(31 * line + place) % letters.len()] {
            0 => body && (x == 1 || x == 5 || y == 5),
            1 => body && (x == 1 || y == 5 || y == 10),
            2 => body && (x == 3 || y == 7),
            3 => x == 3 && (body || y == 3),
            4 => x == 2 && y == 10,
            5 => body && (x == 1 || x == 5 || y == 5 || y == 10),
            _ => false,
        };
        if inked { 0.0 } else { 255.0 }
    })
}

/// Floyd and Steinberg's error diffusion.
pub fn dithered(grey: &Frame) -> Frame {
    let (mut page, width) = (grey.clone(), grey.width);
    for at in 0..page.samples.len() {
        let shown = if page.samples[at] < 128.0 { 0.0 } else { 255.0 };
        let error = std::mem::replace(&mut page.samples[at], shown) - shown;
        for (offset, share) in [(1, 7.0), (width - 1, 3.0), (width, 5.0), (width + 1, 1.0)] {
            page.samples.get_mut(at + offset).into_iter().for_each(|later| *later += error * share / 16.0);
        }
    }
    page
}

pub fn halftone(grey: &Frame) -> Frame {
    Frame::drawn(grey.width, grey.height(), |y, x| {
        let screen = (0.8 * (x + y) as f32).cos() + (0.8 * (x as f32 - y as f32)).cos();
        if grey.samples[y * grey.width + x] / 255.0 > 0.5 + screen / 4.0 { 255.0 } else { 0.0 }
    })
}

/// `count` marks of up to 2×2 and a track for every ten, of 20 to 150 times the `grain`.
pub fn with_hits(frame: &Frame, count: usize, grain: f32, seed: u64) -> Frame {
    let (mut rng, mut hit, width) = (rng(seed), frame.clone(), frame.width);
    for index in 0..count {
        let corner = rng.random_range(10..frame.height() - 12) * width + rng.random_range(10..width - 12);
        let shape = match index % 10 {
            0 => (0..8).map(|step| step / 2 * width + step).collect(),
            1 | 2 => vec![0, 1, width, width + 1],
            _ => vec![0],
        };
        let charge = grain * rng.random_range(20.0..150.0);
        shape.iter().for_each(|offset| hit.samples[corner + offset] += (charge * rng.random_range(0.7..1.3)).round());
    }
    hit
}

pub fn salted(picture: &Frame, density: f64, seed: u64) -> Frame {
    let mut rng = rng(seed);
    picture.map(|value| if rng.random_bool(density) { 255.0 * f32::from(rng.random_bool(0.5)) } else { value })
}
