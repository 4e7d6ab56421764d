//! Between a JPEG's components and grey or RGB.

use super::segments::Segments;
use crate::Result;
use crate::raster::file::bytes::source::unsupported;

/// The shares of red, green and blue in luma, from ITU-R BT.601.
const LUMA: [f32; 3] = [0.299, 0.587, 0.114];

/// What is done to the components. Adobe's CMYK holds the light that each ink lets through, not the ink.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Conversion {
    None,
    YCbCrToRgb,
    CmykToRgb,
    YcckToRgb,
}

impl Conversion {
    /// As libjpeg decides it: JFIF is always YCbCr, whatever else the file says.
    pub fn of(Segments { frame, applications, .. }: &Segments) -> Result<Self> {
        Ok(match (frame.channels(), applications.adobe_transform) {
            (1, _) => Self::None,
            (3, _) if applications.is_jfif => Self::YCbCrToRgb,
            (3, Some(0)) => Self::None,
            (3, None) if frame.components.iter().map(|component| component.id).eq(*b"RGB") => Self::None,
            (3, _) => Self::YCbCrToRgb,
            (4, None | Some(0)) => Self::CmykToRgb,
            (4, _) => Self::YcckToRgb,
            (count, _) => return Err(unsupported(format_args!("JPEG with {count} channels"))),
        })
    }

    /// The channels of a pixel with these components. Those that do not exist are ignored.
    pub fn apply(self, components: [f32; 4]) -> [f32; 4] {
        let [luma, cb, cr, key] = components;
        let [red, blue] =
            [(cr, LUMA[0]), (cb, LUMA[2])].map(|(chroma, share)| luma + (chroma - 128.0) * 2.0 * (1.0 - share));
        let green = (luma - LUMA[0] * red - LUMA[2] * blue) / LUMA[1];
        let rgb = [red, green, blue, 0.0].map(|value| value.clamp(0.0, 255.0));
        match self {
            Self::None => components,
            Self::YCbCrToRgb => rgb,
            Self::CmykToRgb => components.map(|light| light * key / 255.0),
            Self::YcckToRgb => rgb.map(|ink| (255.0 - ink) * key / 255.0),
        }
    }

    /// The components of a pixel. In CMYK it keeps the black of its `key`, as far as its colour allows.
    pub fn undo(self, pixel: [f32; 4], key: f32) -> [f32; 4] {
        let [red, green, blue, _] = pixel;
        let key = key.max(red).max(green).max(blue).max(1.0);
        let lights = [red, green, blue].map(|value| value * 255.0 / key);
        let ycbcr = |[red, green, blue]: [f32; 3]| {
            let luma = LUMA[0] * red + LUMA[1] * green + LUMA[2] * blue;
            let chroma = |value: f32, share: f32| 128.0 + (value - luma) / (2.0 * (1.0 - share));
            [luma, chroma(blue, LUMA[2]), chroma(red, LUMA[0]), key]
        };
        match self {
            Self::None => pixel,
            Self::YCbCrToRgb => ycbcr([red, green, blue]),
            Self::CmykToRgb => [lights[0], lights[1], lights[2], key],
            Self::YcckToRgb => ycbcr(lights.map(|light| 255.0 - light)),
        }
    }
}
