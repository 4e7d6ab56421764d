//! `unsalt compare`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use super::console;
use super::limit::LimitArgs;
use super::meter::Meter;
use super::methods::{MethodParser, TuningArgs};
use super::options::{DETECTION, DetectionArgs};
use crate::metrics::check_page_counts;
use crate::noise::parse_density;
use crate::optimize::Method;
use crate::study::compare::{Budget, Case, Experiment, Run, Subject, table};
use crate::{Batch, Document, Grain, Image, Mask, NoiseKind, Options, Overwrite, Preset, Report, Result, Scores};

const NOISE: &str = "Noise";
const BUDGET: &str = "When to stop";

#[derive(clap::Args)]
pub(super) struct Args {
    /// Clean images to add noise to, or folders of them
    #[arg(value_name = "CLEAN", required_unless_present_any = ["published", "from"])]
    inputs: Vec<PathBuf>,
    /// The folder for the pictures, contact sheet, tables, plots and experiment.json
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Use two built-in grey photographs; with no other settings, this is the published experiment
    #[arg(long, conflicts_with_all = ["inputs", "noisy", "reference"])]
    published: bool,
    /// Repeat an exported comparison, from its experiment.json or its folder
    #[arg(long, value_name = "FILE", conflicts_with_all = ["inputs", "published", "Design", "DetectionArgs", "TuningArgs"])]
    from: Option<PathBuf>,
    /// Replace files that exist
    #[arg(short, long)]
    force: bool,
    /// Print one JSON array with an object for each run
    #[arg(long)]
    json: bool,
    /// How many threads each run uses; only the times depend on it [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    limit: LimitArgs,
    #[command(flatten)]
    design: Design,
    #[command(flatten)]
    detection: DetectionArgs,
    #[command(flatten)]
    tuning: TuningArgs,
}

/// The flags that an experiment file stands in for.
#[derive(clap::Args)]
struct Design {
    /// The methods: ids that `unsalt methods` lists, or files NAME.m with rules of your own
    #[arg(short, long, alias = "method", value_name = "ID,ID", value_delimiter = ',', value_parser = MethodParser)]
    #[arg(hide_possible_values = true, default_values_t = Experiment::default().methods)]
    methods: Vec<Method>,
    /// Run every method
    #[arg(long, conflicts_with = "methods")]
    all_methods: bool,
    /// The presets, each of which runs with every method
    #[arg(short, long, alias = "preset", value_name = "PRESET,PRESET", value_delimiter = ',', value_enum)]
    #[arg(default_values_t = Experiment::default().presets)]
    presets: Vec<Preset>,
    /// The α of √(t² + α), on a 0–255 scale [default: each preset's own]
    #[arg(long, value_name = "A")]
    alpha: Option<f64>,
    /// Leave out the plain and the adaptive median
    #[arg(long)]
    no_baselines: bool,
    /// The side of the plain median's window [default: suited to the density]
    #[arg(long, value_name = "N", conflicts_with = "no_baselines")]
    median_window: Option<usize>,

    /// The chances that a sample is hit, such as 0.4,0.8 or 40%,80%
    #[arg(short, long, value_name = "P,P", value_delimiter = ',', value_parser = parse_density, help_heading = NOISE)]
    #[arg(alias = "densities", default_values_t = Experiment::default().densities)]
    density: Vec<f64>,
    /// Picks the samples that are hit, as in `unsalt noise`
    #[arg(long, value_name = "N", default_value_t = Experiment::default().seed, help_heading = NOISE)]
    seed: u64,
    /// Which values the impulses take
    #[arg(long, value_enum, default_value_t, help_heading = NOISE)]
    kind: NoiseKind,
    /// Hit all colour channels of a pixel together
    #[arg(long, help_heading = NOISE)]
    whole_pixel: bool,
    /// Add Gaussian grain of this standard deviation under the impulses, in sample values
    #[arg(long, value_name = "DEVIATION", default_value_t = 0.0, help_heading = NOISE)]
    add_grain: f64,
    /// Remove grain too, as `restore` does; only the balanced and best presets can
    #[arg(long, value_name = "auto|off|DEVIATION", default_value_t)]
    grain: Grain,
    /// The inputs have their noise already: add none, and give no scores
    #[arg(long, conflicts_with_all = ["density", "seed", "kind", "whole_pixel", "add_grain"], help_heading = NOISE)]
    noisy: bool,
    /// As --noisy, but score against this clean image, or against each input's namesake in this folder
    #[arg(long, value_name = "CLEAN", conflicts_with_all = ["density", "seed", "kind", "whole_pixel", "add_grain"])]
    #[arg(help_heading = NOISE)]
    reference: Option<PathBuf>,

    /// When H has fallen by less than this share in 10 iterations [default: each preset's own]
    #[arg(long, value_name = "T", help_heading = BUDGET)]
    tolerance: Option<f64>,
    /// At this many iterations, if the tolerance is not met before [default: each preset's own]
    #[arg(long, value_name = "N", help_heading = BUDGET)]
    max_iterations: Option<usize>,
    /// After this many iterations, whatever the tolerance
    #[arg(long, value_name = "N", conflicts_with_all = ["tolerance", "max_iterations"], help_heading = BUDGET)]
    iterations: Option<usize>,
    /// After this much wall time, whatever the tolerance
    #[arg(long, value_name = "S", conflicts_with_all = ["tolerance", "max_iterations", "iterations"])]
    #[arg(help_heading = BUDGET)]
    seconds: Option<f64>,

