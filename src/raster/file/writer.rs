//! Writes the pages of a file, one after another: into a copy of the file that they came from if that can take them,
//! and otherwise into a new one.

use std::path::Path;
use std::sync::Arc;

use super::builder::Builder;
use super::copier::Copier;
use super::target::Target;
use super::{JpegQuality, Reader, fits, tiff};
use crate::raster::format::{Format, unwritable_name};
use crate::raster::original::Original;
use crate::raster::{Image, Loss};
use crate::{Overwrite, Result};

/// An image file in the making. Nothing touches the disk before the first page, or has the name before `finish`.
pub(crate) struct Writer {
    target: Target,
    method: Method,
    /// The planes so far of a cube that is to become one RGB picture.
    colours: Option<Vec<Image>>,
    losses: Vec<Loss>,
}

enum Method {
    Copy(Copier),
    Build(Builder),
}

/// What is known of the pages that will come.
#[derive(Default)]
struct Pages {
    count: usize,
    /// The file whose pictures they all are.
    original: Option<Arc<Original>>,
    are_colours: bool,
}

impl Writer {
    /// A writer for these `pages`.
    pub fn for_pages(pages: &[Image], path: &Path, overwrite: Overwrite) -> Result<Self> {
        let original = Original::of_pages(pages);
        let are_colours = original.is_some() && fits::are_of_one_cube(pages) && pages.len() == 3;
        Self::in_format(path, overwrite, Format::of_name(path), Pages { count: pages.len(), original, are_colours })
    }

    /// A writer for all the pages of `input`, which then leaves out any thumbnail that the format has no room for.
    pub fn for_pages_of(input: &mut Reader, path: &Path, overwrite: Overwrite) -> Result<Self> {
        let format = input.format_for(path);
        if format != Some(Format::Tiff) {
            input.keep_only_pictures();
        }
        let original = Some(Arc::clone(input.original()));
        Self::in_format(
            path,
            overwrite,
            format,
            Pages { count: input.len(), original, are_colours: input.is_colour_cube() },
        )
    }

    /// A writer for the masks of the `pictures` that this one is given.
    pub fn for_masks(&self, path: &Path, overwrite: Overwrite, pictures: usize) -> Result<Self> {
        let pages = Pages { count: pictures, original: None, are_colours: self.colours.is_some() };
        Self::in_format(path, overwrite, Format::of_name(path), pages)
    }

    /// Refuses a name whose format is unknown, or cannot hold that many pages.
    fn in_format(path: &Path, overwrite: Overwrite, format: Option<Format>, pages: Pages) -> Result<Self> {
        let format = format.ok_or_else(|| unwritable_name().in_file(path))?;
        let colours = (pages.are_colours && !format.holds_pages()).then(Vec::new);
        let count = if colours.is_some() { 1 } else { pages.count };
        let target =
            Target { path: path.to_owned(), overwrite, format, pages: count, jpeg_quality: JpegQuality::default() };
        let method = match pages.original.filter(|original| original.format == format) {
            Some(original) => Method::Copy(Copier::new(original)),
            None => Method::Build(Builder::new(&target, false)?),
        };
        Ok(Self { target, method, colours, losses: Vec::new() })
    }

    pub fn format(&self) -> Format {
        self.target.format
    }

    pub fn with_jpeg_quality(mut self, jpeg_quality: JpegQuality) -> Self {
        self.target.jpeg_quality = jpeg_quality;
        self
    }

    /// Writes the next page.
    pub fn add(&mut self, page: &Image) -> Result<()> {
        let Some(colours) = &mut self.colours else { return self.write(page) };
        colours.push(page.clone());
        match &colours[..] {
            [red, green, blue] => {
                let picture = fits::joined([red, green, blue])?;
                self.write(&picture)
            }
            _ => Ok(()),
        }
    }

    fn write(&mut self, page: &Image) -> Result<()> {
        let (target, losses) = (&self.target, &mut self.losses);
        let mut build = |builder: &mut Builder, page: &Image| {
            note(losses, builder.add(page, target)?);
            let output =
                target.path.file_name().and_then(|name| name.to_str()).filter(|_| target.format == Format::Tiff);
            note(losses, output.and_then(|output| tiff::ome_caveat(page, tiff::Names { input: None, output })));
            Ok(())
        };
        if let Method::Copy(copier) = &mut self.method {
            if copier.add(page, target)? {
                return Ok(());
            }
            let earlier = std::mem::replace(&mut self.method, Method::Build(Builder::new(target, true)?));
            if let (Method::Copy(copier), Method::Build(builder)) = (earlier, &mut self.method) {
                copier.hand_over(target, |page| build(builder, page))?;
                build(builder, page)?;
            }
            note(losses, (target.format == Format::Tiff && page.origin().is_some()).then(Loss::laid_out_anew));
        } else if let Method::Build(builder) = &mut self.method {
            build(builder, page)?;
        }
        Ok(())
    }

    /// Gives the file its name, and tells what it lacks.
    pub fn finish(mut self) -> Result<Vec<Loss>> {
        // The input is closed by the end of this, since some systems cannot replace a file that is open.
        let (output, losses) = match self.method {
            Method::Copy(copier) => copier.finish(&self.target)?,
            Method::Build(builder) => (builder.finish(&self.target)?, Vec::new()),
        };
        note(&mut self.losses, losses);
        output.publish(&self.target.path).map(|()| self.losses)
    }
}

/// Adds the `new` losses that have not been named yet.
fn note(losses: &mut Vec<Loss>, new: impl IntoIterator<Item = Loss>) {
    for loss in new {
        if !losses.contains(&loss) {
            losses.push(loss);
        }
    }
}
