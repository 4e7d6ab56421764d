//! Cuts an image down to what a format can hold, and says what that costs.

use std::borrow::Cow;

use ndarray::{Array3, Axis, s};

use super::format::Format;
use super::packing::{Storage, rescale, rescale_table};
use super::{exif, jpeg};
use crate::raster::metadata::{Alpha, Unit};
use crate::raster::{Image, Levels, Loss, Planes, Sample, Stored, with_planes};
use crate::{Error, Result};

/// An image whose samples are the very numbers to store.
pub(super) struct Fitted<'a> {
    pub image: Cow<'a, Image>,
    /// The number that stands for white, if the samples are unsigned.
    pub white: u16,
    pub losses: Vec<Loss>,
    format: Format,
}

pub(super) fn fit(image: &Image, format: Format) -> Result<Fitted<'_>> {
    if image.width().max(image.height()) > format.longest_side() {
        let (name, side) = (format.name(), format.longest_side());
        return Err(Error::Unsupported(format!("{name} holds at most {side} pixels a side; PNG and TIFF hold more")));
    }
    let mut fitted = Fitted { image: Cow::Borrowed(image), white: 255, losses: image.metadata().lost.clone(), format };
    if format != Format::Tiff {
        fitted.fit_alpha();
        fitted.fit_sample_type();
    }
    fitted.fit_white();
    fitted.fit_metadata();
    if format == Format::Jpeg {
        fitted.lose("JPEG is lossy, so samples that were not noise change too; PNG and TIFF keep them".into());
    }
    Ok(fitted)
}

impl Fitted<'_> {
    /// The fewest bits that hold the samples, if they are unsigned.
    pub fn storage(&self) -> Storage {
        Storage::up_to(self.white)
    }

    fn lose(&mut self, what: String) {
        self.losses.push(Loss::new(what));
    }

    fn replace<T: Sample>(&mut self, planes: Array3<T>) {
        self.image = Cow::Owned(Image::from_planes(planes).with_metadata_of(&self.image));
    }

    fn fit_alpha(&mut self) {
        if !self.image.has_alpha() {
            return;
        }
        let image = self.image.clone();
        let (colours, opaque, name) = (image.colour_channels(), opaque_value(&image), self.format.name());
        let meaning = image.metadata().alpha;
        with_planes!(image.planes(), planes => {
            let (colour, alpha) = planes.view().split_at(Axis(0), colours);
            if meaning == Alpha::Unspecified {
                self.lose(format!("{name} has no room for the extra channel, which is dropped; TIFF keeps it"));
                self.replace(colour.to_owned());
            } else if !self.format.holds_alpha() {
                if alpha.iter().any(|alpha| alpha.to_f32() != opaque) {
                    self.lose(format!("{name} has no alpha channel, so transparency is lost; PNG and TIFF keep it"));
                }
                self.replace(colour.to_owned());
            } else if meaning == Alpha::Premultiplied {
                let mut straight = planes.clone();
                straight.slice_mut(s![..colours, .., ..]).zip_mut_with(&alpha, |colour, alpha| {
                    if alpha.to_f32() > 0.0 {
                        *colour = Stored::from_f32(colour.to_f32() * (opaque / alpha.to_f32()));
                    }
                });
                self.lose(format!("{name} has no premultiplied alpha, so the colours are divided by it; TIFF keeps it"));
                self.replace(straight);
            }
        });
    }

    fn fit_sample_type(&mut self) {
        let deep = self.format.holds_sixteen_bits();
        let (kind, range, keeper) = match self.image.planes() {
            Planes::U8(_) => return,
            Planes::U16(_) if deep => return,
            Planes::U16(_) => ("16-bit", self.image.levels(), "PNG and TIFF keep"),
            Planes::I16(_) if deep => ("signed", Levels { black: -32768.0, white: 32767.0 }, "TIFF keeps"),
            Planes::I16(_) => ("signed 16-bit", self.image.levels(), "TIFF keeps"),
            Planes::F32(planes) => {
                let in_unit_range = planes.iter().all(|value| !value.is_finite() || (0.0..=1.0).contains(value));
                let range = if in_unit_range { Levels { black: 0.0, white: 1.0 } } else { self.image.levels() };
                ("float", range, "TIFF keeps")
            }
        };
        let (name, bits, Levels { black, white }) = (self.format.name(), if deep { 16 } else { 8 }, range);
        self.lose(format!(
            "{name} holds no {kind} samples, so {black} to {white} is mapped to a depth of {bits} bits; {keeper} them"
        ));
        if deep {
            self.replace(quantised::<u16>(&self.image, range, 65535.0));
        } else {
            self.replace(quantised::<u8>(&self.image, range, 255.0));
        }
        self.image.to_mut().metadata_mut().white = None;
    }

    /// Goes back to the depth of the input, if the format has it and no sample would have to be rounded.
    fn fit_white(&mut self) {
        let declared =
            if self.format == Format::Pbm && self.image.is_two_level() { Some(1) } else { self.image.metadata().white };
        let held = declared.filter(|&white| self.holds_white(white));
        match (self.image.planes(), declared, held) {
            (Planes::U8(planes), _, Some(white @ ..255)) => {
                let (down, up) = (rescale_table(255, white), rescale_table(white, 255));
                if planes.iter().all(|&value| up[usize::from(down[usize::from(value)])] == value) {
                    self.replace(planes.mapv(|value| down[usize::from(value)]));
                    self.white = white;
                }
            }
            (Planes::U16(planes), _, Some(white)) => {
                if planes.iter().any(|&value| value > white) {
                    self.replace(planes.mapv(|value| value.min(white)));
                }
                self.white = white;
            }
            (Planes::U16(planes), Some(white), None) => {
                self.replace(planes.mapv(|value| rescale(value, white, u16::MAX)));
                self.lose(format!("samples from 0 to {white} are scaled to fill 16 bits; PNM keeps their values"));
                self.white = u16::MAX;
            }
            (Planes::U16(_), ..) => self.white = u16::MAX,
            _ => {}
        }
    }

    fn holds_white(&self, white: u16) -> bool {
        let plain_grey = self.image.channels() == 1;
        match self.format {
            Format::Png => plain_grey && matches!(white, 1 | 3 | 15),
            // Few programs read other depths, so only a TIFF that came in one gets it.
            Format::Tiff => {
                plain_grey && matches!(white, 1 | 15)
                    || self.image.metadata().tiff.storage.is_some_and(|stored| stored.ones() == u64::from(white))
            }
            Format::Bmp => plain_grey && white == 1,
            Format::Jpeg | Format::WebP => false,
            Format::Pnm => white > 1,
            Format::Pbm | Format::Pam => true,
        }
    }

    fn fit_metadata(&mut self) {
        let (format, metadata) = (self.format, self.image.metadata());
        let fits = |block: &[u8]| format.holds_exif() && (format != Format::Jpeg || jpeg::fits_in_segment(block));
        let holds_resolution = metadata.resolution.is_none_or(|resolution| match format {
            Format::Png | Format::Tiff => true,
            Format::Jpeg => jpeg::density(resolution).is_some(),
            Format::Bmp => resolution.unit != Unit::Unknown,
            Format::WebP => metadata.exif.as_deref().is_none_or(|block| exif::resolution(block).is_some()),
            Format::Pbm | Format::Pnm | Format::Pam => false,
        });
        let dropped = [
            ("the ICC profile", metadata.icc_profile.is_some() && profile_for(&self.image, format).is_none()),
            ("the resolution", !holds_resolution),
            ("EXIF", metadata.exif.as_deref().is_some_and(|block| !fits(block))),
            ("XMP", metadata.xmp.as_deref().is_some_and(|packet| !fits(packet))),
            ("PNG's text and colour chunks", format != Format::Png && !metadata.png_chunks.is_empty()),
            ("JPEG's comments and IPTC records", format != Format::Jpeg && !metadata.jpeg_segments.is_empty()),
            ("TIFF's other tags", format != Format::Tiff && !metadata.tiff.other_fields.is_empty()),
        ];
        let dropped: Vec<&str> = dropped.into_iter().filter_map(|(what, dropped)| dropped.then_some(what)).collect();
        if !dropped.is_empty() {
            self.lose(format!("{} does not keep this metadata: {}", format.name(), dropped.join(", ")));
        }
    }
}

