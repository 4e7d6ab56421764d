//! Compares methods and presets on the same noisy images, and exports the results.
//!
//! ```
//! use unsalt::study::compare::{Budget, Experiment, Subject};
//! use unsalt::{Image, Overwrite};
//!
//! let ramp: Vec<u8> = (0..32 * 32).map(|index| (40 + 3 * (index % 32 + index / 32)) as u8).collect();
//! let mut experiment = Experiment::default();
//! experiment.subjects.push(Subject::clean("ramp", Image::from_interleaved(32, 32, 1, &ramp)?));
//! experiment.densities = vec![0.5];
//! experiment.methods = vec!["gshs".parse()?, "lbfgs".parse()?];
//! experiment.budget = Budget::Iterations(20);
//!
//! let comparison = experiment.run()?;
//! for run in &comparison.cases()[0].runs {
//!     println!("{}: {:.2} dB", run.label(), run.scores.unwrap().psnr);
//! }
//! # let scratch = tempfile::tempdir().unwrap();
//! # let folder = scratch.path();
//! comparison.save(folder, Overwrite::Refuse)?;
//! # Ok::<(), unsalt::Error>(())
//! ```

mod experiment;
mod folder;
mod lettering;
pub(crate) mod plots;
mod results;
mod roster;
mod runner;
mod sheet;
mod stored;
pub(crate) mod table;
#[cfg(test)]
mod tests;

pub use experiment::{Budget, Experiment, Subject};
pub use results::{Case, Comparison, Run};
pub use roster::Contender;
#[cfg(feature = "gui")]
pub(crate) use roster::preset_name;
