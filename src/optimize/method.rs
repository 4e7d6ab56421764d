//! A method as the user chose it: which one, with what parameters and what line search.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::conjugate::ConjugateGradient;
use super::limited_memory::{Htsa, Impbot, Lbfgs};
use super::parameters::Parameters;
use super::table::{Algorithm, Entry, TABLE};
use super::trust_region::TrustRegion;
use super::typed::{Mistake, TypedRule, is_rule_file, name_of_rule_file, read_rule_file};
use super::walk::{Stepper, Walk};
use super::{Family, Fidelity, LineSearch, Parameter, Real, Step, StoredMethod, Vector, Wolfe};
use crate::{Error, Result};

/// A method with its parameters and its line search.
///
/// Parse one from its id, in any letter case, or from the path of a file `NAME.m` to [`open`](Self::open); the default
/// is GSHS. It displays as its id, and is serialised with its settings and any typed text. One that
/// [`custom`](Self::custom) made cannot be deserialised, since its rule is code.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "StoredMethod", try_from = "StoredMethod")]
#[non_exhaustive]
pub struct Method {
    source: Source,
    parameters: Parameters,
    line_search: LineSearch,
    wolfe: Option<Wolfe>,
}

#[derive(Clone)]
enum Source {
    Table(&'static Entry),
    Typed(Arc<TypedRule>),
    Custom { id: String, rule: Arc<dyn Fn(&Step) -> Vector + Send + Sync> },
}

impl Method {
    /// Every built-in method with its default settings, family by family.
    pub fn all() -> impl ExactSizeIterator<Item = Self> + Clone {
        TABLE.iter().map(Self::from_entry)
    }

    /// A conjugate gradient method whose `rule` makes the next direction from the last [`Step`].
    ///
    /// It gets the same line search, with (δ, σ) = (10⁻⁴, 0.1), and the same safeguards as the built-in ones.
    pub fn custom(id: impl Into<String>, rule: impl Fn(&Step) -> Vector + Send + Sync + 'static) -> Self {
        Self::with_defaults(Source::Custom { id: id.into(), rule: Arc::new(rule) })
    }

    /// A conjugate gradient method called `name`, whose rule is typed in MATLAB's notation.
    ///
    /// The text sets `beta`, or `d` for a whole direction, from the fields of [`Step`]. A name that is first set to a
    /// bare number is a [parameter](Self::set_parameter). The line search and the safeguards are those of
    /// [`custom`](Self::custom).
    ///
    /// ```
    /// let text = "t = 0.1;
    ///             beta = max(0, (g'*y - t*g'*s) / (d'*y));";
    /// let mut method = unsalt::optimize::Method::from_text("mine", text)?;
    /// method.set_parameter("t", 0.5)?;
    /// # Ok::<(), unsalt::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidSetting`], with the line and the cause, if the text has a mistake, is longer than 64 KiB or nests
    /// more than 50 deep.
    pub fn from_text(name: &str, text: &str) -> Result<Self> {
        Self::compile(name, text).map_err(|mistake| mistake.in_rule(name))
    }

    /// The method that is [typed](Self::from_text) in a file. That of `NAME.m` is called NAME.
    ///
    /// # Errors
    /// If the file cannot be read, or its text has a mistake.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::compile(&name_of_rule_file(path), &read_rule_file(path)?)
            .map_err(|mistake| mistake.in_rule(path.display()))
    }

    pub(crate) fn compile(name: &str, text: &str) -> Result<Self, Mistake> {
        TypedRule::compile(name, text).map(|rule| Self::with_defaults(Source::Typed(Arc::new(rule))))
    }

    pub(crate) fn built_in(id: &str) -> Result<Self> {
        crate::lookup::by_id("method", id, &TABLE, |entry| entry.id).map(Self::from_entry)
    }

    fn from_entry(entry: &'static Entry) -> Self {
        Self::with_defaults(Source::Table(entry))
    }

    fn with_defaults(source: Source) -> Self {
        let (parameters, wolfe) = match &source {
            Source::Table(entry) => (entry.parameters.to_vec(), entry.wolfe),
            Source::Typed(rule) => (rule.parameters.clone(), Some(Wolfe::USUAL)),
            Source::Custom { .. } => (Vec::new(), Some(Wolfe::USUAL)),
        };
        Self { source, parameters: Parameters(parameters), line_search: LineSearch::Wolfe, wolfe }
    }

    /// The same method, with its parameters and its line search as they are at first.
    #[cfg(feature = "gui")]
    pub(crate) fn untuned(&self) -> Self {
        Self::with_defaults(self.source.clone())
    }

