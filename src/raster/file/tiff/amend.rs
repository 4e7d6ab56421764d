//! Writes changed pages into a copy of their TIFF. Only the strips and tiles whose samples differ are replaced.

use std::ops::Range;

use rayon::prelude::*;

use super::editor::Editor;
use super::kinds::Compression;
use super::layout::Layout;
use super::read::{Page, list_pages};
use super::recode::{Recoded, Recoder};
use super::stored::as_stored;
use super::{compression, ome, raw};
use crate::Result;
use crate::raster::file::bytes::edit::Amendment;
use crate::raster::file::bytes::packing::is_on_levels;
use crate::raster::file::bytes::source::Source;
use crate::raster::file::tags::directory::{Dialect, Directory};
use crate::raster::file::tags::field::Field;
use crate::raster::file::tags::{orientation, tag};
use crate::raster::metadata::Role;
use crate::raster::{Image, Loss, Planes};

/// Chunks that are decoded and compared side by side.
const CHUNKS_AT_ONCE: usize = 64;
/// A compressed classic TIFF of this size might outgrow its 32-bit offsets, so it is laid out anew.
const NEARLY_FULL: u64 = 3 << 30;
/// How a cloud-optimised GeoTIFF says, just after its header, that its tiles are in order, and that they are not.
const IN_ORDER: [&[u8]; 2] = [b"KNOWN_INCOMPATIBLE_EDITION=NO\n ", b"KNOWN_INCOMPATIBLE_EDITION=YES\n"];

pub(in crate::raster::file) struct Amender {
    pages: Vec<Page>,
    /// The first directory, and its offset.
    first: (Directory, u64),
    editor: Editor,
    has_previews: bool,
    has_moved_chunks: bool,
}

impl Amender {
    /// `None` if changing one chunk could harm something else.
    pub fn open(source: &mut Source<'_>) -> Result<Option<Self>> {
        let (pages, (dialect, offset)) = (list_pages(source)?, Dialect::read(source)?);
        let first = (Directory::read(source, dialect, offset)?, offset);
        let editor = Editor::new(dialect, source.length);
        let has_previews = first.0.has(tag::SUB_IMAGES) || pages.iter().any(|page| page.role == Role::Preview);
        Ok(chunks_lie_apart(source, dialect, &pages)?.then_some(Self {
            pages,
            first,
            editor,
            has_previews,
            has_moved_chunks: false,
        }))
    }

    /// `None`, with nothing changed, if the page's own encoding cannot hold the image.
    pub fn amend(&mut self, source: &mut Source<'_>, index: usize, image: &Image) -> Result<Option<Amendment>> {
        let page = &self.pages[index];
        let tags = page.tags(source)?;
        let layout = page.layout(&tags, source)?;
        let image = orientation::undo(image, page.orientation(&tags));
        let Some(stored) = as_stored(source, &layout, &image)? else { return Ok(None) };
        let Some(recoder) = Recoder::new(&layout, &stored, source.max_pixels) else { return Ok(None) };

        let (chunks, mut changed, mut is_lossy, mut mostly_new) = (layout.chunks(), Vec::new(), false, 0);
        for group in chunks.chunks(CHUNKS_AT_ONCE) {
            let coded = group.iter().map(|chunk| compression::read_coded(source, &layout, chunk));
            let coded = coded.collect::<Result<Vec<_>>>()?;
            let recoded = group.par_iter().zip(coded).map(|(chunk, coded)| recoder.recode(chunk, coded));
            for (chunk, recoded) in group.iter().zip(recoded.collect::<Result<Vec<_>>>()?) {
                match recoded {
                    Recoded::Unchanged => {}
                    Recoded::Impossible => return Ok(None),
                    Recoded::Exact(bytes) => changed.push((chunk.index, bytes)),
                    Recoded::Lossy { bytes, is_mostly_new } => {
                        is_lossy = true;
                        mostly_new += usize::from(is_mostly_new);
                        changed.push((chunk.index, bytes));
                    }
                }
            }
        }
        // Where most blocks of most chunks change, a lossless coding of the whole page is better.
        if 2 * mostly_new > chunks.len() {
            return Ok(None);
        }
        self.has_moved_chunks |= replace(&mut self.editor, source, (&layout, page.offset), changed)?;

        let mut amendment = self.editor.take_edits();
        amendment.losses.extend(is_lossy.then(Loss::recoded_blocks));
        if let (Planes::U8(planes), Some(white), None) =
            (image.planes(), image.metadata().white, &image.metadata().palette)
        {
            amendment.losses.extend((!is_on_levels(planes, white)).then(|| Loss::rounded_to_levels(white)));
        }
        if self.has_previews {
            amendment.losses.push(Loss::stale_previews());
        }
        if tags.has(tag::PHOTOSHOP_LAYERS) {
            amendment.losses.push(Loss::caveat("only the flattened picture is restored, and not Photoshop's layers"));
        }
        Ok(Some(amendment))
    }

