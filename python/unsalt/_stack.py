"""Does a job on each frame of a stack, and gathers what comes of it."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._layout import is_lazy
from ._report import report_of
from ._samples import masked_like, to_image


class Outcome(NamedTuple):
    """What a job gives for a frame, or for a stack. Only the parts that the job makes have a meaning."""

    image: Any = None
    mask: Any = None
    report: Any = None


class Frame(NamedTuple):
    """What a job is given. The arrays have the axes (row, column, channel)."""

    samples: NDArray[Any]
    page: int
    """Its place in the flattened stack."""
    overlays: dict[str, NDArray[Any]]
    """Its masks and its infrared picture, by their keywords."""
    in_series: tuple[_native.Series, int] | None
    """Its series and its index there, if it is in one."""


Job = Callable[[Frame], Outcome]


def for_each_frame(job: Job, frames: Any, overlays: dict[str, Any], is_series: bool) -> Outcome:
    """Does the work now. Each of the `overlays` has the stack's axes too, or serves every frame."""
    stack = frames.shape[:-3]
    overlays = {name: computed(overlay) for name, overlay in overlays.items()}
    images, marks, reports = np.zeros(frames.shape, frames.dtype), np.zeros(frames.shape, np.bool_), {}
    # The first axis runs fastest, so that one series is done before the next begins.
    for page, place in sorted(enumerate(np.ndindex(stack)), key=lambda numbered: numbered[1][1:]):
        if is_series and place[0] == 0:
            series = series_of(frames[:, *place[1:]], 0, stack[0])
        own = {name: overlay[place] if overlay.ndim > 3 else overlay for name, overlay in overlays.items()}
        image, mask, report = job(Frame(frames[place], page, own, (series, place[0]) if is_series else None))
        if image is not None:
            images[place] = image
        if mask is not None:
            marks[place] = mask
        if report is not None:
            reports[page] = report
    merged = report_of([reports[page] for page in sorted(reports)]) if reports else None
    return Outcome(masked_like(frames, images), marks, merged)


def series_of(frames: Sequence[NDArray[Any]], first: int, count: int) -> _native.Series:
    """A series of `count` frames, of which `frames` are those from index `first` on."""
    return _native.Series(count, lambda index: to_image(frames[index - first]))


def each_frame(frames: Any) -> Iterator[NDArray[Any]]:
    """The frames of a stack in order. Of a Dask array, one chunk of the stack is in memory at a time."""
    if frames.ndim == 3:
        yield computed(frames)
    elif is_lazy(frames) and frames.numblocks[0] > 1:
        for block in range(frames.numblocks[0]):
            yield from each_frame(frames.blocks[block])
    elif is_lazy(frames) and math.prod(frames.numblocks[:-3]) == 1:
        yield from each_frame(frames.compute())
    else:
        for part in frames:
            yield from each_frame(part)


def computed(array: Any) -> Any:
    return array.compute() if is_lazy(array) else array
