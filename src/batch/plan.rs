//! Lists the inputs, and gives each its outputs before any work starts.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf, is_separator};
use std::sync::Arc;

use super::Batch;
use super::frames::Among;
use crate::names::in_order;
use crate::output::{folder_of, ignores_case, link_target};
use crate::raster::{EXTENSIONS, Format, extension_for_gif, looks_like_image};
use crate::{Error, Result};

/// One input of a [`Batch`], and the files that go with it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Job {
    /// The file to restore.
    pub input: PathBuf,
    /// The file to write. It is empty in a dry run that was given no output.
    pub output: PathBuf,
    /// Where its G is saved.
    pub mask_output: Option<PathBuf>,
    /// Its clean image.
    pub reference: Option<PathBuf>,
    /// The outputs lie in a folder that the user named, and that is made if it is missing.
    pub(super) makes_folders: bool,
    /// In a series of several files, its place among them.
    pub(super) among: Option<Among>,
}

#[cfg(feature = "gui")]
impl Job {
    /// The files of its series, if it has others.
    pub(crate) fn series(&self) -> Option<&Arc<[PathBuf]>> {
        self.among.as_ref().map(|among| &among.files)
    }
}

impl Batch {
    /// A job for each file among `inputs` and each image in a folder among them, in a stable order. Writes nothing.
    ///
    /// `output` is a folder if there are several inputs, an input is a folder, it is one, or it ends in a slash.
    ///
    /// # Errors
    /// If a folder cannot be listed or there is no image, or an output would take the name of another output or of
    /// a file that the batch still needs.
    pub fn plan(&self, inputs: &[impl AsRef<Path>], output: impl AsRef<Path>) -> Result<Vec<Job>> {
        let output = output.as_ref();
        let into_folder = !matches!(inputs, [only] if !only.as_ref().is_dir()) || names_folder(output);
        let is_nowhere = self.dry_run && output.as_os_str().is_empty();
        let extension = self.checked_extension()?;
        if extension.is_some() && !into_folder {
            return Err(Error::InvalidSetting(
                "a format can be chosen only for a folder of outputs; a file's format follows from its name".into(),
            ));
        }
        let mut found = Vec::new();
        for input in inputs.iter().map(AsRef::as_ref) {
            if input.is_dir() {
                let outputs = [Some(output), self.save_mask.as_deref()].map(|folder| folder?.canonicalize().ok());
                self.list_images(input, Path::new(""), &outputs, &mut found)?;
            } else {
                found.push((input.to_owned(), PathBuf::from(input.file_name().unwrap_or_default())));
            }
        }
        if found.is_empty() {
            let none = Error::Mismatch("there are no images to restore".into());
            return Err(match inputs {
                [only] => none.in_file(only.as_ref()),
                _ => none,
            });
        }

        let job = |(input, name): (PathBuf, PathBuf)| {
            let extension =
                extension.or_else(|| (Format::of_name(&name) == Some(Format::Gif)).then(|| extension_for_gif(&input)));
            let renamed = extension.map_or_else(|| name.clone(), |extension| with_extension(&name, extension));
            let output = if into_folder && !is_nowhere { output.join(&renamed) } else { output.to_owned() };
            let mask_output = self.save_mask.as_ref().map(|place| {
                let several = inputs.len() > 1 || input != inputs[0].as_ref();
                let is_folder = several || names_folder(place) || into_folder && Format::of_name(place).is_none();
                // Only a TIFF can mask pages and bands.
                let paged = Format::of_name(&output).is_some_and(Format::holds_any_samples);
                let name = with_extension(&name, if paged { "mask.tif" } else { "mask.png" });
                if is_folder { place.join(name) } else { place.clone() }
            });
            let reference =
                self.reference.as_ref().map(|place| if place.is_dir() { place.join(&name) } else { place.clone() });
            let makes_folders = into_folder || self.save_mask.as_deref().is_some_and(names_folder);
            Job { input, output, mask_output, reference, makes_folders, among: None }
        };
        let mut jobs: Vec<Job> = found.into_iter().map(job).collect();
        if self.series {
            arrange_in_series(&mut jobs, &inputs.iter().map(AsRef::as_ref).collect());
        }
        if !is_nowhere {
            self.check_names(&jobs, false)?;
            // The drives are asked only if it matters, since asking makes a hidden file for a moment.
            if let Err(clash) = self.check_names(&jobs, true)
                && std::iter::once(output).chain(self.save_mask.as_deref()).any(ignores_case)
            {
                return Err(clash);
            }
        }
        Ok(jobs)
    }

