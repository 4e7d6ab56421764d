//! `unsalt solve`.

use serde::Serialize;

use super::console;
use super::methods::MethodArgs;
use crate::Result;
use crate::optimize::Limits;
use crate::study::{Outcome, Problem};

#[derive(clap::Args)]
#[command(after_help = format!("Problems: {}", Problem::ids().collect::<Vec<_>>().join(", ")))]
pub(super) struct Args {
    /// One of the problems listed below
    problem: String,
    /// The number of variables
    #[arg(long, value_name = "N", default_value_t = 1000)]
    dim: usize,
    /// A value for every variable, or several such as -1.2,1 to repeat, instead of the standard start
    #[arg(long, value_name = "V", value_delimiter = ',', allow_hyphen_values = true)]
    start: Vec<f64>,
    /// Stop when the Euclidean norm of the gradient is at most this
    #[arg(long, value_name = "T", default_value_t = Limits::default().tolerance.bound())]
    tolerance: f64,
    /// The most iterations
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_iterations)]
    max_iterations: usize,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    method: MethodArgs,
}

#[derive(Serialize)]
struct Line<'a> {
    problem: &'a str,
    dim: usize,
    method: &'a str,
    #[serde(flatten)]
    outcome: Outcome,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let mut problem = Problem::new(&args.problem, args.dim)?;
    if !args.start.is_empty() {
        problem = problem.starting_at(&args.start)?;
    }
    let method = args.method.method()?;
    let limits = Limits::new(Limits::default().tolerance.with_bound(args.tolerance)?, args.max_iterations);
    let outcome = problem.solve(&method, &limits)?;
    if args.json {
        console::say_json(&Line { problem: problem.id(), dim: args.dim, method: method.id(), outcome });
    } else {
        console::say(format_args!("{problem} in {} variables, by {}: {outcome}", args.dim, method.name()));
        console::say(format_args!("f = {:.10e}, gradient norm {:.2e}", outcome.objective, outcome.gradient_norm));
    }
    Ok(())
}
