//! A scratch folder to run the program in, and pictures to give it.

use std::path::{Path, PathBuf};
use std::process::Command;

use unsalt::{Image, Noise, Overwrite};

/// An empty folder that the program runs in.
pub struct Scratch(tempfile::TempDir);

/// How a run of the program ended.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder that holds `clean.png` and `noisy.png`, of 48×40 pixels.
    pub fn with_pictures(channels: usize) -> Self {
        let scratch = Self::new();
        scratch.save("clean.png", &picture(48, 40, channels));
        scratch.save("noisy.png", &noisy_picture(48, 40, channels));
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// The program, with the words of `line` as its arguments.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_unsalt"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::from(self.command(line).output().unwrap())
    }

    /// Saves `image`, making its folder if need be.
    pub fn save(&self, name: impl AsRef<Path>, image: &Image) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        image.save(path, Overwrite::Replace).unwrap();
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The names in a folder, hidden ones too, in order.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = self.path(folder).read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    /// The samples of an 8-bit file.
    pub fn samples(&self, name: &str) -> Vec<u8> {
        self.open(name).to_interleaved().unwrap()
    }

    pub fn open(&self, name: impl AsRef<Path>) -> Image {
        Image::open(self.path(name)).unwrap()
    }
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Run {
    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.status, Some(0), "{self:?}");
        self
    }

    /// Asserts the exit status, and that standard error holds each of `words`.
    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{self:?}");
        assert!(words.iter().all(|word| self.stderr.contains(word)), "wanted {words:?} in {self:?}");
        self
    }

    /// The one line of JSON that a successful run printed.
    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.succeeds().stdout).unwrap()
    }
}

/// A smooth 8-bit picture with neither black nor white in it.
pub fn picture(width: usize, height: usize, channels: usize) -> Image {
    let sample = |index: usize| {
        let (x, y, channel) = (index / channels % width, index / channels / width, index % channels);
        (120.0 + 50.0 * (x as f32 / 9.0).sin() + 40.0 * (y as f32 / 7.0).cos() + 10.0 * channel as f32) as u8
    };
    let samples: Vec<u8> = (0..width * height * channels).map(sample).collect();
    Image::from_interleaved(width, height, channels, &samples).unwrap()
}

/// [`picture`] with salt and pepper in a fifth of its samples.
pub fn noisy_picture(width: usize, height: usize, channels: usize) -> Image {
    Noise::new(0.2, 1).apply(&picture(width, height, channels)).unwrap()
}
