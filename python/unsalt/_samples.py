"""Turns one frame of any type, byte order and layout into the library's image, and back."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native


def held_type(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The type in which the library takes samples of `dtype`."""
    if dtype.kind == "b":
        return np.dtype(np.uint8)
    if dtype.kind == "f":
        return np.dtype(np.float32 if dtype.itemsize == 4 else np.float64)
    if dtype.kind == "i":
        return np.dtype(f"i{max(dtype.itemsize, 2)}")
    if dtype.kind == "u":
        return np.dtype(f"u{dtype.itemsize}")
    raise TypeError(f"samples must be integers, floats or booleans, not {dtype}")


def to_image(frame: NDArray[Any]) -> _native.Image:
    no_data = to_marks(np.ma.getmaskarray(frame)) if np.ma.is_masked(frame) else None
    return _native.Image(_held(np.asarray(frame)), no_data)


def from_image(image: _native.Image, frame: NDArray[Any]) -> NDArray[Any]:
    """The samples of `image` in the type of the `frame` that it came from, and masked where that is."""
    dtype = frame.dtype
    samples = image.to_array(held_type(dtype))
    if dtype.kind == "b":
        samples = samples > 127
    elif dtype.kind == "i" and dtype.itemsize == 1:
        samples = samples.clip(-128, 127)
    elif dtype.itemsize > samples.itemsize:
        # A long double that has not changed gets back the digits that float64 lacks.
        samples = np.where(samples == _held(np.asarray(frame)), np.asarray(frame), samples)
    return masked_like(frame, samples.astype(dtype, copy=False))


def masked_like(original: NDArray[Any], samples: NDArray[Any]) -> NDArray[Any]:
    if isinstance(original, np.ma.MaskedArray):
        return np.ma.masked_array(samples, np.ma.getmaskarray(original).copy(), fill_value=original.fill_value)
    return samples


def to_marks(mask: NDArray[Any]) -> NDArray[np.bool_]:
    """Where `mask` is neither zero nor masked."""
    # Booleans are compared too, since Pillow's hold 255 for True, which Rust does not allow.
    return np.ascontiguousarray(np.ma.filled(mask, 0) != 0)


def _held(samples: NDArray[Any]) -> NDArray[Any]:
    if samples.dtype.kind == "b":
        samples = np.where(samples, np.uint8(255), np.uint8(0))
    return np.require(samples, held_type(samples.dtype), ["C_CONTIGUOUS", "ALIGNED"])
