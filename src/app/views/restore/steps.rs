//! The picture and the figure of each step from the original to the result.

use egui::Context;

use super::opened::Opened;
use super::pipeline::Pipeline;
use super::status::decibels;
use crate::app::services::job::Job;
use crate::app::services::same::Same;
use crate::app::views::common::layer::{Layer, Motif};
use crate::app::widgets::picture::{Pane, Picture};
use crate::app::widgets::thousands;
use crate::restore::adaptive_median;
use crate::{Image, Scores, score};

#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Original,
    Noisy,
    /// The set G.
    Suspects,
    AdaptiveMedian,
    Restored,
}

impl Step {
    pub const ALL: [Self; 5] = [Self::Original, Self::Noisy, Self::Suspects, Self::AdaptiveMedian, Self::Restored];

    pub fn name(self) -> &'static str {
        match self {
            Self::Original => "Original",
            Self::Noisy => "Noisy",
            Self::Suspects => "The set G",
            Self::AdaptiveMedian => "Adaptive median",
            Self::Restored => "Restored",
        }
    }
}

/// Makes the pictures in the background, and only those that are to be seen.
#[derive(Default)]
pub struct Steps {
    layers: [Layer; 5],
    pictures: [Option<Picture>; 5],
    figures: [String; 5],
    median: Median,
}

impl Steps {
    /// Call this in every frame. `is_enlarged` tells the steps that have a pane, and the others are made only if there
    /// are `thumbnails`.
    pub fn follow(
        &mut self,
        ctx: &Context,
        (opened, pipeline): (&Opened, &Pipeline),
        largest_window: usize,
        thumbnails: bool,
        is_enlarged: impl Fn(Step) -> bool,
    ) {
        let (outputs, page) = (&pipeline.outputs, opened.page());
        let is_seen = |step| thumbnails || is_enlarged(step);
        let filtering = outputs.noisy.clone().filter(|_| is_seen(Step::AdaptiveMedian));
        // For a mere thumbnail the filter waits, so that it takes no time from the run whose time is shown.
        let may_start = is_enlarged(Step::AdaptiveMedian) || pipeline.progress().is_none();
        self.median.follow(ctx, filtering.map(|noisy| (noisy, largest_window, opened.clean())), may_start);

        let (levels, spoilt) = (opened.shown_levels(), &page.image);
        let plain = |image: &Option<Same<Image>>| image.clone().map(|image| Motif::Image(image, levels));
        let psnr = |scores: Option<Scores>| scores.map(|scores| decibels(scores.psnr)).unwrap_or_default();
        for step in Step::ALL {
            let (motif, figure) = match step {
                Step::Original => {
                    let motif = |image| Motif::Clean { image, spoilt: spoilt.clone(), levels };
                    (opened.clean().map(motif), decibels(f64::INFINITY))
                }
                Step::Noisy => (plain(&outputs.noisy), psnr(outputs.noisy_scores)),
                Step::Suspects => match &outputs.suspects {
                    Some(set) => (Some(Motif::Set(set.pixels.clone())), size_of_set(set.count, set.share)),
                    None => (None, String::new()),
                },
                Step::AdaptiveMedian => (plain(&self.median.filtered), psnr(self.median.scores)),
                Step::Restored => {
                    let state = if pipeline.progress().is_some() { "working…" } else { "not finished" };
                    (plain(&outputs.restored), outputs.report.as_ref().map_or(state.into(), |_| psnr(outputs.scores)))
                }
            };
            // A key or a pane may call for these two at any moment.
            let is_needed = is_seen(step) || matches!(step, Step::Noisy | Step::Restored);
            self.pictures[step as usize] = self.layers[step as usize].show(ctx, motif.filter(|_| is_needed)).cloned();
            self.figures[step as usize] = figure;
        }
    }

    pub fn picture(&self, step: Step) -> Option<&Picture> {
        self.pictures[step as usize].as_ref()
    }

    /// Its PSNR if that is known, or for G its size.
    pub fn figure(&self, step: Step) -> &str {
        &self.figures[step as usize]
    }

    pub fn pane(&self, step: Step) -> Pane<'_> {
        let stand_in = self.picture(Step::Noisy).filter(|_| step == Step::Restored);
        let figure = if step == Step::Original { "" } else { self.figure(step) };
        Pane::new(step.name(), self.picture(step).or(stand_in)).detail(figure)
    }
}

fn size_of_set(count: usize, share: f64) -> String {
    match count {
        _ if share >= 0.01 || count >= 10_000 => format!("{:.*}%", if share < 0.01 { 2 } else { 1 }, 100.0 * share),
        1 => "1 sample".into(),
        _ => format!("{} samples", thousands(count)),
    }
}

/// The noisy image, the largest window, and the clean image if it is known.
type Filtering = (Same<Image>, usize, Option<Same<Image>>);

/// What the adaptive median alone makes of the image.
#[derive(Default)]
struct Median {
    started: Option<Filtering>,
    job: Job<(Same<Image>, Option<Scores>)>,
    /// That of the last noise stays until the next is ready, but its scores go at once.
    filtered: Option<Same<Image>>,
    scores: Option<Scores>,
}

impl Median {
    fn follow(&mut self, ctx: &Context, wanted: Option<Filtering>, may_start: bool) {
        if self.started != wanted {
            self.job.cancel();
            (self.started, self.scores) = (None, None);
            self.filtered.take_if(|old| wanted.as_ref().is_none_or(|new| new.0.shape() != old.shape()));
            if let Some((noisy, largest_window, clean)) = wanted.clone().filter(|_| may_start) {
                self.started = wanted;
                self.job.start(ctx, move |_| {
                    let filtered = adaptive_median(&noisy, largest_window);
                    let scores = clean.map(|clean| score(&clean, &filtered)).transpose()?;
                    Ok((Same::new(filtered), scores))
                });
            }
        }
        if let Some(outcome) = self.job.finished() {
            (self.filtered, self.scores) = outcome.map_or((None, None), |(filtered, scores)| (Some(filtered), scores));
        }
    }
}