    /// Take for G the samples that are not zero in this image
    #[arg(long, value_name = "FILE", help_heading = DETECTION)]
    mask: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let mut experiment = args.from.as_ref().map_or_else(|| args.experiment(), Experiment::open)?;
    experiment.options.threads = args.threads.or(experiment.options.threads);
    let overwrite = Overwrite::when(args.force);
    experiment.check_folder(&args.output, overwrite)?;
    let comparison = experiment.run_observed(&Meter::new())?;
    // The figures come first, so that a full disk does not take them with it.
    if args.json {
        let lines = comparison.cases().iter().flat_map(|case| case.runs.iter().map(move |run| Line::new(case, run)));
        console::say_json(&lines.collect::<Vec<_>>());
    } else {
        comparison.cases().iter().for_each(|case| console::say(describe(case)));
    }
    comparison.save(&args.output, overwrite)?;
    if !args.json {
        console::say(format_args!("* marks the best. Pictures, tables and plots are in {}", args.output.display()));
    }
    Ok(())
}

impl Args {
    fn experiment(&self) -> Result<Experiment> {
        let design = &self.design;
        let mut methods = if design.all_methods { Method::all().collect() } else { design.methods.clone() };
        self.tuning.apply(&mut methods)?;
        let Design { alpha, tolerance, max_iterations, .. } = *design;
        let mask = design.mask.as_ref().map(Image::open).transpose()?.as_ref().map(Mask::from_image);
        let options =
            Options { alpha, tolerance, max_iterations, mask, grain: design.grain, ..self.detection.options() };
        Ok(Experiment {
            subjects: if self.published { Experiment::published().subjects } else { self.subjects()? },
            densities: design.density.clone(),
            seed: design.seed,
            noise_kind: design.kind,
            whole_pixel: design.whole_pixel,
            added_grain: design.add_grain,
            methods,
            presets: design.presets.clone(),
            budget: design
                .iterations
                .map(Budget::Iterations)
                .or(design.seconds.map(Budget::Seconds))
                .unwrap_or_default(),
            baselines: !design.no_baselines,
            median_window: design.median_window,
            options,
        })
    }

    fn subjects(&self) -> Result<Vec<Subject>> {
        let mut subjects = Vec::new();
        for input in &self.inputs {
            if !input.is_dir() {
                subjects.extend(self.pages_of(input)?);
                continue;
            }
            for job in Batch::default().plan(&[input], &self.output)? {
                subjects.extend(self.pages_of(&job.input)?);
            }
        }
        Ok(subjects)
    }

    /// A subject for each page of `file`.
    fn pages_of(&self, file: &Path) -> Result<Vec<Subject>> {
        let open = |path: &Path| Document::open_with_limit(path, self.limit.max_pixels()).map(Document::into_pages);
        let (pages, name) = (open(file)?, file.file_name().unwrap_or_default());
        let mut references = Vec::new().into_iter();
        if let Some(clean) = &self.design.reference {
            references = open(&if clean.is_dir() { clean.join(name) } else { clean.clone() })?.into_iter();
            check_page_counts(references.len(), pages.len()).map_err(|error| error.in_file(file))?;
        }
        let (name, has_several) = (name.to_string_lossy(), pages.len() > 1);
        let subject = |(index, page)| {
            let name = if has_several { format!("{name}, page {}", index + 1) } else { name.to_string() };
            match references.next() {
                None if !self.design.noisy => Subject::clean(name, page),
                reference => Subject::spoilt(name, page, reference.map(Arc::new)),
            }
        };
        Ok(pages.into_iter().enumerate().map(subject).collect())
    }
}

fn describe(case: &Case) -> String {
    let mut table = table::of(std::slice::from_ref(case));
    table.retain_columns(|column, is_blank| !is_blank && !["image", "density"].contains(&column.key));
    format!("{}\n{}", case.title().replace(char::is_control, " "), table.to_text())
}

/// A run in JSON. A restoration has the fields of `unsalt restore --json`, and a baseline only its name and times.
#[derive(Serialize)]
struct Line<'a> {
    image: &'a str,
    density: Option<f64>,
    #[serde(flatten)]
    work: Work<'a>,
    #[serde(flatten)]
    scores: Option<Scores>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Work<'a> {
    Restoration(&'a Report),
    Baseline { method: &'a str, wall_seconds: f64, cpu_seconds: f64 },
}

impl<'a> Line<'a> {
    fn new(case: &'a Case, run: &'a Run) -> Self {
        let Run { wall_seconds, cpu_seconds, scores, .. } = *run;
        let baseline = Work::Baseline { method: &run.entrant.id, wall_seconds, cpu_seconds };
        Self {
            image: &case.name,
            density: case.density,
            work: run.report.as_ref().map_or(baseline, Work::Restoration),
            scores,
        }
    }
}
