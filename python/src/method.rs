//! The library's methods, from the plain data of `unsalt.Method`.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use unsalt::optimize::{Family, Method, Wolfe};

use crate::refusal;

#[pyfunction]
pub fn method_ids() -> Vec<String> {
    Method::all().map(|method| method.id().to_owned()).collect()
}

/// The id of a built-in method, or the name and the rule of the one in a file.
#[pyfunction]
pub fn find_method(id: String) -> PyResult<(String, Option<String>)> {
    let method: Method = id.parse().map_err(refusal)?;
    Ok((method.id().into(), (method.family() == Family::Custom).then(|| method.formula().into())))
}

#[pyfunction]
pub fn check_method(method: &Bound<'_, PyAny>) -> PyResult<()> {
    method_from(method).map(drop)
}

pub fn method_from(chosen: &Bound<'_, PyAny>) -> PyResult<Method> {
    let id: String = chosen.getattr("id")?.extract()?;
    let rule: Option<String> = chosen.getattr("rule")?.extract()?;
    let mut method = rule.map_or_else(|| id.parse(), |rule| Method::from_text(&id, &rule)).map_err(refusal)?;
    for (name, value) in chosen.getattr("parameters")?.extract::<BTreeMap<String, f64>>()? {
        method.set_parameter(&name, value).map_err(refusal)?;
    }
    if let Some(search) = chosen.getattr("line_search")?.extract::<Option<String>>()? {
        method.set_line_search(search.parse().map_err(refusal)?);
    }
    if let Some([delta, sigma]) = chosen.getattr("wolfe")?.extract::<Option<[f64; 2]>>()? {
        method.set_wolfe(Wolfe::new(delta, sigma).map_err(refusal)?);
    }
    Ok(method)
}
