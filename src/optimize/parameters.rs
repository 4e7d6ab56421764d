//! The constants of a method that a user may change.

use std::ops::{Index, RangeInclusive};

use serde::Serialize;

use crate::{Error, Result};

/// A constant of a method, with its present value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// The name that it is set by.
    pub name: &'static str,
    /// What it does, in a sentence.
    pub meaning: &'static str,
    /// Its present value.
    pub value: f64,
    /// Its value unless it is set.
    pub default: f64,
    /// The least value allowed.
    pub min: f64,
    /// The greatest value allowed.
    pub max: f64,
    /// Whether it must be a whole number.
    pub whole: bool,
}

impl Parameter {
    /// The range of a parameter that may be any finite number.
    pub(super) const ANY: RangeInclusive<f64> = f64::MIN..=f64::MAX;

    pub(super) const fn new(
        name: &'static str,
        default: f64,
        range: RangeInclusive<f64>,
        meaning: &'static str,
    ) -> Self {
        Self { name, meaning, value: default, default, min: *range.start(), max: *range.end(), whole: false }
    }

    pub(super) const fn whole(self) -> Self {
        Self { whole: true, ..self }
    }

    pub(super) const fn at(self, default: f64) -> Self {
        Self { value: default, default, ..self }
    }

    pub(super) fn set(&mut self, value: f64) -> Result<()> {
        let Self { name, min, max, whole, .. } = *self;
        if !(min..=max).contains(&value) || (whole && value.fract() != 0.0) {
            let kind = if whole { "a whole number" } else { "a number" };
            let allowed =
                if (min..=max) == Self::ANY { "a finite number".into() } else { format!("{kind} from {min} to {max}") };
            return Err(Error::InvalidSetting(format!("{name} must be {allowed}, not {value}")));
        }
        self.value = value;
        Ok(())
    }
}

/// The parameters of one method, indexed by name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Parameters(pub Vec<Parameter>);

impl Parameters {
    pub fn get(&self, name: &str) -> Option<&f64> {
        self.0.iter().find(|parameter| parameter.name == name).map(|parameter| &parameter.value)
    }
}

impl Index<&str> for Parameters {
    type Output = f64;

    fn index(&self, name: &str) -> &f64 {
        self.get(name).expect("the table lists every parameter that a method reads")
    }
}
