//! What the window remembers between runs.

mod lineup;
mod own_methods;
mod plan;
mod recipe;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::optimize::Method;
use crate::raster::JpegQuality;
pub use lineup::Lineup;
pub use plan::Plan;
pub use recipe::Recipe;

/// Version 2 has typed methods, which a reader of version 1 would take for damage.
pub(super) const VERSION: u32 = 2;
const MOST_RECENT_FILES: usize = 10;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    version: u32,
    pub theme: ThemeChoice,
    pub layout: Layout,
    /// Whether the Restore view has its strip of thumbnails.
    pub shows_stages: bool,
    pub unfolded: Unfolded,
    /// The methods that the user has typed.
    pub own_methods: Vec<Method>,
    pub recipe: Recipe,
    pub compare: Lineup,
    pub profile: Plan,
    pub sensing: crate::study::Sensing,
    pub system_dialogs: bool,
    pub jpeg_quality: u8,
    /// Width and height, in points.
    pub window_size: [u16; 2],
    /// The newest first.
    pub recent: Vec<PathBuf>,
    /// Where the last file was chosen.
    pub folder: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ThemeChoice {
    #[default]
    System,
    Light,
    Dark,
}

/// How the Restore view arranges its pictures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    #[default]
    Wipe,
    SideBySide,
}

/// Which groups of the sidebar show all their controls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Unfolded {
    pub noise: bool,
    pub detection: bool,
    pub minimisation: bool,
    pub retouching: bool,
    pub display_range: bool,
}

impl From<ThemeChoice> for egui::ThemePreference {
    fn from(choice: ThemeChoice) -> Self {
        match choice {
            ThemeChoice::System => Self::System,
            ThemeChoice::Light => Self::Light,
            ThemeChoice::Dark => Self::Dark,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: VERSION,
            theme: ThemeChoice::default(),
            layout: Layout::default(),
            shows_stages: true,
            unfolded: Unfolded::default(),
            own_methods: Vec::new(),
            recipe: Recipe::default(),
            compare: Default::default(),
            profile: Default::default(),
            sensing: Default::default(),
            system_dialogs: true,
            jpeg_quality: JpegQuality::DEFAULT,
            window_size: [1360, 860],
            recent: Vec::new(),
            folder: None,
        }
    }
}

impl Settings {
    /// The settings of an earlier version, as this one keeps them.
    pub(super) fn migrated(mut self) -> Self {
        // Version 1 stored its own default, at which the default experiment was cut short.
        if self.version < 2 && self.sensing.max_iterations == 10_000 {
            self.sensing.max_iterations = crate::study::Sensing::default().max_iterations;
        }
        Self { version: VERSION, ..self }
    }

    pub fn remember_file(&mut self, path: &Path) {
        if let Some(path) = storable(path) {
            self.recent.retain(|known| *known != path);
            self.recent.insert(0, path);
            self.recent.truncate(MOST_RECENT_FILES);
        }
    }

    pub fn remember_folder(&mut self, folder: Option<&Path>) {
        self.folder = folder.and_then(storable).or(self.folder.take());
    }
}

/// The absolute path, if JSON can hold it.
fn storable(path: &Path) -> Option<PathBuf> {
    std::path::absolute(path).ok().filter(|path| path.to_str().is_some())
}
