//! Pictures that are made in the background, and only when they are to be seen.

use egui::{Color32, Context};

use crate::app::services::job::Job;
use crate::app::services::same::Same;
use crate::app::widgets::picture::Picture;
use crate::raster::Levels;
use crate::{Image, Mask};

/// The share of the display range from which an error gets the brightest colour.
pub const ERROR_SCALE: f32 = 0.2;

/// What a picture shows.
#[derive(Clone, PartialEq)]
pub enum Motif {
    Image(Same<Image>, Levels),
    /// A clean image, at the levels of the `spoilt` one, whose depth may be another.
    Clean {
        image: Same<Image>,
        spoilt: Same<Image>,
        levels: Levels,
    },
    Error {
        clean: Same<Image>,
        restored: Same<Image>,
        levels: Levels,
    },
    /// What a restoration did to an image.
    Changes {
        images: [Same<Image>; 2],
        levels: Levels,
    },
    Marks(Same<Mask>, Color32),
    /// A mask of one channel, in black and white.
    Set(Same<Mask>),
}

impl Motif {
    fn render(self) -> Picture {
        match self {
            Self::Image(image, levels) => Picture::new(image.0, levels),
            Self::Clean { image, spoilt, levels } => {
                let gain = image.gain_to_match(&spoilt) as f32;
                Picture::new(image.0, Levels { black: levels.black / gain, white: levels.white / gain })
            }
            Self::Error { clean, restored, levels } => {
                Picture::of_difference([clean.0, restored.0], ERROR_SCALE * levels.span(), false)
            }
            Self::Changes { images, levels } => {
                Picture::of_difference(images.map(|image| image.0), ERROR_SCALE * levels.span(), true)
            }
            Self::Marks(mask, colour) => Picture::of_mask(mask.0, colour),
            Self::Set(pixels) => Picture::of_set(&pixels),
        }
    }
}

/// A picture that follows its motif. The old picture stays until the new one is ready.
#[derive(Default)]
pub struct Layer {
    motif: Option<Motif>,
    picture: Option<Picture>,
    job: Job<Picture>,
}

impl Layer {
    /// Without a motif the layer is not seen, and lets go of its memory.
    pub fn show(&mut self, ctx: &Context, motif: Option<Motif>) -> Option<&Picture> {
        let Some(motif) = motif else {
            *self = Self::default();
            return None;
        };
        if let Some(outcome) = self.job.finished() {
            self.picture = outcome.ok();
        }
        // A picture under way is finished first, or a stream of previews could starve them all.
        if !self.job.is_running() && self.motif.as_ref() != Some(&motif) {
            self.motif = Some(motif.clone());
            self.job.start(ctx, |_| Ok(motif.render()));
        }
        self.picture.as_ref()
    }
}
