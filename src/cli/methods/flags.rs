//! The flags that choose and tune methods.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, PossibleValue, StringValueParser, TypedValueParser};

use crate::cli::console;
use crate::optimize::typed::{is_rule_file, name_of_rule_file};
use crate::optimize::{LineSearch, Method, Wolfe};
use crate::{Error, Result};

const HEADING: &str = "Method";

/// Reads a method's id or its file, and gives the ids to `--help` and to shell completions.
#[derive(Clone)]
pub(in crate::cli) struct MethodParser;

impl TypedValueParser for MethodParser {
    type Value = Method;

    fn parse_ref(&self, command: &clap::Command, arg: Option<&clap::Arg>, id: &OsStr) -> Result<Method, clap::Error> {
        let read = |id: PathBuf| if is_rule_file(&id) { Method::open(id) } else { id.to_string_lossy().parse() };
        PathBufValueParser::new().try_map(read).parse_ref(command, arg, id)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Method::all().map(|method| PossibleValue::new(method.id().to_owned()))))
    }
}

/// The flags of a command that runs one method.
#[derive(clap::Args)]
pub(in crate::cli) struct MethodArgs {
    /// The method that minimises: one that `unsalt methods` describes, or a file NAME.m with a rule of your own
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
    only: Option<Addressee>,
    search: LineSearch,
}

impl SearchChoice {
    fn parse(text: &str) -> Result<Self> {
        let (only, search) = split_off_method(text);
        Ok(Self { only, search: search.parse()? })
    }

    fn apply(&self, methods: &mut [Method]) -> Result<()> {
        let concerns = |method: &Method| self.only.as_ref().is_none_or(|only| only.is(method));
        if let Some(only) = self.only.as_ref().filter(|_| !methods.iter().any(concerns)) {
            return Err(only.not_chosen("--line-search"));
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

/// The ID of `ID:REST`. A typed method goes by its name or by its file.
#[derive(Clone)]
struct Addressee(String);

impl Addressee {
    fn is(&self, method: &Method) -> bool {
        let path = Path::new(&self.0);
        let is_its_file = is_rule_file(path) && method.is_typed() && name_of_rule_file(path) == method.id();
        is_its_file || self.0.eq_ignore_ascii_case(method.id())
    }

    fn not_chosen(&self, flag: &str) -> Error {
        Error::InvalidSetting(format!("{flag} names {}, which is not among the chosen methods", self.0))
    }
}

/// The method of `ID:REST`, if there is one, and the rest. A path may have colons of its own.
fn split_off_method(text: &str) -> (Option<Addressee>, &str) {
    text.rsplit_once(':').map_or((None, text), |(id, rest)| (Some(Addressee(id.trim().into())), rest))
}

#[derive(Clone)]
struct Assignment {
    only: Option<Addressee>,
    name: String,
    value: f64,
}

impl Assignment {
    fn parse(text: &str) -> Result<Self> {
        let malformed = || Error::InvalidSetting("expected a name and a number, such as t=0.5".into());
        let (target, value) = text.rsplit_once('=').ok_or_else(malformed)?;
        let (only, name) = split_off_method(target);
        Ok(Self { only, name: name.trim().into(), value: value.trim().parse().map_err(|_| malformed())? })
    }

    fn apply(&self, methods: &mut [Method]) -> Result<()> {
        let Self { only, name, value } = self;
        let mut concerned: Vec<_> =
            methods.iter_mut().filter(|method| only.as_ref().is_none_or(|only| only.is(method))).collect();
        if let Some(only) = only.as_ref().filter(|_| concerned.is_empty()) {
            return Err(only.not_chosen("--param"));
        }
        // A lone method is asked anyway, since its refusal lists the names that it has.
        if concerned.len() > 1 {
            concerned.retain(|method| method.parameters().iter().any(|known| known.name.eq_ignore_ascii_case(name)));
        }
        if concerned.is_empty() {
            return Err(Error::InvalidSetting(format!("no chosen method has a parameter '{name}'")));
        }
        concerned.into_iter().try_for_each(|method| method.set_parameter(name, *value))
    }
}
