//! Writes a copy of the input, changed only where its samples have changed. So all that we do not understand of a
//! file, such as an instrument's own header, keeps its bytes and its place.

use std::io::{Seek, SeekFrom};
use std::sync::Arc;

use super::bytes::edit::Amendment;
use super::bytes::source::Source;
use super::target::{Output, Target};
use super::{JpegQuality, Reader, bmp, jpeg, pnm, tiff};
use crate::raster::format::Format;
use crate::raster::original::{Content, Original};
use crate::raster::treatment::History;
use crate::raster::{Image, Loss};
use crate::{Error, Result};

pub(super) struct Copier {
    original: Arc<Original>,
    /// The index and the history of each page that has been taken.
    taken: Vec<(usize, History)>,
    /// This and the copy that it amends are opened when the first changed page comes.
    amender: Option<Amender>,
    amended: Option<Output>,
    losses: Vec<Loss>,
}

impl Copier {
    pub fn new(original: Arc<Original>) -> Self {
        Self { original, taken: Vec::new(), amender: None, amended: None, losses: Vec::new() }
    }

    /// Takes the next page, unless it cannot be written into the copy.
    pub fn add(&mut self, page: &Image, target: &Target) -> Result<bool> {
        let Some(origin) = page.origin().filter(|origin| Arc::ptr_eq(&origin.file, &self.original)) else {
            return Ok(false);
        };
        let is_recoded = target.format == Format::Jpeg && target.jpeg_quality.is_chosen();
        if is_recoded || !page.is_as_read() {
            let in_file = |error: Error| error.in_file(&target.path);
            if self.amender.is_none() {
                self.amender = Amender::open(&self.original).map_err(in_file)?;
            }
            let Some(amender) = &mut self.amender else { return Ok(false) };
            let amendment = amender.amend(origin.page, page, target.jpeg_quality).map_err(in_file)?;
            let Some(amendment) = amendment else { return Ok(false) };
            let output = match &mut self.amended {
                Some(output) => output,
                unbegun => unbegun.insert(copy_around(&amendment, &self.original.content, target)?),
            };
            self.losses.extend(apply(amendment, output, target)?);
        }
        let caveats = page.metadata().lost.iter().filter(|loss| loss.is_caveat()).cloned();
        self.losses.extend(caveats.chain(tiff::ome_caveat(page, names(&self.original, target))));
        self.taken.push((origin.page, page.history()));
        Ok(true)
    }

    /// The file, and what is to be said of it.
    pub fn finish(mut self, target: &Target) -> Result<(Output, Vec<Loss>)> {
        let output = match (self.finish_amending(target)?, &self.original.gzipped) {
            (Some(output), _) => output,
            (None, Some(gzipped)) if target.is_gzipped() => copy(gzipped, target, false)?,
            (None, _) => copy(&self.original.content, target, target.is_gzipped())?,
        };
        Ok((output, self.losses))
    }

    /// Gives up the copy, and hands the pages that it has taken to `add`.
    pub fn hand_over(mut self, target: &Target, mut add: impl FnMut(&Image) -> Result<()>) -> Result<()> {
        if self.taken.is_empty() {
            return Ok(());
        }
        // They were not kept in memory, so they are read back.
        let mut amended = self.finish_amending(target)?;
        let content = match &mut amended {
            Some(output) => {
                let file = output.file().get_ref().try_clone().map_err(Error::writing(&target.path))?;
                let length = file.metadata().map_err(Error::writing(&target.path))?.len();
                Content::new(file, length)
            }
            None => self.original.content.clone(),
        };
        let mut pages = Reader::new(content, None, self.original.max_pixels)?;
        pages.keep_only(&Vec::from_iter(self.taken.iter().map(|&(index, _)| index)));
        pages.zip(self.taken).try_for_each(|(page, (_, history))| add(&page?.with_history(history)))
    }

    fn finish_amending(&mut self, target: &Target) -> Result<Option<Output>> {
        let Some((amender, mut output)) = self.amender.take().zip(self.amended.take()) else { return Ok(None) };
        let amendment = amender.finish(names(&self.original, target)).map_err(|error| error.in_file(&target.path))?;
        self.losses.extend(apply(amendment, &mut output, target)?);
        Ok(Some(output))
    }
}

fn names<'a>(original: &'a Original, target: &'a Target) -> tiff::Names<'a> {
    let output = target.path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    tiff::Names { input: original.name.as_deref().and_then(|name| name.to_str()), output }
}

fn copy(content: &Content, target: &Target, gzips: bool) -> Result<Output> {
    let mut output = target.begin(gzips)?;
    content.copy(0..content.length, output.file()).map_err(Error::writing(&target.path))?;
    Ok(output)
}

/// Leaves out what the `amendment` will write over, which is often nearly all.
fn copy_around(amendment: &Amendment, content: &Content, target: &Target) -> Result<Output> {
    let mut output = target.begin(false)?;
    let file = output.file();
    for kept in amendment.untouched(content.length) {
        let copied = file.seek(SeekFrom::Start(kept.start)).and_then(|_| content.copy(kept, file));
        copied.map_err(Error::writing(&target.path))?;
    }
    Ok(output)
}

fn apply(amendment: Amendment, output: &mut Output, target: &Target) -> Result<Vec<Loss>> {
    let file = output.file();
    let resize = |file: &std::fs::File| amendment.length.map_or(Ok(()), |length| file.set_len(length));
    amendment.apply(file).and_then(|()| resize(file.get_ref())).map_err(Error::writing(&target.path))?;
    Ok(amendment.losses)
}

/// Works out the edits that put changed pages into a file.
pub(super) struct Amender {
    source: Source<'static>,
    kind: Kind,
}

enum Kind {
    Tiff(Box<tiff::Amender>),
    Pnm(Format, Vec<pnm::Header>),
    Jpeg,
    Bmp,
}

impl Amender {
    /// `None` if the file must be laid out anew to change a sample. PNG, WebP and GIF compress a picture as one stream.
    /// In FITS nothing points to a place in the file, so its builder keeps all other bytes as well as edits would.
    pub fn open(original: &Original) -> Result<Option<Self>> {
        let mut source = Source::of_content(&original.content, original.max_pixels);
        let kind = match original.format {
            Format::Tiff | Format::Dng => tiff::Amender::open(&mut source)?.map(Box::new).map(Kind::Tiff),
            format @ (Format::Pbm | Format::Pnm | Format::Pam) => {
                Some(Kind::Pnm(format, pnm::list_pages(&mut source)?))
            }
            Format::Jpeg => Some(Kind::Jpeg),
            Format::Bmp => Some(Kind::Bmp),
            Format::Png | Format::WebP | Format::Gif | Format::Fits => None,
        };
        Ok(kind.map(|kind| Self { source, kind }))
    }

    /// `None` if the page with this index cannot hold `image` in its own encoding.
    pub fn amend(&mut self, index: usize, image: &Image, quality: JpegQuality) -> Result<Option<Amendment>> {
        match &mut self.kind {
            Kind::Tiff(amender) => amender.amend(&mut self.source, index, image),
            Kind::Pnm(format, headers) => headers[index].amend(image, *format),
            Kind::Jpeg => jpeg::amend(&mut self.source, image, quality),
            Kind::Bmp => bmp::amend(&mut self.source, image),
        }
    }

    pub fn finish(mut self, names: tiff::Names<'_>) -> Result<Amendment> {
        match self.kind {
            Kind::Tiff(amender) => amender.finish(&mut self.source, names),
            _ => Ok(Amendment::default()),
        }
    }
}
