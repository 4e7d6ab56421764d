//! Changes to a copy of a file.

use std::io::{self, Seek, SeekFrom, Write};

use crate::raster::Loss;

/// New bytes for one place in a file.
pub struct Edit {
    pub offset: u64,
    pub bytes: Vec<u8>,
}

/// What brings a copy of a file up to date with a changed page.
#[derive(Default)]
pub struct Amendment {
    /// Where two overlap, the later one counts.
    pub edits: Vec<Edit>,
    /// The file's new length, if it changes.
    pub length: Option<u64>,
    pub losses: Vec<Loss>,
}

impl Amendment {
    pub fn at(offset: u64, bytes: Vec<u8>) -> Self {
        Self { edits: vec![Edit { offset, bytes }], ..Self::default() }
    }

    /// Makes the edits. The caller sets the length.
    pub fn apply(&self, file: &mut (impl Write + Seek)) -> io::Result<()> {
        for Edit { offset, bytes } in &self.edits {
            file.seek(SeekFrom::Start(*offset))?;
            file.write_all(bytes)?;
        }
        file.flush()
    }
}
