//! What each operator and function does to values of each shape, and why it refuses the others.

use super::program::{Instruction, NumberRegister, Program, VectorRegister, is_true};
use crate::optimize::Vector;

pub(super) const FUNCTIONS: [&str; 8] = ["norm", "dot", "abs", "sqrt", "exp", "log", "max", "min"];

/// The shape of a value, and where it is kept.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Value {
    Number(NumberRegister),
    Column(VectorRegister),
    Row(VectorRegister),
    /// The matrix u·vᵀ. It arises on the way through `s*y'*g`, which is read from the left, and is never formed.
    Outer(VectorRegister, VectorRegister),
}

use Value::{Column, Number, Outer, Row};

impl Value {
    /// Its shape, for a message.
    pub fn shape(self) -> &'static str {
        match self {
            Number(_) => "a number",
            Column(_) => "a vector",
            Row(_) => "a transposed vector",
            Outer(..) => "a matrix",
        }
    }

    pub fn transposed(self) -> Self {
        match self {
            Number(_) => self,
            Column(u) => Row(u),
            Row(u) => Column(u),
            Outer(u, v) => Outer(v, u),
        }
    }

    /// Its register if it is a number, as `user` needs it to be.
    pub fn number_for(self, user: &str) -> Result<NumberRegister, String> {
        match self {
            Number(register) => Ok(register),
            _ => Err(format!("{user} needs a number, not {}; norm(g) and g'*y make numbers of vectors", self.shape())),
        }
    }
}

impl Program {
    /// A sign in front of a value.
    pub fn prefix(&mut self, sign: &str, value: Value) -> Result<Value, String> {
        match sign {
            "+" => Ok(value),
            "-" => {
                let minus_one = self.number(-1.0);
                Ok(self.times(value, minus_one))
            }
            _ => Ok(self.unary(|a| f64::from(!is_true(a)), value.number_for(sign)?)),
        }
    }

    /// A sign between two values.
    pub fn infix(&mut self, sign: &str, left: Value, right: Value) -> Result<Value, String> {
        let function: fn(f64, f64) -> f64 = match sign {
            "+" => return self.sum(left, right),
            "-" => return self.prefix(sign, right).and_then(|negated| self.sum(left, negated)),
            "*" => return self.product(left, right),
            "/" => return Ok(self.scaled(left, right.number_for("the divisor")?, |a, b| a / b, |u, a| u / a)),
            "^" => f64::powf,
            "<" => |a, b| f64::from(a < b),
            "<=" => |a, b| f64::from(a <= b),
            ">" => |a, b| f64::from(a > b),
            ">=" => |a, b| f64::from(a >= b),
            "==" => |a, b| f64::from(a == b),
            "~=" => |a, b| f64::from(a != b),
            "&&" | "&" => |a, b| f64::from(is_true(a) && is_true(b)),
            _ => |a, b| f64::from(is_true(a) || is_true(b)),
        };
        Ok(Number(self.binary(function, left.number_for(sign)?, right.number_for(sign)?)))
    }

    /// One of the [`FUNCTIONS`].
    pub fn call(&mut self, name: &str, arguments: &[Value]) -> Result<Value, String> {
        match (name, arguments) {
            ("norm", &[Column(u) | Row(u)]) => Ok(Number(self.new_number(|out| Instruction::Norm(out, u)))),
            ("norm", &[Number(a)]) => Ok(self.unary(f64::abs, a)),
            ("norm", _) => Err("norm takes one vector, and gives its Euclidean norm".into()),
            ("dot", &[Column(u) | Row(u), Column(v) | Row(v)]) => Ok(Number(self.dot(u, v))),
            ("dot", _) => Err("dot takes two vectors".into()),
            ("max" | "min", [first, others @ ..]) if !others.is_empty() => {
                // Like MATLAB's, these pass over a NaN.
                let pick = if name == "max" { f64::max } else { f64::min };
                let next = |best, other: &Value| Ok(self.binary(pick, best, other.number_for(name)?));
                others.iter().try_fold(first.number_for(name)?, next).map(Number)
            }
            ("max" | "min", _) => Err(format!("{name} takes two or more numbers")),
            ("abs", [a]) => Ok(self.unary(f64::abs, a.number_for(name)?)),
            ("sqrt", [a]) => Ok(self.unary(f64::sqrt, a.number_for(name)?)),
            ("exp", [a]) => Ok(self.unary(f64::exp, a.number_for(name)?)),
            ("log", [a]) => Ok(self.unary(f64::ln, a.number_for(name)?)),
            _ => Err(format!("{name} takes one number")),
        }
    }

