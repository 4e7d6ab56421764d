"""Finds the suspect samples, and estimates them anew."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar, Unpack, overload

from numpy.typing import ArrayLike, NDArray

from . import _jobs
from ._layout import DaskArray
from ._report import Report
from ._settings import Keywords, Settings, checked

ArrayT = TypeVar("ArrayT")
ReportT = TypeVar("ReportT")


@dataclass(frozen=True, eq=False)
class Restored(Generic[ArrayT, ReportT]):
    """A restored array, and how it came about. For a Dask array, each part is lazy."""

    image: ArrayT
    """The result, in the input's shape and type. Unless grain was removed, it differs from it only on `mask`."""
    mask: ArrayT
    """True on G, the samples that were estimated anew. It has the input's shape."""
    report: ReportT


@dataclass(frozen=True, eq=False)
class Detection(Generic[ArrayT, ReportT]):
    """What `detect` found. For a Dask array, each part is lazy."""

    mask: ArrayT
    """True on G, the samples that are suspect. It has the input's shape."""
    report: ReportT


@overload
def restore(array: DaskArray, **keywords: Unpack[Keywords]) -> Restored[Any, Any]: ...
@overload
def restore(array: ArrayLike, **keywords: Unpack[Keywords]) -> Restored[NDArray[Any], Report]: ...
def restore(
    array: object,
    *,
    mask: ArrayLike | None = None,
    include: ArrayLike | None = None,
    protect: ArrayLike | None = None,
    infrared: ArrayLike | None = None,
    series: bool = False,
    channel_axis: int | None = None,
    **settings: Unpack[Settings],
) -> Restored[Any, Any]:
    """Removes impulses, hot pixels, bad lines and specks, and leaves every other sample as it is.

    Parameters
    ----------
    array
        Integers, floats or booleans, which are never changed. The last two axes besides `channel_axis` are rows and
        columns, and any before them are a stack of frames. Masked samples are no data. A Dask array stays lazy.
    mask
        Detects nothing, and restores the samples where this is true. Like the next two, it has the shape of `array`
        or of one frame, with or without the channels.
    include
        Samples to restore whatever is detected, such as those of `bad_pixels`.
    protect
        Samples to leave whatever is detected.
    infrared
        A scanner's grey infrared picture, which shows where the dust is. `faults` must name dust. A fourth channel is
        then taken for one too.
    series
        Takes the first axis of the stack for consecutive frames of one sensor. What stays on the sensor and what passes
        are removed, and what stays in the scene is spared.
    channel_axis
        The axis of colours or bands, or None for grey. Of three or four channels, the first three are taken for RGB.
    preset : {"balanced", "fast", "best", "paper"}
        How much work goes into the picture.
    faults : str or list of str
        The kinds to remove: "auto" for those that are proven, "impulses", "spots", "lines", "specks", "dust" or "none".
    grain : "off", "auto" or float
        Removes grain too, so that any sample may change. A number is its deviation in sample values.
    method : str, path or Method
        The method that minimises the functional.
    threads : int
        One for each core by default, and one for each frame of a Dask stack. The result does not depend on it.
    **settings
        The other flags of `unsalt restore`: detector, polarity, sensitivity, size, mosaic, nodata, largest_window,
        grain_strength, fill, alpha, tolerance, max_iterations and max_time. None stands for the default.

    Returns
    -------
    Restored
        Its `image`, its boolean `mask`, and its `report`.

    Raises
    ------
    TypeError, ValueError
        If an argument has the wrong type, or the wrong shape or value.

    Examples
    --------
    >>> import numpy as np, unsalt
    >>> frame = np.random.default_rng(1).poisson(500, (100, 120)).astype(np.uint16)
    >>> frame[40, 70] = 9000
    >>> result = unsalt.restore(frame, faults="spots")
    >>> np.argwhere(result.mask).tolist()
    [[40, 70]]
    >>> bool(result.image.max() < 700)
    True
    """
    overlays = {"mask": mask, "include": include, "protect": protect, "infrared": infrared}
    return Restored(*_jobs.run(_jobs.restore, array, channel_axis, checked(settings), overlays, series))


@overload
def detect(array: DaskArray, **keywords: Unpack[Keywords]) -> Detection[Any, Any]: ...
@overload
def detect(array: ArrayLike, **keywords: Unpack[Keywords]) -> Detection[NDArray[Any], Report]: ...
def detect(
    array: object,
    *,
    mask: ArrayLike | None = None,
    include: ArrayLike | None = None,
    protect: ArrayLike | None = None,
    infrared: ArrayLike | None = None,
    series: bool = False,
    channel_axis: int | None = None,
    **settings: Unpack[Settings],
) -> Detection[Any, Any]:
    """Finds the samples that `restore` would estimate anew with the same arguments.

    Examples
    --------
    >>> import numpy as np, unsalt
    >>> frame = np.random.default_rng(1).normal(100, 2, (100, 120))
    >>> frame[:, 33] = 0
    >>> [(fault.kind, fault.count) for fault in unsalt.detect(frame).report.faults]
    [('lines', 1)]
    """
    overlays = {"mask": mask, "include": include, "protect": protect, "infrared": infrared}
    outcome = _jobs.run(_jobs.detect, array, channel_axis, checked(settings), overlays, series)
    return Detection(outcome.mask, outcome.report)


@overload
def inpaint(
    array: DaskArray, mask: ArrayLike, *, channel_axis: int | None = None, **settings: Unpack[Settings]
) -> Restored[Any, Any]: ...
@overload
def inpaint(
    array: ArrayLike, mask: ArrayLike, *, channel_axis: int | None = None, **settings: Unpack[Settings]
) -> Restored[NDArray[Any], Report]: ...
def inpaint(
    array: Any, mask: ArrayLike, *, channel_axis: int | None = None, **settings: Unpack[Settings]
) -> Restored[Any, Any]:
    """Estimates the samples where `mask` is true from the others. The arguments are those of `restore`.

    Examples
    --------
    >>> import numpy as np, unsalt
    >>> ramp = np.tile(np.arange(40, dtype=np.uint8) * 5, (30, 1))
    >>> scratch = np.eye(30, 40, 4, dtype=bool)
    >>> mended = unsalt.inpaint(np.where(scratch, 0, ramp), scratch).image
    >>> int(ramp[10, 14]), int(mended[10, 14])
    (70, 70)
    """
    if mask is None:
        raise TypeError("mask: it must be an array, not None; restore() finds one by itself")
    return restore(array, mask=mask, channel_axis=channel_axis, **settings)
