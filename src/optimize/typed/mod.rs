//! Direction rules that users type, in MATLAB's notation.
//!
//! `tokens` splits the text, and `statements` and `expressions` turn it in one pass into a `program` of arithmetic on
//! the symbols of a [`Step`](super::Step). The size of every value is checked then, so running a rule cannot fail.

mod expressions;
mod file;
mod operations;
mod program;
mod statements;
#[cfg(test)]
mod tests;
mod tokens;

use std::fmt;

pub(crate) use file::{decode_text, is_rule_file, name_of_rule_file, read_rule_file};
use program::Program;

use super::{Parameter, Step, Vector};

/// The longest text of a rule.
const MOST_BYTES: usize = 64 * 1024;
/// How deep brackets, signs and `if`s may nest. It keeps the compiler's recursion well inside any thread's stack.
const MOST_DEPTH: usize = 50;
/// How many names a rule may set.
const MOST_NAMES: usize = 200;
/// MATLAB's own limit.
const LONGEST_NAME: usize = 63;

/// A rule's text, and what it was compiled to.
pub(super) struct TypedRule {
    pub name: String,
    pub text: String,
    /// With the values that the text gives them.
    pub parameters: Vec<Parameter>,
    program: Program,
}

impl TypedRule {
    pub fn compile(name: &str, text: &str) -> Result<Self, Mistake> {
        if text.len() > MOST_BYTES {
            return Err(Mistake::too_long());
        }
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let (program, parameters) = statements::compile(&text)?;
        Ok(Self { name: name.to_owned(), text, parameters, program })
    }

    /// The rule as a function, with these values of its parameters.
    pub fn with(&self, parameters: &[Parameter]) -> impl FnMut(&Step) -> Vector + use<'_> {
        self.program.load(parameters.iter().map(|parameter| parameter.value).collect())
    }
}

/// What is wrong with a rule's text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mistake {
    /// Counted from 1. `None` if it concerns the whole text.
    pub line: Option<usize>,
    pub cause: String,
}

impl Mistake {
    fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }

    fn too_long() -> Self {
        Self { line: None, cause: format!("a rule may be at most {} KiB long", MOST_BYTES / 1024) }
    }

    /// As the error of a setting, after the file or the name that the text goes by.
    pub(super) fn in_rule(self, rule: impl fmt::Display) -> crate::Error {
        let line = self.line.map(|line| format!(", line {line}")).unwrap_or_default();
        crate::Error::InvalidSetting(format!("{rule}{line}: {}", self.cause))
    }
}
