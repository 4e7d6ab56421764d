//! How the codes in a file stand for values.

use super::file::{Number, Storage};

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
