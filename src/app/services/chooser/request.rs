//! What a path is asked for, and what comes of asking.

use std::path::{Path, PathBuf};

use crate::app::widgets::{Choice, file_name};
use crate::raster::{EXTENSIONS, Format, PixelList};

/// The formats that are offered for saving, by their extensions.
pub const FORMATS: [Choice<'_, &str>; 7] = [
    ("png", "PNG", "Lossless, up to 16 bits, one page."),
    ("tif", "TIFF", "Lossless, any depth, any number of pages."),
    ("fits", "FITS", "Lossless, any depth, with the header's cards."),
    ("webp", "WebP", "Lossless, 8 bits, one page."),
    ("jpg", "JPEG", "Small, but every sample changes a little."),
    ("bmp", "BMP", "Lossless, 8 bits, one page, not compressed."),
    ("pnm", "PNM", "Lossless, up to 16 bits, not compressed."),
];

/// Those that can be written, and some that can only be read.
pub(super) fn readable_extensions() -> impl Iterator<Item = &'static str> {
    EXTENSIONS.iter().copied().chain(["gif", "stk"])
}

/// What to ask for.
#[derive(Clone)]
pub struct Request {
    pub(super) title: String,
    pub(super) wanted: Wanted,
    pub(super) start: Option<PathBuf>,
    pub(super) in_window: bool,
    /// Whether a list of pixels will do in place of an image.
    pub(super) takes_lists: bool,
    /// The file that is open, if any.
    pub(super) original: Option<PathBuf>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Wanted {
    Image,
    /// A file to write, with the name to suggest.
    NewFile(PathBuf),
    Folder,
}

impl Wanted {
    /// What the name box holds before anything is typed.
    pub fn first_name(&self) -> String {
        if let Self::NewFile(name) = self { file_name(name) } else { String::new() }
    }
}

impl Request {
    /// An image to read.
    pub fn open(title: &str) -> Self {
        Self {
            title: title.to_owned(),
            wanted: Wanted::Image,
            start: None,
            in_window: false,
            takes_lists: false,
            original: None,
        }
    }

    /// A file to write. A name typed without an extension gets that of the `suggested` one.
    pub fn save(title: &str, suggested: impl Into<PathBuf>) -> Self {
        Self { wanted: Wanted::NewFile(suggested.into()), ..Self::open(title) }
    }

    /// Offers lists of pixels beside the images.
    pub fn with_lists(self) -> Self {
        Self { takes_lists: true, ..self }
    }

    /// A folder, which need not exist yet and need not be empty.
    pub fn folder(title: &str) -> Self {
        Self { wanted: Wanted::Folder, ..Self::open(title) }
    }

    /// Starts in `folder`, not in the one used last.
    pub fn starting_in(self, folder: Option<&Path>) -> Self {
        Self { start: folder.map(Path::to_owned), ..self }
    }

    /// Uses the window's own browser, where a path can be typed.
    pub fn in_window(self) -> Self {
        Self { in_window: true, ..self }
    }

    /// Names the file that is open, so that the user is told plainly before it is replaced.
    pub fn beside(self, original: Option<&Path>) -> Self {
        Self { original: original.map(Path::to_owned), ..self.starting_in(original.and_then(Path::parent)) }
    }

    pub(super) fn is_original(&self, path: &Path) -> bool {
        let identity = |path: &Path| path.canonicalize().ok();
        self.original.as_deref().and_then(identity).is_some_and(|original| identity(path) == Some(original))
    }

    pub(super) fn ask_system(&self, blank: rfd::FileDialog, folder: &Path) -> Option<PathBuf> {
        let dialog = blank.set_title(&self.title).set_directory(folder);
        match &self.wanted {
            Wanted::Image => {
                let lists = PixelList::EXTENSIONS.into_iter().filter(|_| self.takes_lists);
                let either_case: Vec<_> =
                    readable_extensions().chain(lists).flat_map(|known| [known.into(), known.to_uppercase()]).collect();
                dialog.add_filter("Images", &either_case).add_filter("All files", &["*"]).pick_file()
            }
            Wanted::NewFile(name) => {
                let mut formats = FORMATS;
                formats.sort_by_key(|format| Format::of_name(&name.with_extension(format.0)) != Format::of_name(name));
                let dialog = formats.iter().fold(dialog, |dialog, format| dialog.add_filter(format.1, &[format.0]));
                dialog.add_filter("All files", &["*"]).set_file_name(name.to_string_lossy()).save_file()
            }
            Wanted::Folder => dialog.pick_folder(),
        }
    }
}

/// What came of a frame of asking.
pub(super) enum Answer {
    Pending,
    Cancelled,
    Path { path: PathBuf, replace: bool },
}
