//! A compiled rule: a list of operations on numbered registers.
//!
//! It jumps only forwards, so it always ends. Its vectors are the symbols of a [`Step`], so its cost does not depend on
//! the number of variables.

use crate::optimize::{Step, Vector};

/// The index of a register that holds a number.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct NumberRegister(usize);

/// The index of a register that holds a vector.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct VectorRegister(usize);

/// The names of what a rule is given, in the order of the first registers of each kind.
const GIVEN_NUMBERS: [&str; 3] = ["alpha", "decrease", "theta0"];
const GIVEN_VECTORS: [&str; 5] = ["g", "g0", "y", "d", "s"];

pub(super) const BETA: NumberRegister = NumberRegister(GIVEN_NUMBERS.len());
/// 1 once the rule has set d, which is then the result whatever beta is.
pub(super) const SETS_DIRECTION: NumberRegister = NumberRegister(BETA.0 + 1);
const DIRECTION: VectorRegister = VectorRegister(3);

/// The first register of each operation receives its result.
#[derive(Clone, Copy)]
pub(super) enum Instruction {
    Unary(NumberRegister, fn(f64) -> f64, NumberRegister),
    Binary(NumberRegister, fn(f64, f64) -> f64, NumberRegister, NumberRegister),
    Dot(NumberRegister, VectorRegister, VectorRegister),
    Norm(NumberRegister, VectorRegister),
    Combine(VectorRegister, fn(Vector, Vector) -> Vector, VectorRegister, VectorRegister),
    Scale(VectorRegister, fn(Vector, f64) -> Vector, VectorRegister, NumberRegister),
    CopyVector(VectorRegister, VectorRegister),
    /// Goes on at the instruction of this index, unless the number is true.
    JumpUnless(NumberRegister, usize),
}

pub(super) struct Program {
    instructions: Vec<Instruction>,
    /// What the number registers start with. Those of constants are never written.
    numbers: Vec<f64>,
    vectors: usize,
    /// The registers that hold the parameters' values.
    parameters: Vec<NumberRegister>,
}

impl Program {
    pub fn new() -> Self {
        let numbers = vec![0.0; SETS_DIRECTION.0 + 1];
        Self { instructions: Vec::new(), numbers, vectors: GIVEN_VECTORS.len(), parameters: Vec::new() }
    }

    pub fn given_numbers() -> impl Iterator<Item = (&'static str, NumberRegister)> {
        GIVEN_NUMBERS.into_iter().zip((0..).map(NumberRegister))
    }

    pub fn given_vectors() -> impl Iterator<Item = (&'static str, VectorRegister)> {
        GIVEN_VECTORS.into_iter().zip((0..).map(VectorRegister))
    }

    /// A new register that starts with `value`.
    pub fn number(&mut self, value: f64) -> NumberRegister {
        self.numbers.push(value);
        NumberRegister(self.numbers.len() - 1)
    }

    /// A new register for the next parameter.
    pub fn parameter(&mut self) -> NumberRegister {
        let register = self.number(0.0);
        self.parameters.push(register);
        register
    }

    pub fn vector(&mut self) -> VectorRegister {
        self.vectors += 1;
        VectorRegister(self.vectors - 1)
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
    }

    /// Adds a jump whose target is not known yet, and gives what [`Self::land`] needs to set it.
    pub fn jump_unless(&mut self, condition: NumberRegister) -> usize {
        self.push(Instruction::JumpUnless(condition, usize::MAX));
        self.instructions.len() - 1
    }

    /// Makes `jump` lead to the next instruction that is added.
    pub fn land(&mut self, jump: usize) {
        let here = self.instructions.len();
        if let Instruction::JumpUnless(_, target) = &mut self.instructions[jump] {
            *target = here;
        }
    }

    /// The rule as a function. It owns its registers, so that an iteration allocates nothing.
    pub fn load(&self, parameters: Vec<f64>) -> impl FnMut(&Step) -> Vector + use<'_> {
        let (mut numbers, mut vectors) = (self.numbers.clone(), Vec::with_capacity(self.vectors));
        self.parameters.iter().zip(parameters).for_each(|(register, value)| numbers[register.0] = value);
        move |&Step { g, g0, y, d, s, alpha, decrease, theta0 }| {
            vectors.resize(self.vectors, g);
            vectors[..GIVEN_VECTORS.len()].copy_from_slice(&[g, g0, y, d, s]);
            numbers[..GIVEN_NUMBERS.len()].copy_from_slice(&[alpha, decrease, theta0]);
            numbers[SETS_DIRECTION.0] = 0.0;
            self.run(&mut numbers, &mut vectors);
            if is_true(numbers[SETS_DIRECTION.0]) { vectors[DIRECTION.0] } else { -g + numbers[BETA.0] * d }
        }
    }

    fn run(&self, numbers: &mut [f64], vectors: &mut [Vector]) {
        let mut next = 0;
        while let Some(&instruction) = self.instructions.get(next) {
            next += 1;
            match instruction {
                Instruction::Unary(out, function, a) => numbers[out.0] = function(numbers[a.0]),
                Instruction::Binary(out, function, a, b) => numbers[out.0] = function(numbers[a.0], numbers[b.0]),
                Instruction::Dot(out, u, v) => numbers[out.0] = vectors[u.0].dot(vectors[v.0]),
                Instruction::Norm(out, u) => numbers[out.0] = vectors[u.0].norm(),
                Instruction::Combine(out, function, u, v) => vectors[out.0] = function(vectors[u.0], vectors[v.0]),
                Instruction::Scale(out, function, u, a) => vectors[out.0] = function(vectors[u.0], numbers[a.0]),
                Instruction::CopyVector(out, u) => vectors[out.0] = vectors[u.0],
                Instruction::JumpUnless(condition, target) if !is_true(numbers[condition.0]) => next = target,
                Instruction::JumpUnless(..) => {}
            }
        }
    }
}

/// Zero and NaN are false.
pub(super) fn is_true(number: f64) -> bool {
    number.abs() > 0.0
}
