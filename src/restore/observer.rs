//! The hook that carries progress, previews and cancellation.

use std::ops::ControlFlow;

use crate::Image;

/// Watches a restoration. Its methods are called often and from any thread, and their time is not counted.
pub trait Observer: Sync {
    /// Hears how far the work has come. `Break` ends it with [`Error::Cancelled`](crate::Error::Cancelled).
    fn progress(&self, _progress: Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Asked whenever a newer picture could be drawn. Say yes only as often as you can show one.
    fn wants_preview(&self) -> bool {
        false
    }

    /// Receives the picture so far.
    fn preview(&self, _image: &Image) {}

    /// Hears by how much an iteration changed the functional H of one channel or tile. Iteration 0 gives the value
    /// that it starts from, so the changes of all calls up to some iteration add up to H of the whole image there.
    fn objective_changed(&self, _iteration: usize, _change: f64) {}
}

/// Watches nothing.
impl Observer for () {}

/// How far a restoration has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done.
    pub stage: Stage,
    /// An estimate of the share of all the work that is done, from 0 to 1.
    pub fraction: f32,
}

/// A step of a restoration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Finding G.
    Detecting,
    /// Minimising the functional over G.
    Minimising,
    /// Improving the result by patch regression.
    Refining,
}