    fn entry(&self) -> Option<&'static Entry> {
        if let Source::Table(entry) = self.source { Some(entry) } else { None }
    }

    pub(crate) fn is_typed(&self) -> bool {
        matches!(self.source, Source::Typed(_))
    }

    /// The short name that the command line and reports know it by.
    pub fn id(&self) -> &str {
        match &self.source {
            Source::Table(entry) => entry.id,
            Source::Typed(rule) => &rule.name,
            Source::Custom { id, .. } => id,
        }
    }

    /// Its name in the literature.
    pub fn name(&self) -> &str {
        self.entry().map_or(self.id(), |entry| entry.name)
    }

    /// The group that it belongs to.
    pub fn family(&self) -> Family {
        self.entry().map_or(Family::Custom, |entry| entry.family)
    }

    /// How closely it follows its source.
    pub fn fidelity(&self) -> Fidelity {
        match self.entry() {
            Some(Entry { ours: None, .. }) => Fidelity::Published,
            Some(_) => Fidelity::Reconstructed,
            None => Fidelity::Custom,
        }
    }

    /// Its formula, as lines of text in the symbols of [`Step`]. Where it gives only β, d⁺ = −g + βd.
    /// That of a typed method is its text.
    pub fn formula(&self) -> &str {
        match &self.source {
            Source::Table(entry) => entry.formula,
            Source::Typed(rule) => &rule.text,
            Source::Custom { .. } => "",
        }
    }

    /// The part of a reconstructed method that is our reading.
    pub fn reconstruction(&self) -> Option<&str> {
        self.entry()?.ours
    }

    /// The constants that can be set, with their present values.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters.0
    }

    /// Sets a parameter. Fails if the method has none of that name, or the value is out of its range.
    pub fn set_parameter(&mut self, name: &str, value: f64) -> Result<()> {
        // A typed rule may have both t and T, so the very spelling comes first.
        let alike = self.parameters.0.iter_mut().filter(|known| known.name.eq_ignore_ascii_case(name));
        if let Some(parameter) = alike.min_by_key(|known| known.name != name) {
            return parameter.set(value);
        }
        let names: Vec<_> = self.parameters().iter().map(|parameter| parameter.name).collect();
        let known = if names.is_empty() { "none".into() } else { names.join(", ") };
        Err(Error::InvalidSetting(format!("{self} has no parameter '{name}'; it has {known}")))
    }

    /// Its line search, or `None` if it makes none.
    pub fn line_search(&self) -> Option<LineSearch> {
        self.wolfe.and(Some(self.line_search))
    }

    /// Chooses the line search of a conjugate gradient method. Any other method is left as it is.
    ///
    /// A change brings that search's constants with it: (δ, σ) = (0.1, 0.9) for Hager and Zhang's, and the method's own
    /// for the strong Wolfe one. So call [`set_wolfe`](Self::set_wolfe) afterwards.
    pub fn set_line_search(&mut self, line_search: LineSearch) {
        if self.is_conjugate_gradient() && line_search != self.line_search {
            self.line_search = line_search;
            self.wolfe = match line_search {
                LineSearch::Wolfe => self.entry().map_or(Some(Wolfe::USUAL), |entry| entry.wolfe),
                LineSearch::HagerZhang => Some(Wolfe::HAGER_ZHANG),
            };
        }
    }

    pub(crate) fn is_conjugate_gradient(&self) -> bool {
        self.entry().is_none_or(|entry| matches!(entry.algorithm, Algorithm::Conjugate(_)))
    }

    /// The constants of its line search, or `None` if it makes none.
    pub fn wolfe(&self) -> Option<Wolfe> {
        self.wolfe
    }

    /// Sets the constants of its line search. A method that makes none is left as it is.
    pub fn set_wolfe(&mut self, wolfe: Wolfe) {
        self.wolfe = self.wolfe.and(Some(wolfe));
    }

    pub(super) fn stepper<'a, T: Real>(&'a self, walk: &Walk<'_, T>, step_unit: f64) -> Box<dyn Stepper<T> + 'a> {
        let (parameters, wolfe) = (&self.parameters, self.wolfe.unwrap_or(Wolfe::USUAL));
        let algorithm = match &self.source {
            Source::Table(entry) => entry.algorithm,
            Source::Typed(rule) => {
                return Box::new(ConjugateGradient::new(rule.with(&parameters.0), self.line_search, wolfe));
            }
            Source::Custom { rule, .. } => {
                return Box::new(ConjugateGradient::new(rule.as_ref(), self.line_search, wolfe));
            }
        };
        match algorithm {
            Algorithm::Conjugate(rule) => {
                let method = ConjugateGradient::new(move |step| rule(step, parameters), self.line_search, wolfe);
                Box::new(method.restarting_every(self.restart_period(walk.x.len())))
            }
            Algorithm::TrustRegion(rule) => Box::new(TrustRegion::new(walk, rule, parameters, step_unit)),
            Algorithm::Lbfgs => Box::new(Lbfgs::new(walk, parameters, wolfe)),
            Algorithm::Impbot => Box::new(Impbot::new(walk, parameters)),
            Algorithm::Htsa => Box::new(Htsa::new(walk, parameters, wolfe, step_unit)),
        }
    }

    /// The periodic restart is part of the program CG_DESCENT, so it comes only with that program's line search.
    fn restart_period(&self, variables: usize) -> usize {
        let factor = self.parameters.get("restart").filter(|_| self.line_search == LineSearch::HagerZhang);
        factor.map_or(0, |factor| (factor * variables as f64).ceil() as usize)
    }
}

impl Default for Method {
    fn default() -> Self {
        Self::from_entry(&TABLE[0])
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self> {
        if is_rule_file(id.trim().as_ref()) { Self::open(id.trim()) } else { Self::built_in(id) }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.id())
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Table(entry) => formatter.write_str(entry.id),
            Self::Typed(rule) => write!(formatter, "typed {:?}", rule.name),
            Self::Custom { id, .. } => write!(formatter, "custom {id:?}"),
        }
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Table(one), Self::Table(other)) => one.id == other.id,
            (Self::Typed(one), Self::Typed(other)) => (&one.name, &one.text) == (&other.name, &other.text),
            (Self::Custom { rule: one, .. }, Self::Custom { rule: other, .. }) => Arc::ptr_eq(one, other),
            _ => false,
        }
    }
}
