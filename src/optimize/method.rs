//! A method as the user chose it: which one, with what parameters and what line search.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::conjugate::ConjugateGradient;
use super::limited_memory::{Htsa, Impbot, Lbfgs};
use super::parameters::Parameters;
use super::table::{Algorithm, Entry, TABLE};
use super::trust_region::TrustRegion;
use super::walk::{Stepper, Walk};
use super::{LineSearch, Parameter, Real, Step, Vector, Wolfe};
use crate::{Error, Result};

/// A group of related methods. It displays as a heading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Family {
    /// Spectral Hestenes–Stiefel conjugate gradients, and CG-DESCENT.
    Spectral,
    /// Three-term conjugate gradients.
    ThreeTerm,
    /// The classical conjugate gradient rules.
    Classical,
    /// Scaled Hestenes–Stiefel conjugate gradients.
    Scaled,
    /// Conjugate gradients on a modified secant equation.
    ModifiedSecant,
    /// Trust regions on a BFGS model.
    TrustRegion,
    /// Limited-memory quasi-Newton and gradient-flow methods.
    LimitedMemory,
    /// Made by [`Method::custom`].
    Custom,
}

impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Spectral => "Spectral CG",
            Self::ThreeTerm => "Three-term CG",
            Self::Classical => "Classical CG",
            Self::Scaled => "Scaled CG",
            Self::ModifiedSecant => "Modified-secant CG",
            Self::TrustRegion => "Trust region",
            Self::LimitedMemory => "Limited memory",
            Self::Custom => "Custom",
        })
    }
}

/// How closely a method follows its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fidelity {
    /// The formula is the published one.
    Published,
    /// The source leaves out or garbles a part; [`Method::reconstruction`] says which.
    Reconstructed,
    /// The formula is the user's own.
    Custom,
}

impl fmt::Display for Fidelity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// A method with its parameters and its line search.
///
/// Parse one from its id, in any letter case; the default is GSHS. It displays as its id, and is serialised with its
/// settings. A custom method cannot be deserialised, since its rule is code.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "Stored", try_from = "Stored")]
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
        let source = Source::Custom { id: id.into(), rule: Arc::new(rule) };
        Self { source, parameters: Parameters::default(), line_search: LineSearch::Wolfe, wolfe: Some(Wolfe::USUAL) }
    }

    fn from_entry(entry: &'static Entry) -> Self {
        let parameters = Parameters(entry.parameters.to_vec());
        Self { source: Source::Table(entry), parameters, line_search: LineSearch::Wolfe, wolfe: entry.wolfe }
    }

    fn entry(&self) -> Option<&'static Entry> {
        match self.source {
            Source::Table(entry) => Some(entry),
            Source::Custom { .. } => None,
        }
    }

    /// The short name that the command line and reports know it by.
    pub fn id(&self) -> &str {
        match &self.source {
            Source::Table(entry) => entry.id,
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
    pub fn formula(&self) -> &str {
        self.entry().map_or("", |entry| entry.formula)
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
        if let Some(parameter) = self.parameters.0.iter_mut().find(|known| known.name.eq_ignore_ascii_case(name)) {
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
        crate::lookup::by_id("method", id, &TABLE, |entry| entry.id).map(Self::from_entry)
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
            Self::Custom { id, .. } => write!(formatter, "custom {id:?}"),
        }
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Table(one), Self::Table(other)) => one.id == other.id,
            (Self::Custom { rule: one, .. }, Self::Custom { rule: other, .. }) => Arc::ptr_eq(one, other),
            _ => false,
        }
    }
}

/// A method in a file. Whatever is missing keeps its default.
#[derive(Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "a method's id, or an object with its id, parameters, a known line_search and valid wolfe constants"
)]
enum Stored {
    Id(String),
    Whole {
        id: String,
        #[serde(default)]
        parameters: BTreeMap<String, f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        line_search: Option<LineSearch>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        wolfe: Option<Wolfe>,
    },
}

impl From<Method> for Stored {
    fn from(method: Method) -> Self {
        let parameters = method.parameters().iter().map(|parameter| (parameter.name.into(), parameter.value)).collect();
        let line_search = Some(method.line_search).filter(|&search| search != LineSearch::default());
        Self::Whole { id: method.id().into(), parameters, line_search, wolfe: method.wolfe }
    }
}

impl TryFrom<Stored> for Method {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self> {
        let (id, parameters, line_search, wolfe) = match stored {
            Stored::Id(id) => return id.parse(),
            Stored::Whole { id, parameters, line_search, wolfe } => (id, parameters, line_search, wolfe),
        };
        let mut method: Self = id.parse()?;
        for (name, value) in parameters {
            method.set_parameter(&name, value)?;
        }
        method.set_line_search(line_search.unwrap_or_default());
        if let Some(wolfe) = wolfe {
            method.set_wolfe(wolfe);
        }
        Ok(method)
    }
}
