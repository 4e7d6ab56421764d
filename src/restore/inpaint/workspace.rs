//! What every step of inpainting a picture needs to hand.

use std::ops::Range;

use ndarray::ArrayView3;

use super::canvas::Canvas;
use super::plan::Plan;
use crate::restore::tiling::{Channels, Rect, Watch};
use crate::{Mask, Options};

pub struct Workspace<'a> {
    /// The channels to work on: one if the others only repeat it.
    pub source: Channels<'a>,
    /// The samples to estimate.
    pub unknown: &'a Mask,
    pub plan: &'a Plan,
    /// Where the result is wanted. The canvas holds as much more as that depends on.
    pub region: &'a Rect,
    pub options: &'a Options,
    pub canvas: Canvas<'a>,
    pub watch: &'a Watch<'a>,
}

impl Workspace<'_> {
    /// The channels of the picture that `channels` stand for: all, if one is worked on in place of its copies.
    pub fn represented_by(&self, channels: &Channels<'_>) -> Range<usize> {
        let all = 0..self.source.image.colour_channels();
        if self.source.range == all { channels.range.clone() } else { all }
    }

    pub fn paint(&self, channels: &Channels<'_>, rect: &Rect, values: ArrayView3<'_, f32>) {
        self.canvas.paint(self.represented_by(channels), rect, values);
    }

    /// Shows the canvas, after `update`, if the observer wants a preview now.
    pub fn offer_preview(&self, update: impl FnOnce()) {
        if self.canvas.previewed {
            self.watch.offer_preview(|| {
                update();
                // A copy, so that the other threads can go on painting.
                self.canvas.lock().clone()
            });
        }
    }
}
