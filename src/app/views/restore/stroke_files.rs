//! Saves the strokes as the masks of `--include` and `--protect`, and loads such masks as strokes.

use std::path::{Path, PathBuf};

use super::brush::Drawing;
use super::opened::Opened;
use crate::app::services::chooser::{Chooser, Chosen, Request};
use crate::app::services::job::Job;
use crate::app::services::same::Same;
use crate::app::services::shared::Shared;
use crate::app::services::strokes::{Ink, Shape, Stroke, Strokes};
use crate::raster::{Format, PixelList, Reader};
use crate::restore::Region;
use crate::{DEFAULT_MAX_PIXELS, Document, Error, Image, Mask, Overwrite, Result};

#[derive(Default)]
pub struct StrokeFiles {
    target: Chooser<Ink>,
    origin: Chooser<Ink>,
    /// Gives the strokes that it saved.
    pub saving: Job<(Chosen<Ink>, Vec<Same<Stroke>>)>,
    loading: Job<(PathBuf, Stroke)>,
}

impl StrokeFiles {
    pub fn save(&mut self, shared: &Shared, opened: &Opened, ink: Ink) {
        let title = if ink == Ink::Include { "Save the added pixels" } else { "Save the protected pixels" };
        let name = usual_name(opened, ink);
        self.target.ask(shared, ink, Request::save(title, name).beside(opened.path.as_deref()));
    }

    pub fn load(&mut self, shared: &Shared, opened: &Opened, ink: Ink) {
        let title = if ink == Ink::Include { "Load pixels to add" } else { "Load pixels to protect" };
        self.origin.ask(shared, ink, Request::open(title).with_lists().starting_in(opened.folder()));
    }

    pub fn poll(&mut self, shared: &mut Shared, opened: &mut Opened) {
        if let Some(chosen) = self.target.show(shared) {
            let pages = (0..).zip(opened.images()).map(|(page, image)| (opened.drawing.on_page(page), image));
            let (pages, all) =
                (pages.filter(|(_, image)| image.is_picture()).collect(), opened.drawing.strokes.clone());
            self.saving.start(&shared.ctx, move |_| save(&chosen, pages).map(|()| (chosen, all)));
        }
        if let Some((Chosen { purpose, path, .. }, strokes)) =
            shared.notices.accept("save the strokes", self.saving.finished())
        {
            shared.notices.success(format!("Saved {}", path.display()));
            opened.drawing.note_file(purpose, path, &strokes);
        }
        if let Some(Chosen { purpose: ink, path, .. }) = self.origin.show(shared) {
            let images = opened.images();
            self.loading.start(&shared.ctx, move |_| read(&path, ink, &images).map(|stroke| (path, stroke)));
        }
        if let Some((path, stroke)) = shared.notices.accept("load the strokes", self.loading.finished()) {
            add(&mut opened.drawing, path, stroke);
        }
    }
}

fn suffix(ink: Ink) -> &'static str {
    if ink == Ink::Include { "include" } else { "protect" }
}

fn usual_name(opened: &Opened, ink: Ink) -> PathBuf {
    opened.name_with(suffix(ink), if opened.pages.len() > 1 { "tif" } else { "png" })
}

/// If `file` is named like a mask of strokes, the name of its image without the extension.
pub fn image_of_mask(file: &Path) -> Option<&str> {
    let (image, last_word) = file.file_stem()?.to_str()?.rsplit_once('-')?;
    Ink::BOTH.map(suffix).contains(&last_word).then_some(image)
}

/// Loads the masks that lie beside the file under their usual names. One that does not fit it is some other file.
pub fn load_saved(opened: &mut Opened) {
    for ink in Ink::BOTH {
        let Some(path) = opened.folder().map(|folder| folder.join(usual_name(opened, ink))) else { return };
        if let Ok(stroke) = read(&path, ink, &opened.images()) {
            add(&mut opened.drawing, path, stroke);
        }
    }
}

fn read(path: &Path, ink: Ink, images: &[Same<Image>]) -> Result<Stroke> {
    let masks = if PixelList::is_named_by(path) {
        let mask = PixelList::open(path)?.to_mask(images[0].width(), images[0].height());
        mask.and_then(|mask| masks_for(images, vec![mask.to_image()]))
    } else {
        masks_for(images, Reader::pictures_in(path, DEFAULT_MAX_PIXELS)?.into_pages()?)
    };
    Ok(Stroke { ink, shape: Shape::Masks(masks.map_err(|error| error.in_file(path))?), page: None })
}

fn add(drawing: &mut Drawing, path: PathBuf, stroke: Stroke) {
    let (ink, is_whole_mask) = (stroke.ink, !drawing.has(stroke.ink));
    drawing.add(stroke);
    if is_whole_mask {
        drawing.note_file(ink, path, &drawing.strokes.clone());
    }
}

fn save(chosen: &Chosen<Ink>, pages: Vec<(Strokes, Same<Image>)>) -> Result<()> {
    let format = Format::of_name(&chosen.path).unwrap_or(Format::Png);
    if format == Format::Jpeg {
        return Err(Error::Unsupported("JPEG would blur the mask; use PNG or TIFF".into()));
    }
    let mut masks: Vec<Mask> = pages
        .into_iter()
        .map(|(strokes, image)| strokes.mask(chosen.purpose, &image, &Region::all_of(&image)))
        .collect();
    // One page serves for all.
    if masks.iter().all(|mask| *mask == masks[0]) {
        masks.truncate(1);
    }
    let document = Document::new(masks.iter().map(|mask| mask.to_image_for(format)).collect())?;
    document.save(&chosen.path, Overwrite::when(chosen.replace)).map(drop)
}

/// A mask for each of `images`, from a file that has one page for all or one for each picture.
fn masks_for(images: &[Same<Image>], pages: Vec<Image>) -> Result<Vec<Same<Mask>>> {
    let pictures = images.iter().filter(|image| image.is_picture()).count();
    if ![1, pictures].contains(&pages.len()) {
        return Err(Error::Mismatch(format!("the mask has {} pages and the image has {pictures}", pages.len())));
    }
    let masks: Vec<_> = pages.iter().map(|page| Same::new(Mask::from_image(page))).collect();
    let mut masks = masks.into_iter().cycle();
    let mask_for = |image: &Same<Image>| {
        let Some(mask) = image.is_picture().then(|| masks.next()).flatten() else {
            return Ok(Same::new(Mask::empty((1, 0, 0))));
        };
        match mask.marked.dim() {
            (_, height, width) if (width, height) == (image.width(), image.height()) => Ok(mask),
            (_, height, width) => Err(Error::Mismatch(format!(
                "the mask is {width}×{height}, but the image is {}×{}",
                image.width(),
                image.height()
            ))),
        }
    };
    images.iter().map(mask_for).collect()
}
