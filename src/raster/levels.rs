//! Which sample values stand for black and white.

use super::{Image, Planes, Sample};

/// The values s_min and s_max, which map to 0 and 255 on the scale that all constants are given in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Levels {
    pub black: f32,
    pub white: f32,
}

impl Levels {
    /// The peak of PSNR and SSIM. Always positive.
    pub fn span(self) -> f32 {
        self.white - self.black
    }

    /// One step of the 0–255 scale, in sample values.
    pub fn unit(self) -> f32 {
        self.span() / 255.0
    }
}

impl Image {
    /// The depth in use for unsigned samples, and a robust range for the others. Reads the samples.
    pub(crate) fn levels(&self) -> Levels {
        let colour = self.colour_channels() * self.height() * self.width();
        match self.planes() {
            Planes::U8(_) => Levels { black: 0.0, white: 255.0 },
            Planes::U16(array) => depth_in_use(array.iter().take(colour).copied().max().unwrap_or(0)),
            Planes::I16(array) => robust_range(&array.as_slice().unwrap_or_default()[..colour]),
            Planes::F32(array) => robust_range(&array.as_slice().unwrap_or_default()[..colour]),
        }
    }
}

fn depth_in_use(brightest: u16) -> Levels {
    let white = [1023, 4095, 16383].into_iter().find(|&top| brightest <= top).unwrap_or(u16::MAX);
    Levels { black: 0.0, white: f32::from(white) }
}

/// The range of the finite samples, less those far outside the bulk of them.
fn robust_range<T: Sample>(samples: &[T]) -> Levels {
    // An odd stride, so that it does not follow one column of an image of even width.
    let stride = (samples.len() >> 18) | 1;
    let mut finite: Vec<f32> = samples.iter().step_by(stride).map(|s| s.to_f32()).filter(|v| v.is_finite()).collect();
    finite.sort_unstable_by(f32::total_cmp);
    let (Some(&least), Some(&most)) = (finite.first(), finite.last()) else {
        return Levels { black: 0.0, white: 1.0 };
    };
    let tail = finite.len() / 50;
    let (low, high) = (finite[tail], finite[finite.len() - 1 - tail]);
    let reach = if high > low { high - low } else { f32::INFINITY };
    let black = finite.iter().copied().find(|&v| v >= low - reach).unwrap_or(least).max(f32::MIN / 4.0);
    let white = finite.iter().copied().rfind(|&v| v <= high + reach).unwrap_or(most).min(f32::MAX / 4.0);
    if (white - black).is_normal() && white > black {
        Levels { black, white }
    } else {
        let black = black.min(0.0);
        Levels { black, white: white.max(black + black.abs().max(1.0)) }
    }
}
