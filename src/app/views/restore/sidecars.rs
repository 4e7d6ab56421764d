//! The masks that lie beside an image under its name, such as `cat-include.png`, and keep its strokes between runs.

use std::path::{Path, PathBuf};

use super::brush::Drawing;
use super::opened::Opened;
use super::stroke_files::{add, read, write};
use crate::app::services::job::{Job, Link};
use crate::app::services::same::Same;
use crate::app::services::shared::Shared;
use crate::app::services::strokes::{Ink, Stroke, Strokes};
use crate::{Document, Error, Overwrite, Result};

/// One mask to write.
pub struct Sidecar {
    /// The file that it belongs to.
    pub image: PathBuf,
    pub ink: Ink,
    pub path: PathBuf,
    pub strokes: Vec<Same<Stroke>>,
    /// Only a mask that the strokes already hold is replaced. Any other file of that name is somebody's own.
    overwrite: Overwrite,
}

/// Saves the strokes of many files at once, and sends each mask that it has written.
pub type Saving = Job<usize, Sidecar>;

fn suffix(ink: Ink) -> &'static str {
    if ink == Ink::Include { "include" } else { "protect" }
}

pub fn name(opened: &Opened, ink: Ink) -> PathBuf {
    opened.name_with(suffix(ink), if opened.pages.len() > 1 { "tif" } else { "png" })
}

/// For each of [`Ink::BOTH`], unless a sample is open.
pub fn paths(opened: &Opened) -> Option<[PathBuf; 2]> {
    opened.folder().map(|folder| Ink::BOTH.map(|ink| folder.join(name(opened, ink))))
}

/// If `file` is named like a sidecar, the name of its image without the extension.
pub fn image_of(file: &Path) -> Option<&str> {
    let (image, last_word) = file.file_stem()?.to_str()?.rsplit_once('-')?;
    Ink::BOTH.map(suffix).contains(&last_word).then_some(image)
}

/// Loads those of an image that has just been opened. One that does not fit it is some other file.
pub fn load(opened: &mut Opened) {
    for (ink, path) in Ink::BOTH.into_iter().zip(paths(opened).into_iter().flatten()) {
        if let Ok(stroke) = read(&path, ink, &opened.images()) {
            add(&mut opened.drawing, path, stroke);
        }
    }
}

/// Those of the file `image` that do not hold what its `drawing` has now.
pub fn outdated(image: &Path, paths: &[PathBuf; 2], drawing: &Drawing) -> Vec<Sidecar> {
    let sidecar = |(ink, path): (Ink, &PathBuf)| {
        let is_ours = drawing.last_file(ink) == Some(path);
        (drawing.file(ink).is_none() && (drawing.has(ink) || is_ours)).then(|| Sidecar {
            image: image.to_owned(),
            ink,
            path: path.clone(),
            strokes: drawing.strokes.clone(),
            overwrite: Overwrite::when(is_ours),
        })
    };
    Ink::BOTH.into_iter().zip(paths).filter_map(sidecar).collect()
}

pub fn save(saving: &mut Saving, shared: &Shared, sidecars: Vec<Sidecar>) {
    saving.start(&shared.ctx, move |link| {
        // One folder that cannot be written to must not cost the other files their strokes.
        let outcomes: Vec<_> = sidecars.into_iter().map(|sidecar| save_one(sidecar, link)).collect();
        outcomes.into_iter().collect::<Result<Vec<()>>>().map(|all| all.len())
    });
}

fn save_one(sidecar: Sidecar, link: &Link<Sidecar>) -> Result<()> {
    // A file that has been left is no longer in memory, and its pages say how large the masks are.
    let pages = Document::open(&sidecar.image)?.into_pages().into_iter().enumerate();
    let pages = pages.map(|(page, image)| (Strokes::on_page(&sidecar.strokes, page), Same::new(image)));
    write(&sidecar.path, sidecar.ink, sidecar.overwrite, pages.collect()).map_err(|error| match error {
        Error::Exists { .. } => Error::Mismatch("another file has this name".into()).in_file(&sidecar.path),
        other => other,
    })?;
    link.send(sidecar);
    Ok(())
}
