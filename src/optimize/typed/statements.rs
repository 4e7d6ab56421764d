//! Compiles assignments and `if`s, and keeps track of which names are sure to be set.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;
use std::sync::{Mutex, PoisonError};

use super::operations::{FUNCTIONS, Value};
use super::program::{BETA, Instruction, Program, SETS_DIRECTION};
use super::tokens::{Token, Tokens};
use super::{MOST_DEPTH, MOST_NAMES, Mistake};
use crate::optimize::Parameter;

pub(super) const KEYWORDS: [&str; 4] = ["if", "elseif", "else", "end"];
const ENDS_OF_BRANCH: [&str; 3] = ["elseif", "else", "end"];
/// MATLAB has these, and a rule does not.
const OTHER_KEYWORDS: [&str; 8] = ["for", "while", "switch", "try", "return", "break", "global", "persistent"];

pub(super) struct Compiler {
    pub tokens: Tokens,
    pub program: Program,
    pub known: Known,
    /// The register of each name. A name has one for each shape that it takes, so that branches agree on it.
    homes: Vec<(String, Value)>,
    parameters: Vec<Parameter>,
    depth: usize,
    /// The line of the last `if` that set a result in only some of its branches.
    incomplete_if: Option<usize>,
}

/// What holds at a place in the text, whichever branches led there.
#[derive(Clone)]
pub(super) struct Known {
    pub names: BTreeMap<String, Value>,
    /// Whether beta or d has been set.
    has_result: bool,
}

/// The program, and its parameters in the order of their registers.
pub(super) fn compile(text: &str) -> Result<(Program, Vec<Parameter>), Mistake> {
    let numbers = Program::given_numbers().map(|(name, register)| (name.to_owned(), Value::Number(register)));
    let vectors = Program::given_vectors().map(|(name, register)| (name.to_owned(), Value::Column(register)));
    let homes: Vec<_> = numbers.chain(vectors).collect();
    let mut compiler = Compiler {
        tokens: Tokens::of(text)?,
        program: Program::new(),
        known: Known { names: homes.iter().cloned().collect(), has_result: false },
        homes,
        parameters: Vec::new(),
        depth: 0,
        incomplete_if: None,
    };
    compiler.block()?;
    match (compiler.tokens.peek(), compiler.incomplete_if) {
        (Token::EndOfText, _) if compiler.known.has_result => Ok((compiler.program, compiler.parameters)),
        (Token::EndOfText, Some(line)) => Err(Mistake::at(
            line,
            "this if can end without setting beta or d; set one before it, or in every branch and an else",
        )),
        (Token::EndOfText, None) => {
            Err(compiler.tokens.mistake("the rule ends without setting beta, or d for a whole direction"))
        }
        (keyword, _) => Err(compiler.tokens.mistake(format!("{keyword} has no if before it"))),
    }
}

