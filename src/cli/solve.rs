//! `unsalt solve`.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde::Serialize;

use super::console;
use super::methods::MethodArgs;
use crate::Result;
use crate::optimize::Limits;
use crate::study::{Outcome, Problem, StoppingRule};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A problem, such as rosenbrock or cutest:GENROSE
    #[arg(required_unless_present = "list")]
    problem: Option<String>,
    /// List the problems and their sizes
    #[arg(long, conflicts_with = "problem")]
    list: bool,
    /// The number of variables [default: 1000, or for a CUTEst problem that of the MSCG study]
    #[arg(long, value_name = "N")]
    dim: Option<usize>,
    /// A value for every variable, or several such as -1.2,1 to repeat, instead of the standard start
    #[arg(long, value_name = "V", value_delimiter = ',', allow_hyphen_values = true)]
    start: Vec<f64>,
    /// Stop as this study did
    #[arg(long, value_name = "STUDY", value_parser = stopping_rule_parser(), default_value = "gshs")]
    stopping_rule: StoppingRule,
    /// The bound on the gradient, instead of the study's
    #[arg(long, value_name = "T")]
    tolerance: Option<f64>,
    /// The most iterations, instead of the study's
    #[arg(long, value_name = "N")]
    max_iterations: Option<usize>,
    /// The most evaluations, instead of the study's
    #[arg(long, value_name = "N")]
    max_evaluations: Option<usize>,
    /// Print one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    method: MethodArgs,
}

impl Args {
    fn limits(&self) -> Result<Limits> {
        let study = self.stopping_rule.limits();
        Ok(Limits {
            tolerance: study.tolerance.with_bound(self.tolerance.unwrap_or(study.tolerance.bound()))?,
            max_iterations: self.max_iterations.unwrap_or(study.max_iterations),
            max_evaluations: self.max_evaluations.or(study.max_evaluations),
            ..study
        })
    }
}

pub(super) fn stopping_rule_parser() -> impl TypedValueParser<Value = StoppingRule> {
    let values = StoppingRule::ALL.map(|(_, id, _, demand)| PossibleValue::new(id).help(demand));
    PossibleValuesParser::new(values)
        .try_map(|id| crate::lookup::by_id("stopping rule", &id, StoppingRule::ALL, |row| row.1).map(|row| row.0))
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
    let Some(id) = &args.problem else {
        list(args.json);
        return Ok(());
    };
    let mut problem = args.dim.map_or_else(|| Problem::usual(id), |dim| Problem::new(id, dim))?;
    if !args.start.is_empty() {
        problem = problem.starting_at(&args.start)?;
    }
    let method = args.method.method()?;
    let (dim, outcome) = (problem.dim(), problem.solve(&method, &args.limits()?)?);
    if args.json {
        console::say_json(&Line { problem: problem.id(), dim, method: method.id(), outcome });
    } else {
        console::say(format_args!("{problem} in {dim} variables, by {}: {outcome}", method.name()));
        console::say(format_args!("f = {:.10e}, gradient norm {:.2e}", outcome.objective, outcome.gradient_norm));
    }
    Ok(())
}

fn list(as_json: bool) {
    if as_json {
        return console::say_json(&Problem::listings().collect::<Vec<_>>());
    }
    console::say(format_args!("{:<28}{:>7}  --dim may be", "Problem", "Usual n"));
    for problem in Problem::listings() {
        console::say(format_args!("{:<28}{:>7}  {}", problem.id, problem.dim, problem.sizes));
    }
}
