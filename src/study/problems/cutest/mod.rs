//! The CUTEst problems of the MSCG study, at its sizes.

/// A problem of any size. Its formula adds to a [`sum::Sum`], given n.
macro_rules! scalable {
    ($name:literal, $usual_dim:literal, $size:expr, $start:expr, $formula:expr) => {
        Definition {
            id: concat!("cutest:", $name),
            start: $start,
            function: |x, gradient| Sum::of(x, gradient, $formula),
            size: $size,
            usual_dim: $usual_dim,
        }
    };
}

/// A problem of a few variables, as many as its start has. Its formula is a single element.
macro_rules! small {
    ($name:literal, $start:expr, $element:expr) => {
        Definition {
            id: concat!("cutest:", $name),
            start: Start::Repeat(&$start),
            function: |x, gradient| {
                Sum::of(x, gradient, |f, _| f.add::<{ $start.len() }>(std::array::from_fn(|k| k + 1), $element))
            },
            size: Size::Exactly($start.len()),
            usual_dim: $start.len(),
        }
    };
}

mod dense;
mod fits;
mod grouped;
mod small;
mod sparse;
mod sum;
#[cfg(test)]
mod tests;
mod toint;

use super::Size::{AtLeast, Exactly, MultipleOf};
use super::{Definition, Size, Start, classical};

/// CUTEst's name for a function that we have, our own id, the study's size and the sizes that CUTEst allows.
const NAMESAKES: [(&str, &str, usize, Size); 18] = [
    ("cutest:ARWHEAD", "arwhead", 5000, AtLeast(2)),
    ("cutest:BROYDN3DLS", "broyden-tridiagonal", 10, AtLeast(1)),
    ("cutest:DENSCHNA", "denschna", 2, Exactly(2)),
    ("cutest:DENSCHNB", "denschnb", 2, Exactly(2)),
    ("cutest:DIXMAANA", "dixmaana", 3000, MultipleOf(3)),
    ("cutest:DIXMAANB", "dixmaanb", 3000, MultipleOf(3)),
    ("cutest:DIXMAANC", "dixmaanc", 3000, MultipleOf(3)),
    ("cutest:DIXMAANE", "dixmaane", 3000, MultipleOf(3)),
    ("cutest:DIXMAANF", "dixmaanf", 3000, MultipleOf(3)),
    ("cutest:DIXMAANG", "dixmaang", 3000, MultipleOf(3)),
    ("cutest:DIXMAANH", "dixmaanh", 3000, MultipleOf(3)),
    ("cutest:DQDRTIC", "dqdrtic", 5000, AtLeast(3)),
    ("cutest:LIARWHD", "liarwhd", 5000, AtLeast(1)),
    ("cutest:NONDIA", "nondia", 5000, AtLeast(2)),
    ("cutest:ROSENBR", "rosenbrock", 2, Exactly(2)),
    ("cutest:S308", "psc1", 2, Exactly(2)),
    ("cutest:SROSENBR", "rosenbrock", 5000, MultipleOf(2)),
    ("cutest:WOODS", "wood", 4000, MultipleOf(4)),
];

/// All of them, in the order of their names.
pub(super) fn definitions() -> Vec<Definition> {
    let namesake = |(id, ours, usual_dim, size)| {
        let ours = classical().find(|definition| definition.id == ours).expect("each namesake names one of ours");
        Definition { id, size, usual_dim, ..*ours }
    };
    let mut all = [dense::ALL, fits::ALL, grouped::ALL, small::ALL, sparse::ALL, toint::ALL].concat();
    all.extend(NAMESAKES.map(namesake));
    all.push(Definition { start: Start::Repeat(&[1.0]), ..namesake(("cutest:BEALE", "beale", 2, Exactly(2))) });
    all.sort_by_key(|definition| definition.id);
    all
}
