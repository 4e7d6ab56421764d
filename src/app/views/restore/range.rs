//! Which sample values of a deep image are shown as black and white. It changes no file.

use std::mem::discriminant;

use egui::{DragValue, Ui};

use crate::Image;
use crate::app::widgets::{self, field};
use crate::raster::{Levels, Planes, Stored, with_planes};

/// About how many samples of a stack go into its histogram.
const SAMPLES: usize = 1 << 17;

/// The range of a stack. Its pages share it, so that what changes between them on screen has changed in the data.
pub struct DisplayRange {
    pub shown: Levels,
    full: Levels,
    /// `None` for 8-bit images, which are shown as they are.
    auto: Option<Levels>,
    /// Evenly spread samples of all pages, in rising order.
    sorted: Vec<f32>,
    /// What the histogram spans.
    axis: Levels,
}

impl DisplayRange {
    /// The range of each stack among `images`, and for each image which of those it has.
    pub fn of_stacks(images: &[Image]) -> (Vec<Self>, Vec<usize>) {
        let kind = |image: &Image| (discriminant(image.planes()), image.shape(), image.is_picture());
        let mut stacks: Vec<Vec<&Image>> = Vec::new();
        let mut join_stack = |image| {
            let index = stacks.iter().position(|stack| kind(stack[0]) == kind(image)).unwrap_or(stacks.len());
            stacks.resize_with(stacks.len().max(index + 1), Vec::new);
            stacks[index].push(image);
            index
        };
        let indices = images.iter().map(&mut join_stack).collect();
        (stacks.iter().map(|stack| Self::of(stack)).collect(), indices)
    }

    fn of(stack: &[&Image]) -> Self {
        let full = stack[1..].iter().map(|page| page.levels()).fold(stack[0].levels(), spanning);
        if matches!(stack[0].planes(), Planes::U8(_)) {
            return Self { shown: full, full, auto: None, sorted: Vec::new(), axis: full };
        }
        let mut sorted: Vec<f32> =
            stack.iter().flat_map(|page| some_samples(page, SAMPLES.div_ceil(stack.len()))).collect();
        // Black and white impulses are not counted.
        sorted.retain(|&sample| full.black < sample && sample < full.white);
        sorted.sort_unstable_by(f32::total_cmp);
        // A photograph fills its range and is left alone; a dark frame would be all black without a stretch.
        let auto = bulk(&sorted, full).filter(|bulk| bulk.span() < full.span() / 2.0).unwrap_or(full);
        let mut range = Self { shown: auto, full, auto: Some(auto), sorted, axis: full };
        range.show(auto);
        range
    }

    /// The histogram reaches a little beyond `levels` and no further, so that it is fine enough for a dark frame.
    fn show(&mut self, levels: Levels) {
        let black = (levels.black - levels.span() / 2.0).max(self.full.black);
        let white = (levels.white + 2.0 * levels.span()).min(self.full.white);
        (self.shown, self.axis) = (levels, spanning(levels, Levels { black, white }));
    }

    pub fn controls(&mut self, ui: &mut Ui, is_unfolded: &mut bool) {
        let Some(auto) = self.auto else { return };
        if !widgets::folding_section(ui, "Display range", is_unfolded, self.shown != auto) {
            return;
        }
        let mut ends = [self.shown.black, self.shown.white];
        widgets::histogram(ui, &self.sorted, [self.axis.black, self.axis.white], &mut ends);
        self.shown = usable(ends).unwrap_or(self.shown);

        let decimals = (3.0 - auto.span().log10().floor()).clamp(0.0, 12.0) as usize;
        let (speed, mut is_typed) = (self.shown.span() / 200.0, false);
        for (label, value) in ["Black", "White"].into_iter().zip(&mut ends) {
            let number = DragValue::new(value).speed(speed).max_decimals(decimals).update_while_editing(false);
            let tip = "The sample value that is shown so, on every page; the saved image is not changed.";
            is_typed |= field(ui, label, tip, |ui| ui.add(number).changed());
        }
        let pressed = field(ui, "", "", |ui| {
            let mut button = |name, tip, levels| ui.button(name).on_hover_text(tip).clicked().then_some(levels);
            let auto = button("Auto", "Stretch the bulk of the samples if they fill little of the range.", auto);
            button("Full", "Show the whole range of the data.", self.full).or(auto)
        });
        if let Some(levels) = pressed.or(usable(ends).filter(|_| is_typed)) {
            self.show(levels);
        }
    }
}

pub fn usable([black, white]: [f32; 2]) -> Option<Levels> {
    ((white - black).is_normal() && white > black).then_some(Levels { black, white })
}

fn spanning(a: Levels, b: Levels) -> Levels {
    Levels { black: a.black.min(b.black), white: a.white.max(b.white) }
}

/// About so many of the colour samples.
pub fn some_samples(image: &Image, wanted: usize) -> Vec<f32> {
    let count = image.colour_channels() * image.height() * image.width();
    with_planes!(image.planes(), planes => {
        let all = planes.as_slice().and_then(|all| all.get(..count)).unwrap_or_default();
        all.iter().step_by((count / wanted) | 1).map(|sample| sample.to_f32()).collect()
    })
}

/// The range of all but the darkest and brightest hundredth of the samples.
fn bulk(sorted: &[f32], full: Levels) -> Option<Levels> {
    let tail = sorted.len() / 100;
    let (&low, &high) = (sorted.get(tail)?, sorted.iter().nth_back(tail)?);
    // Room on both sides, so that spots stand out from the background's own noise.
    let room = (high - low) / 4.0;
    room.is_normal().then(|| Levels { black: (low - room).max(full.black), white: (high + room).min(full.white) })
}
