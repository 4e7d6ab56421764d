//! What the window remembers between runs.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::job::Job;
use super::notices::Notices;
use super::recipe::Recipe;
use super::view::Shared;
use crate::{Overwrite, output};

const VERSION: u32 = 1;
const MOST_RECENT_FILES: usize = 10;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    version: u32,
    pub theme: ThemeChoice,
    pub layout: Layout,
    pub recipe: Recipe,
    pub compare: super::compare::Lineup,
    pub profile: super::profile::Plan,
    pub sensing: crate::study::Sensing,
    pub system_dialogs: bool,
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
            recipe: Recipe::default(),
            compare: Default::default(),
            profile: Default::default(),
            sensing: Default::default(),
            system_dialogs: true,
            recent: Vec::new(),
            folder: None,
        }
    }
}

impl Settings {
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

/// Where this user's settings are kept.
pub fn default_path() -> Option<PathBuf> {
    Some(dirs::config_dir()?.join("unsalt").join("settings.json"))
}

/// Keeps the settings on disk.
pub struct SettingsFile {
    /// `None` if there is no file that may be written.
    path: Option<PathBuf>,
    kept: Settings,
    writing: Job<()>,
}

impl SettingsFile {
    /// Falls back to the defaults, with a warning, if the file cannot be used.
    pub fn load(mut path: Option<PathBuf>, notices: &mut Notices) -> (Self, Settings) {
        let settings = path.as_deref().map_or(Ok(Settings::default()), read).unwrap_or_else(|problem| {
            let aside = path.as_deref().filter(|_| problem.is_damage).and_then(set_aside);
            let fate = aside.as_ref().map_or("It is left as it is, and changes will not be kept".into(), |aside| {
                format!("It was kept as {}", aside.display())
            });
            notices.warn(format!("The settings file {}, so the defaults are used. {fate}.", problem.cause));
            path.take_if(|_| aside.is_none());
            Settings::default()
        });
        (Self { path, kept: settings.clone(), writing: Job::default() }, settings)
    }

    /// Writes the settings in the background if they have changed.
    pub fn keep(&mut self, shared: &mut Shared) {
        if let Some(Err(cause)) = self.writing.finished() {
            self.path = None;
            shared.notices.warn(format!("The settings will not be kept: {cause}"));
        }
        if let Some(path) = self.path.as_ref().filter(|_| self.kept != shared.settings) {
            self.kept = shared.settings.clone();
            let (path, settings) = (path.clone(), self.kept.clone());
            self.writing.start(&shared.ctx, move |_| write(&path, &settings));
        }
    }

    pub fn close(&mut self) {
        self.writing.wait();
    }
}

struct Problem {
    cause: String,
    is_damage: bool,
}

fn read(path: &Path) -> Result<Settings, Problem> {
    let bytes = match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Settings::default()),
        Err(error) => return Err(Problem { cause: format!("cannot be read ({error})"), is_damage: false }),
        Ok(bytes) => bytes,
    };
    let damaged = |error: &dyn std::error::Error| Problem { cause: format!("is damaged ({error})"), is_damage: true };
    // Some editors begin a file with a byte-order mark.
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let fields: serde_json::Value = serde_json::from_slice(text).map_err(|error| damaged(&error))?;
    if fields["version"].as_u64().is_some_and(|version| version > VERSION.into()) {
        return Err(Problem { cause: "comes from a newer Unsalt".into(), is_damage: false });
    }
    let settings: Settings = serde_json::from_value(fields).map_err(|error| damaged(&error))?;
    settings.recipe.options().validate().map_err(|error| damaged(&error))?;
    Ok(settings)
}

/// Renames a damaged file to a name that is free.
fn set_aside(path: &Path) -> Option<PathBuf> {
    let aside = (1..1000).map(|n| path.with_extension(format!("damaged-{n}.json"))).find(|name| !name.exists())?;
    std::fs::rename(path, &aside).ok().map(|()| aside)
}

fn write(path: &Path, settings: &Settings) -> crate::Result<()> {
    output::create_folder(output::folder_of(path))?;
    let text = serde_json::to_vec_pretty(settings).map_err(|error| crate::Error::writing(path)(error.into()))?;
    output::write(path, Overwrite::Replace, text)
}
