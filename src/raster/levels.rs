//! Which sample values stand for black and white.

use ndarray::{Array3, Zip, s};

use super::{Image, Mask, Planes, Stored, with_planes};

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

    /// A sample value on the 0–255 scale.
    #[inline(always)]
    pub fn on_scale(self, sample: f32) -> f32 {
        (sample - self.black) * (255.0 / self.span())
    }
}

impl Image {
    /// The depth that is declared or in use for unsigned samples, and a robust range for the others. Reads the samples.
    pub(crate) fn levels(&self) -> Levels {
        self.levels_outside(None)
    }

    /// [`Self::levels`], going by the samples outside `ignored`. No data never counts.
    pub(crate) fn levels_outside(&self, ignored: Option<&Mask>) -> Levels {
        if let Some(white) = self.declared_white() {
            return Levels { black: 0.0, white: white.into() };
        }
        let either = ignored.zip(self.no_data()).map(|(mask, no_data)| &mask.marked | no_data);
        let ignored = either.as_ref().or(ignored.map(|mask| &mask.marked)).or(self.no_data());
        match self.planes() {
            Planes::U8(_) => Levels { black: 0.0, white: 255.0 },
            Planes::U16(array) => {
                let colour = array.slice(s![..self.colour_channels(), .., ..]);
                depth_in_use(match ignored {
                    None => colour.fold(0, |most, &sample| most.max(sample)),
                    Some(marked) => Zip::from(colour)
                        .and(marked)
                        .fold(0, |most, &sample, &skip| most.max(sample * u16::from(!skip))),
                })
            }
            Planes::I16(_) | Planes::F32(_) => robust_range(self.some_finite_samples(ignored)),
        }
    }

    /// The range that the picture fills, which in deep files is often a small part of the depth.
    pub(crate) fn contrast_levels(&self) -> Levels {
        match self.planes() {
            Planes::U8(_) => self.levels(),
            _ => {
                let range = robust_range(self.some_finite_samples(self.no_data()));
                let whole_numbers = !matches!(self.planes(), Planes::F32(_));
                // A step of one count is never a contrast.
                if whole_numbers && range.span() < 255.0 {
                    Levels { white: range.black + 255.0, ..range }
                } else {
                    range
                }
            }
        }
    }

    fn some_finite_samples(&self, ignored: Option<&Array3<bool>>) -> Vec<f32> {
        let count = self.colour_channels() * self.height() * self.width();
        let ignored = ignored.and_then(|marked| marked.as_slice());
        // An odd stride, so that it does not follow one column of an image of even width.
        let places = (0..count).step_by((count >> 17) | 1).filter(|&at| ignored.is_none_or(|ignored| !ignored[at]));
        with_planes!(self.planes(), array => {
            let samples = array.as_slice().unwrap_or_default();
            places.map(|at| samples[at].to_f32()).filter(|value| value.is_finite()).collect()
        })
    }
}

fn depth_in_use(brightest: u16) -> Levels {
    let white = [1023, 4095, 16383].into_iter().find(|&top| brightest <= top).unwrap_or(u16::MAX);
    Levels { black: 0.0, white: f32::from(white) }
}

/// The range of the finite samples, less those far outside the bulk of them.
fn robust_range(mut finite: Vec<f32>) -> Levels {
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
