"""Does a job on each frame of a Dask array, as one task a frame. Only this file imports Dask."""

import math
import operator
from functools import partial
from typing import Any

import dask
import dask.array
import numpy as np

from . import _native
from ._report import report_of
from ._stack import Frame, Job, Outcome, series_of


def for_each_frame(job: Job, frames: Any, overlays: dict[str, Any], is_series: bool) -> Outcome:
    """Leaves the work for later. The three parts of the outcome share their tasks."""
    stack, frames = frames.shape[:-3], _by_frame(frames)
    pages = _by_frame(np.arange(math.prod(stack)).reshape(*stack, 1, 1, 1))
    # Each block of `outcomes` is an `Outcome` instead of an array, and is taken apart below.
    outcomes = dask.array.map_blocks(
        partial(_do_block, job, list(overlays), stack),
        frames,
        pages,
        *map(_by_frame, overlays.values()),
        *map(_by_frame, _neighbours(frames) if is_series else []),
        token="unsalt",
        chunks=frames.chunks,
        meta=frames._meta,
    )
    images = outcomes.map_blocks(operator.attrgetter("image"), token="unsalt-image", meta=frames._meta)
    marks = outcomes.map_blocks(operator.attrgetter("mask"), token="unsalt-mask", meta=np.empty(0, np.bool_))
    reports = outcomes.map_blocks(operator.attrgetter("report"), token="unsalt-report", meta=np.empty(0, object))
    return Outcome(images, marks, dask.delayed(report_of)(list(reports.to_delayed(optimize_graph=False).flat)))


def _by_frame(array: Any) -> Any:
    """`array` with each whole frame as a chunk."""
    chunks = (1,) * (array.ndim - 3) + (-1, -1, -1)
    if isinstance(array, dask.array.Array):
        return array.rechunk(chunks)
    return dask.array.from_array(array, chunks, asarray=False)


def _neighbours(frames: Any) -> list[Any]:
    """For each frame of a series, array k holds the kth of the frames that bear on it, or else the last of those."""
    count = len(frames)
    starts, ends = np.transpose([_native.Series.frames_for(index, count) for index in range(count)])
    return [frames[np.minimum(starts + k, ends - 1)] for k in range(max(ends - starts))]


def _do_block(job: Job, names: list[str], stack: tuple[int, ...], samples: Any, page: Any, *blocks: Any) -> Outcome:
    """The `blocks` are the overlays that have those `names`, and then any neighbours in a series."""
    frame, *others = (block.reshape(block.shape[-3:]) for block in (samples, *blocks))
    in_series = None
    if neighbours := others[len(names) :]:
        index, count = page.item() // math.prod(stack[1:]), stack[0]
        in_series = series_of(neighbours, _native.Series.frames_for(index, count)[0], count), index
    image, mask, report = job(Frame(frame, page.item(), dict(zip(names, others, strict=False)), in_series))
    image, mask = (None if part is None else part.reshape(samples.shape) for part in (image, mask))
    return Outcome(image, mask, report)
