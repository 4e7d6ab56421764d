//! What a view is, and what can be asked of one.

use std::path::PathBuf;

use egui::Ui;

use crate::Fill;
use crate::app::services::shared::Shared;
use crate::app::services::strokes::Ink;
use crate::app::widgets::picture::Steer;
use crate::optimize::Method;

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

    /// Gives, once, a command for another view.
    fn hand_over(&mut self) -> Option<Command> {
        None
    }

    /// What closing the window now would lose, as a sentence.
    fn at_stake(&self) -> Option<&'static str> {
        None
    }

    /// Whether it is writing files, or asking where to.
    fn is_saving(&self) -> bool {
        false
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
    /// Open a file of the Folder view, with the very settings that it has there.
    Inspect(PathBuf, Fill),
    OpenFolder(PathBuf),
    /// Show the built-in samples.
    Gallery,
    /// Save or export the view's result.
    Save,
    SaveNoisy,
    SaveMask,
    /// Save the pixels of one ink as a mask, or paint those of a mask with it.
    SaveStrokes(Ink),
    LoadStrokes(Ink),
    /// Save every file's strokes beside it, or for a sample its result.
    SaveAllStrokes,
    CopyCommandLine,
    /// Choose a method that has just been saved in the editor.
    UseMethod(Method),
    Undo,
    Redo,
    /// Take up a brush, or put it away if it is in hand.
    Brush(Ink),
    ResizeBrush(Way),
    ShowRepairs,
    Review(Way),
    /// Keep the original of the repair under review, or mend it if it is not mended.
    KeepOrMend,
    Steer(Steer),
    MoveWipe(Way),
    TurnPage(Way),
    /// Open a neighbour of the open file in its folder.
    TurnFile(Way),
    /// Start the view's work.
    Run,
    Cancel,
}

/// The direction of a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Back = -1,
    Forth = 1,
}

impl Command {
    /// Whether the window should turn to another view if the one on screen cannot obey.
    pub fn opens_something(&self) -> bool {
        matches!(
            self,
            Self::Browse | Self::TypePath | Self::Open(_) | Self::Inspect(..) | Self::OpenFolder(_) | Self::Gallery
        )
    }
}
