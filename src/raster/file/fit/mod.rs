//! Cuts an image down to what a format can hold, and says what that costs.

pub(super) mod jpeg_room;
mod metadata;
mod palette;

use std::borrow::Cow;

use ndarray::{Array3, Axis, s};

use crate::raster::coding::Storage;
use crate::raster::file::bytes::packing::{is_on_levels, rescale, rescale_table};
use crate::raster::format::Format;
use crate::raster::palette::Palette;
use crate::raster::{Image, Levels, Loss, Planes, Sample, Stored, with_planes};
use crate::{Error, Result};
pub(super) use metadata::profile_for;

/// An image whose samples are the very numbers to store.
pub(super) struct Fitted<'a> {
    pub image: Cow<'a, Image>,
    /// The number that stands for white, if the samples are unsigned.
    pub white: u16,
    /// The table to store, if the samples are indices into one.
    pub palette: Option<Palette>,
    pub losses: Vec<Loss>,
    format: Format,
}

pub(super) fn fit(image: &Image, format: Format) -> Result<Fitted<'_>> {
    if image.width().max(image.height()) > format.longest_side() {
        let (name, side) = (format.name(), format.longest_side());
        return Err(Error::Unsupported(format!("{name} holds at most {side} pixels a side; PNG and TIFF hold more")));
    }
    let losses = image.metadata().lost.clone();
    let image = image.unbalanced().map_or(Cow::Borrowed(image), Cow::Owned);
    let mut fitted = Fitted { image, white: 255, palette: None, losses, format };
    fitted.fit_palette();
    if !format.holds_any_samples() {
        fitted.fit_bands();
    }
    if format != Format::Tiff {
        fitted.fit_alpha();
    }
    if !format.holds_any_samples() {
        fitted.fit_sample_type();
    }
    if fitted.palette.is_none() {
        fitted.fit_white();
    }
    fitted.fit_metadata();
    if format == Format::Jpeg {
        fitted.losses.push(Loss::lossy_jpeg());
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
        let colours = self.image.colour_channels().min(planes.dim().0);
        self.replace_bands(planes, colours);
    }

    fn replace_bands<T: Sample>(&mut self, planes: Array3<T>, colours: usize) {
        self.image = Cow::Owned(self.image.with_planes(T::wrap(planes), colours));
    }

    /// Leaves at most one alpha and, but in PAM, grey or three colours.
    fn fit_bands(&mut self) {
        let (colours, channels) = (self.image.colour_channels(), self.image.channels());
        let shown = match self.format {
            Format::Pam => colours,
            _ if colours == 3 || self.image.is_rgb() => 3,
            _ => 1,
        };
        let kept: Vec<usize> = (0..shown).chain((colours..channels).take(1)).collect();
        if kept.len() < channels {
            let (name, count) = (self.format.name(), kept.len());
            self.lose(format!("{name} has room for {count} of the {channels} channels; TIFF keeps them all"));
            with_planes!(self.image.planes(), planes => {
                self.replace_bands(planes.select(Axis(0), &kept).as_standard_layout().into_owned(), shown);
            });
        }
    }

    fn fit_alpha(&mut self) {
        if !self.image.has_alpha() {
            return;
        }
        let image = self.image.clone();
        let (colours, opaque, name) = (image.colour_channels(), opaque_value(&image), self.format.name());
        with_planes!(image.planes(), planes => {
            let (colour, alpha) = planes.view().split_at(Axis(0), colours);
            if !self.format.holds_alpha() {
                if alpha.iter().any(|alpha| alpha.to_f32() != opaque) {
                    self.lose(format!("{name} has no alpha channel, so transparency is lost; PNG and TIFF keep it"));
                }
                self.replace(colour.to_owned());
            } else if image.metadata().premultiplied {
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
                let is_float = self.image.metadata().coding.is_none_or(|read| read.is_float() || read.is_calibrated());
                let range = if in_unit_range { Levels { black: 0.0, white: 1.0 } } else { self.image.levels() };
                (if is_float { "float" } else { "wide integer" }, range, "TIFF keeps")
            }
        };
        let (name, bits) = (self.format.name(), if deep { 16 } else { 8 });
        let [black, white] = [range.black, range.white].map(|level| match self.image.value_of(level) {
            value if value == f64::from(level) => level.to_string(),
            value => format!("{value:e}"),
        });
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

    /// Goes back to the depth of the input, if the format has it. Shades between its levels are rounded only if the
    /// samples are counts.
    fn fit_white(&mut self) {
        let declared =
            if self.format == Format::Pbm && self.image.is_two_level() { Some(1) } else { self.image.metadata().white };
        let held = declared.filter(|&white| self.holds_white(white));
        match (self.image.planes(), declared, held) {
            (Planes::U8(planes), _, Some(white @ ..255)) => {
                let (down, is_exact) = (rescale_table(255, white), is_on_levels(planes, white));
                if is_exact || self.holds_counts() {
                    self.losses.extend((!is_exact).then(|| Loss::rounded_to_levels(white)));
                    self.replace(planes.mapv(|value| down[usize::from(value)]));
                    self.white = white;
                }
            }
            (Planes::U8(_), Some(white), None) if self.holds_counts() => {
                self.lose(format!("samples from 0 to {white} are scaled to fill 8 bits; PNM keeps their values"));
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

    /// Whether the file's own numbers matter. In PNG and BMP, and with two levels, they only stand for shades of grey.
    fn holds_counts(&self) -> bool {
        let metadata = self.image.metadata();
        let is_shades =
            metadata.origin.as_ref().is_none_or(|origin| matches!(origin.file.format, Format::Png | Format::Bmp));
        !is_shades && metadata.white.is_some_and(|white| white > 1)
    }

    fn holds_white(&self, white: u16) -> bool {
        let plain_grey = self.image.channels() == 1;
        match self.format {
            Format::Png => plain_grey && matches!(white, 1 | 3 | 15),
            // Few programs read other depths, so only a TIFF that came in one gets it.
            Format::Tiff | Format::Dng => {
                plain_grey && matches!(white, 1 | 15)
                    || self.image.metadata().coding.is_some_and(|read| read.storage.ones() == u64::from(white))
            }
            Format::Bmp => plain_grey && white == 1,
            Format::Fits => white > 255 || self.holds_counts(),
            Format::Jpeg | Format::WebP | Format::Gif => false,
            Format::Pnm => white > 1,
            Format::Pbm | Format::Pam => true,
        }
    }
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
