//! Minimises a Python function.

use std::cell::OnceCell;
use std::ops::ControlFlow;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyStopIteration, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use unsalt::optimize::{Iterate, Limits, Method, Tolerance, minimize_observed};

use crate::method::method_from;
use crate::options::{for_each_keyword, seconds, unknown_keyword};

/// The fields of the solution. `evaluate` gives f and its gradient, and `callback` sees each point after the start.
#[pyfunction]
pub fn minimize<'py>(
    evaluate: &Bound<'py, PyAny>,
    start: PyReadonlyArray1<'py, f64>,
    callback: Option<&Bound<'py, PyAny>>,
    settings: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, (method, limits)) = (evaluate.py(), method_and_limits(settings)?);
    // An exception cannot pass through the solver, which is given NaN instead until its observer can stop it.
    let raised = OnceCell::new();
    let keep = |error: PyErr| drop(raised.set(error));
    let mut objective = |x: &[f64], gradient: &mut [f64]| match raised.get() {
        None => evaluate_at(evaluate, x, gradient).map_err(keep).unwrap_or(f64::NAN),
        Some(_) => f64::NAN,
    };
    let mut observer = |at: &Iterate<'_>| match callback.filter(|_| at.iteration > 0) {
        _ if raised.get().is_some() => ControlFlow::Break(()),
        Some(callback) if let Err(error) = callback.call1((PyArray1::from_slice(py, at.x),)) => {
            if !error.is_instance_of::<PyStopIteration>(py) {
                keep(error);
            }
            ControlFlow::Break(())
        }
        _ => ControlFlow::Continue(()),
    };
    let solution = minimize_observed(&mut objective, start.as_array().to_vec(), &method, &limits, &mut observer);
    if let Some(error) = raised.into_inner() {
        return Err(error);
    }
    let fields = PyDict::new(py);
    fields.set_item("x", solution.x.into_pyarray(py))?;
    fields.set_item("objective", solution.objective)?;
    fields.set_item("gradient_norm", solution.gradient_norm)?;
    fields.set_item("iterations", solution.iterations)?;
    fields.set_item("evaluations", solution.evaluations)?;
    fields.set_item("restarts", solution.restarts)?;
    fields.set_item("stop", solution.stop.to_string())?;
    Ok(fields)
}

fn evaluate_at(evaluate: &Bound<'_, PyAny>, x: &[f64], gradient: &mut [f64]) -> PyResult<f64> {
    // The function gets a copy, which it may keep or change.
    let answer = evaluate.call1((PyArray1::from_slice(evaluate.py(), x),))?;
    let (value, slopes): (f64, PyReadonlyArray1<'_, f64>) = answer.extract()?;
    gradient.iter_mut().zip(slopes.as_array()).for_each(|(entry, &slope)| *entry = slope);
    Ok(value)
}

fn method_and_limits(settings: &Bound<'_, PyDict>) -> PyResult<(Method, Limits)> {
    let (mut method, mut limits) = (Method::default(), Limits::default());
    for_each_keyword(settings, |name, value| {
        match name {
            "method" => method = method_from(value)?,
            "tolerance" => limits.tolerance = tolerance(value.extract()?)?,
            "max_iterations" => limits.max_iterations = value.extract()?,
            "max_evaluations" => limits.max_evaluations = value.extract()?,
            "max_time" => limits.max_time = Some(seconds(value)?),
            _ => return Err(unknown_keyword()),
        }
        Ok(())
    })?;
    Ok((method, limits))
}

fn tolerance(bound: f64) -> PyResult<Tolerance> {
    if (0.0..f64::INFINITY).contains(&bound) {
        return Ok(Tolerance::GradientNorm(bound));
    }
    Err(PyValueError::new_err(format!("it must be zero or a positive number, not {bound}")))
}
