//! A comparison, with its images made ready for the screen.

use std::sync::Arc;

use crate::app::services::job::Link;
use crate::app::widgets::picture::Picture;
use crate::study::compare::{Case, Comparison, Experiment};
use crate::{Image, Result};

pub struct Results {
    pub comparison: Comparison,
    /// For each case, its [`images`] in order.
    pub pictures: Vec<Vec<Picture>>,
    pub is_complete: bool,
}

impl Results {
    /// Runs `experiment`, and before each run sends the results so far and what comes next.
    pub fn gather(experiment: &Experiment, link: &Link<(Self, String)>) -> Result<Self> {
        let mut pictures = Vec::new();
        let comparison = experiment.run_announced(link, &mut |comparison, doing| {
            add_missing(&mut pictures, comparison);
            link.send((Self { comparison: comparison.clone(), pictures: pictures.clone(), is_complete: false }, doing));
        })?;
        add_missing(&mut pictures, &comparison);
        Ok(Self { comparison, pictures, is_complete: true })
    }
}

/// The reference if there is one, the noisy image, and each run's.
fn images(case: &Case) -> impl Iterator<Item = &Arc<Image>> {
    case.reference.iter().chain([&case.noisy]).chain(case.runs.iter().map(|run| &run.image))
}

fn add_missing(pictures: &mut Vec<Vec<Picture>>, comparison: &Comparison) {
    pictures.resize_with(comparison.cases().len(), Vec::new);
    for (made, case) in pictures.iter_mut().zip(comparison.cases()) {
        let missing = images(case).skip(made.len());
        made.extend(missing.map(|image| Picture::new(image.clone(), case.levels)));
    }
}
