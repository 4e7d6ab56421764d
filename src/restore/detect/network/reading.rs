//! Runs the network on tiles, and interprets its outputs.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ndarray::{Array3, Axis, Zip, s};
use rayon::prelude::*;

use super::fixed::to_float;
use super::inputs::{Neighbourhoods, REACH};
use super::layers::{COARSEST_STRIDE, Context, MARGIN, NETWORK, OUTPUT_MARGIN};
use super::posterior::packed;
use crate::restore::detect::finder::Search;
use crate::restore::detect::survey::Survey;
use crate::restore::tiling::Rect;
use crate::{Result, Stage, simd};

/// With its margin, a tile's finest features fit in half a megabyte of cache.
pub const TILE_SIDE: usize = 112;
/// About how much of a restoration's time the network takes.
const SHARE_OF_WORK: f32 = 0.4;

/// Where each output lies.
#[derive(Clone, Copy)]
pub enum Output {
    /// The sample is worth inpainting, if the picture has spots or impulses. There is one for each of three channels.
    Outlier = 0,
    /// The pixel is, if the picture has dark dust.
    DarkDust = 3,
    /// It is, if the picture has bright dust.
    BrightDust = 4,
    /// The pixel is a spot or an impulse, in a picture that may well be clean.
    Fault = 5,
    /// If so, it is an impulse.
    Impulse = 6,
    /// If so, the picture has been resized since.
    Resized = 7,
}

/// What the network makes of a tile. All planes have a margin of one pixel.
pub struct Reading {
    pub tile: Rect,
    pub context: Context,
    logits: Array3<i16>,
    /// How far each sample lies above its background, on the 0–255 scale.
    excess: Array3<f32>,
}

impl Reading {
    fn new(survey: &Survey<'_>, tile: &Rect, context: Option<&Context>) -> Self {
        let (orientation, outside) = (survey.orientation, MARGIN + REACH + COARSEST_STRIDE);
        let read = orientation.turn(survey.picture.read(tile, outside));
        let (_, height, width) = read.dim();
        let [height, width] = [height, width].map(|length| length - 2 * outside);
        let planes = Neighbourhoods::new(survey, read.slice(s![.., COARSEST_STRIDE.., COARSEST_STRIDE..]).to_owned());
        let size = [height, width].map(|length| length.next_multiple_of(COARSEST_STRIDE) + 2 * MARGIN);
        let (logits, context) = NETWORK.run(simd::level(), &planes.inputs(survey, size), context);
        let logits = logits.permuted_axes([2, 0, 1]);
        let kept = |from: usize| s![.., from - 1..from + height + 1, from - 1..from + width + 1];
        let excess = &planes.samples.slice(kept(MARGIN + REACH)) - &planes.background.slice(kept(MARGIN + REACH));
        let logits = logits.slice_move(s![..=Output::Resized as usize, .., ..]).slice_move(kept(OUTPUT_MARGIN));
        let (logits, excess) = (orientation.turned_back(logits), orientation.turned_back(excess));
        Self { tile: tile.clone(), context, logits, excess }
    }

    fn inside(&self) -> Rect {
        self.tile.inside_margin(1)
    }

    /// The log-odds of a pixel's `output`, at a place that counts from the margin.
    pub fn logit(&self, output: Output, [row, column]: [usize; 2]) -> f32 {
        to_float(self.logits[[output as usize, row, column]])
    }

    /// Whether the pixel is brighter than its background, in the channel where it differs most.
    pub fn is_bright(&self, [row, column]: [usize; 2]) -> bool {
        let excess = self.excess.slice(s![.., row, column]);
        excess.fold(0.0_f32, |most, &own| if own.abs() > most.abs() { own } else { most }) > 0.0
    }

    /// Whether one channel of the pixel exceeds its background far more than the others do.
    pub fn is_of_one_colour(&self, [row, column]: [usize; 2]) -> bool {
        let mut excess = self.excess.slice(s![.., row, column]).to_vec();
        excess.sort_unstable_by(f32::total_cmp);
        matches!(excess[..], [_, second, most] if most > 2.0 * second.max(0.0))
    }

    /// For each sample of the tile, the log-odds that it is an outlier of the polarity that the user wants.
    pub fn outliers(&self, search: &Search<'_>) -> Array3<u8> {
        let (logits, excess) = (self.inside().of(self.logits.view()), self.inside().of(self.excess.view()));
        let [red, green, blue] =
            [0, 1, 2].map(|channel| logits.index_axis(Axis(0), Output::Outlier as usize + channel));
        let mut outliers = Array3::zeros(excess.dim());
        let is_grey = excess.dim().0 == 1;
        for (channel, (outliers, excess)) in outliers.outer_iter_mut().zip(excess.outer_iter()).enumerate() {
            Zip::from(outliers).and(excess).and(red).and(green).and(blue).for_each(|outlier, &excess, &r, &g, &b| {
                let logit = if is_grey { to_float(r + g + b) / 3.0 } else { to_float([r, g, b][channel]) };
                *outlier = if search.wants(excess > 0.0) { packed(logit) } else { 0 };
            });
        }
        outliers
    }

    /// The same for dust, in one plane.
    pub fn dust(&self, search: &Search<'_>) -> Array3<u8> {
        let outputs = [Output::DarkDust, Output::BrightDust].into_iter().zip([false, true]);
        let mut greatest = Array3::zeros((1, self.tile.rows.len(), self.tile.columns.len()));
        for (output, _) in outputs.filter(|&(_, bright)| search.wants(bright)) {
            let logits = self.inside().of(self.logits.view()).index_axis_move(Axis(0), output as usize);
            greatest
                .zip_mut_with(&logits, |greatest: &mut u8, &logit| *greatest = packed(to_float(logit)).max(*greatest));
        }
        greatest
    }
}

/// Runs the network on `tiles`, and keeps what `digest` makes of each. Without a `context`, each has its own.
pub fn read<T: Send>(
    search: &Search<'_>,
    tiles: &[Rect],
    context: Option<&Context>,
    digest: impl Fn(&Reading) -> T + Sync,
) -> Result<Vec<T>> {
    // The noise is measured now. If a thread of the pool waited for it, rayon could hand that thread the measuring itself,
    // and it would wait for ever.
    search.survey.noise();
    let (done, all) = (AtomicUsize::new(0), search.survey.picture.bounds().area() as f32);
    let read_tile = |tile: &Rect| {
        let digested = digest(&Reading::new(&search.survey, tile, context));
        let done = done.fetch_add(tile.area(), Relaxed) + tile.area();
        search.watch.report(Stage::Detecting, SHARE_OF_WORK * done as f32 / all).map(|()| digested)
    };
    tiles.par_iter().with_max_len(1).map(read_tile).collect()
}