    fn checked_extension(&self) -> Result<Option<&str>> {
        let Some(typed) = &self.extension else { return Ok(None) };
        crate::lookup::by_id("format", typed.trim_start_matches('.'), EXTENSIONS.iter().copied(), |id| id).map(Some)
    }

    /// Adds each image's path, with its name below the input folder. Hidden files and `outputs` are passed over.
    fn list_images(
        &self,
        folder: &Path,
        below: &Path,
        outputs: &[Option<PathBuf>],
        found: &mut Vec<(PathBuf, PathBuf)>,
    ) -> Result<()> {
        let mut entries: Vec<_> = fs::read_dir(folder).and_then(Iterator::collect).map_err(Error::reading(folder))?;
        entries.retain(|entry: &fs::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        for entry in entries {
            let (path, name) = (entry.path(), below.join(entry.file_name()));
            // Links to folders are not followed, since they can form a loop.
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                if self.recursive && !outputs.contains(&Some(identity(&path))) {
                    self.list_images(&path, &name, outputs, found)?;
                }
            } else if (path.is_file() || !path.exists()) && looks_like_image(&path) {
                found.push((path, name));
            }
        }
        Ok(())
    }

    /// An output may replace its own input, if replacing is asked for, but no other file of the batch.
    fn check_names(&self, jobs: &[Job], ignoring_case: bool) -> Result<()> {
        let name_key = |path: &Path| name_key(path, ignoring_case);
        let refuse = |message: String| Err(Error::InvalidSetting(message));
        let mut written = HashMap::new();
        for job in jobs {
            for output in std::iter::once(&job.output).chain(&job.mask_output) {
                if let Some(other) = written.insert(name_key(output), job) {
                    let (first, second, output) = (other.input.display(), job.input.display(), output.display());
                    return refuse(if std::ptr::eq(other, job) {
                        format!("the result and the mask of {first} would both be written to {output}")
                    } else {
                        format!("{first} and {second} would both be written to {output}")
                    });
                }
            }
        }
        let masks = || [&self.mask, &self.include, &self.protect, &self.infrared].into_iter().flatten();
        for job in jobs {
            for needed in std::iter::once(&job.input).chain(&job.reference).chain(masks()) {
                let key = name_key(&identity(needed));
                // The other frames of a series need this one as it was.
                let in_place = *needed == job.input && job.among.is_none() && key == name_key(&job.output);
                if !in_place && let Some(writer) = written.get(&key) {
                    let (input, needed) = (writer.input.display(), needed.display());
                    return refuse(format!("an output of {input} would be written over {needed}, which is an input"));
                }
            }
        }
        Ok(())
    }
}

/// The files that the user has `named` make one series, and so do the images of each folder.
fn arrange_in_series(jobs: &mut [Job], named: &HashSet<&Path>) {
    let folder = |job: &Job| (!named.contains(&*job.input)).then(|| folder_of(&job.input).to_owned());
    jobs.sort_by(|a, b| in_order(&a.input, &b.input));
    jobs.sort_by_cached_key(folder);
    for series in jobs.chunk_by_mut(|a, b| folder(a) == folder(b)).filter(|series| series.len() > 1) {
        let files: Arc<[PathBuf]> = series.iter().map(|job| job.input.clone()).collect();
        (0..).zip(series).for_each(|(index, job)| job.among = Some(Among { files: Arc::clone(&files), index }));
    }
}

/// `name` with another extension. Both parts of `.fits.gz` and `.fits.fz` go.
fn with_extension(name: &Path, extension: &str) -> PathBuf {
    let is_packed =
        name.extension().is_some_and(|last| ["gz", "fz"].iter().any(|packed| last.eq_ignore_ascii_case(packed)));
    let unpacked = name.with_extension("");
    let name = if is_packed && Format::of_name(&unpacked) == Some(Format::Fits) { &unpacked } else { name };
    name.with_extension(extension)
}

fn names_folder(path: &Path) -> bool {
    path.is_dir() || path.as_os_str().as_encoded_bytes().last().is_some_and(|&last| is_separator(last.into()))
}

/// The one true path of a file that exists.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Equal for two paths that lead to the same entry of a folder, whether or not it exists yet.
fn name_key(path: &Path, ignoring_case: bool) -> PathBuf {
    let path = &link_target(path);
    let key = identity(folder_of(path)).join(path.file_name().unwrap_or_default());
    if ignoring_case { key.to_string_lossy().to_lowercase().into() } else { key }
}
