//! `unsalt._native`: the library's functions, on one frame at a time.
//!
//! The Python files in `unsalt/` deal with stacks, axes and Dask, and `unsalt/_native.pyi` gives this module's types.

mod image;
mod measure;
mod method;
mod minimize;
mod options;
mod restore;
mod running;
mod series;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        image::Image,
        measure::{add_noise, bad_pixels, check_noise, score},
        method::{check_method, find_method, method_ids},
        minimize::minimize,
        options::check_settings,
        restore::{detect, merge_reports, restore},
        series::Series,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

/// The library writes no files for Python, so whatever it refuses is the caller's input.
fn refusal(error: unsalt::Error) -> PyErr {
    PyValueError::new_err(error.to_string())
}
