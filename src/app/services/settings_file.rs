//! Keeps the settings on disk.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::job::Job;
use super::notices::Notices;
use super::settings::{Settings, VERSION};
use super::shared::Shared;
use crate::raster::JpegQuality;
use crate::{Overwrite, output};

/// Where this user's settings are kept.
pub fn default_path() -> Option<PathBuf> {
    Some(dirs::config_dir()?.join("unsalt").join("settings.json"))
}

/// The size to open the window at, which is needed before there is a window to warn in.
pub fn window_size() -> [f32; 2] {
    default_path().and_then(|path| read(&path).ok()).unwrap_or_default().window_size.map(f32::from)
}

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
            notices.warn(
                "keep the settings",
                format!("The settings file {}, so the defaults are used. {fate}.", problem.cause),
            );
            path.take_if(|_| aside.is_none());
            Settings::default()
        });
        (Self { path, kept: settings.clone(), writing: Job::default() }, settings)
    }

    /// Writes the settings in the background if they have changed.
    pub fn keep(&mut self, shared: &mut Shared) {
        if let Some(Err(cause)) = self.writing.finished() {
            self.path = None;
            shared.notices.warn("keep the settings", format!("The settings will not be kept: {cause}"));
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
    JpegQuality::new(settings.jpeg_quality).map_err(|error| damaged(&error))?;
    Ok(settings.migrated())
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
