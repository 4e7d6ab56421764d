//! The names of files in an OME-TIFF's description, by which readers find the planes of a set.

use super::details::Details;
use crate::raster::{Image, Loss};

/// The attributes that name a file.
const ATTRIBUTES: [&str; 2] = ["FileName=", "MetadataFile="];

/// What a file was called, if that is known, and what its copy is called.
#[derive(Clone, Copy)]
pub(in crate::raster::file) struct Names<'a> {
    pub input: Option<&'a str>,
    pub output: &'a str,
}

/// The files that a description names, as XML spells them.
pub(super) fn files_in(description: &str) -> Vec<String> {
    let values = ATTRIBUTES.iter().flat_map(|attribute| description.split(attribute).skip(1));
    let names = values.filter_map(|value| value.split(['"', '\'']).nth(1)).filter(|_| description.contains("<OME"));
    Vec::from_iter(std::collections::BTreeSet::from_iter(names.map(str::to_owned)))
}

/// The description with the output's name in place of the input's, if it has that.
pub(super) fn renamed(description: &str, names: Names<'_>) -> Option<String> {
    let (input, output) = (escaped(names.input?), escaped(names.output));
    let rename =
        |text: String, quote| text.replace(&format!("={quote}{input}{quote}"), &format!("={quote}{output}{quote}"));
    let renamed = ['"', '\''].into_iter().fold(description.to_owned(), rename);
    (files_in(description).contains(&input) && renamed != description).then_some(renamed)
}

/// Says so if a copy under a new name still points to other files. They were most likely given new names too.
pub(in crate::raster::file) fn caveat(page: &Image, names: Names<'_>) -> Option<Loss> {
    let files = &Details::of(page).ome_files;
    let own = [names.input, Some(names.output)].map(|name| name.map(escaped));
    let other = files.iter().find(|&file| !own.iter().flatten().any(|own| own == file))?;
    (own[0] != own[1]).then(|| {
        Loss::caveat(format!(
            "its OME description still points to {other}, which may be noisy; restore the whole set into another folder, under its own names"
        ))
    })
}

fn escaped(name: &str) -> String {
    name.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}
