//! How the codes in a file stand for values.

use std::fmt;

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Storage {
    pub number: Number,
    /// From 1 to 32, or 64.
    pub bits: u32,
}

/// Its values are TIFF's codes for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Unsigned = 1,
    Signed = 2,
    Float = 3,
}

impl Storage {
    /// The fewest bits that hold every value up to `white`.
    pub fn up_to(white: u16) -> Self {
        Self { number: Number::Unsigned, bits: white.ilog2() + 1 }
    }

    /// A code with every bit set.
    pub fn ones(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    /// Rows begin on a byte.
    pub fn row_bytes(self, samples: usize) -> usize {
        (samples * self.bits as usize).div_ceil(8)
    }

    /// The number that the bits of `code` stand for.
    pub fn value(self, code: u64) -> f64 {
        match (self.number, self.bits) {
            (Number::Unsigned, _) => code as f64,
            (Number::Signed, bits) => ((code << (64 - bits)) as i64 >> (64 - bits)) as f64,
            (Number::Float, 16) => half::f16::from_bits(code as u16).to_f64(),
            (Number::Float, 32) => f64::from(f32::from_bits(code as u32)),
            (Number::Float, _) => f64::from_bits(code),
        }
    }

    /// The bits of the nearest number to `value`.
    pub fn code(self, value: f64) -> u64 {
        let most = (self.ones() >> 1) as i64;
        match (self.number, self.bits) {
            (Number::Unsigned, _) => (value.round() as u64).min(self.ones()),
            (Number::Signed, _) => (value.round() as i64).clamp(-most - 1, most) as u64 & self.ones(),
            (Number::Float, 16) => u64::from(half::f16::from_f64(value).to_bits()),
            (Number::Float, 32) => u64::from((value as f32).to_bits()),
            (Number::Float, _) => value.to_bits(),
        }
    }

    /// The bits of `integer`, if it can be stored.
    pub fn code_of_integer(self, integer: i128) -> Option<u64> {
        let least = if self.number == Number::Signed { -1 << (self.bits - 1) } else { 0 };
        (least..=least + i128::from(self.ones())).contains(&integer).then_some(integer as u64 & self.ones())
    }

    /// The integer that the bits of `code` stand for.
    pub fn integer(self, code: u64) -> i128 {
        let is_negative = self.number == Number::Signed && code >> (self.bits - 1) == 1;
        i128::from(code) - (i128::from(is_negative) << self.bits)
    }
}

impl fmt::Display for Storage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.number {
            Number::Unsigned => write!(formatter, "{}-bit", self.bits),
            Number::Signed => write!(formatter, "signed {}-bit", self.bits),
            Number::Float => write!(formatter, "{}-bit float", self.bits),
        }
    }
}

/// value = `zero` + `scale` × number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Linear {
    pub zero: f64,
    pub scale: f64,
}

impl Linear {
    pub const IDENTITY: Self = Self { zero: 0.0, scale: 1.0 };

    pub fn apply(self, number: f64) -> f64 {
        if self == Self::IDENTITY { number } else { self.zero + self.scale * number }
    }

    pub fn undo(self, value: f64) -> f64 {
        if self == Self::IDENTITY { value } else { (value - self.zero) / self.scale }
    }
}

/// The stored number, and what turns it into a value: FITS's BZERO and BSCALE.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Coding {
    pub storage: Storage,
    pub calibration: Linear,
}

impl Coding {
    pub fn plain(number: Number, bits: u32) -> Self {
        Storage { number, bits }.into()
    }

    pub fn is_calibrated(self) -> bool {
        self.calibration != Linear::IDENTITY
    }

    pub fn is_float(self) -> bool {
        self.storage.number == Number::Float
    }

    pub fn value(self, code: u64) -> f64 {
        self.calibration.apply(self.storage.value(code))
    }

    /// The code that comes nearest to `value`.
    pub fn code(self, value: f64) -> u64 {
        self.storage.code(self.calibration.undo(value))
    }
}

impl From<Storage> for Coding {
    fn from(storage: Storage) -> Self {
        Self { storage, calibration: Linear::IDENTITY }
    }
}