    /// The last edits, which make the rest of the file true of the new samples. `names` are the input's and the output's.
    pub fn finish(mut self, source: &mut Source<'_>, names: ome::Names<'_>) -> Result<Amendment> {
        let ((first, offset), editor) = (&self.first, &mut self.editor);
        if let Some(description) = first.text(tag::DESCRIPTION).and_then(|text| ome::renamed(&text, names)) {
            editor.set(source, *offset, tag::DESCRIPTION, Field::text(&description))?;
        }
        for digest in raw::DIGESTS.into_iter().filter(|&digest| first.has(digest)) {
            editor.remove(source, *offset, digest)?;
        }
        let start = source.bytes_at(0, source.length.min(512))?;
        let promise = start.windows(IN_ORDER[0].len()).position(|window| window == IN_ORDER[0]);
        let promise = promise.filter(|_| self.has_moved_chunks);
        promise.into_iter().for_each(|at| editor.overwrite(at as u64, IN_ORDER[1].to_vec()));
        let mut amendment = self.editor.finish();
        amendment
            .losses
            .extend(promise.map(|_| Loss::new("the GeoTIFF's tiles are no longer in cloud-optimised order")));
        Ok(amendment)
    }
}

/// Puts the `changed` chunks, each with its index, in place of the old. Gives whether the directory lists them anew.
fn replace(
    editor: &mut Editor,
    source: &mut Source<'_>,
    (layout, directory): (&Layout<'_>, u64),
    mut changed: Vec<(usize, Vec<u8>)>,
) -> Result<bool> {
    let stays = |(index, _): &mut (usize, _)| layout.compression == Compression::None && !layout.is_left_out(*index);
    changed.extract_if(.., stays).for_each(|(index, bytes)| editor.overwrite(layout.offsets[index], bytes));
    if changed.is_empty() {
        return Ok(false);
    }
    let (mut offsets, mut lengths) = (layout.offsets.clone(), layout.lengths.clone());
    editor.free(changed.iter().map(|&(index, _)| offsets[index]..offsets[index] + lengths[index]).collect());
    for (index, bytes) in changed {
        (lengths[index], offsets[index]) = (bytes.len() as u64, editor.place(bytes)?);
    }
    for (tag, numbers) in layout.listing_tags().into_iter().zip([offsets, lengths]) {
        editor.set(source, directory, tag, layout.tags.fields[&tag].with_numbers(&numbers))?;
    }
    Ok(true)
}

/// Whether all that may be replaced lies within the file, and overlaps nothing else that the directories list.
fn chunks_lie_apart(source: &mut Source<'_>, dialect: Dialect, pages: &[Page]) -> Result<bool> {
    // Each stretch of the file, with whether it may be replaced.
    let mut stretches: Vec<(Range<u64>, bool)> = vec![(0..dialect.header(0).len() as u64, false)];
    for (index, page) in pages.iter().enumerate() {
        let tags = page.tags(source)?;
        let layout = page.layout(&tags, source)?;
        let is_compressed = layout.compression != Compression::None;
        if is_compressed
            && (layout.lengths.len() < layout.chunks().len() || !dialect.big && source.length > NEARLY_FULL)
        {
            return Ok(false);
        }
        for chunk in layout.chunks().iter().filter(|chunk| !layout.is_left_out(chunk.index)) {
            stretches.push((compression::extent(source, &layout, chunk)?, true));
        }
        if index == 0 || pages[index - 1].offset != page.offset {
            let directory = page.offset..tags.link_offset + dialect.offset_size() as u64;
            for (tag, field) in tags.fields.iter().filter(|(_, field)| !directory.contains(&field.offset)) {
                let is_replaced = is_compressed && layout.listing_tags().contains(tag);
                stretches.push((field.offset..field.offset + field.bytes.len() as u64, is_replaced));
            }
            stretches.push((directory, false));
        }
    }
    stretches.sort_unstable_by_key(|(stretch, _)| stretch.start);
    let (mut end_of_any, mut end_of_replaced) = (0, 0);
    Ok(stretches.into_iter().all(|(stretch, is_replaced)| {
        let is_apart = stretch.start >= if is_replaced { end_of_any } else { end_of_replaced };
        end_of_any = end_of_any.max(stretch.end);
        end_of_replaced = if is_replaced { stretch.end } else { end_of_replaced };
        is_apart && stretch.end <= source.length
    }))
}
