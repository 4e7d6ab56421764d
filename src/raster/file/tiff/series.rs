//! Stacks that list only their first plane, and let the others follow it: MetaMorph's, tifffile's and ImageJ's.

use super::kinds::Compression;
use super::layout::Layout;
use crate::Result;
use crate::raster::file::bytes::source::{Source, cut_short, unsupported};
use crate::raster::file::tags::directory::Directory;
use crate::raster::file::tags::tag;

/// Writers round the end of a file up by less than this.
const PADDING: u64 = 16;
const TRUNCATED: &[u8] = b"\"truncated\": true";

/// Planes that lie end to end.
#[derive(Clone, Copy, Debug)]
pub(super) struct Series {
    pub plane_bytes: u64,
    pub planes: u64,
}

impl Series {
    /// The planes of the directory at `offset`, if they lie end to end. `is_alone` if no other lists the next one.
    pub fn of(layout: &Layout<'_>, offset: u64, is_alone: bool, source: &Source<'_>) -> Result<Option<Self>> {
        let (planes, is_sure) = announced_planes(layout, is_alone).unwrap_or((1, false));
        let Some(plane_bytes) = unbroken_length(layout) else {
            let refusal = || Err(unsupported("a compressed or scattered stack that lists only its first plane"));
            return if planes > 1 && is_sure { refusal() } else { Ok(None) };
        };
        let start = layout.offsets[0];
        let values = layout.tags.fields.values().map(|field| field.offset);
        let next = values.chain([offset, layout.tags.next]).filter(|&other| other > start).min();
        let room = next.unwrap_or(source.length).saturating_sub(start);
        if room / plane_bytes >= planes {
            return Ok(Some(Self { plane_bytes, planes }));
        }
        // A page that was taken out of a stack still has the stack's description.
        let is_one_page = next.is_some() && room / plane_bytes < 2 || room < plane_bytes + PADDING;
        if is_one_page { Ok(None) } else { Err(cut_short()) }
    }
}

/// The bytes in a page whose strips are uncompressed and follow each other.
fn unbroken_length(layout: &Layout<'_>) -> Option<u64> {
    if layout.compression != Compression::None || layout.chunk_width != layout.width || layout.is_left_out(0) {
        return None;
    }
    let heights =
        (0..layout.height).step_by(layout.chunk_height).map(|top| layout.chunk_height.min(layout.height - top));
    let mut length = 0;
    let strips = std::iter::repeat_n(heights, layout.channels / layout.chunk_channels).flatten();
    for (rows, &offset) in strips.zip(&layout.offsets) {
        if offset != layout.offsets[0] + length {
            return None;
        }
        length += (rows * layout.row_bytes()) as u64;
    }
    Some(length)
}

/// How many planes the directory stands for, and whether it says so outright.
fn announced_planes(layout: &Layout<'_>, is_alone: bool) -> Option<(u64, bool)> {
    let tags = layout.tags;
    if is_alone && let Some(field) = tags.fields.get(&tag::METAMORPH_PLANES) {
        return Some(((field.numbers().len() as u64 / 2).max(1), true));
    }
    let repeats = tags.repeats.iter().filter(|&&(tag, _)| tag == tag::DESCRIPTION).map(|(_, field)| &field.bytes[..]);
    tags.bytes(tag::DESCRIPTION).into_iter().chain(repeats).find_map(|bytes| {
        let text = String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next()?);
        if text.starts_with("ImageJ=") {
            let images = text.lines().find_map(|line| line.strip_prefix("images=")?.trim().parse().ok());
            return images.filter(|&images| is_alone && images > 0).map(|images| (images, false));
        }
        let json: serde_json::Value = serde_json::from_str(&text).ok()?;
        let samples = json["shape"].as_array()?.iter().try_fold(1u64, |all, side| all.checked_mul(side.as_u64()?))?;
        let (page, truncated) = ((layout.width * layout.height * layout.channels) as u64, json["truncated"] == true);
        (samples >= page && samples % page == 0 && (truncated || is_alone)).then_some((samples / page, truncated))
    })
}

/// Makes tifffile's description true of a stack that lists every plane.
pub(super) fn mark_listed(tags: &mut Directory) {
    let repeats = tags.repeats.iter_mut().filter(|(tag, _)| *tag == tag::DESCRIPTION).map(|(_, field)| field);
    for field in tags.fields.get_mut(&tag::DESCRIPTION).into_iter().chain(repeats) {
        if let Some(at) = field.bytes.windows(TRUNCATED.len()).position(|window| window == TRUNCATED) {
            field.bytes[at..][..TRUNCATED.len()].copy_from_slice(b"\"truncated\":false");
        }
    }
}
