//! What a folder holds, and how a typed name narrows it down.

use std::path::{Path, PathBuf};

use super::request::readable_extensions;
use crate::app::widgets::file_name;
use crate::names::in_order;
use crate::raster::PixelList;

pub struct Entry {
    pub path: PathBuf,
    pub is_folder: bool,
}

impl Entry {
    /// A folder's ends in a slash.
    pub fn name(&self) -> String {
        file_name(&self.path) + if self.is_folder { "/" } else { "" }
    }

    /// Whether its name has `typed` in it, in any letter case.
    pub fn matches(&self, typed: &str) -> bool {
        self.name().to_lowercase().contains(&typed.trim().to_lowercase())
    }
}

/// As much as all the names that begin with `typed` agree on, if that is more.
pub fn completion<'a>(entries: impl Iterator<Item = &'a Entry>, typed: &str) -> Option<String> {
    let names = entries.map(Entry::name).filter(|name| name.to_lowercase().starts_with(&typed.to_lowercase()));
    let common = |a: String, b: String| {
        a.chars().zip(b.chars()).take_while(|(a, b)| a.to_lowercase().eq(b.to_lowercase())).map(|pair| pair.0).collect()
    };
    names.reduce(common).filter(|longer| !typed.is_empty() && longer.chars().count() > typed.chars().count())
}

/// Reads a path as people type or paste it: perhaps in quotes, perhaps starting at `~`.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim();
    let unquoted = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let path = Path::new(unquoted.unwrap_or(text));
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}

/// The folders and then the images in `folder`, without hidden ones. Lists of pixels may count as images.
pub fn read_folder(folder: &Path, with_lists: bool) -> std::io::Result<Vec<Entry>> {
    let is_image = |path: &Path| {
        path.extension().is_some_and(|found| readable_extensions().any(|known| found.eq_ignore_ascii_case(known)))
            || (with_lists && PixelList::is_named_by(path))
    };
    let mut entries: Vec<Entry> = std::fs::read_dir(folder)?
        .flatten()
        .map(|entry| Entry { is_folder: entry.path().is_dir(), path: entry.path() })
        .filter(|entry| !file_name(&entry.path).starts_with('.') && (entry.is_folder || is_image(&entry.path)))
        .collect();
    let name = |entry: &Entry| PathBuf::from(file_name(&entry.path).to_lowercase());
    entries.sort_by(|a, b| b.is_folder.cmp(&a.is_folder).then_with(|| in_order(&name(a), &name(b))));
    Ok(entries)
}
