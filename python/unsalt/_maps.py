"""Makes a bad-pixel map from frames of one sensor."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._layout import Layout, as_array, is_lazy
from ._samples import to_image
from ._settings import DetectionSettings, checked
from ._stack import each_frame


def bad_pixels(
    frames: Iterable[ArrayLike], *, channel_axis: int | None = None, **settings: Unpack[DetectionSettings]
) -> NDArray[np.bool_]:
    """Finds the pixels that are bad in every frame, including those too faint to prove in one.

    Parameters
    ----------
    frames
        Any iterable of frames or of stacks, which are read one at a time. An array is one frame or one stack.
    channel_axis
        The axis of colours or bands in each of those arrays, or None for grey.
    **settings
        The settings of `restore` that concern detection, and `threads`.

    Returns
    -------
    numpy.ndarray
        A boolean map in the shape of one frame, for the `mask` or `include` of `restore`.

    Examples
    --------
    >>> import numpy as np, unsalt
    >>> darks = np.random.default_rng(1).poisson(100, (12, 60, 80))
    >>> darks[:, 20, 30] += 60
    >>> np.argwhere(unsalt.bad_pixels(darks)).tolist()
    [[20, 30]]
    """
    for name in settings.keys() - DetectionSettings.__annotations__.keys():
        raise TypeError(f"{name}: there is no such keyword argument")
    own = checked(settings)
    is_one_array = isinstance(frames, np.ndarray) or is_lazy(frames)
    arrays = (as_array(array, "frames") for array in ([frames] if is_one_array else frames))
    first = next(arrays, None)
    if first is None:
        raise ValueError("there is no frame to make a map from")
    marks = _native.bad_pixels(_images(itertools.chain([first], arrays), channel_axis), own)
    axis = Layout(first.shape, channel_axis).frame_channel_axis
    return marks[..., 0] if axis is None else np.moveaxis(marks, -1, axis)


def _images(arrays: Iterable[Any], channel_axis: int | None) -> Iterator[_native.Image]:
    for array in arrays:
        yield from map(to_image, each_frame(Layout(array.shape, channel_axis).to_frames(array)))
