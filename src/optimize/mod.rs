//! Minimises a smooth function of many variables. Knows nothing of images.
//!
//! Give [`minimize`] an [`Objective`], a start and a [`Method`]:
//!
//! ```
//! use unsalt::optimize::{Limits, Method, Stop, minimize};
//!
//! // Σ (xᵢ − i)² + (xᵢ − i)⁴. The closure returns f and writes the gradient.
//! let mut bowl = |x: &[f64], gradient: &mut [f64]| {
//!     let mut f = 0.0;
//!     for i in 0..x.len() {
//!         let t = x[i] - i as f64;
//!         f += t.powi(2) + t.powi(4);
//!         gradient[i] = 2.0 * t + 4.0 * t.powi(3);
//!     }
//!     f
//! };
//!
//! let mut method: Method = "dl+".parse()?;
//! method.set_parameter("t", 0.5)?;
//! let solution = minimize(&mut bowl, vec![0.0; 10], &method, &Limits::default());
//!
//! assert_eq!(solution.stop, Stop::Converged);
//! assert!((solution.x[7] - 7.0).abs() < 1e-6);
//! # Ok::<(), unsalt::Error>(())
//! ```
//!
//! A direction rule of your own becomes a method by [`Method::from_text`] if it is typed in MATLAB's notation, and by
//! [`Method::custom`] if it is a closure.

mod conjugate;
mod convergence;
mod family;
mod hager_zhang;
mod kernels;
mod limited_memory;
mod limits;
mod line_search;
mod method;
mod minimize;
mod objective;
mod parameters;
#[cfg(test)]
mod recorder;
mod rules;
mod step;
mod stored;
mod table;
#[cfg(test)]
mod tests;
mod trust_region;
pub(crate) mod typed;
mod walk;

pub use family::{Family, Fidelity};
pub use limits::{Limits, Stop, Tolerance};
pub use line_search::{LineSearch, Wolfe};
pub use method::Method;
pub use minimize::{Iterate, Solution, minimize, minimize_observed};
pub use objective::{Objective, Real};
pub use parameters::Parameter;
pub use step::{Step, Vector};
pub(crate) use stored::StoredMethod;