/// The image's ICC profile, if the format can hold it with the channels that it will store.
pub(super) fn profile_for(image: &Image, format: Format) -> Option<&[u8]> {
    let profile = image.metadata().icc_profile.as_deref()?;
    let holds = match format {
        Format::Png | Format::Tiff => true,
        Format::Jpeg => profile.len() <= jpeg::LARGEST_PROFILE,
        // They store grey as RGB.
        Format::Bmp | Format::WebP => profile.get(16..20) != Some(b"GRAY"),
        Format::Pbm | Format::Pnm | Format::Pam => false,
    };
    holds.then_some(profile)
}

fn opaque_value(image: &Image) -> f32 {
    match image.planes() {
        Planes::U8(_) => 255.0,
        Planes::U16(_) => f32::from(image.metadata().white.unwrap_or(u16::MAX)),
        Planes::I16(_) => 32767.0,
        Planes::F32(_) => 1.0,
    }
}

/// Maps `range` of the colour samples, and the whole range of alpha, onto 0 to `top`.
fn quantised<T: Sample>(image: &Image, range: Levels, top: f32) -> Array3<T> {
    let mut out = Array3::from_elem((image.channels(), image.height(), image.width()), T::default());
    for (channel, mut plane) in out.outer_iter_mut().enumerate() {
        let range =
            if channel < image.colour_channels() { range } else { Levels { black: 0.0, white: opaque_value(image) } };
        let gain = top / range.span();
        with_planes!(image.planes(), planes => plane.zip_mut_with(&planes.index_axis(Axis(0), channel), |to, from| {
            *to = T::from_f32((from.to_f32() - range.black) * gain);
        }));
    }
    out
}
