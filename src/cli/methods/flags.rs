//! The flags that choose and tune methods.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};

use crate::cli::console;
use crate::optimize::{LineSearch, Method, Wolfe};
use crate::{Error, Result};

const HEADING: &str = "Method";

/// Reads a method's id, and gives the ids to `--help` and to shell completions.
#[derive(Clone)]
pub(in crate::cli) struct MethodParser;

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
pub(in crate::cli) struct MethodArgs {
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
pub(in crate::cli) struct TuningArgs {
    /// Set a parameter of every method that has it; ID:NAME=VALUE sets it for one. May be repeated
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = Assignment::parse, help_heading = HEADING)]
    assignments: Vec<Assignment>,
    /// The line search of every conjugate gradient method; ID:SEARCH sets it for one. May be repeated [default: wolfe]
    #[arg(long = "line-search", value_name = "SEARCH", value_parser = SearchParser, help_heading = HEADING)]
    searches: Vec<SearchChoice>,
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
        for choice in &self.searches {
            choice.apply(methods)?;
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
struct SearchChoice {
    only: Option<Method>,
    search: LineSearch,
}

impl SearchChoice {
    fn parse(text: &str) -> Result<Self> {
        let (only, search) = split_off_method(text)?;
        Ok(Self { only, search: search.parse()? })
    }

    fn apply(&self, methods: &mut [Method]) -> Result<()> {
        let concerns = |method: &Method| self.only.as_ref().is_none_or(|only| only.id() == method.id());
        if let Some(only) = self.only.as_ref().filter(|_| !methods.iter().any(concerns)) {
            return Err(not_chosen("--line-search", only));
        }
        let concerned = || methods.iter().filter(|method| concerns(method));
        if concerned().all(|method| !method.is_conjugate_gradient() && method.line_search() != Some(self.search)) {
            console::warn("only conjugate gradient methods have a choice of line search, so it changes nothing");
        }
        methods.iter_mut().filter(|method| concerns(method)).for_each(|method| method.set_line_search(self.search));
        Ok(())
    }
}

/// Reads a [`SearchChoice`], and gives the searches to `--help` and to shell completions.
#[derive(Clone)]
struct SearchParser;

impl TypedValueParser for SearchParser {
    type Value = SearchChoice;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        text: &OsStr,
    ) -> Result<SearchChoice, clap::Error> {
        StringValueParser::new().try_map(|text| SearchChoice::parse(&text)).parse_ref(command, arg, text)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(LineSearch::ALL.into_iter().map(|search| PossibleValue::new(search.id()))))
    }
}

/// The method of `ID:REST`, if there is one, and the rest.
fn split_off_method(text: &str) -> Result<(Option<Method>, &str)> {
    text.split_once(':').map_or(Ok((None, text)), |(id, rest)| Ok((Some(id.parse()?), rest)))
}

fn not_chosen(flag: &str, method: &Method) -> Error {
    Error::InvalidSetting(format!("{flag} names {method}, which is not among the chosen methods"))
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
        let (only, name) = split_off_method(target)?;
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
            return Err(match only {
                Some(only) => not_chosen("--param", only),
                None => Error::InvalidSetting(format!("no chosen method has a parameter '{name}'")),
            });
        }
        concerned.try_for_each(|method| method.set_parameter(name, *value))
    }
}
