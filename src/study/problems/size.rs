//! The numbers of variables that a problem is defined for.

use std::fmt;

/// It displays as the words that follow "must be".
#[derive(Clone, Copy)]
pub(super) enum Size {
    AtLeast(usize),
    Exactly(usize),
    Between(usize, usize),
    MultipleOf(usize),
    /// The entries of a tridiagonal matrix.
    Tridiagonal,
    /// The nodes of a square grid.
    Square,
}

impl Size {
    pub fn allows(self, dim: usize) -> bool {
        match self {
            Self::AtLeast(least) => dim >= least,
            Self::Exactly(only) => dim == only,
            Self::Between(least, most) => (least..=most).contains(&dim),
            Self::MultipleOf(block) => dim > 0 && dim.is_multiple_of(block),
            Self::Tridiagonal => dim % 3 == 1,
            Self::Square => dim >= 4 && dim.isqrt().pow(2) == dim,
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AtLeast(least) => write!(formatter, "at least {least}"),
            Self::Exactly(only) => write!(formatter, "{only}"),
            Self::Between(least, most) => write!(formatter, "from {least} to {most}"),
            Self::MultipleOf(block) => write!(formatter, "a positive multiple of {block}"),
            Self::Tridiagonal => formatter.write_str("2 less than a positive multiple of 3"),
            Self::Square => formatter.write_str("a square, at least 4"),
        }
    }
}
