//! The file that is to be written.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;

use super::JpegQuality;
use crate::output::{Draft, folder_of};
use crate::raster::format::{Format, has_gzip_name};
use crate::{Error, Overwrite, Result};

pub(super) struct Target {
    pub path: PathBuf,
    pub overwrite: Overwrite,
    pub format: Format,
    pub pages: usize,
    pub jpeg_quality: JpegQuality,
}

impl Target {
    pub fn is_gzipped(&self) -> bool {
        self.format == Format::Fits && has_gzip_name(&self.path)
    }

    /// Begins the file. What is written to it will be gzipped if `gzips`.
    pub fn begin(&self, gzips: bool) -> Result<Output> {
        let draft = Draft::begin(&self.path, self.overwrite)?;
        let unpacked = gzips.then(|| tempfile::tempfile_in(folder_of(&self.path))).transpose();
        Ok(Output { draft, unpacked: unpacked.map_err(Error::writing(&self.path))?.map(BufWriter::new) })
    }
}

/// A file in the making.
pub(super) struct Output {
    draft: Draft,
    /// Writers go back to finish headers, so a file is gzipped only at the end. Until then it is this nameless one.
    unpacked: Option<BufWriter<File>>,
}

impl Output {
    pub fn file(&mut self) -> &mut BufWriter<File> {
        self.unpacked.as_mut().unwrap_or(&mut self.draft.file)
    }

    /// Gives the file the name `path`.
    pub fn publish(mut self, path: &Path) -> Result<()> {
        if let Some(unpacked) = &mut self.unpacked {
            gzip(unpacked, &mut self.draft.file).map_err(Error::writing(path))?;
        }
        self.draft.publish()
    }
}

fn gzip(unpacked: &mut BufWriter<File>, out: &mut impl Write) -> io::Result<()> {
    let mut encoder = GzEncoder::new(out, flate2::Compression::default());
    unpacked.rewind()?;
    io::copy(unpacked.get_mut(), &mut encoder)?;
    encoder.finish().map(drop)
}
