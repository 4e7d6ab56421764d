//! Lays a file out anew, from its pages and the metadata that was understood.

use std::io::{self, Write};

use super::fit::fit;
use super::target::{Output, Target};
use super::{bmp, fits, jpeg, png, pnm, tiff, webp};
use crate::raster::format::{Format, unwritable_name};
use crate::raster::{Image, Loss};
use crate::{Error, Result};

pub(super) struct Builder {
    output: Option<Output>,
    tiff: tiff::Stack,
    fits: fits::Units,
}

impl Builder {
    /// Refuses a format that cannot be made, or cannot hold that many pages. `is_whole_file` if the pages will be all
    /// those of one file, in their order.
    pub fn new(target: &Target, is_whole_file: bool) -> Result<Self> {
        let (name, pages) = (target.format.name(), target.pages);
        let refuse = |why: String| Err(Error::Unsupported(why).in_file(&target.path));
        match target.format {
            Format::Gif => Err(unwritable_name().in_file(&target.path)),
            Format::Dng => {
                refuse("a DNG can be written only as the restored copy of one; TIFF (.tif) holds any image".into())
            }
            format if pages > 1 && !format.holds_pages() => {
                refuse(format!("{name} would keep only one of the {pages} pages or frames; TIFF (.tif) holds them all"))
            }
            _ => Ok(Self { output: None, tiff: tiff::Stack::default(), fits: fits::Units::new(pages, is_whole_file) }),
        }
    }

    /// Writes the next page, and tells what the file will lack of it.
    pub fn add(&mut self, page: &Image, target: &Target) -> Result<Vec<Loss>> {
        let mut fitted = fit(page, target.format).map_err(|error| error.in_file(&target.path))?;
        let out = match &mut self.output {
            Some(output) => output.file(),
            unbegun => unbegun.insert(target.begin(target.is_gzipped())?).file(),
        };
        let written = match target.format {
            Format::Png => png::write(&fitted, out).map(|loss| fitted.losses.extend(loss)),
            Format::Tiff => self.tiff.add(&fitted, out).map(|losses| fitted.losses.extend(losses)),
            Format::Fits => self.fits.add(&fitted, out),
            Format::Gif | Format::Dng => Err(io::ErrorKind::Unsupported.into()),
            Format::Jpeg => jpeg::write(&fitted.image, target.jpeg_quality, out),
            Format::Bmp => bmp::write(&fitted, out),
            Format::WebP => webp::write(&fitted, out),
            Format::Pbm | Format::Pnm | Format::Pam => pnm::write(&fitted, target.format, out),
        };
        written.and_then(|()| out.flush()).map_err(Error::writing(&target.path))?;
        Ok(fitted.losses)
    }

    pub fn finish(self, target: &Target) -> Result<Output> {
        let mut output = self.output.ok_or_else(|| Error::Mismatch("there is no page to write".into()))?;
        let finished = match target.format {
            Format::Tiff => self.tiff.finish(output.file()),
            Format::Fits => self.fits.finish(output.file()),
            _ => Ok(()),
        };
        finished.map(|()| output).map_err(Error::writing(&target.path))
    }
}
