//! Reads the library's options from keyword arguments.

use std::num::NonZeroUsize;
use std::time::Duration;

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use serde::de::DeserializeOwned;
use serde::de::value::{Error as IdError, StrDeserializer};
use unsalt::{Grain, Options};

use crate::image::{copy_of, mask_from};
use crate::method::method_from;
use crate::refusal;

/// Refuses bad settings now, where the work itself is left for later.
#[pyfunction]
pub fn check_settings(settings: &Bound<'_, PyDict>) -> PyResult<()> {
    options_from(settings).map(drop)
}

pub fn options_from(settings: &Bound<'_, PyDict>) -> PyResult<Options> {
    let mut options = Options::default();
    for_each_keyword(settings, |name, value| {
        match name {
            "preset" => options.preset = id(value)?,
            "method" => options.method = method_from(value)?,
            "alpha" => options.alpha = value.extract()?,
            "tolerance" => options.tolerance = value.extract()?,
            "max_iterations" => options.max_iterations = value.extract()?,
            "max_time" => options.max_time = Some(seconds(value)?),
            "detector" => options.detector = id(value)?,
            "faults" => options.faults = list(value)?.parse().map_err(refusal)?,
            "size" => options.size = value.extract()?,
            "mosaic" => options.mosaic = id(value)?,
            "nodata" => options.nodata = value.extract()?,
            "polarity" => options.polarity = id(value)?,
            "sensitivity" => options.sensitivity = value.extract()?,
            "largest_window" => options.largest_window = value.extract()?,
            "grain" => options.grain = grain(value)?,
            "grain_strength" => options.grain_strength = value.extract()?,
            "fill" => options.fill = id(value)?,
            "mask" => options.mask = Some(mask_from(value)?),
            "include" => options.include = Some(mask_from(value)?),
            "protect" => options.protect = Some(mask_from(value)?),
            "infrared" => options.infrared = Some(copy_of(value)?),
            "threads" => options.threads = Some(threads(value)?),
            _ => return Err(unknown_keyword()),
        }
        Ok(())
    })?;
    options.validate().map_err(refusal)?;
    Ok(options)
}

/// Calls `set` for each keyword that is not `None`, and puts the keyword's name before any error.
pub fn for_each_keyword(
    keywords: &Bound<'_, PyDict>,
    mut set: impl FnMut(&str, &Bound<'_, PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    for (name, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
        let (py, name) = (keywords.py(), name.extract::<String>()?);
        set(&name, &value).map_err(|error| {
            let message = format!("{name}: {}", error.value(py));
            // A negative count is an OverflowError at first, which no caller would expect.
            if error.is_instance_of::<PyTypeError>(py) {
                PyTypeError::new_err(message)
            } else {
                PyValueError::new_err(message)
            }
        })?;
    }
    Ok(())
}

pub fn unknown_keyword() -> PyErr {
    PyTypeError::new_err("there is no such keyword argument")
}

/// A choice by the id that the command line knows it by, in any letter case.
pub fn id<T: DeserializeOwned>(value: &Bound<'_, PyAny>) -> PyResult<T> {
    let id = value.extract::<String>()?.to_lowercase();
    T::deserialize(StrDeserializer::<IdError>::new(&id))
        .map_err(|cause| PyValueError::new_err(cause.to_string().replace("variant", "choice").replace('`', "'")))
}

pub fn seconds(value: &Bound<'_, PyAny>) -> PyResult<Duration> {
    Duration::try_from_secs_f64(value.extract()?)
        .map_err(|_| PyValueError::new_err(format!("it must be zero or a positive number of seconds, not {value}")))
}

fn threads(value: &Bound<'_, PyAny>) -> PyResult<NonZeroUsize> {
    let count = usize::try_from(value.extract::<i64>()?).ok().and_then(NonZeroUsize::new);
    count.ok_or_else(|| PyValueError::new_err(format!("it must be at least 1, or None for every core, not {value}")))
}

/// `"auto,dust"` or `["auto", "dust"]`, as the former.
fn list(value: &Bound<'_, PyAny>) -> PyResult<String> {
    if value.is_instance_of::<PyString>() {
        return value.extract();
    }
    let ids = value.try_iter()?.map(|id| id?.extract()).collect::<PyResult<Vec<String>>>()?;
    Ok(if ids.is_empty() { "none".into() } else { ids.join(",") })
}

fn grain(value: &Bound<'_, PyAny>) -> PyResult<Grain> {
    if value.is_instance_of::<PyString>() {
        value.extract::<String>()?.parse().map_err(refusal)
    } else if let Ok(is_on) = value.extract() {
        // Python would take True for a deviation of 1.
        Ok(if is_on { Grain::Auto } else { Grain::Off })
    } else {
        value.extract().map(Grain::Deviation)
    }
}
