//! Puts an image back in its palette, or says why it cannot be.

use std::borrow::Cow;

use super::Fitted;
use crate::raster::Planes;
use crate::raster::format::Format;
use crate::raster::palette::{Held, Palette};

impl Fitted<'_> {
    /// Leaves the indices in the image and the table in `palette`, if the format can hold them.
    pub(super) fn fit_palette(&mut self) {
        let Some((mut palette, held)) = self.image.metadata().palette.clone() else { return };
        let (format, name) = (self.format, self.format.name());
        let is_shallow = palette.bits <= 8 && self.image.channels() == 1;
        let holds_table = match format {
            Format::Tiff => !palette.has_transparency(),
            Format::Png => is_shallow,
            Format::Bmp => is_shallow && !palette.has_transparency(),
            _ => false,
        };
        match (held, self.image.planes()) {
            (Held::Colours(earlier), _) if palette.origin == format => {
                let room = if format == Format::Tiff { palette.entries.len() } else { 256 };
                match palette.index(&self.image, &earlier, room) {
                    Some(indices) if palette.bits > 8 => self.replace(indices),
                    Some(indices) => self.replace(indices.mapv(|index| index as u8)),
                    None => return self.lose("the palette has no room for the new colours, and is not kept".into()),
                }
                self.keep(palette);
            }
            (Held::Colours(_), _) => {}
            _ if holds_table => {
                self.clamp_indices(palette.entries.len() - 1);
                self.keep(palette);
            }
            (_, Planes::U8(indices)) if is_shallow && format != Format::Fits => {
                let colours = palette.look_up(indices).with_metadata_of(&self.image);
                self.image = Cow::Owned(colours.grey_if_colourless());
                self.lose(format!("{name} gets the colours of the look-up table, not its indices; PNG keeps both"));
            }
            _ => self.lose(format!("{name} gets the indices without their look-up table; TIFF keeps both")),
        }
    }

    fn clamp_indices(&mut self, last: usize) {
        if let Planes::U8(indices) = self.image.planes()
            && self.image.channels() == 1
            && indices.iter().any(|&index| usize::from(index) > last)
        {
            self.replace(indices.mapv(|index| index.min(last as u8)));
        }
    }

    fn keep(&mut self, mut palette: Palette) {
        let needed = (palette.entries.len().max(2) - 1).ilog2() + 1;
        palette.bits = match self.format {
            Format::Png => palette.bits.max(needed).next_power_of_two(),
            Format::Tiff if palette.origin == Format::Tiff => palette.bits,
            _ => 8,
        };
        self.white = ((1u32 << palette.bits) - 1) as u16;
        self.palette = Some(palette);
    }
}
