//! Pictures as plain numbers, which the restoration tests spoil and measure by hand.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use unsalt::{FaultKind, Image, Options, Preset, Report, Sample};

#[derive(Clone, PartialEq)]
pub struct Frame {
    pub width: usize,
    pub channels: usize,
    pub samples: Vec<f32>,
}

impl Frame {
    pub fn drawn(width: usize, height: usize, mut shade: impl FnMut(usize, usize) -> f32) -> Self {
        Self { width, channels: 1, samples: (0..width * height).map(|at| shade(at / width, at % width)).collect() }
    }

    /// A square from the middle of a sample photograph.
    pub fn photograph(name: &str, side: usize) -> Self {
        let whole = Self::of::<u8>(&sample(name));
        let (top, left) = ((whole.height() - side) / 3, (whole.width - side) / 2);
        let rows = whole.samples.chunks(whole.width * whole.channels).skip(top).take(side);
        let samples = rows.flat_map(|row| &row[left * whole.channels..][..side * whole.channels]).copied().collect();
        Self { width: side, channels: whole.channels, samples }
    }

    pub fn of<T: Sample + Into<f32>>(image: &Image) -> Self {
        let samples = image.to_interleaved::<T>().unwrap().into_iter().map(Into::into).collect();
        Self { width: image.width(), channels: image.colour_channels(), samples }
    }

    pub fn height(&self) -> usize {
        self.samples.len() / self.width / self.channels
    }

    pub fn map(&self, change: impl FnMut(f32) -> f32) -> Self {
        Self { samples: self.samples.iter().copied().map(change).collect(), ..*self }
    }

    /// Of a grey frame, as are the next three.
    pub fn halved(&self) -> Self {
        let block = |y: usize, x: usize| {
            [0, 1, self.width, self.width + 1].map(|at| self.samples[2 * (y * self.width + x) + at])
        };
        Self::drawn(self.width / 2, self.height() / 2, |y, x| block(y, x).iter().sum::<f32>() / 4.0)
    }

    /// By linear interpolation.
    pub fn doubled(&self) -> Self {
        let taps = |at: usize| [(at / 2, 0.75), (if at % 2 == 1 { at / 2 + 1 } else { (at / 2).max(1) - 1 }, 0.25)];
        let at = |y: usize, x: usize| self.samples[y.min(self.height() - 1) * self.width + x.min(self.width - 1)];
        Self::drawn(2 * self.width, 2 * self.height(), |y, x| {
            taps(y).iter().flat_map(|&(y, down)| taps(x).map(|(x, across)| down * across * at(y, x))).sum()
        })
    }

    pub fn turned(&self) -> Self {
        Self::drawn(self.height(), self.width, |y, x| self.samples[x * self.width + self.width - 1 - y])
    }

    pub fn in_margin(&self, margin: usize, shade: f32) -> Self {
        Self::drawn(self.width + 2 * margin, self.height() + 2 * margin, |y, x| {
            let (y, x) = (y.wrapping_sub(margin), x.wrapping_sub(margin));
            if y < self.height() && x < self.width { self.samples[y * self.width + x] } else { shade }
        })
    }

    pub fn image<T: Sample>(&self, store: impl Fn(f32) -> T) -> Image {
        let samples: Vec<T> = self.samples.iter().copied().map(store).collect();
        Image::from_interleaved(self.width, self.height(), self.channels, &samples).unwrap()
    }

    pub fn bytes(&self) -> Image {
        self.image(|value| value.round() as u8)
    }

    pub fn words(&self) -> Image {
        self.image(|value| value.round() as u16)
    }

    /// How many samples are more than `tolerance` from the other frame's.
    pub fn differences(&self, other: &Self, tolerance: f32) -> usize {
        self.samples
            .iter()
            .zip(&other.samples)
            .filter(|&(a, b)| (a - b).abs() > tolerance || a.is_nan() != b.is_nan())
            .count()
    }
}

pub fn sample(name: &str) -> Image {
    Image::open(format!("{}/sample_images/{name}.png", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

pub fn preset(preset: Preset) -> Options {
    let mut options = Options::default();
    options.preset = preset;
    options
}

pub fn psnr(clean: &Image, image: &Image) -> f64 {
    unsalt::score(clean, image).unwrap().psnr
}

pub fn removing(faults: &str) -> Options {
    let mut options = Options::default();
    options.faults = faults.parse().unwrap();
    options
}

/// The kind and the count of what was removed, or of what was left.
pub fn counts(report: &Report, removed: bool) -> Vec<(FaultKind, usize)> {
    report.faults.iter().filter(|found| found.removed == removed).map(|found| (found.kind, found.count)).collect()
}
