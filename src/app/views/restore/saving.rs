//! Saves the restored image, the noisy image or the mask.

use std::ops::ControlFlow;

use super::evidence::Frames;
use super::inputs::Inputs;
use super::opened::Opened;
use super::pipeline::Pipeline;
use crate::app::services::chooser::{Chooser, Chosen, Request};
use crate::app::services::job::{Job, Link};
use crate::app::services::notices::list_losses;
use crate::app::services::same::Same;
use crate::app::services::shared::Shared;
use crate::raster::{JpegQuality, Writer};
use crate::restore::inpaint_observed;
use crate::{Image, Loss, Observer, Overwrite, Progress, Result, output};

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
        let (title, suffix, extension) = match product {
            Product::Restored => ("Save the restored image", "restored", opened.lossless_extension()),
            Product::Noisy => ("Save the noisy image", "noisy", opened.lossless_extension()),
            Product::Mask => ("Save the mask", "mask", "png"),
        };
        let request = Request::save(title, opened.name_with(suffix, extension));
        self.chooser.ask(shared, product, request.beside(opened.path.as_deref()));
    }

    /// Gives what has been saved, once.
    pub fn poll(&mut self, shared: &mut Shared, open: Option<(&Opened, &Pipeline)>) -> Option<Product> {
        if let (Some(chosen), Some((opened, pipeline))) = (self.chooser.show(shared), open) {
            let wanted = |page: &usize| chosen.purpose != Product::Mask || *page == opened.current;
            let inputs = (0..opened.pages.len()).filter(wanted).map(|page| opened.inputs(page, shared));
            let pages: Vec<_> = inputs.map(|inputs| (pipeline.result_of(&inputs), inputs)).collect();
            let quality = shared.settings.jpeg_quality;
            self.job.start(&shared.ctx, move |link| save(chosen, pages, quality, link));
        }
        let (Chosen { purpose, path, .. }, losses) = shared.notices.accept("save", self.job.finished())?;
        if losses.is_empty() {
            shared.notices.success(format!("Saved {}", path.display()));
        } else {
            shared.notices.warn("save", format!("Saved {}, but {}", path.display(), list_losses(&losses)));
        }
        Some(purpose)
    }
}

/// Each page comes with its restoration, if that has been made already.
fn save(
    chosen: Chosen<Product>,
    pages: Vec<(Option<Same<Image>>, Inputs)>,
    jpeg_quality: u8,
    link: &Link,
) -> Result<(Chosen<Product>, Vec<Loss>)> {
    let overwrite = Overwrite::when(chosen.replace);
    output::check(&chosen.path, overwrite)?;
    let (mut images, mut frames) = (Vec::new(), Frames::default());
    for (page, (restored, inputs)) in pages.iter().enumerate() {
        let observer = PageProgress { link, page, pages: pages.len() };
        let image = match (chosen.purpose, restored) {
            (Product::Restored, Some(restored)) => Image::clone(restored),
            (Product::Noisy, _) => Image::clone(&*inputs.source.noisy()?),
            (product, _) => {
                let (noisy, options) = (inputs.source.noisy()?, inputs.options()?);
                let detection = frames.detect(&noisy, inputs.frame.as_ref(), &options, &observer)?;
                match product {
                    Product::Mask => detection.mask.to_image(),
                    _ => inpaint_observed(&noisy, detection, &options, &observer, None)?.image,
                }
            }
        };
        images.push(if chosen.purpose == Product::Mask { image } else { image.with_metadata_of(&inputs.source.image) });
    }
    link.check()?;
    let mut writer =
        Writer::for_pages(&images, &chosen.path, overwrite)?.with_jpeg_quality(JpegQuality::new(jpeg_quality)?);
    images.iter().try_for_each(|image| writer.add(image))?;
    Ok((chosen, writer.finish()?))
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
