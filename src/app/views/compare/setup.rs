//! All that a comparison is made from, and the experiment that this makes.

use crate::app::services::settings::{Lineup, Recipe};
use crate::app::services::shared::{MaskFile, Shared, Subject};
use crate::app::services::strokes::Ink;
use crate::noise::parse_density;
use crate::study::compare::{self, Experiment};
use crate::{Noise, Options, Preset};

/// The controls of this view, and the image, the detection and the strokes of Restore.
#[derive(Clone, PartialEq)]
pub struct Setup {
    lineup: Lineup,
    densities: Vec<f64>,
    recipe: Recipe,
    subject: Subject,
    mask: Option<MaskFile>,
}

impl Setup {
    /// The error says what the user must do first.
    pub fn of(shared: &Shared) -> Result<Self, &'static str> {
        let (lineup, subject) =
            (shared.settings.compare.clone(), shared.subject.clone().ok_or("Open an image in Restore first.")?);
        if lineup.methods.is_empty() || lineup.presets.is_empty() {
            return Err("Tick at least one method and one preset.");
        }
        let densities = if lineup.adds_noise {
            let typed = lineup.densities.split([',', ';']).filter(|word| !word.trim().is_empty());
            let densities =
                typed.map(parse_density).collect::<Result<Vec<_>, _>>().ok().filter(|list| !list.is_empty());
            densities.ok_or("Type densities from 0% to 100%, such as 40%, 80%.")?
        } else {
            subject.noise.iter().map(|noise| noise.density).collect()
        };
        // The lineup has presets, methods and a tolerance of its own.
        let own = shared.settings.recipe.clone();
        // A comparison in which only some presets removed grain would be no fair one.
        let grain = own
            .grain
            .filter(|_| own.preset.removes_grain() && lineup.presets.iter().all(|preset| preset.removes_grain()));
        let recipe =
            Recipe { preset: Preset::default(), method: Default::default(), tolerance: lineup.tolerance, grain, ..own };
        Ok(Self { lineup, densities, recipe, subject, mask: shared.mask.clone() })
    }

    pub fn experiment(self) -> crate::Result<Experiment> {
        let Self { lineup, densities, recipe, subject: Subject { name, noisy, clean, noise, strokes }, mask } = self;
        let [include, protect] = Ink::BOTH.map(|ink| strokes.whole_mask(ink, &noisy));
        let mask = mask.map(|file| file.for_size(noisy.width(), noisy.height())).transpose()?;
        // Noise that Restore added is added again, so that the export records its seed.
        let noise = if lineup.adds_noise { Some(Noise::new(0.0, lineup.seed)) } else { noise };
        let subject = match noise {
            Some(_) => compare::Subject::clean(name, clean.unwrap_or(noisy).0),
            None => compare::Subject::spoilt(name, noisy.0, clean.map(|clean| clean.0)),
        };
        let mut methods = lineup.methods.clone();
        methods.iter_mut().for_each(|method| lineup.share_line_search(method));
        Ok(Experiment {
            subjects: vec![subject],
            densities,
            seed: noise.map_or(lineup.seed, |noise| noise.seed),
            noise_kind: noise.map(|noise| noise.kind).unwrap_or_default(),
            whole_pixel: noise.is_some_and(|noise| noise.whole_pixel),
            added_grain: noise.map_or(0.0, |noise| noise.grain),
            methods,
            presets: lineup.presets,
            budget: lineup.budget,
            baselines: lineup.baselines,
            options: Options { mask, include, protect, ..recipe.options() },
            ..Experiment::default()
        })
    }
}
