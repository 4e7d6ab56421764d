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
    overlays: dict[str, Any],
    is_series: bool = False,
) -> Outcome:
    """Does `job` on each frame of `array`. The image and the mask that come back have the axes of `array`."""
    samples = as_array(array, "array")
    layout = Layout(samples.shape, channel_axis)
    overlays = {name: layout.overlay_to_frames(own, name) for name, own in overlays.items() if own is not None}
    if is_series and (not layout.stack or layout.stack[0] < 3):
        raise ValueError(f"a series needs at least three frames along its first axis, but the shape is {layout.shape}")
    for_each_frame = _stack.for_each_frame
    if is_lazy(samples):
        from ._lazy import for_each_frame

        # Dask already gives each core a frame.
        if math.prod(layout.stack) > 1 and settings.get("threads") is None:
            settings = {**settings, "threads": 1}
    images, marks, report = for_each_frame(partial(job, settings), layout.to_frames(samples), overlays, is_series)
    return Outcome(layout.from_frames(images), layout.from_frames(marks), report)


def restore(settings: dict[str, Any], frame: Frame) -> Outcome:
    image, mask, report = _native.restore(_source(frame), _with_overlays(settings, frame))
    return Outcome(from_image(image, frame.samples), mask, report)


def detect(settings: dict[str, Any], frame: Frame) -> Outcome:
    return Outcome(None, *_native.detect(_source(frame), _with_overlays(settings, frame)))


def add_noise(settings: dict[str, Any], frame: Frame) -> Outcome:
    return Outcome(from_image(_native.add_noise(to_image(frame.samples), frame.page, settings), frame.samples))


def _source(frame: Frame) -> _native.Image | tuple[_native.Series, int]:
    return frame.in_series or to_image(frame.samples)


def _with_overlays(settings: dict[str, Any], frame: Frame) -> dict[str, Any]:
    return settings | {
        name: (to_image if name == "infrared" else to_marks)(own) for name, own in frame.overlays.items()
    }
