"""What is done to one frame, and the choice between doing it now and leaving it to Dask."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from . import _native, _stack
from ._layout import Layout, as_array, is_lazy
from ._samples import from_image, to_image, to_marks
from ._stack import Frame, Outcome


def run(
    job: Callable[[dict[str, Any], Frame], Outcome],
    array: object,
    channel_axis: int | None,
    settings: dict[str, Any],
    masks: dict[str, Any],
) -> Outcome:
    """Does `job` on each frame of `array`. The image and the mask that come back have the axes of `array`."""
    samples = as_array(array, "array")
    layout = Layout(samples.shape, channel_axis)
    masks = {name: layout.mask_to_frames(mask, name) for name, mask in masks.items() if mask is not None}
    for_each_frame = _stack.for_each_frame
    if is_lazy(samples):
        from ._lazy import for_each_frame

        # Dask already gives each core a frame.
        if math.prod(layout.stack) > 1 and settings.get("threads") is None:
            settings = {**settings, "threads": 1}
    images, marks, report = for_each_frame(partial(job, settings), layout.to_frames(samples), masks)
    return Outcome(layout.from_frames(images), layout.from_frames(marks), report)


def restore(settings: dict[str, Any], frame: Frame) -> Outcome:
    image, mask, report = _native.restore(to_image(frame.samples), _with_masks(settings, frame))
    return Outcome(from_image(image, frame.samples), mask, report)


def detect(settings: dict[str, Any], frame: Frame) -> Outcome:
    return Outcome(None, *_native.detect(to_image(frame.samples), _with_masks(settings, frame)))


def add_noise(settings: dict[str, Any], frame: Frame) -> Outcome:
    return Outcome(from_image(_native.add_noise(to_image(frame.samples), frame.page, settings), frame.samples))


def _with_masks(settings: dict[str, Any], frame: Frame) -> dict[str, Any]:
    return settings | {name: to_marks(mask) for name, mask in frame.masks.items()}