impl Compiler {
    /// Compiles something inside a bracket, a sign or an `if`.
    pub fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T, Mistake>) -> Result<T, Mistake> {
        if self.depth > MOST_DEPTH {
            return Err(self.tokens.mistake(format!("brackets, signs and ifs may nest at most {MOST_DEPTH} deep")));
        }
        self.depth += 1;
        let compiled = inside(self);
        self.depth -= 1;
        compiled
    }

    /// Whether any statement so far has set `name`.
    pub fn has_set(&self, name: &str) -> bool {
        self.homes.iter().any(|home| home.0 == name)
    }

    /// Statements, up to the end of the text or of a branch.
    fn block(&mut self) -> Result<(), Mistake> {
        while *self.tokens.peek() != Token::EndOfText && !self.is_at_end_of_branch() {
            let line = self.tokens.line();
            match self.tokens.take() {
                separator if separator.ends_statement() => {}
                keyword if keyword.is("if") => self.nested(|compiler| compiler.branches(line))?,
                Token::Name(name) if self.tokens.take_any(&["="]).is_some() => self.assignment(&name, line)?,
                other => return Err(Mistake::at(line, no_statement(&other))),
            }
        }
        Ok(())
    }

    fn is_at_end_of_branch(&self) -> bool {
        ENDS_OF_BRANCH.iter().any(|keyword| self.tokens.peek().is(keyword))
    }

    /// All that follows an `if` on this `line`, with its `end`.
    fn branches(&mut self, line: usize) -> Result<(), Mistake> {
        let (before, never) = (self.known.clone(), self.program.number(0.0));
        let (mut outcomes, mut exits) = (Vec::new(), Vec::new());
        loop {
            let condition_line = self.tokens.line();
            let condition = self.expression()?.number_for("a condition");
            if self.tokens.peek().is("=") {
                return Err(self.stray_token());
            }
            let skip = self.program.jump_unless(condition.map_err(|cause| Mistake::at(condition_line, cause))?);
            self.block()?;
            exits.push(self.program.jump_unless(never));
            self.program.land(skip);
            outcomes.push(std::mem::replace(&mut self.known, before.clone()));
            if self.tokens.take_any(&["elseif"]).is_none() {
                break;
            }
        }
        if self.tokens.take_any(&["else"]).is_some() {
            self.block()?;
        }
        if self.tokens.take_any(&["end"]).is_none() {
            return Err(match self.tokens.peek() {
                Token::EndOfText => Mistake::at(line, "this if has no end"),
                keyword => self.tokens.mistake(format!("{keyword} cannot follow an else")),
            });
        }
        exits.into_iter().for_each(|exit| self.program.land(exit));
        if outcomes.iter().any(|outcome| outcome.has_result != self.known.has_result) {
            self.incomplete_if = Some(line);
        }
        for outcome in outcomes {
            self.known.names.retain(|name, value| outcome.names.get(name) == Some(value));
            self.known.has_result &= outcome.has_result;
        }
        Ok(())
    }

    /// All that follows `name =` on this `line`.
    fn assignment(&mut self, name: &str, line: usize) -> Result<(), Mistake> {
        let is_first = !self.has_set(name) && name != "beta";
        let bare_number = if is_first && self.depth == 0 { self.take_bare_number() } else { None };
        let value = match bare_number {
            Some(_) => Value::Number(self.program.parameter()),
            None => self.expression()?,
        };
        if !self.tokens.peek().ends_statement() && !self.is_at_end_of_branch() {
            return Err(self.stray_token());
        }
        self.store(name, value).map_err(|cause| Mistake::at(line, cause))?;
        let parameter =
            |default| Parameter::new(interned(name), default, Parameter::ANY, "A number in the rule's text.");
        self.parameters.extend(bare_number.map(parameter));
        Ok(())
    }

    /// Takes the rest of the statement if it is only a number, with or without a sign.
    fn take_bare_number(&mut self) -> Option<f64> {
        let is_negative = self.tokens.peek().is("-");
        let signs = usize::from(is_negative || self.tokens.peek().is("+"));
        let Token::Number(size) = *self.tokens.ahead(signs) else { return None };
        self.tokens.ahead(signs + 1).ends_statement().then(|| {
            (0..=signs).for_each(|_| drop(self.tokens.take()));
            if is_negative { -size } else { size }
        })
    }

    fn store(&mut self, name: &str, value: Value) -> Result<(), String> {
        match (name, value) {
            ("beta", _) => drop(value.number_for("beta")?),
            ("d", Value::Column(_)) => {
                let one = self.program.number(1.0);
                self.program.push(Instruction::Unary(SETS_DIRECTION, |a| a, one));
            }
            ("d", _) => return Err(format!("d is the next direction, so it needs a vector, not {}", value.shape())),
            _ if FUNCTIONS.contains(&name) => return Err(format!("{name} is a function, and cannot be set")),
            _ => {}
        }
        let home = self.home(name, value)?;
        self.program.push(match (home, value) {
            (Value::Number(out), Value::Number(a)) => Instruction::Unary(out, |a| a, a),
            (Value::Column(out), Value::Column(u)) | (Value::Row(out), Value::Row(u)) => {
                Instruction::CopyVector(out, u)
            }
            _ => return Err(format!("{name} cannot hold a matrix; the inner product is written g'*y")),
        });
        self.known.names.insert(name.to_owned(), home);
        self.known.has_result |= matches!(name, "beta" | "d");
        Ok(())
    }

    /// Where `name` is kept while it has the shape of `value`.
    fn home(&mut self, name: &str, value: Value) -> Result<Value, String> {
        let fits = |home: &&(String, Value)| home.0 == name && discriminant(&home.1) == discriminant(&value);
        if let Some((_, home)) = self.homes.iter().find(fits) {
            return Ok(*home);
        }
        if self.homes.len() >= MOST_NAMES {
            return Err(format!("a rule may have at most {MOST_NAMES} names"));
        }
        let home = match value {
            Value::Number(_) if name == "beta" => Value::Number(BETA),
            Value::Number(_) => Value::Number(self.program.number(0.0)),
            Value::Row(_) => Value::Row(self.program.vector()),
            Value::Column(_) | Value::Outer(..) => Value::Column(self.program.vector()),
        };
        self.homes.push((name.to_owned(), home));
        Ok(home)
    }
}

/// Why no statement begins with `token`.
fn no_statement(token: &Token) -> String {
    match token {
        _ if token.is("function") => "leave out the function line and its end; a rule is only the formulas".into(),
        _ if OTHER_KEYWORDS.iter().any(|keyword| token.is(keyword)) => {
            format!("a rule has no {token}, only assignments and if")
        }
        Token::Name(_) => format!("= must follow {token}; a rule has only assignments, such as beta = 0, and if"),
        Token::Number(_) => format!("a statement cannot begin with {token}; decimals take a point, as in 0.5"),
        _ => format!("a statement cannot begin with {token}; to go on with a formula, end the line before with ..."),
    }
}

/// A [`Parameter`] holds its name for the life of the program, so each distinct name is kept once and never freed.
fn interned(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let kept = names.get(name).copied().unwrap_or_else(|| String::leak(name.to_owned()));
    names.insert(kept);
    kept
}
