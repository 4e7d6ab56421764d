//! Writes files so that each appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::{Error, Result};

/// What to do when an output exists already.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overwrite {
    /// Leave it, and fail with [`Error::Exists`]. Of several processes that race for one name, exactly one wins.
    #[default]
    Refuse,
    /// Replace it, once the new file is complete.
    Replace,
}

impl Overwrite {
    /// `Replace` after `--force` or a confirmation, and otherwise `Refuse`.
    pub(crate) fn when(forced: bool) -> Self {
        if forced { Self::Replace } else { Self::Refuse }
    }
}

/// Writes `bytes` to `path`.
pub(crate) fn write(path: &Path, overwrite: Overwrite, bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut draft = Draft::begin(path, overwrite)?;
    draft.file.write_all(bytes.as_ref()).map_err(Error::writing(path))?;
    draft.publish()
}

/// Makes a folder and any that are missing above it.
pub(crate) fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| match cause.kind() {
        io::ErrorKind::AlreadyExists => Error::writing(path)(io::Error::other("it is a file, not a folder")),
        _ => Error::writing(path)(cause),
    })
}

/// Fails if there is a file at `path` that may not be replaced.
pub(crate) fn refuse_existing(path: &Path, overwrite: Overwrite) -> Result<()> {
    if overwrite == Overwrite::Refuse && path.is_file() { Err(Error::Exists { path: path.to_owned() }) } else { Ok(()) }
}

/// Fails now, before long work, if writing `path` afterwards is bound to fail.
pub(crate) fn check(path: &Path, overwrite: Overwrite) -> Result<()> {
    Draft::begin(path, overwrite).map(drop)
}

/// A file being written under a hidden name beside its destination. Dropping it removes it.
pub(crate) struct Draft {
    pub file: BufWriter<File>,
    temporary: TempPath,
    destination: PathBuf,
    overwrite: Overwrite,
}

impl Draft {
    pub fn begin(destination: &Path, overwrite: Overwrite) -> Result<Self> {
        let failed = Error::writing(destination);
        let earlier = fs::metadata(destination).ok();
        if earlier.as_ref().is_some_and(|earlier| !earlier.is_file()) {
            return Err(failed(io::Error::other("a folder or a device has that name")));
        }
        refuse_existing(destination, overwrite)?;
        // Opened by hand, since tempfile's own files are private to their owner and its errors name them.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".unsalt-")
            .suffix(".part")
            .make_in(folder_of(destination), |path| File::create_new(path))
            .map_err(&failed)?
            .into_parts();
        if let Some(earlier) = earlier {
            // Some file systems have no permissions, and the picture matters more.
            file.set_permissions(earlier.permissions()).ok();
        }
        Ok(Self { file: BufWriter::new(file), temporary, destination: destination.to_owned(), overwrite })
    }

    /// Gives the finished file its name.
    pub fn publish(self) -> Result<()> {
        let failed = Error::writing(&self.destination);
        let file = self.file.into_inner().map_err(|error| failed(error.into_error()))?;
        // A network file system may report a full disk only now.
        file.sync_data().or_else(tolerate_unsupported).map_err(&failed)?;
        drop(file);
        let renamed = match self.overwrite {
            Overwrite::Refuse => self.temporary.persist_noclobber(&self.destination),
            Overwrite::Replace => self.temporary.persist(&self.destination),
        };
        renamed.map_err(|refusal| match refusal.error.kind() {
            io::ErrorKind::AlreadyExists => Error::Exists { path: self.destination.clone() },
            _ => failed(refusal.error),
        })
    }
}

/// The folder that holds `path`.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn tolerate_unsupported(error: io::Error) -> io::Result<()> {
    match error.kind() {
        io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput => Ok(()),
        _ => Err(error),
    }
}
