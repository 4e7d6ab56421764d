//! Who takes part in a comparison, and the name, file and pen that each is known by.

use super::Experiment;
use crate::Preset;
use crate::optimize::Method;
use crate::study::export::{Dash, Pen};

/// One way of cleaning the noisy image.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Contender {
    /// The plain median filter, a baseline that changes every sample.
    Median,
    /// The adaptive median filter, a baseline that changes only black and white samples.
    AdaptiveMedian,
    /// A restoration.
    #[non_exhaustive]
    Restoration {
        /// Its preset.
        preset: Preset,
        /// The method that minimises the preset's functional.
        method: Method,
    },
}

impl Contender {
    /// The preset, unless this is a baseline.
    pub fn preset(&self) -> Option<Preset> {
        match self {
            Self::Restoration { preset, .. } => Some(*preset),
            _ => None,
        }
    }
}

/// A contender in a particular experiment.
#[derive(Clone, Debug)]
pub(crate) struct Entrant {
    pub contender: Contender,
    /// The method or baseline, for programs.
    pub id: String,
    /// The method or baseline, for people.
    pub name: String,
    /// What tells it from the other entrants: the name, the preset, or both.
    pub label: String,
    pub pen: Pen,
}

impl Entrant {
    fn baseline(contender: Contender, id: &str, name: &str, pen: Pen) -> Self {
        Self { contender, id: id.into(), name: name.into(), label: name.into(), pen }
    }
}

impl Experiment {
    /// The entrants of each case, in the order that they run in.
    pub(crate) fn roster(&self) -> Vec<Entrant> {
        let baselines = [
            Entrant::baseline(Contender::Median, "median", "Median", Pen::GREY),
            Entrant::baseline(Contender::AdaptiveMedian, "adaptive-median", "Adaptive median", Pen::DARK_GREY),
        ];
        let mut roster: Vec<_> = baselines.into_iter().filter(|_| self.baselines).collect();
        for &preset in &self.presets {
            roster.extend((0..self.methods.len()).map(|index| self.entrant(preset, index)));
        }
        roster
    }

    /// Whether the presets are all that differs.
    pub(super) fn sets_presets_side_by_side(&self) -> bool {
        self.methods.len() == 1 && self.presets.len() > 1
    }

    fn entrant(&self, preset: Preset, index: usize) -> Entrant {
        let method = &self.methods[index];
        let (mut id, mut name, mut pen) =
            (method.id().to_owned(), method.name().to_owned(), Pen::of_method(method.id()));
        // A method may take part again, with other parameters.
        let earlier = self.methods[..index].iter().filter(|other| other.id() == method.id()).count();
        if earlier > 0 {
            id += &format!("-{}", earlier + 1);
            name += &format!(" ({})", earlier + 1);
            let others =
                [Dash::Solid, Dash::Dashed, Dash::Dotted].into_iter().cycle().skip_while(|&dash| dash != pen.dash);
            pen.dash = others.take(earlier + 1).last().unwrap_or(pen.dash);
        }
        let label = if self.sets_presets_side_by_side() {
            pen = Pen::of_preset(preset);
            preset_name(preset)
        } else if self.presets.len() > 1 {
            format!("{name} · {}", preset_name(preset))
        } else {
            name.clone()
        };
        Entrant { contender: Contender::Restoration { preset, method: method.clone() }, id, name, label, pen }
    }
}

/// A preset's id, with a capital.
pub(crate) fn preset_name(preset: Preset) -> String {
    let id = preset.to_string();
    id[..1].to_uppercase() + &id[1..]
}
