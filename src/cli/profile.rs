//! `unsalt profile`.

use std::path::PathBuf;

use super::console;
use super::meter::Meter;
use super::methods::{MethodParser, TuningArgs};
use super::solve::stopping_rule_parser;
use crate::noise::parse_density;
use crate::optimize::Method;
use crate::study::{Profile, StandardSuite, StoppingRule, USUAL_DENSITIES, profile_observed};
use crate::{Error, Overwrite, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Clean images for the images suite, instead of the built-in samples
    images: Vec<PathBuf>,
    /// The problems to run
    #[arg(long, value_enum)]
    suite: StandardSuite,
    /// The folder for the runs, the summary and the profiles
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// The methods to compare, instead of those of the suite's own study: ids that `unsalt methods` lists, or files NAME.m
    #[arg(long, value_name = "ID,ID", value_delimiter = ',', value_parser = MethodParser, hide_possible_values = true)]
    methods: Vec<Method>,
    /// Compare every method
    #[arg(long, conflicts_with = "methods")]
    all_methods: bool,
    /// The noise densities of the images suite, instead of 20%, 40%, 60% and 80%
    #[arg(long, value_name = "D,D", value_delimiter = ',', value_parser = parse_density)]
    density: Vec<f64>,
    /// Picks the noise of the images suite
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stop as this study did, instead of as the suite's own
    #[arg(long, value_name = "STUDY", value_parser = stopping_rule_parser())]
    stopping_rule: Option<StoppingRule>,
    /// The bound in the test of convergence, instead of the study's
    #[arg(long, value_name = "T")]
    tolerance: Option<f64>,
    /// The most iterations of a run, instead of the study's
    #[arg(long, value_name = "N")]
    max_iterations: Option<usize>,
    /// The most evaluations of a run, instead of the study's
    #[arg(long, value_name = "N")]
    max_evaluations: Option<usize>,
    /// Replace files that exist in the folder
    #[arg(short, long)]
    force: bool,
    /// Print a line of JSON for each run, instead of the summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    tuning: TuningArgs,
}

pub(super) fn run(args: &Args) -> Result<()> {
    if args.suite != StandardSuite::Images && !(args.images.is_empty() && args.density.is_empty()) {
        return Err(Error::InvalidSetting("only --suite images takes files and densities".into()));
    }
    let mut methods = match &args.methods[..] {
        [] if args.all_methods => Method::all().collect(),
        [] => args.suite.usual_methods(),
        chosen => chosen.to_vec(),
    };
    args.tuning.apply(&mut methods)?;
    let densities = if args.density.is_empty() { &USUAL_DENSITIES[..] } else { &args.density };
    let mut suite = args.suite.build(&args.images, densities, args.seed)?;
    if let Some(rule) = args.stopping_rule {
        suite.set_stopping_rule(rule)?;
    }
    if let Some(tolerance) = args.tolerance {
        suite.set_tolerance(tolerance)?;
    }
    if let Some(max_iterations) = args.max_iterations {
        suite.set_max_iterations(max_iterations);
    }
    if args.max_evaluations.is_some() {
        suite.set_max_evaluations(args.max_evaluations)?;
    }
    let overwrite = Overwrite::when(args.force);
    Profile::FILES.check(&args.output, overwrite)?;

    let profile = profile_observed(&suite, &methods, &Meter::new())?;
    if args.json {
        profile.runs().iter().for_each(console::say_json);
    } else {
        console::say(profile.summary().to_text().trim_end());
    }
    profile.save(&args.output, overwrite)
}
