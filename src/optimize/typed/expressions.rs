//! Compiles a formula, with MATLAB's order of operations.

use super::Mistake;
use super::operations::{FUNCTIONS, Value};
use super::statements::{Compiler, KEYWORDS};
use super::tokens::Token;

const COMPARISONS: &[&str] = &["<", "<=", ">", ">=", "==", "~="];
/// The signs between values, from those that bind the least. Prefixes bind more than these, and ^ and ' the most.
const LEVELS: [&[&str]; 7] = [&["||"], &["&&"], &["|"], &["&"], COMPARISONS, &["+", "-"], &["*", "/"]];
const PREFIXES: &[&str] = &["-", "+", "~"];

const CONSTANTS: [(&str, f64); 4] =
    [("pi", std::f64::consts::PI), ("eps", f64::EPSILON), ("Inf", f64::INFINITY), ("inf", f64::INFINITY)];

impl Compiler {
    pub fn expression(&mut self) -> Result<Value, Mistake> {
        self.nested(|compiler| compiler.joined_from(0))
    }

    /// Values with signs between them, as long as those are of `least_level` or above.
    fn joined_from(&mut self, least_level: usize) -> Result<Value, Mistake> {
        let (mut left, mut has_compared) = (self.prefixed(Self::power)?, false);
        loop {
            let line = self.tokens.line();
            let next =
                (least_level..LEVELS.len()).find_map(|level| Some((level, self.tokens.take_any(LEVELS[level])?)));
            let Some((level, sign)) = next else { return Ok(left) };
            // MATLAB would compare the 0 or 1 of the first test with the last value, which no paper means.
            if LEVELS[level] == COMPARISONS && std::mem::replace(&mut has_compared, true) {
                return Err(Mistake::at(line, "comparisons cannot be chained; write a < b && b < c"));
            }
            let right = self.joined_from(level + 1)?;
            left = self.program.infix(sign, left, right).map_err(|cause| Mistake::at(line, cause))?;
        }
    }

    /// An `operand` with any signs in front of it.
    fn prefixed(&mut self, operand: fn(&mut Self) -> Result<Value, Mistake>) -> Result<Value, Mistake> {
        let line = self.tokens.line();
        let Some(sign) = self.tokens.take_any(PREFIXES) else { return operand(self) };
        let value = self.nested(|compiler| compiler.prefixed(operand))?;
        self.program.prefix(sign, value).map_err(|cause| Mistake::at(line, cause))
    }

    /// Powers and transposes are read from the left, so 2^3^2 is 64.
    fn power(&mut self) -> Result<Value, Mistake> {
        let mut value = self.operand()?;
        loop {
            let line = self.tokens.line();
            value = match self.tokens.take_any(&["'", "^"]) {
                Some("'") => value.transposed(),
                Some(sign) => {
                    let exponent = self.prefixed(Self::operand)?;
                    self.program.infix(sign, value, exponent).map_err(|cause| Mistake::at(line, cause))?
                }
                None => return Ok(value),
            };
        }
    }

    fn operand(&mut self) -> Result<Value, Mistake> {
        let line = self.tokens.line();
        match self.tokens.take() {
            Token::Number(value) => Ok(Value::Number(self.program.number(value))),
            Token::Sign("(") => {
                let value = self.expression()?;
                self.close_bracket().map(|()| value)
            }
            Token::Name(name) if FUNCTIONS.contains(&name.as_str()) => {
                let arguments = self.arguments(&name)?;
                self.program.call(&name, &arguments).map_err(|cause| Mistake::at(line, cause))
            }
            Token::Name(name) if !KEYWORDS.contains(&name.as_str()) => {
                self.named(&name).map_err(|cause| Mistake::at(line, cause))
            }
            Token::Sign("|" | "||") => Err(Mistake::at(line, "write norm(g) and abs(t) in place of bars")),
            other => Err(Mistake::at(line, format!("a value is missing before {other}"))),
        }
    }

    fn arguments(&mut self, function: &str) -> Result<Vec<Value>, Mistake> {
        if self.tokens.take_any(&["("]).is_none() {
            return Err(self.tokens.mistake(format!("{function} is a function, so brackets must follow it")));
        }
        let mut arguments = vec![self.expression()?];
        while self.tokens.take_any(&[","]).is_some() {
            // norm(g, 2) is the only norm that inner products can give.
            if function == "norm" && *self.tokens.peek() == Token::Number(2.0) && self.tokens.ahead(1).is(")") {
                self.tokens.take();
            } else {
                arguments.push(self.expression()?);
            }
        }
        self.close_bracket().map(|()| arguments)
    }

    fn close_bracket(&mut self) -> Result<(), Mistake> {
        match self.tokens.take_any(&[")"]) {
            Some(_) => Ok(()),
            None if self.tokens.peek().ends_statement() => {
                Err(self.tokens.mistake(format!("a ) is missing before {}", self.tokens.peek())))
            }
            None => Err(self.stray_token()),
        }
    }

    /// The mistake of a token that follows a whole value.
    pub fn stray_token(&self) -> Mistake {
        self.tokens.mistake(match self.tokens.peek() {
            Token::Sign(")") => "a ) has no ( before it".into(),
            Token::Sign("=") => "= sets a name at the start of a statement; == compares".into(),
            other => format!("an operator such as * is missing before {other}"),
        })
    }

    fn named(&mut self, name: &str) -> Result<Value, String> {
        let constant = CONSTANTS.iter().find(|constant| constant.0 == name && !self.has_set(name));
        let value = self.known.names.get(name).copied();
        let value = value.or_else(|| constant.map(|constant| Value::Number(self.program.number(constant.1))));
        match (value, self.tokens.peek().is("(")) {
            (Some(value), false) => Ok(value),
            (Some(_), true) => Err(format!("'{name}' is no function and has no entries; to multiply, write {name}*(")),
            (None, true) => Err(format!("unknown function '{name}'; a rule has {}", FUNCTIONS.join(", "))),
            (None, false) if self.has_set(name) => {
                Err(format!("'{name}' is not set, or not to the same shape, in every branch of the if before"))
            }
            (None, false) => Err(format!(
                "unknown name '{name}'; a rule has g, g0, y, d, s, alpha, decrease, theta0 and what it has set before"
            )),
        }
    }
}