    fn sum(&mut self, left: Value, right: Value) -> Result<Value, String> {
        let mut add = |u, v| self.new_vector(|out| Instruction::Combine(out, |u, v| u + v, u, v));
        match (left, right) {
            (Column(u), Column(v)) => Ok(Column(add(u, v))),
            (Row(u), Row(v)) => Ok(Row(add(u, v))),
            (Number(a), Number(b)) => Ok(Number(self.binary(|a, b| a + b, a, b))),
            (Outer(..), Outer(..)) => Err("matrices cannot be added; multiply each by its vector first".into()),
            _ => Err(format!("{} and {} cannot be added or subtracted", left.shape(), right.shape())),
        }
    }

    fn product(&mut self, left: Value, right: Value) -> Result<Value, String> {
        let (rest, u, v) = match (left, right) {
            (value, Number(factor)) | (Number(factor), value) => return Ok(self.times(value, factor)),
            (Row(u), Column(v)) => return Ok(Number(self.dot(u, v))),
            (Column(u), Row(v)) => return Ok(Outer(u, v)),
            (Outer(first, u), Column(v)) => (Column(first), u, v),
            (Row(u), Outer(v, last)) => (Row(last), u, v),
            (Outer(first, u), Outer(v, last)) => (Outer(first, last), u, v),
            _ => {
                let (left, right) = (left.shape(), right.shape());
                return Err(format!("{left} cannot be multiplied by {right}; the inner product is written g'*y"));
            }
        };
        let inner = self.dot(u, v);
        Ok(self.times(rest, inner))
    }

    fn times(&mut self, value: Value, factor: NumberRegister) -> Value {
        self.scaled(value, factor, |a, b| a * b, |u, a| u * a)
    }

    fn scaled(
        &mut self,
        value: Value,
        by: NumberRegister,
        on_number: fn(f64, f64) -> f64,
        on_vector: fn(Vector, f64) -> Vector,
    ) -> Value {
        let mut scale = |u| self.new_vector(|out| Instruction::Scale(out, on_vector, u, by));
        match value {
            Column(u) => Column(scale(u)),
            Row(u) => Row(scale(u)),
            Outer(u, v) => Outer(scale(u), v),
            Number(a) => Number(self.binary(on_number, a, by)),
        }
    }

    fn dot(&mut self, u: VectorRegister, v: VectorRegister) -> NumberRegister {
        self.new_number(|out| Instruction::Dot(out, u, v))
    }

    fn unary(&mut self, function: fn(f64) -> f64, a: NumberRegister) -> Value {
        Number(self.new_number(|out| Instruction::Unary(out, function, a)))
    }

    fn binary(&mut self, function: fn(f64, f64) -> f64, a: NumberRegister, b: NumberRegister) -> NumberRegister {
        self.new_number(|out| Instruction::Binary(out, function, a, b))
    }

    fn new_number(&mut self, instruction: impl FnOnce(NumberRegister) -> Instruction) -> NumberRegister {
        let out = self.number(0.0);
        self.push(instruction(out));
        out
    }

    fn new_vector(&mut self, instruction: impl FnOnce(VectorRegister) -> Instruction) -> VectorRegister {
        let out = self.vector();
        self.push(instruction(out));
        out
    }
}
