//! Saves the restored image, the noisy image or the mask.

use std::ops::ControlFlow;
use std::path::Path;

use super::opened::Opened;
use super::pipeline::{Inputs, Pipeline};
use crate::app::chooser::{Chooser, Chosen, Request};
use crate::app::job::{Job, Link};
use crate::app::list_losses;
use crate::app::recipe::Same;
use crate::app::view::Shared;
use crate::raster::EXTENSIONS;
use crate::restore::detect;
use crate::{Document, Image, Loss, Observer, Overwrite, Progress, Result, output, restore_observed};

/// What is saved.
#[derive(Clone, Copy, PartialEq)]
pub enum Product {
    Restored,
    Noisy,
    /// G of the page on screen.
    Mask,
}

#[derive(Default)]
pub struct Saver {
    chooser: Chooser<Product>,
    pub job: Job<(Chosen<Product>, Vec<Loss>)>,
}

impl Saver {
    pub fn ask(&mut self, shared: &Shared, opened: &Opened, product: Product) {
        let (title, suffix) = match product {
            Product::Restored => ("Save the restored image", "-restored."),
            Product::Noisy => ("Save the noisy image", "-noisy."),
            Product::Mask => ("Save the mask", "-mask."),
        };
        let mut name = opened.path.as_deref().and_then(Path::file_stem).unwrap_or(opened.name.as_ref()).to_owned();
        name.push(suffix);
        name.push(if product == Product::Mask { "png" } else { lossless_extension(opened) });
        self.chooser.ask(shared, product, Request::save(title, name).starting_in(opened.folder()));
    }

    /// Gives what has been saved, once.
    pub fn poll(&mut self, shared: &mut Shared, open: Option<(&Opened, &Pipeline)>) -> Option<Product> {
        if let (Some(chosen), Some((opened, pipeline))) = (self.chooser.show(shared), open) {
            let wanted = |page: &usize| chosen.purpose != Product::Mask || *page == opened.current;
            let inputs = (0..opened.pages.len()).filter(wanted).map(|page| opened.inputs(page, shared));
            let pages: Vec<_> = inputs.map(|inputs| (pipeline.result_of(&inputs), inputs)).collect();
            self.job.start(&shared.ctx, move |link| save(chosen, pages, link));
        }
        let (Chosen { purpose, path, .. }, losses) = shared.notices.accept("save", self.job.finished())?;
        if losses.is_empty() {
            shared.notices.success(format!("Saved {}", path.display()));
        } else {
            shared.notices.warn(format!("Saved {}, but {}", path.display(), list_losses(&losses)));
        }
        Some(purpose)
    }
}

/// The file's own extension, unless its format would change samples or could not hold them.
fn lossless_extension(opened: &Opened) -> &'static str {
    let own = opened.path.as_deref().and_then(Path::extension).unwrap_or_default();
    let known = EXTENSIONS.iter().copied().find(|known| own.eq_ignore_ascii_case(known));
    let needs_tiff = opened.pages.len() > 1 || !opened.page().image.is_unsigned();
    match known {
        Some(own @ ("tif" | "tiff")) => own,
        _ if needs_tiff => "tif",
        Some(own) if !own.starts_with("jp") => own,
        _ => "png",
    }
}

/// Each page comes with its restoration, if that has been made already.
fn save(
    chosen: Chosen<Product>,
    pages: Vec<(Option<Same<Image>>, Inputs)>,
    link: &Link,
) -> Result<(Chosen<Product>, Vec<Loss>)> {
    let overwrite = Overwrite::when(chosen.replace);
    output::check(&chosen.path, overwrite)?;
    let mut images = Vec::new();
    for (page, (restored, inputs)) in pages.iter().enumerate() {
        let observer = PageProgress { link, page, pages: pages.len() };
        let image = match (chosen.purpose, restored) {
            (Product::Restored, Some(restored)) => Image::clone(restored),
            (Product::Restored, None) => {
                restore_observed(&*inputs.source.noisy()?, &inputs.options()?, &observer)?.image
            }
            (Product::Noisy, _) => Image::clone(&*inputs.source.noisy()?),
            (Product::Mask, _) => detect(&*inputs.source.noisy()?, &inputs.options()?, &observer)?.mask.to_image(),
        };
        images.push(if chosen.purpose == Product::Mask { image } else { image.with_metadata_of(&inputs.source.image) });
    }
    link.check()?;
    let losses = Document::new(images)?.save(&chosen.path, overwrite)?;
    Ok((chosen, losses))
}

struct PageProgress<'a> {
    link: &'a Link,
    page: usize,
    pages: usize,
}

impl Observer for PageProgress<'_> {
    fn progress(&self, progress: Progress) -> ControlFlow<()> {
        self.link.advance((self.page as f32 + progress.fraction) / self.pages as f32)
    }
}
