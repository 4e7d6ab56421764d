//! The network's reading of a picture: first a few tiles for evidence, and the rest only if there is something to remove.
//!
//! Where faults are few, the rest is read only in small windows around the candidates that the `screen` has picked. The
//! starkest come first, and the reading stops when they no longer turn out to be faults. So the work follows the number
//! of faults, and not the number of pixels.

use ndarray::Array3;

use super::layers::Context;
use super::peaks::Peaks;
use super::posterior::Posterior;
use super::reading::{self, Reading, TILE_SIDE};
use super::screen::{Candidate, Screened, screen};
use super::thresholds::{BATCH, CONTEXT_TILES, FIRST_TILES, LEAST_YIELD, MOST_WINDOWS, SURE};
use super::unblurred;
use crate::Result;
use crate::raster::count_marked;
use crate::restore::detect::finder::{Found, Search};
use crate::restore::tiling::Rect;

pub struct Scan {
    pub posterior: Posterior,
    pub peaks: Peaks,
    pub first_tiles: Vec<Rect>,
    /// The log-odds of dust in each of those.
    pub dust: Vec<Array3<u8>>,
    unread: Vec<Screened>,
}

impl Scan {
    /// Peaks beside the `known` faults are no evidence. With `only_coloured`, nor are those that show in all channels.
    pub fn begin(search: &Search<'_>, known: &[&Found], only_coloured: bool) -> Result<Self> {
        let (mut first_tiles, mut unread) = (search.survey.orientation.cells(TILE_SIDE), Vec::new());
        if first_tiles.len() > FIRST_TILES {
            unread = screen(search, first_tiles);
            unread.sort_by(|a, b| b.contrast.total_cmp(&a.contrast));
            first_tiles = unread.drain(..FIRST_TILES).map(|screened| screened.tile).collect();
        }
        let digest = |reading: &Reading| {
            (reading.outliers(search), reading.dust(search), Peaks::of(reading, search, known, only_coloured))
        };
        let (log_odds, dust, peaks): (Vec<_>, _, Vec<_>) =
            reading::read(search, &first_tiles, None, digest)?.into_iter().collect();
        let mut posterior = Posterior::new(search);
        posterior.place(&first_tiles, &log_odds);
        let peaks = peaks.into_iter().fold(Peaks::default(), Peaks::and);
        Ok(Self { posterior, peaks, first_tiles, dust, unread })
    }

    /// The share of the samples in the first tiles that are more likely faults than not.
    pub fn share_marked(&self, search: &Search<'_>) -> f32 {
        let marks = self.first_tiles.iter().map(|tile| self.posterior.above_in(tile, 0.0, search));
        let (marked, all) =
            marks.fold((0, 0), |(marked, all), marks| (marked + count_marked(&marks), all + marks.len()));
        marked as f32 / all as f32
    }

    pub fn read_the_rest(&mut self, search: &Search<'_>) -> Result<()> {
        self.first_tiles.iter().for_each(|tile| self.posterior.take_for_certain(&unblurred::samples(tile, search)));
        let unread = std::mem::take(&mut self.unread).into_iter();
        if self.peaks.density() * TILE_SIDE.pow(2) as f32 > MOST_WINDOWS as f32 {
            return read_into(&mut self.posterior, &Vec::from_iter(unread.map(|screened| screened.tile)), None, search);
        }
        let mut candidates: Vec<Candidate> = unread.flat_map(|screened| screened.candidates).collect();
        candidates.sort_by(|a, b| b.contrast.total_cmp(&a.contrast));
        if candidates.is_empty() {
            return Ok(());
        }
        let context = usual_context(search)?;
        for batch in candidates.chunks(BATCH) {
            let windows = || batch.iter().map(|candidate| candidate.window.clone());
            self.read_whole_marks(windows().collect(), &context, search)?;
            let has_mark = |window: &Rect| self.posterior.above_in(window, SURE, search).iter().any(|&is| is);
            if (windows().filter(has_mark).count() as f32) < LEAST_YIELD * batch.len() as f32 {
                break;
            }
        }
        Ok(())
    }

    /// Reads the `windows`, and wider ones wherever a mark runs on to the edge, as a track does.
    fn read_whole_marks(&mut self, mut windows: Vec<Rect>, context: &Context, search: &Search<'_>) -> Result<()> {
        let bounds = search.survey.picture.bounds();
        while !windows.is_empty() {
            read_into(&mut self.posterior, &windows, Some(context), search)?;
            let side = |window: &Rect| window.rows.len().max(window.columns.len());
            let is_outgrown = |window: &&Rect| {
                let is_edge = |y, x| y == 0 || x == 0 || y + 1 == window.rows.len() || x + 1 == window.columns.len();
                self.posterior.above_in(window, 0.0, search).indexed_iter().any(|((_, y, x), &is)| is && is_edge(y, x))
            };
            let outgrown = windows.iter().filter(|window| 2 * side(window) <= TILE_SIDE).filter(is_outgrown);
            windows = outgrown.map(|window| window.grown(side(window), &bounds)).collect();
        }
        Ok(())
    }
}

/// A window is too small to show what kind of picture it is from. The tiles that were read first are no fair sample
/// either, and would make the network take look-alikes for faults. So some evenly spread tiles are read for that.
fn usual_context(search: &Search<'_>) -> Result<Context> {
    let samples = CONTEXT_TILES * TILE_SIDE.pow(2) * search.survey.picture.range.len();
    let contexts =
        reading::read(search, &search.survey.cells(TILE_SIDE, samples), None, |reading| reading.context.clone())?;
    Ok(Context::mean(&contexts))
}

/// Looks for outliers in `areas`, and adds what it finds to `posterior`.
fn read_into(posterior: &mut Posterior, areas: &[Rect], context: Option<&Context>, search: &Search<'_>) -> Result<()> {
    let digest = |reading: &Reading| (reading.outliers(search), unblurred::samples(&reading.tile, search));
    let (log_odds, certain): (Vec<_>, Vec<_>) = reading::read(search, areas, context, digest)?.into_iter().collect();
    posterior.place(areas, &log_odds);
    posterior.take_for_certain(&certain.concat());
    Ok(())
}
