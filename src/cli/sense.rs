//! `unsalt sense`.

use std::path::PathBuf;

use super::console;
use super::meter::Meter;
use super::methods::MethodArgs;
use crate::study::{Recovery, Sensing, sense_observed};
use crate::{Overwrite, Result};

#[derive(clap::Args)]
#[command(mut_arg("method", |arg| arg.default_value(Sensing::default().method.to_string())))]
pub(super) struct Args {
    /// The length of the signal
    #[arg(long, value_name = "N", default_value_t = Sensing::default().length)]
    length: usize,
    /// How many random measurements are taken of it
    #[arg(long, value_name = "M", default_value_t = Sensing::default().measurements)]
    measurements: usize,
    /// How many of its entries are not zero
    #[arg(long, value_name = "S", default_value_t = Sensing::default().nonzeros)]
    nonzeros: usize,
    /// The standard deviation of the noise on each measurement
    #[arg(long, value_name = "DEVIATION", default_value_t = Sensing::default().noise)]
    noise: f64,
    /// Picks the signal, the matrix, the noise and the start
    #[arg(long, value_name = "N", default_value_t = Sensing::default().seed)]
    seed: u64,
    /// Stop when every entry of the gradient is less than this share of 1 + |f|
    #[arg(long, value_name = "T", default_value_t = Sensing::default().tolerance)]
    tolerance: f64,
    /// The most iterations
    #[arg(long, value_name = "N", default_value_t = Sensing::default().max_iterations)]
    max_iterations: usize,
    /// A folder for the plot of the true and the recovered signal, their values, and the settings
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Replace files that exist in the folder
    #[arg(short, long)]
    force: bool,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    method: MethodArgs,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let &Args { length, measurements, nonzeros, noise, seed, tolerance, max_iterations, .. } = args;
    let method = args.method.method()?;
    let settings = Sensing { length, measurements, nonzeros, noise, seed, method, tolerance, max_iterations };
    let overwrite = Overwrite::when(args.force);
    settings.validate()?;
    if let Some(folder) = &args.output {
        Recovery::FILES.check(folder, overwrite)?;
    }

    let recovery = sense_observed(&settings, &Meter::new())?;
    if args.json {
        console::say_json(&recovery.summary());
    } else {
        let name = settings.method.name();
        console::say(format_args!("RelErr {:.2}% by {name}: {}", 100.0 * recovery.rel_err, recovery.outcome));
    }
    args.output.as_ref().map_or(Ok(()), |folder| recovery.save(folder, overwrite))
}
