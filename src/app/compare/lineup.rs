//! What the controls of the Compare view say, and the experiment that this makes.

use serde::{Deserialize, Serialize};

use crate::app::view::{self, Shared};
use crate::noise::parse_density;
use crate::optimize::{LineSearch, Method, Wolfe};
use crate::study::compare::{Budget, Experiment, Subject};
use crate::{Noise, Options, Preset};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Lineup {
    /// Whether to spoil the clean image afresh, or else take the noisy one that Restore shows.
    pub adds_noise: bool,
    /// As typed.
    pub densities: String,
    pub seed: u64,
    pub methods: Vec<Method>,
    pub presets: Vec<Preset>,
    pub baselines: bool,
    pub budget: Budget,
    /// `None` is each preset's own.
    pub tolerance: Option<f64>,
    /// The constants of one line search for all. `None` is each method's own.
    pub line_search: Option<Wolfe>,
    /// Which search that one is, for the methods that have a choice.
    pub shared_search: LineSearch,
}

impl Default for Lineup {
    fn default() -> Self {
        let Experiment { densities, seed, methods, presets, baselines, budget, .. } = Experiment::default();
        let densities =
            densities.iter().map(|density| format!("{:.0}%", 100.0 * density)).collect::<Vec<_>>().join(", ");
        Self {
            adds_noise: false,
            densities,
            seed,
            methods,
            presets,
            baselines,
            budget,
            tolerance: None,
            line_search: None,
            shared_search: LineSearch::default(),
        }
    }
}

impl Lineup {
    /// The image to compare on and the densities to add, or else what the user must do first.
    pub fn ready<'a>(&self, shared: &'a Shared) -> Result<(&'a view::Subject, Vec<f64>), &'static str> {
        let open = shared.subject.as_ref().ok_or("Open an image in Restore first.")?;
        if self.methods.is_empty() || self.presets.is_empty() {
            return Err("Tick at least one method and one preset.");
        }
        if !self.adds_noise {
            return Ok((open, open.noise.iter().map(|noise| noise.density).collect()));
        }
        let typed = self.densities.split([',', ';']).filter(|word| !word.trim().is_empty());
        let densities = typed.map(parse_density).collect::<Result<Vec<_>, _>>().ok().filter(|list| !list.is_empty());
        Ok((open, densities.ok_or("Type densities from 0% to 100%, such as 40%, 80%.")?))
    }

    /// Gives `method` the line search that all share, if there is one.
    pub fn share_line_search(&self, method: &mut Method) {
        if let Some(wolfe) = self.line_search {
            method.set_line_search(self.shared_search);
            method.set_wolfe(wolfe);
        }
    }

    /// This lineup on the image, and with the detection, of the Restore view.
    pub fn experiment(&self, shared: &Shared) -> Result<Experiment, &'static str> {
        let (view::Subject { name, noisy, clean, noise }, densities) = self.ready(shared)?;
        // Noise that Restore added is added again, so that the export records its seed.
        let noise = if self.adds_noise { Some(Noise::new(0.0, self.seed)) } else { *noise };
        let subject = if noise.is_some() {
            Subject::clean(name, clean.as_ref().unwrap_or(noisy).clone())
        } else {
            Subject::spoilt(name, noisy.clone(), clean.clone())
        };
        let mut methods = self.methods.clone();
        methods.iter_mut().for_each(|method| self.share_line_search(method));
        let mask = shared.mask.as_ref().map(|file| (*file.mask).clone());
        Ok(Experiment {
            subjects: vec![subject],
            densities,
            seed: noise.map_or(self.seed, |noise| noise.seed),
            noise_kind: noise.map(|noise| noise.kind).unwrap_or_default(),
            whole_pixel: noise.is_some_and(|noise| noise.whole_pixel),
            methods,
            presets: self.presets.clone(),
            budget: self.budget,
            baselines: self.baselines,
            options: Options { tolerance: self.tolerance, mask, ..shared.settings.recipe.options() },
            ..Experiment::default()
        })
    }
}
