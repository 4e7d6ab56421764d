//! Restores or examines one frame.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use pythonize::{depythonize, pythonize};
use unsalt::Report;

use crate::image::{Image, Marks, marks_of};
use crate::options::options_from;
use crate::running::run;
use crate::series::Series;

/// A frame alone, or a series and the index of one of its frames.
#[derive(FromPyObject)]
pub enum Frame {
    Alone(Py<Image>),
    InSeries(Py<Series>, usize),
}

/// The result, G, and the fields of the report.
#[pyfunction]
pub fn restore<'py>(frame: Frame, settings: &Bound<'py, PyDict>) -> PyResult<(Image, Marks<'py>, Bound<'py, PyAny>)> {
    let (py, options) = (settings.py(), options_from(settings)?);
    let restored = run(py, options.threads, |caller| match &frame {
        Frame::Alone(image) => unsalt::restore_observed(&image.get().0, &options, caller),
        Frame::InSeries(series, index) => series.get().lock().restore_observed(*index, &options, caller),
    })?;
    Ok((Image(restored.image), marks_of(py, &restored.mask), pythonize(py, &restored.report)?))
}

/// G, and the fields of the report.
#[pyfunction]
pub fn detect<'py>(frame: Frame, settings: &Bound<'py, PyDict>) -> PyResult<(Marks<'py>, Bound<'py, PyAny>)> {
    let (py, options) = (settings.py(), options_from(settings)?);
    let detection = run(py, options.threads, |caller| match &frame {
        Frame::Alone(image) => unsalt::detect_observed(&image.get().0, &options, caller),
        Frame::InSeries(series, index) => series.get().lock().detect_observed(*index, &options, caller),
    })?;
    Ok((marks_of(py, &detection.mask), pythonize(py, &detection.report)?))
}

/// One report for frames that are all of one size.
#[pyfunction]
pub fn merge_reports<'py>(reports: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let frames: Vec<_> = depythonize::<Vec<Report>>(reports)?.into_iter().map(|report| (report, 1)).collect();
    Ok(pythonize(reports.py(), &unsalt::merge_reports(&frames))?)
}
