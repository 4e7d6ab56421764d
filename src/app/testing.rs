//! Drives the whole window in tests, by the labels that a user sees.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Key, Modifiers, Role};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use tempfile::TempDir;

use crate::app::services::job::workers;
use crate::app::services::settings::Unfolded;
use crate::app::shell::Shell;
use crate::{Document, Image, Noise, Overwrite};

/// The window at its smallest supported size. It keeps no settings and opens no system dialog.
pub struct Window(pub Harness<'static, Shell>);

impl Window {
    /// Starts on `file` or the built-in sample, and waits for the first result. Every control is unfolded.
    pub fn open(file: Option<&Path>) -> Self {
        let mut window = Self::with_settings(None, file);
        window.0.state_mut().shared().settings.unfolded =
            Unfolded { noise: true, detection: true, minimisation: true, retouching: true, display_range: true };
        window.settle();
        window
    }

    /// The same, with a settings file that also says what is unfolded.
    pub fn with_settings(settings: Option<&Path>, file: Option<&Path>) -> Self {
        let mut window = Self(Harness::builder().with_size([1024.0, 700.0]).build_eframe(|context| {
            let mut shell = Shell::new(&context.egui_ctx, settings.map(Path::to_owned), file.map(Path::to_owned));
            shell.shared().settings.system_dialogs = false;
            shell
        }));
        window.settle();
        window
    }

    /// Draws frames until no background job is left.
    pub fn settle(&mut self) {
        let deadline = Instant::now() + Duration::from_secs(300);
        let workers = workers(&self.0.ctx);
        let mut quiet_frames = 0;
        while quiet_frames < 4 {
            assert!(Instant::now() < deadline, "a background job never ended");
            self.0.step();
            // The context holds one token, and this function another.
            if std::sync::Arc::strong_count(&workers) > 2 {
                quiet_frames = 0;
                std::thread::sleep(Duration::from_millis(15));
            } else {
                quiet_frames += 1;
            }
        }
    }

    /// Clicks the control with this label, also if it is scrolled out of view, and waits for what that starts.
    pub fn click(&mut self, label: &str) {
        self.click_without_waiting(label);
        self.settle();
    }

    pub fn click_without_waiting(&mut self, label: &str) {
        let is_control = |node: &egui_kittest::Node<'_>| {
            egui::accessibility::is_input(egui_kittest::kittest::NodeT::accesskit_node(node).role())
        };
        // The last is the topmost, if a dialog repeats a label.
        let found = self.0.query_all_by_label(label).rfind(is_control);
        found.unwrap_or_else(|| panic!("no control is labelled {label:?} in {:#?}", self.0.root())).click_accesskit();
        self.0.run_steps(2);
    }

    /// Clicks an item of a menu.
    pub fn menu(&mut self, menu: &str, item: &str) {
        self.click(menu);
        self.0.get_by_label_contains(item).click();
        self.settle();
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Types `path` into the open file browser and presses Enter.
    pub fn choose(&mut self, path: &Path) {
        self.0.get_by_role_and_label(Role::TextInput, "Path").type_text(&path.to_string_lossy());
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// Sets the number box of the field with this label.
    pub fn set_number(&mut self, label: &str, value: f64) {
        self.0.get_by_role_and_label(Role::SpinButton, label).set_value_accesskit(value);
        self.settle();
    }

    /// What that number box holds.
    pub fn number(&self, label: &str) -> f64 {
        let node = self.0.get_by_role_and_label(Role::SpinButton, label);
        egui_kittest::kittest::NodeT::accesskit_node(&node).numeric_value().unwrap()
    }

    pub fn drop_file(&mut self, path: PathBuf) {
        self.0.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(path)));
        self.settle();
    }

    /// The words that Ctrl+K puts on the clipboard.
    pub fn copied_command(&mut self) -> Vec<String> {
        let (key, modifiers) = (Key::K, Modifiers::COMMAND);
        self.0.input_mut().events.push(egui::Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers,
        });
        self.0.step();
        let [egui::OutputCommand::CopyText(copied)] = &self.0.output().platform_output.commands[..] else {
            panic!("nothing was copied")
        };
        shlex::split(copied).unwrap()
    }

    /// Whether any label on screen contains `text`.
    pub fn shows(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

/// A smooth 64×48 grey picture with no black or white in it.
pub fn clean_image() -> Image {
    let shade = |index: usize| (60 + index % 64 + index / 64) as u8;
    Image::from_interleaved(64, 48, 1, &(0..64 * 48).map(shade).collect::<Vec<_>>()).unwrap()
}

/// [`clean_image`] with 20% salt and pepper.
pub fn spoilt_image() -> Image {
    Noise::new(0.2, 7).apply(&clean_image()).unwrap()
}

/// A temporary folder for a test's files.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, document: impl Into<Document>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        document.into().save(&path, Overwrite::Refuse).unwrap();
        path
    }
}

/// The samples of an 8-bit image.
pub fn samples(image: &Image) -> Vec<u8> {
    image.to_interleaved().unwrap()
}
