"""Does a job on each frame of a stack, and gathers what comes of it."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._layout import is_lazy
from ._report import report_of
from ._samples import masked_like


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
    masks: dict[str, NDArray[Any]]


Job = Callable[[Frame], Outcome]


def for_each_frame(job: Job, frames: Any, masks: dict[str, Any]) -> Outcome:
    """Does the work now. Each of `masks` has the stack's axes too, or serves every frame."""
    stack = frames.shape[:-3]
    masks = {name: computed(mask) for name, mask in masks.items()}
    images, marks, reports = np.zeros(frames.shape, frames.dtype), np.zeros(frames.shape, np.bool_), []
    for page, place in enumerate(np.ndindex(stack)):
        own = {name: mask[place] if mask.ndim > 3 else mask for name, mask in masks.items()}
        image, mask, report = job(Frame(frames[place], page, own))
        if image is not None:
            images[place] = image
        if mask is not None:
            marks[place] = mask
        if report is not None:
            reports.append(report)
    return Outcome(masked_like(frames, images), marks, report_of(reports) if reports else None)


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
