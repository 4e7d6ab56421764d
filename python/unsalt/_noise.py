"""Spoils an array, and scores one against another, for trying methods out."""

from typing import Any, Literal, NamedTuple

from numpy.typing import ArrayLike

from . import _jobs, _native
from ._layout import Layout, as_array
from ._samples import to_image
from ._stack import each_frame


class Scores(NamedTuple):
    """How close an image is to the clean one."""

    psnr: float
    """Peak signal-to-noise ratio in dB; infinite for equal images."""
    ssim: float
    """Structural similarity; 1 for equal images."""
    rel_err: float
    """‖image − clean‖₂ / ‖clean‖₂."""


def add_noise(
    array: ArrayLike,
    density: float,
    *,
    seed: int = 0,
    kind: Literal["salt-pepper", "salt", "pepper", "random"] = "salt-pepper",
    whole_pixel: bool = False,
    grain: float = 0.0,
    channel_axis: int | None = None,
) -> Any:
    """A copy of `array` with impulse noise, as `unsalt noise` makes it. A Dask array stays lazy.

    Parameters
    ----------
    array, channel_axis
        As for `restore`. Each frame of a stack gets noise of its own.
    density
        The chance that a sample is hit, from 0 to 1.
    seed
        The same seed gives the same noise.
    kind
        Which values the impulses take.
    whole_pixel
        Hits all channels of a pixel together.
    grain
        The deviation of Gaussian grain to add first, in sample values.

    Examples
    --------
    >>> import numpy as np, unsalt
    >>> np.unique(unsalt.add_noise(np.full((20, 20), 128, np.uint8), 0.5)).tolist()
    [0, 128, 255]
    """
    settings = {"density": density, "seed": seed, "kind": kind, "whole_pixel": whole_pixel, "grain": grain}
    _native.check_noise(settings)
    return _jobs.run(_jobs.add_noise, array, channel_axis, settings, {}).image


def score(clean: ArrayLike, image: ArrayLike, *, channel_axis: int | None = None) -> Scores:
    """Scores `image` against `clean`, as `unsalt metrics` does. The frames of a stack are scored together.

    The peak is the range in use in `clean`, such as 255, 4095 or 65535. Its masked and NaN samples are left out.

    Examples
    --------
    >>> import numpy as np, unsalt
    >>> clean = np.full((20, 20), 100, np.uint8)
    >>> round(unsalt.score(clean, clean + 1).psnr, 2)
    48.13
    """
    reference, other = as_array(clean, "clean"), as_array(image, "image")
    if reference.shape != other.shape:
        raise ValueError(f"the clean array has the shape {reference.shape}, but the image has {other.shape}")
    layout = Layout(reference.shape, channel_axis)
    references, others = (map(to_image, each_frame(layout.to_frames(array))) for array in (reference, other))
    return Scores(*_native.score(zip(references, others, strict=True)))
