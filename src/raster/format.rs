//! The formats: how each is recognised, and what it can hold.

use std::path::Path;

use crate::{Error, Result};

/// The extensions of the formats that are read and written, in lower case.
pub(crate) const EXTENSIONS: &[&str] = &[
    "png", "tif", "tiff", "fits", "fit", "fts", "jpg", "jpeg", "bmp", "webp", "pbm", "pgm", "ppm", "pnm", "pam", "fz",
    "dng",
];

/// The extensions of camera raw files that begin like a TIFF, whose first page is then only a preview.
const RAW_EXTENSIONS: [&str; 16] =
    ["3fr", "arw", "cr2", "dcr", "erf", "fff", "iiq", "k25", "kdc", "mef", "mos", "nef", "nrw", "pef", "sr2", "srw"];
/// How the camera raw files of other makers begin.
const RAW_SIGNATURES: [&[u8]; 8] =
    [b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"FUJIFILM", b"\0MRM", b"FOVb", b"II\x1A\0\0\0HEAP"];

/// How many bytes [`Format::of_content`] needs.
pub(super) const SIGNATURE_LENGTH: usize = 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Png,
    Tiff,
    /// A TIFF of camera raw data. It is written only as a changed copy of one.
    Dng,
    /// Perhaps gzipped.
    Fits,
    Jpeg,
    Bmp,
    WebP,
    /// Read, and copied if nothing changes.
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
            "dng" => Self::Dng,
            "fits" | "fit" | "fts" | "fz" => Self::Fits,
            "gz" => Self::of_name(path.file_stem()?.as_ref()).filter(|&format| format == Self::Fits)?,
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
            [b'I', b'I', 42, 0, _, _, _, _, b'C', b'R', ..] => Err(other_raw()),
            // Phase One's own header follows that of a TIFF, and Canon's CR3 is a kind of MP4.
            _ if matches!(
                start.get(8..16),
                Some([b'I', b'I', b'I', b'I', _, b'w', b'a', b'R'] | [b'M', b'M', b'M', b'M', b'R', b'a', b'w', _])
            ) =>
            {
                Err(other_raw())
            }
            _ if start.get(4..11) == Some(b"ftypcrx") || RAW_SIGNATURES.iter().any(|raw| start.starts_with(raw)) => {
                Err(other_raw())
            }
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
            _ if start.starts_with(b"SIMPLE  =") || is_gzip(start) => Ok(Self::Fits),
            [] => Err(Error::Damaged("the file is empty".into())),
            _ => Err(Error::Damaged("not a PNG, TIFF, DNG, FITS, JPEG, BMP, WebP, GIF or PNM image".into())),
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Png => "PNG",
            Self::Tiff => "TIFF",
            Self::Dng => "DNG",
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
        matches!(self, Self::Tiff | Self::Dng | Self::Fits)
    }

    pub(super) fn holds_pages(self) -> bool {
        self.holds_any_samples() || self.is_netpbm()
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

pub(super) fn is_gzip(start: &[u8]) -> bool {
    start.starts_with(b"\x1F\x8B\x08")
}

pub(super) fn has_gzip_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

pub(super) fn has_raw_name(path: &Path) -> bool {
    path.extension().is_some_and(|extension| RAW_EXTENSIONS.iter().any(|raw| extension.eq_ignore_ascii_case(raw)))
}

/// The refusal of a camera raw file that is no DNG.
pub(super) fn other_raw() -> Error {
    Error::Unsupported(
        "of camera raw files only DNG can be read; convert it to DNG, as Adobe DNG Converter and dnglab do".into(),
    )
}

pub(super) fn unwritable_name() -> Error {
    Error::Unsupported(format!("the name must end in a format that can be written: .{}", EXTENSIONS.join(", .")))
}

/// Tells a PNM file from a text that happens to begin with "P1".
fn begins_pnm_header(rest: &[u8]) -> bool {
    let after_space = rest.trim_ascii_start().first();
    rest.first().is_some_and(|byte| !byte.is_ascii_digit())
        && after_space.is_none_or(|&byte| byte.is_ascii_digit() || byte == b'#')
}
