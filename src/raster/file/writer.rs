//! Writes the pages of a file, one after another.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::fit::fit;
use super::{JpegQuality, Reader, bmp, fits, jpeg, png, pnm, tiff, webp};
use crate::output::Draft;
use crate::raster::format::{EXTENSIONS, Format};
use crate::raster::{Image, Loss};
use crate::{Error, Overwrite, Result};

/// An image file in the making. Nothing touches the disk before the first page, or has the name before `finish`.
pub(crate) struct Writer {
    path: PathBuf,
    overwrite: Overwrite,
    format: Format,
    draft: Option<Draft>,
    jpeg_quality: JpegQuality,
    tiff: tiff::Stack,
    fits: fits::Units,
    losses: Vec<Loss>,
}

impl Writer {
    /// Refuses a name whose format is unknown, or cannot hold that many `pages`.
    pub fn new(path: &Path, overwrite: Overwrite, pages: usize) -> Result<Self> {
        Self::in_format(path, overwrite, pages, Format::of_name(path))
    }

    /// A writer for these `pages`.
    pub fn for_pages(pages: &[Image], path: &Path, overwrite: Overwrite) -> Result<Self> {
        let writer = Self::new(path, overwrite, pages.len())?;
        Ok(if tiff::share_a_shell(pages) { writer } else { Self { tiff: tiff::Stack::default(), ..writer } })
    }

    /// A writer for all the pages of `input`, which then leaves out any thumbnail that the format has no room for.
    pub fn for_pages_of(input: &mut Reader<'_>, path: &Path, overwrite: Overwrite) -> Result<Self> {
        let format = input.format_for(path);
        if format != Some(Format::Tiff) {
            input.keep_only_pictures();
        }
        Self::in_format(path, overwrite, input.len(), format)
    }

    fn in_format(path: &Path, overwrite: Overwrite, pages: usize, format: Option<Format>) -> Result<Self> {
        let refuse = |why: String| Err(Error::Unsupported(why).in_file(path));
        let Some(format) = format.filter(|&format| format != Format::Gif) else {
            return refuse(format!("the name must end in a format that can be written: .{}", EXTENSIONS.join(", .")));
        };
        if pages > 1 && !format.holds_any_samples() && !format.is_netpbm() {
            let name = format.name();
            return refuse(format!(
                "{name} would keep only one of the {pages} pages or frames; TIFF (.tif) holds them all"
            ));
        }
        Ok(Self {
            path: path.to_owned(),
            overwrite,
            format,
            draft: None,
            jpeg_quality: JpegQuality::default(),
            tiff: tiff::Stack::of_one_file(pages),
            fits: fits::Units::new(pages),
            losses: Vec::new(),
        })
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn with_jpeg_quality(self, jpeg_quality: JpegQuality) -> Self {
        Self { jpeg_quality, ..self }
    }

    /// Writes the next page.
    pub fn add(&mut self, page: &Image) -> Result<()> {
        let mut fitted = fit(page, self.format).map_err(|error| error.in_file(&self.path))?;
        let draft = match &mut self.draft {
            Some(draft) => draft,
            unbegun => unbegun.insert(Draft::begin(&self.path, self.overwrite)?),
        };
        let out = &mut draft.file;
        let written = match self.format {
            Format::Png => png::write(&fitted, out).map(|loss| fitted.losses.extend(loss)),
            Format::Tiff => self.tiff.add(&fitted, out).map(|losses| fitted.losses.extend(losses)),
            Format::Fits => self.fits.add(&fitted.image, out),
            Format::Gif => Err(io::ErrorKind::Unsupported.into()),
            Format::Jpeg => jpeg::write(&fitted.image, self.jpeg_quality, out),
            Format::Bmp => bmp::write(&fitted, out),
            Format::WebP => webp::write(&fitted, out),
            Format::Pbm | Format::Pnm | Format::Pam => pnm::write(&fitted, self.format, out),
        };
        written.and_then(|()| out.flush()).map_err(Error::writing(&self.path))?;
        for loss in fitted.losses {
            if !self.losses.contains(&loss) {
                self.losses.push(loss);
            }
        }
        Ok(())
    }

    /// Gives the file its name, and tells what it lacks.
    pub fn finish(self) -> Result<Vec<Loss>> {
        let mut draft = self.draft.ok_or_else(|| Error::Mismatch("there is no page to write".into()))?;
        let finished = match self.format {
            Format::Tiff => self.tiff.finish(&mut draft.file),
            Format::Fits => self.fits.finish(&mut draft.file),
            _ => Ok(()),
        };
        finished.map_err(Error::writing(&self.path))?;
        draft.publish().map(|()| self.losses)
    }
}
