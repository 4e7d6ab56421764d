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
        let target = if cfg!(windows) { of_any_length(&target).unwrap_or(target) } else { target };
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
        sync(&file).map_err(&failed)?;
        drop(file);
        let renamed = match self.overwrite {
            Overwrite::Refuse => {
                self.temporary.persist_noclobber(&self.target).or_else(|refusal| match refusal.error.kind() {
                    io::ErrorKind::AlreadyExists => Err(refusal.error),
                    _ => reserve_and_rename(refusal.path, &self.target),
                })
            }
            Overwrite::Replace => self.temporary.persist(&self.target).map_err(|refusal| refusal.error),
        };
        renamed.map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => Error::Exists { path: self.destination.clone() },
            _ => failed(error),
        })
    }
}

/// Names a file without replacing another, on drives such as exFAT, which have neither hard links nor a rename that
/// refuses to replace. The name is first taken by an empty file, which only one process can create.
fn reserve_and_rename(temporary: TempPath, target: &Path) -> io::Result<()> {
    // Locked, so that an interruption cannot leave the empty file behind.
    let _unfinished = unfinished();
    drop(File::create_new(target)?);
    temporary.persist(target).map_err(|refusal| {
        fs::remove_file(target).ok();
        refusal.error
    })
}

/// Whether the drive that `path` would be written to takes names that differ only in case for one.
pub(crate) fn ignores_case(path: &Path) -> bool {
    let folder = path.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new("."));
    let probe = tempfile::Builder::new().prefix(".unsalt-").suffix(".part").tempfile_in(folder);
    probe.map_or(cfg!(any(windows, target_os = "macos")), |probe| probe.path().with_extension("PART").exists())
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

/// `path` with the prefix `\\?\`, without which Windows takes only 260 characters. The standard library adds it where
/// it is needed, but tempfile's renaming does not.
fn of_any_length(path: &Path) -> Option<PathBuf> {
    let whole = std::path::absolute(path).ok()?;
    Some(whole.parent()?.canonicalize().ok()?.join(whole.file_name()?))
}

/// Waits until the file is on its drive, if the drive can say so.
fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_data();
    // On macOS that is F_FULLFSYNC, which a network share refuses. It still takes a plain fsync.
    #[cfg(target_os = "macos")]
    let synced = synced.or_else(|error| if is_unsupported(&error) { Ok(rustix::fs::fsync(file)?) } else { Err(error) });
    synced.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

fn is_unsupported(error: &io::Error) -> bool {
    // The standard library has no kind for these: macOS's ENOTSUP is another number than its EOPNOTSUPP.
    #[cfg(target_os = "macos")]
    if let Some(rustix::io::Errno::NOTSUP | rustix::io::Errno::NOTTY) = rustix::io::Errno::from_io_error(error) {
        return true;
    }
    matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reserved_name_is_given_once() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        let publish = |text: &str| {
            let temporary = tempfile::NamedTempFile::new_in(&folder).unwrap().into_temp_path();
            fs::write(&temporary, text).unwrap();
            reserve_and_rename(temporary, &target).map_err(|error| error.kind())
        };
        assert_eq!([publish("first"), publish("second")], [Ok(()), Err(io::ErrorKind::AlreadyExists)]);
        assert!(fs::read(&target).unwrap() == b"first" && folder.path().read_dir().unwrap().count() == 1);
    }

    #[test]
    fn the_drive_is_asked_whether_it_ignores_case() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("name"), "").unwrap();
        assert_eq!(ignores_case(&folder.path().join("not/made/yet")), folder.path().join("NAME").exists());
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
