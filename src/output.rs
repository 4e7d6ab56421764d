//! Writes files so that each appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::{Error, Result};

/// The most symbolic links in a row, as Linux has it.
const MOST_LINKS: usize = 40;

/// The hidden files that are being written.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// What to do when an output exists already.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overwrite {
    /// Leave it, and fail with [`Error::Exists`]. Of several processes that race for one name, exactly one wins.
    #[default]
    Refuse,
    /// Replace it, once the new file is complete. A symbolic link stays, and the file that it names is replaced.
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
    /// The name as it was given, which may be that of a link to `target`.
    destination: PathBuf,
    target: PathBuf,
    _listed: Listed,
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
        let target = link_target(destination);
        if target.is_symlink() {
            return Err(failed(io::Error::other("its symbolic links form a loop")));
        }
        if target != destination && overwrite == Overwrite::Refuse {
            let why = format!("it is a symbolic link to {}, which does not exist", target.display());
            return Err(failed(io::Error::other(why)));
        }
        // Locked until the file is listed, so that an interruption cannot miss it.
        let mut unfinished = unfinished();
        // Opened by hand, since tempfile's own files are private to their owner and its errors name them.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".unsalt-")
            .suffix(".part")
            .make_in(folder_of(&target), |path| File::create_new(path))
            .map_err(&failed)?
            .into_parts();
        unfinished.push(temporary.to_path_buf());
        drop(unfinished);
        let _listed = Listed(temporary.to_path_buf());
        if let Some(earlier) = earlier {
            // Some file systems have no permissions, and the picture matters more.
            file.set_permissions(earlier.permissions()).ok();
        }
        Ok(Self {
            file: BufWriter::new(file),
            temporary,
            destination: destination.to_owned(),
            target,
            _listed,
            overwrite,
        })
    }

    /// Gives the finished file its name.
    pub fn publish(self) -> Result<()> {
        let failed = Error::writing(&self.destination);
        let file = self.file.into_inner().map_err(|error| failed(error.into_error()))?;
        // A network file system may report a full disk only now.
        file.sync_data().or_else(tolerate_unsupported).map_err(&failed)?;
        drop(file);
        let renamed = match self.overwrite {
            Overwrite::Refuse => self.temporary.persist_noclobber(&self.target),
            Overwrite::Replace => self.temporary.persist(&self.target),
        };
        renamed.map_err(|refusal| match refusal.error.kind() {
            io::ErrorKind::AlreadyExists => Error::Exists { path: self.destination.clone() },
            _ => failed(refusal.error),
        })
    }
}

/// Takes a hidden file off the list when its draft ends.
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every hidden file, and lets no other be begun until `end` has ended the process.
#[cfg(unix)]
pub(crate) fn abandon_drafts(end: impl FnOnce()) {
    let unfinished = unfinished();
    unfinished.iter().for_each(|path| drop(fs::remove_file(path)));
    end();
}

/// Where `path` leads if it is a symbolic link, whether or not anything is there.
pub(crate) fn link_target(path: &Path) -> PathBuf {
    let followed = |path: &PathBuf| Some(folder_of(path).join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), followed).take(MOST_LINKS + 1).last().unwrap_or_default()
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
