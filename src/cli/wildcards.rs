//! Expands `*` and `?` in arguments, which the shells of Windows leave to each program.
//!
//! No file there can have either in its name, so quotes need not be looked at. Brackets are common in names, and stand
//! for themselves.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use glob::MatchOptions;

use crate::{Error, Result};

/// Each pattern is replaced by the paths that match it, in order. One that matches nothing is an error.
pub(super) fn expand(arguments: impl IntoIterator<Item = OsString>) -> Result<Vec<OsString>> {
    let mut expanded = Vec::new();
    for argument in arguments {
        match argument.to_str().filter(|text| is_pattern(text)) {
            Some(pattern) => expanded.extend(matches(pattern)?.into_iter().map(OsString::from)),
            None => expanded.push(argument),
        }
    }
    Ok(expanded)
}

/// The prefix of a long path, whose question mark is no wildcard.
const VERBATIM: &str = r"\\?\";

fn is_pattern(argument: &str) -> bool {
    !argument.starts_with('-') && argument.trim_start_matches(VERBATIM).contains(['*', '?'])
}

fn matches(pattern: &str) -> Result<Vec<PathBuf>> {
    let failed = |cause| Error::reading(Path::new(pattern))(cause);
    let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
    let found = glob::glob_with(&pattern.replace('[', "[[]"), options)
        .map_err(|mistake| failed(io::Error::new(io::ErrorKind::InvalidInput, mistake.msg)))?;
    let mut paths = found.collect::<Result<Vec<_>, _>>().map_err(|error| failed(error.into()))?;
    // As in a Unix shell, which spares our own unfinished files and the ._ files that macOS leaves on drives.
    let is_hidden = |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    paths.retain(|path| !is_hidden(path) || is_hidden(Path::new(pattern)));
    if paths.is_empty() {
        Err(failed(io::Error::new(io::ErrorKind::NotFound, "no file matches it")))
    } else {
        Ok(paths)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_stars_and_question_marks_are_wildcards() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["b.tif", "a.TIF", "a1.png", "a[1].png", "._a.tif"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let names = |pattern: &str| {
            let paths = expand([folder.path().join(pattern).into()]).map_err(|error| error.to_string())?;
            let name = |path: &OsString| Path::new(path).file_name().unwrap().to_string_lossy().into_owned();
            Ok::<_, String>(paths.iter().map(name).collect::<Vec<_>>().join(" "))
        };
        assert_eq!(names("*.tif").unwrap(), "a.TIF b.tif");
        assert_eq!(names("a?.png").unwrap(), "a1.png");
        assert_eq!(names("a[1].*").unwrap(), "a[1].png");
        assert_eq!(names("a[2].png").unwrap(), "a[2].png");
        assert!(names("*.jpg").unwrap_err().ends_with("*.jpg: no file matches it"));

        let plain = [r"\\?\C:\scans\a.tif", "-?"].map(OsString::from);
        assert_eq!(expand(plain.clone()).unwrap(), plain);
    }
}
