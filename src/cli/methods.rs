//! `unsalt methods`, and the flags that choose and tune a method in other commands.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use serde::Serialize;

use super::console;
use crate::optimize::{Family, Fidelity, Method, Parameter, Wolfe};
use crate::{Error, Result};

const HEADING: &str = "Method";

#[derive(clap::Args)]
pub(super) struct Args {
    /// Show these methods in full, with their formulas and parameters
    #[arg(value_name = "ID", value_parser = MethodParser, hide_possible_values = true)]
    methods: Vec<Method>,
    /// Print one JSON array with everything about each method
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Listing<'a> {
    id: &'a str,
    name: &'a str,
    family: Family,
    fidelity: Fidelity,
    formula: &'a str,
    reconstruction: Option<&'a str>,
    parameters: &'a [Parameter],
    wolfe: Option<Wolfe>,
}

impl<'a> From<&'a Method> for Listing<'a> {
    fn from(method: &'a Method) -> Self {
        Self {
            id: method.id(),
            name: method.name(),
            family: method.family(),
            fidelity: method.fidelity(),
            formula: method.formula(),
            reconstruction: method.reconstruction(),
            parameters: method.parameters(),
            wolfe: method.wolfe(),
        }
    }
}

pub(super) fn run(args: &Args) {
    let methods = if args.methods.is_empty() { Method::all().collect() } else { args.methods.clone() };
    if args.json {
        console::say_json(&methods.iter().map(Listing::from).collect::<Vec<_>>());
    } else if args.methods.is_empty() {
        list(&methods);
    } else {
        console::say(methods.iter().map(describe).collect::<Vec<_>>().join("\n\n"));
    }
}

fn list(methods: &[Method]) {
    for family in methods.chunk_by(|one, next| one.family() == next.family()) {
        console::say(family[0].family());
        for method in family {
            console::say(format_args!("  {method:<13}{:<22}{}", method.name(), method.fidelity()));
        }
    }
    console::say("\n`unsalt methods ID` shows a method's formula and parameters.");
}

fn describe(method: &Method) -> String {
    let mut lines = vec![format!("{method}: {} ({}, {})", method.name(), method.family(), method.fidelity())];
    lines.extend(method.formula().lines().map(|line| format!("    {line}")));
    lines.extend(method.reconstruction().map(|part| format!("  Our reading: {part}")));
    lines.extend(method.wolfe().map(|wolfe| format!("  Line search: δ = {}, σ = {}", wolfe.delta(), wolfe.sigma())));
    for Parameter { name, value, meaning, .. } in method.parameters() {
        lines.push(format!("  --param {:<16}{meaning}", format!("{name}={value}")));
    }
    lines.join("\n")
}

/// Reads a method's id, and gives the ids to `--help` and to shell completions.
#[derive(Clone)]
pub(super) struct MethodParser;

impl TypedValueParser for MethodParser {
    type Value = Method;

    fn parse_ref(&self, command: &clap::Command, arg: Option<&clap::Arg>, id: &OsStr) -> Result<Method, clap::Error> {
        StringValueParser::new().try_map(|id| id.parse::<Method>()).parse_ref(command, arg, id)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Method::all().map(|method| PossibleValue::new(method.id().to_owned()))))
    }
}

/// The flags of a command that runs one method.
#[derive(clap::Args)]
pub(super) struct MethodArgs {
    /// The method that minimises; `unsalt methods` describes them
    #[arg(short, long, value_name = "ID", value_parser = MethodParser, default_value_t, help_heading = HEADING)]
    method: Method,
    #[command(flatten)]
    tuning: TuningArgs,
}

impl MethodArgs {
    /// The chosen method, tuned.
    pub fn method(&self) -> Result<Method> {
        let mut method = self.method.clone();
        self.tuning.apply(std::slice::from_mut(&mut method))?;
        Ok(method)
    }
}

/// The flags that tune methods. A command that runs several reads their ids with [`MethodParser`].
#[derive(clap::Args)]
pub(super) struct TuningArgs {
    /// Set a parameter of every method that has it; ID:NAME=VALUE sets it for one. May be repeated
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = Assignment::parse, help_heading = HEADING)]
    assignments: Vec<Assignment>,
    /// The line search's constant of sufficient decrease, instead of the method's own
    #[arg(long, value_name = "DELTA", help_heading = HEADING)]
    wolfe_delta: Option<f64>,
    /// The line search's curvature constant, instead of the method's own; 0 < DELTA < SIGMA < 1
    #[arg(long, value_name = "SIGMA", help_heading = HEADING)]
    wolfe_sigma: Option<f64>,
}

impl TuningArgs {
    /// Tunes each of `methods`. A parameter that none of them has is an error.
    pub fn apply(&self, methods: &mut [Method]) -> Result<()> {
        for assignment in &self.assignments {
            assignment.apply(methods)?;
        }
        if self.wolfe_delta.or(self.wolfe_sigma).is_some() && methods.iter().all(|method| method.wolfe().is_none()) {
            console::warn("no chosen method makes a line search, so its constants change nothing");
        }
        for method in methods {
            let Some(own) = method.wolfe() else { continue };
            let wolfe = Wolfe::new(self.wolfe_delta.unwrap_or(own.delta()), self.wolfe_sigma.unwrap_or(own.sigma()));
            method.set_wolfe(wolfe.map_err(|error| Error::InvalidSetting(format!("{method}: {error}")))?);
        }
        Ok(())
    }
}

#[derive(Clone)]
struct Assignment {
    only: Option<Method>,
    name: String,
    value: f64,
}

impl Assignment {
    fn parse(text: &str) -> Result<Self> {
        let malformed = || Error::InvalidSetting("expected a name and a number, such as t=0.5".into());
        let (target, value) = text.split_once('=').ok_or_else(malformed)?;
        let (only, name) = match target.split_once(':') {
            Some((id, name)) => (Some(id.parse()?), name),
            None => (None, target),
        };
        Ok(Self { only, name: name.trim().to_lowercase(), value: value.trim().parse().map_err(|_| malformed())? })
    }

    fn apply(&self, methods: &mut [Method]) -> Result<()> {
        let Self { only, name, value } = self;
        let alone = methods.len() == 1;
        let concerns = |method: &&mut Method| match only {
            Some(only) => only.id() == method.id(),
            // A lone method is asked anyway, since its refusal lists the names that it has.
            None => alone || method.parameters().iter().any(|parameter| parameter.name == name),
        };
        let mut concerned = methods.iter_mut().filter(concerns).peekable();
        if concerned.peek().is_none() {
            return Err(Error::InvalidSetting(match only {
                Some(only) => format!("--param names {only}, which is not among the chosen methods"),
                None => format!("no chosen method has a parameter '{name}'"),
            }));
        }
        concerned.try_for_each(|method| method.set_parameter(name, *value))
    }
}
