//! The functionals, as objectives over padded planes in which only the samples of G can move.

mod curvature;
mod edges;
mod grid;
mod lanes;
mod preconditioner;
#[cfg(test)]
mod tests;

pub use curvature::Curvature;
pub use edges::Edges;
pub use grid::Grid;
pub use preconditioner::Preconditioner;
