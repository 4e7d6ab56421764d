//! Maps bad pixels, adds noise and scores.

use std::num::NonZeroUsize;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator};
use unsalt::{BadPixels, Noise};

use crate::image::{Image, Marks, copy_of, marks_of};
use crate::options::{for_each_keyword, id, options_from, unknown_keyword};
use crate::refusal;
use crate::running::run;

#[pyfunction]
pub fn bad_pixels<'py>(frames: Py<PyIterator>, settings: &Bound<'py, PyDict>) -> PyResult<Marks<'py>> {
    let (py, options) = (settings.py(), options_from(settings)?);
    let found = run(py, options.threads, |caller| BadPixels::find(caller.items(frames, copy_of), &options))?;
    Ok(marks_of(py, &found.mask))
}

/// Refuses bad settings now, where the work itself is left for later.
#[pyfunction]
pub fn check_noise(settings: &Bound<'_, PyDict>) -> PyResult<()> {
    noise_from(settings)?.0.validate().map_err(refusal)
}

/// Each `page` of a stack gets noise of its own.
#[pyfunction]
pub fn add_noise(image: &Image, page: usize, settings: &Bound<'_, PyDict>) -> PyResult<Image> {
    let (noise, threads) = noise_from(settings)?;
    run(settings.py(), threads, |_| noise.apply_to_page(&image.0, page)).map(Image)
}

fn noise_from(settings: &Bound<'_, PyDict>) -> PyResult<(Noise, Option<NonZeroUsize>)> {
    let (mut noise, mut threads) = (Noise::new(0.0, 0), None);
    for_each_keyword(settings, |name, value| {
        match name {
            "density" => noise.density = value.extract()?,
            "seed" => noise.seed = value.extract()?,
            "kind" => noise.kind = id(value)?,
            "whole_pixel" => noise.whole_pixel = value.is_truthy()?,
            "grain" => noise.grain = value.extract()?,
            "threads" => threads = value.extract()?,
            _ => return Err(unknown_keyword()),
        }
        Ok(())
    })?;
    Ok((noise, threads))
}

/// PSNR, SSIM and the relative error over pairs of a clean frame and another.
#[pyfunction]
pub fn score(py: Python<'_>, pairs: Py<PyIterator>) -> PyResult<(f64, f64, f64)> {
    let both = |pair: &Bound<'_, PyAny>| Ok((copy_of(&pair.get_item(0)?)?, copy_of(&pair.get_item(1)?)?));
    let scores = run(py, None, |caller| unsalt::score_pages(caller.items(pairs, both)))?;
    Ok((scores.psnr, scores.ssim, scores.rel_err))
}
