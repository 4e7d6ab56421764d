//! What a view is, and what all views share.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Context, Ui};

use super::notices::Notices;
use super::picture::Zoom;
use super::recipe::MaskFile;
use super::settings::Settings;
use crate::{Image, Noise};

/// One page of the window.
pub trait View {
    /// Takes in what background jobs have sent. Called in every frame, also while the view is hidden.
    fn poll(&mut self, _shared: &mut Shared) {}

    /// Draws the view into all of `ui`.
    fn show(&mut self, ui: &mut Ui, shared: &mut Shared);

    /// Whether the view can obey `command` now. Menu items that it cannot obey are greyed out.
    fn accepts(&self, _command: &Command) -> bool {
        false
    }

    /// Obeys a command that it [accepts](Self::accepts).
    fn obey(&mut self, _command: Command, _shared: &mut Shared) {}

    /// What closing the window now would lose, as a sentence.
    fn at_stake(&self) -> Option<&'static str> {
        None
    }

    /// Lets files that are being written come to an end before the program does.
    fn close(&mut self) {}
}

/// Something asked of a view by a menu, a shortcut or a dropped file.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Ask for an image to open.
    Browse,
    /// The same, always in the window's own browser.
    TypePath,
    Open(PathBuf),
    OpenFolder(PathBuf),
    /// Show the built-in samples.
    Gallery,
    /// Save or export the view's result.
    Save,
    SaveNoisy,
    SaveMask,
    Undo,
    Redo,
    Zoom(Zoom),
    /// Step to the next page, or with `false` to the one before.
    TurnPage(bool),
    /// Start the view's work.
    Run,
    Cancel,
}

impl Command {
    /// Whether the window should turn to another view if the one on screen cannot obey.
    pub(super) fn opens_something(&self) -> bool {
        matches!(self, Self::Browse | Self::TypePath | Self::Open(_) | Self::OpenFolder(_) | Self::Gallery)
    }
}

/// What every view can reach.
pub struct Shared {
    pub ctx: Context,
    pub notices: Notices,
    pub settings: Settings,
    /// The bad-pixel map that is used for every image.
    pub mask: Option<MaskFile>,
    /// What the Restore view has open.
    pub subject: Option<Subject>,
}

/// An image that is being worked on.
#[derive(Clone)]
pub struct Subject {
    pub name: String,
    /// The image with its noise, whether added or its own.
    pub noisy: Arc<Image>,
    /// The image without noise, if that is known.
    pub clean: Option<Arc<Image>>,
    /// The noise that makes `noisy` of `clean`, if that is how it came about.
    pub noise: Option<Noise>,
}
