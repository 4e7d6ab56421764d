"""Does a job on each frame of a Dask array, as one task a frame. Only this file imports Dask."""

import math
import operator
from functools import partial
from typing import Any

import dask
import dask.array
import numpy as np

from ._report import report_of
from ._stack import Frame, Job, Outcome


def for_each_frame(job: Job, frames: Any, masks: dict[str, Any]) -> Outcome:
    """Leaves the work for later. The three parts of the outcome share their tasks."""
    stack, frames = frames.shape[:-3], _by_frame(frames)
    pages = _by_frame(np.arange(math.prod(stack)).reshape(*stack, 1, 1, 1))
    # Each block of `outcomes` is an `Outcome` instead of an array, and is taken apart below.
    outcomes = dask.array.map_blocks(
        partial(_do_block, job, list(masks)),
        frames,
        pages,
        *map(_by_frame, masks.values()),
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


def _do_block(job: Job, names: list[str], samples: Any, page: Any, *masks: Any) -> Outcome:
    own = {name: mask.reshape(mask.shape[-3:]) for name, mask in zip(names, masks, strict=True)}
    image, mask, report = job(Frame(samples.reshape(samples.shape[-3:]), page.item(), own))
    image, mask = (None if part is None else part.reshape(samples.shape) for part in (image, mask))
    return Outcome(image, mask, report)
