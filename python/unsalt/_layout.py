"""Says which axes of an array are its stack, its rows, its columns and its channels."""

import math
import operator
import sys
from typing import Any, Protocol

import numpy as np

from ._samples import held_type

# A last axis of at most this length is far more likely to be channels than to be a frame's columns.
MOST_LIKELY_CHANNELS = 4


class DaskArray(Protocol):
    """A `dask.array.Array`, for type checkers, which may not have Dask."""

    def __dask_graph__(self) -> Any: ...


def is_lazy(array: object) -> bool:
    # Dask is optional, and nobody has one of its arrays without having imported it.
    dask_array = sys.modules.get("dask.array")
    return dask_array is not None and isinstance(array, dask_array.Array)


def as_array(array: object, name: str) -> Any:
    """A plain, masked or Dask array of numbers. It is no copy if `array` is one already."""
    own: Any = array if is_lazy(array) or isinstance(array, np.ma.MaskedArray) else np.asarray(array)
    try:
        held_type(own.dtype)
    except TypeError as error:
        raise TypeError(f"{name}: {error}") from None
    if any(math.isnan(length) for length in own.shape):
        raise ValueError(f"{name}: its shape is unknown; call its compute_chunk_sizes() first")
    return own


class Layout:
    """Moves the axes of arrays of one shape to (stack…, row, column, channel), and back."""

    def __init__(self, shape: tuple[int, ...], channel_axis: int | None) -> None:
        if channel_axis is not None:
            channel_axis = operator.index(channel_axis)
            if not -len(shape) <= channel_axis < len(shape):
                raise ValueError(f"channel_axis is {channel_axis}, but the array has {len(shape)} axes")
            channel_axis %= len(shape)
        self.shape = shape
        self.channel_axis = channel_axis
        self.pixels = tuple(length for axis, length in enumerate(shape) if axis != channel_axis)
        self.stack = self.pixels[:-2]
        # Where the channels are in one frame, which lacks the stack's axes.
        self.frame_channel_axis = None if channel_axis is None else max(channel_axis - len(self.stack), 0)
        if len(self.pixels) < 2:
            raise ValueError(f"an image needs rows and columns besides any channels, but the shape is {shape}")
        if 0 in shape:
            raise ValueError(f"the array of shape {shape} is empty")
        if channel_axis is None and self.stack and shape[-1] <= MOST_LIKELY_CHANNELS:
            raise ValueError(f"the last axis of the shape {shape} looks like channels; pass channel_axis=-1")

    def to_frames(self, array: Any) -> Any:
        return array[..., None] if self.channel_axis is None else np.moveaxis(array, self.channel_axis, -1)

    def from_frames(self, frames: Any) -> Any:
        return frames[..., 0] if self.channel_axis is None else np.moveaxis(frames, -1, self.channel_axis)

    def overlay_to_frames(self, overlay: object, name: str) -> Any:
        """A mask or an infrared picture with the axes of the frames. It has no stack if it serves them all."""
        array = as_array(overlay, name)
        # Each shape that it may have, and where its channels are. The first that fits counts.
        shapes = [(self.shape, self.channel_axis), (self.pixels, None), (self.pixels[-2:], None)]
        if self.channel_axis is not None and self.frame_channel_axis is not None:
            frame = list(self.pixels[-2:])
            frame.insert(self.frame_channel_axis, self.shape[self.channel_axis])
            shapes.append((tuple(frame), self.frame_channel_axis))
        for shape, channel_axis in shapes:
            if array.shape == shape:
                return array[..., None] if channel_axis is None else np.moveaxis(array, channel_axis, -1)
        allowed = " or ".join(dict.fromkeys(str(shape) for shape, _ in shapes))
        raise ValueError(f"{name}: its shape is {array.shape}, but must be {allowed}")
