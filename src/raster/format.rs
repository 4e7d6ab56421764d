//! The formats: how each is recognised, and what it can hold.

use std::path::Path;

use crate::{Error, Result};

/// The extensions of the formats that are read and written, in lower case.
pub(crate) const EXTENSIONS: &[&str] =
    &["png", "tif", "tiff", "fits", "fit", "fts", "jpg", "jpeg", "bmp", "webp", "pbm", "pgm", "ppm", "pnm", "pam"];

/// How many bytes [`Format::of_content`] needs.
pub(super) const SIGNATURE_LENGTH: usize = 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Png,
    Tiff,
    Fits,
    Jpeg,
    Bmp,
    WebP,
    /// Only read.
    Gif,
    /// PNM that is written with one bit a pixel where it can be.
    Pbm,
    /// PGM or PPM, as the image's channels call for.
    Pnm,
    /// The PNM that holds alpha.
    Pam,
}

impl Format {
    /// The format that the extension of `path` names, in any letter case.
    pub fn of_name(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_ascii_lowercase().to_str()? {
            "png" => Self::Png,
            "tif" | "tiff" | "stk" => Self::Tiff,
            "fits" | "fit" | "fts" => Self::Fits,
            "jpg" | "jpeg" | "jpe" | "jfif" => Self::Jpeg,
            "bmp" => Self::Bmp,
            "webp" => Self::WebP,
            "gif" => Self::Gif,
            "pbm" => Self::Pbm,
            "pgm" | "ppm" | "pnm" => Self::Pnm,
            "pam" => Self::Pam,
            _ => return None,
        })
    }

    /// The format of a file that begins with `start`. An image of another format is `Unsupported`.
    pub(super) fn of_content(start: &[u8]) -> Result<Self> {
        let foreign =
            |name: &str| Err(Error::Unsupported(format!("{name} files cannot be read; convert to PNG or TIFF")));
        match start {
            [0x89, b'P', b'N', b'G', ..] => Ok(Self::Png),
            [b'I', b'I', 42, 0, _, _, _, _, b'C', b'R', ..] => foreign("camera raw"),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Ok(Self::Tiff),
            [0xFF, 0xD8, 0xFF, ..] => Ok(Self::Jpeg),
            [b'B', b'M', _, _, _, _, _, _, _, _, _, _, _, _, _, 0, 0, 0, ..] => Ok(Self::Bmp),
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Ok(Self::WebP),
            [b'P', b'7', b'\n' | b'\r', ..] => Ok(Self::Pam),
            [b'P', kind @ b'1'..=b'6', rest @ ..] if begins_pnm_header(rest) => {
                Ok(if matches!(kind, b'1' | b'4') { Self::Pbm } else { Self::Pnm })
            }
            [b'G', b'I', b'F', b'8', ..] => Ok(Self::Gif),
            [b'8', b'B', b'P', b'S', ..] => foreign("Photoshop"),
            [0x76, 0x2F, 0x31, 0x01, ..] => foreign("OpenEXR"),
            [0xFF, 0x0A, ..] | [0, 0, 0, 12, b'J', b'X', b'L', ..] => foreign("JPEG XL"),
            [0xFF, 0x4F, 0xFF, 0x51, ..] | [0, 0, 0, 12, b'j', b'P', ..] => foreign("JPEG 2000"),
            [_, _, _, _, b'f', b't', b'y', b'p', b'a', b'v', b'i', ..] => foreign("AVIF"),
            [_, _, _, _, b'f', b't', b'y', b'p', b'h' | b'm', b'e' | b'i', b'i' | b'f', ..] => foreign("HEIF"),
            _ if start.starts_with(b"SIMPLE  =") => Ok(Self::Fits),
            [] => Err(Error::Damaged("the file is empty".into())),
            _ => Err(Error::Damaged("not a PNG, TIFF, FITS, JPEG, BMP, WebP, GIF or PNM image".into())),
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Png => "PNG",
            Self::Tiff => "TIFF",
            Self::Fits => "FITS",
            Self::Gif => "GIF",
            Self::Jpeg => "JPEG",
            Self::Bmp => "BMP",
            Self::WebP => "WebP",
            Self::Pbm | Self::Pnm => "PNM",
            Self::Pam => "PAM",
        }
    }

    pub(super) fn is_netpbm(self) -> bool {
        matches!(self, Self::Pbm | Self::Pnm | Self::Pam)
    }

    /// Whether it holds any number of pages and bands, of any sample type.
    pub fn holds_any_samples(self) -> bool {
        matches!(self, Self::Tiff | Self::Fits)
    }

    pub(super) fn holds_alpha(self) -> bool {
        !matches!(self, Self::Fits | Self::Jpeg | Self::Pbm | Self::Pnm)
    }

    pub(super) fn holds_sixteen_bits(self) -> bool {
        !matches!(self, Self::Jpeg | Self::Bmp | Self::WebP)
    }

    /// Whether it holds EXIF and XMP.
    pub(super) fn holds_exif(self) -> bool {
        matches!(self, Self::Png | Self::Tiff | Self::Jpeg | Self::WebP)
    }

    /// The most pixels in a row or a column.
    pub(super) fn longest_side(self) -> usize {
        match self {
            Self::WebP => 16_383,
            Self::Jpeg | Self::Bmp => 65_535,
            _ => i32::MAX as usize,
        }
    }
}

/// Tells a PNM file from a text that happens to begin with "P1".
fn begins_pnm_header(rest: &[u8]) -> bool {
    let after_space = rest.trim_ascii_start().first();
    rest.first().is_some_and(|byte| !byte.is_ascii_digit())
        && after_space.is_none_or(|&byte| byte.is_ascii_digit() || byte == b'#')
}
