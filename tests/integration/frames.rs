//! Pictures as plain numbers, which the restoration tests spoil and measure by hand.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use unsalt::{Image, Options, Preset, Sample};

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
