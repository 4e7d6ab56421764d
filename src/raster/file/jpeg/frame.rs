//! How a JPEG's picture is divided: into components and blocks, and into scans.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::huffman::Huffman;

/// The 64 coefficients of 8×8 samples, or their quantiser's steps, in the zigzag order that files have them in.
pub(super) type Block<T = i16> = [T; 64];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Process {
    #[default]
    Sequential,
    Progressive,
    Lossless,
}

#[derive(Clone, Default)]
pub(in crate::raster::file) struct Frame {
    pub width: usize,
    pub height: usize,
    pub(super) process: Process,
    /// Bits in a sample.
    pub(super) precision: u8,
    pub(super) components: Vec<Component>,
}

#[derive(Clone)]
pub(super) struct Component {
    pub id: u8,
    /// Its blocks across and down in a unit, which is the least part of the picture that has whole blocks of all.
    pub sampling: (usize, usize),
    /// The slot of its quantisation table.
    pub quantiser: usize,
    /// What that slot held when its first scan began.
    pub steps: Option<Block<u16>>,
}

/// One pass over some components, or over some of their coefficients.
pub(super) struct Scan {
    pub members: Vec<Member>,
    /// The coefficients that it codes. In a lossless frame, the first number names the predictor.
    pub band: RangeInclusive<usize>,
    /// The lowest bit of them that it codes.
    pub low_bit: u32,
    /// It adds that bit to coefficients that an earlier scan began.
    pub refines: bool,
    /// Units between two restart markers, or 0.
    pub interval: usize,
    /// Where the bytes between restart markers lie in the stream.
    pub pieces: Vec<Range<usize>>,
}

/// A component in a scan.
pub(super) struct Member {
    pub component: usize,
    /// The slots of its Huffman tables for DC and AC, and what they hold.
    pub slots: [usize; 2],
    pub tables: [Option<Arc<Huffman>>; 2],
}

impl Frame {
    pub fn channels(&self) -> usize {
        self.components.len()
    }

    /// The most blocks across and down that any component has in a unit.
    pub(super) fn finest(&self) -> (usize, usize) {
        self.components.iter().fold((1, 1), |most, own| (own.sampling.0.max(most.0), own.sampling.1.max(most.1)))
    }

    /// How many blocks across and down cover the picture, at this sampling.
    pub(super) fn cover(&self, (across, down): (usize, usize)) -> (usize, usize) {
        let finest = self.finest();
        ((self.width * across).div_ceil(8 * finest.0), (self.height * down).div_ceil(8 * finest.1))
    }

    /// The blocks across and down that are kept for a component: enough for whole units.
    pub(super) fn grid(&self, component: usize) -> (usize, usize) {
        let (units, sampling) = (self.cover((1, 1)), self.components[component].sampling);
        (units.0 * sampling.0, units.1 * sampling.1)
    }
}

/// The order in which a scan visits the blocks.
pub(super) struct Walk {
    /// Units across and down. In a scan of one component, each block is a unit.
    units: (usize, usize),
    interval: usize,
    /// For each member, its blocks across and down a unit, and in a row of its grid.
    members: Vec<(usize, usize, usize)>,
}

impl Walk {
    pub fn new(frame: &Frame, scan: &Scan) -> Self {
        let sampling = |member: &Member| frame.components[member.component].sampling;
        let is_alone = scan.members.len() == 1;
        let units = frame.cover(if is_alone { sampling(&scan.members[0]) } else { (1, 1) });
        let member = |member: &Member| {
            let (across, down) = if is_alone { (1, 1) } else { sampling(member) };
            (across, down, frame.grid(member.component).0)
        };
        let interval = if scan.interval == 0 { units.0 * units.1 } else { scan.interval };
        Self { units, interval, members: scan.members.iter().map(member).collect() }
    }

    /// How many pieces the restart markers cut the scan into.
    pub fn pieces(&self) -> usize {
        (self.units.0 * self.units.1).div_ceil(self.interval)
    }

    /// Gives `visit` the member and the index in its grid of each block of a piece, until it gives `None`.
    pub fn blocks(&self, piece: usize, mut visit: impl FnMut(usize, usize) -> Option<()>) -> Option<()> {
        for unit in piece * self.interval..(self.units.0 * self.units.1).min((piece + 1) * self.interval) {
            let (row, column) = (unit / self.units.0, unit % self.units.0);
            for (member, &(across, down, stride)) in self.members.iter().enumerate() {
                for y in row * down..(row + 1) * down {
                    (column * across..(column + 1) * across).try_for_each(|x| visit(member, y * stride + x))?;
                }
            }
        }
        Some(())
    }
}
