//! A series whose frames come from Python.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use unsalt::Error;

use crate::image::copy_of;
use crate::refusal;

/// Consecutive frames. It keeps those that it has loaded, and what it has learnt of them, for the next frame.
#[pyclass(frozen, module = "unsalt._native")]
pub struct Series(Mutex<unsalt::Series<'static>>);

#[pymethods]
impl Series {
    /// `load` gives the image with an index, and is called from another thread.
    #[new]
    fn new(count: usize, load: Py<PyAny>) -> PyResult<Self> {
        let load = move |index: usize| {
            Python::attach(|py| {
                let image = load.bind(py).call1((index,)).and_then(|image| copy_of(&image));
                image.map_err(|error| Error::Mismatch(format!("frame {index} could not be loaded: {error}")))
            })
        };
        Ok(Self(Mutex::new(unsalt::Series::new(count, load).map_err(refusal)?)))
    }

    /// The start and the end of the frames that bear on frame `index`.
    #[staticmethod]
    fn frames_for(index: usize, count: usize) -> (usize, usize) {
        let frames = unsalt::Series::frames_for(index, count);
        (frames.start, frames.end)
    }
}

impl Series {
    pub fn lock(&self) -> MutexGuard<'_, unsalt::Series<'static>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
