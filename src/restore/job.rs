//! What every stage of mending needs to hand.

use std::ops::Range;

use ndarray::ArrayView3;

use super::canvas::Canvas;
use super::channels::Channels;
use super::plan::Plan;
use super::rect::Rect;
use super::watch::Watch;
use super::{Options, Preset};
use crate::Mask;

pub(super) struct Job<'a> {
    /// The channels to work on: one if the others only repeat it.
    pub source: Channels<'a>,
    /// The samples to estimate.
    pub unknown: &'a Mask,
    pub plan: &'a Plan,
    /// Where the result is wanted. The canvas holds as much more as that depends on.
    pub region: &'a Rect,
    pub options: &'a Options,
    pub canvas: &'a Canvas<'a>,
    pub watch: &'a Watch<'a>,
}

impl Job<'_> {
    /// The channels of the image that `channels` stand for.
    pub fn represented_by(&self, channels: &Channels<'_>) -> Range<usize> {
        match self.options.preset {
            Preset::Paper => channels.range.clone(),
            _ => 0..self.source.image.colour_channels(),
        }
    }

    pub fn paint(&self, channels: &Channels<'_>, rect: &Rect, values: ArrayView3<'_, f32>) {
        self.canvas.paint(self.represented_by(channels), rect, values);
    }
}

/// The point of `span` that lies `share` of the way through it.
pub(super) fn part_way(span: &Range<f32>, share: f32) -> f32 {
    span.start + (span.end - span.start) * share
}
