//! Camera raw files. A DNG's raw data is read, and other kinds are told from ordinary TIFFs and refused.
//!
//! The first directory of a raw file is most often a small preview, with the sensor's data in a directory below it.

use ndarray::Array2;

use super::layout;
use crate::Result;
use crate::raster::Image;
use crate::raster::balance::Sensor;
use crate::raster::file::bytes::source::{Source, damaged, unsupported};
use crate::raster::file::tags::directory::{Dialect, Directory};
use crate::raster::file::tags::tag;
use crate::raster::format::other_raw;

const MOSAIC: u64 = 32803;
const LINEAR_RAW: u64 = 34892;
const LINEARISATION: u16 = 50712;
const BLACK_LEVEL: u16 = 50714;
const WHITE_LEVEL: u16 = 50717;
const ACTIVE_AREA: u16 = 50829;
/// Tags that say that rows, columns or blocks are stored out of their order.
const INTERLEAVING: [u16; 3] = [50974, 50975, 52547];
/// The MD5 digests of the raw data. They are optional, and a reader calls a file damaged if one is wrong.
pub(super) const DIGESTS: [u16; 2] = [50972, 51111];
/// No real file has more directories beside and below its first, or a longer side in its colour pattern.
const MOST_DIRECTORIES: usize = 64;
const LONGEST_PERIOD: u64 = 16;

pub(in crate::raster::file) fn is_dng(source: &mut Source<'_>) -> bool {
    let first = Dialect::read(source).and_then(|(dialect, offset)| Directory::read(source, dialect, offset));
    first.is_ok_and(|tags| tags.has(tag::DNG_VERSION))
}

/// The directories that hold a DNG's raw data, each with its offset.
pub(super) fn directories(source: &mut Source<'_>, dialect: Dialect, first: u64) -> Result<Vec<(u64, Directory)>> {
    let (mut offsets, mut found, mut next) = (vec![first], Vec::new(), 0);
    while let Some(&offset) = offsets.get(next).filter(|_| next < MOST_DIRECTORIES) {
        let tags = Directory::read(source, dialect, offset)?;
        for other in tags.numbers(tag::SUB_IMAGES).into_iter().take(MOST_DIRECTORIES).chain([tags.next]) {
            if other != 0 && !offsets.contains(&other) {
                offsets.push(other);
            }
        }
        if is_raw(&tags) && tags.number(tag::SUBFILE_TYPE).unwrap_or(0) == 0 {
            if INTERLEAVING.iter().any(|&tag| tags.numbers(tag).iter().any(|&factor| factor > 1)) {
                return Err(unsupported("DNG with interleaved rows or columns"));
            }
            found.push((offset, tags));
        }
        next += 1;
    }
    if found.is_empty() { Err(damaged("the DNG has no raw data")) } else { Ok(found) }
}

fn is_raw(tags: &Directory) -> bool {
    matches!(tags.number(tag::PHOTOMETRIC), Some(MOSAIC | LINEAR_RAW))
}

/// Fails if the `first` directory of a TIFF that is no DNG only previews a camera's raw data.
pub(super) fn refuse_others(source: &mut Source<'_>, dialect: Dialect, first: &Directory) -> Result<()> {
    let pixels = |tags: &Directory| layout::size(tags).map_or(0, |(width, height)| width * height);
    let below = first.numbers(tag::SUB_IMAGES).into_iter().take(MOST_DIRECTORIES);
    let mut below = below.filter_map(|offset| Directory::read(source, dialect, offset).ok());
    let hides_raw = below.any(|tags| is_raw(&tags) && !is_raw(first) || pixels(&tags) > pixels(first));
    let is_preview = first.number(tag::SUBFILE_TYPE).is_some_and(|kind| kind & 1 == 1) && first.has(tag::SUB_IMAGES);
    if hides_raw || is_preview || first.number(tag::PHOTOMETRIC) == Some(LINEAR_RAW) {
        Err(other_raw())
    } else {
        Ok(())
    }
}

/// Balances the mosaic of a DNG if its pattern is larger than 2×2.
pub(super) fn balance(image: &mut Image, tags: &Directory, largest: u64) {
    let (colours, corner) = (tags.numbers(tag::CFA_PATTERN), tags.numbers(ACTIVE_AREA));
    let [rows @ 1..=LONGEST_PERIOD, columns @ 1..=LONGEST_PERIOD] = tags.numbers(tag::CFA_SIZE)[..] else { return };
    if image.has_bayer_mosaic() || colours.len() as u64 != rows * columns {
        return;
    }
    // The pattern begins at the corner of the active area.
    let phase =
        |at: usize, axis: usize, period: u64| (at as u64 + period - corner.get(axis).unwrap_or(&0) % period) % period;
    let colour = |(y, x)| colours[(phase(y, 0, rows) * columns + phase(x, 1, columns)) as usize].min(7) as u8;
    let pattern = Array2::from_shape_fn((rows as usize, columns as usize), colour);

    // The levels are given for the values that a table of linearisation turns the codes into.
    let table = tags.numbers(LINEARISATION);
    let level = |tag| {
        let value = tags.fields.get(&tag)?.fractions().first().copied().filter(|value| value.is_finite())?;
        let code =
            if table.is_empty() { value } else { table.partition_point(|&linear| (linear as f64) < value) as f64 };
        Some(code.min(largest as f64) as f32)
    };
    image.balance(Sensor {
        pattern,
        black: level(BLACK_LEVEL).unwrap_or(0.0),
        white: level(WHITE_LEVEL).unwrap_or(largest as f32),
    });
}
