//! Images and masks to and from NumPy's arrays of (row, column, channel).

use numpy::ndarray::Array3;
use numpy::{IntoPyArray, PyArray3, PyArrayDescr, PyArrayDescrMethods, PyReadonlyArray3};
use numpy::{PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use unsalt::Mask;

use crate::refusal;

/// Evaluates `$body` with `$T` as the Rust type of a NumPy `$dtype`.
macro_rules! with_type {
    ($dtype:expr, $T:ident => $body:expr) => {
        with_type!($dtype, $T => $body, u8 u16 i16 u32 i32 u64 i64 f32 f64)
    };
    ($dtype:expr, $T:ident => $body:expr, $($type:ty)*) => {
        match $dtype {
            $(dtype if dtype.is_equiv_to(&numpy::dtype::<$type>(dtype.py())) => {
                type $T = $type;
                $body
            })*
            dtype => Err(PyTypeError::new_err(format!("samples of type {dtype} cannot be held"))),
        }
    };
}

/// A copy of one frame.
#[pyclass(frozen, module = "unsalt._native")]
pub struct Image(pub unsalt::Image);

#[pymethods]
impl Image {
    #[new]
    fn new(samples: &Bound<'_, PyUntypedArray>, no_data: Option<PyReadonlyArray3<'_, bool>>) -> PyResult<Self> {
        let no_data = no_data.as_ref().map(PyReadonlyArray3::as_array);
        with_type!(samples.dtype(), T => {
            let typed: PyReadonlyArray3<'_, T> = samples.extract()?;
            let view = typed.as_array();
            samples.py().detach(|| unsalt::Image::from_array(view, no_data)).map(Self).map_err(refusal)
        })
    }

    fn to_array<'py>(&self, dtype: &Bound<'py, PyArrayDescr>) -> PyResult<Bound<'py, PyAny>> {
        let py = dtype.py();
        with_type!(dtype, T => Ok(py.detach(|| self.0.to_array::<T>()).map_err(refusal)?.into_pyarray(py).into_any()))
    }
}

pub fn copy_of(image: &Bound<'_, PyAny>) -> PyResult<unsalt::Image> {
    Ok(image.cast::<Image>()?.get().0.clone())
}

pub fn mask_from(marks: &Bound<'_, PyAny>) -> PyResult<Mask> {
    marks.extract::<PyReadonlyArray3<'_, bool>>()?.as_array().try_into().map_err(refusal)
}

pub type Marks<'py> = Bound<'py, PyArray3<bool>>;

pub fn marks_of<'py>(py: Python<'py>, mask: &Mask) -> Marks<'py> {
    py.detach(|| Array3::from(mask)).into_pyarray(py)
}
