//! Writes a result as a fixed set of text files.

use std::path::Path;

use crate::{Overwrite, Result, output};

/// A file's name, and how its text is made from a `T`.
type File<T> = (&'static str, fn(&T) -> String);

/// The files that a `T` is saved as.
pub(crate) struct Files<T: 'static>(pub &'static [File<T>]);

impl<T> Files<T> {
    /// Makes `folder`, and fails now, before long work, if any of the files could not be written there.
    pub fn check(&self, folder: &Path, overwrite: Overwrite) -> Result<()> {
        output::create_folder(folder)?;
        self.0.iter().try_for_each(|(name, _)| output::check(&folder.join(name), overwrite))
    }

    pub fn write(&self, result: &T, folder: &Path, overwrite: Overwrite) -> Result<()> {
        self.check(folder, overwrite)?;
        self.0.iter().try_for_each(|(name, text)| output::write(&folder.join(name), overwrite, text(result)))
    }
}
