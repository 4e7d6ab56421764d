//! `unsalt methods`, and the flags that choose and tune a method in other commands.

mod flags;

pub(super) use flags::{MethodArgs, MethodParser, TuningArgs};
use serde::Serialize;

use super::console;
use crate::optimize::{Family, Fidelity, Method, Parameter, Wolfe};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Show these methods in full, with their formulas and parameters; a file NAME.m is checked and shown too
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
    console::say("A file NAME.m with a rule such as `beta = max(0, g'*y / norm(g0)^2)` can stand for any ID.");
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
