"""Bad input raises TypeError or ValueError, with the cause."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pytest

import unsalt

GREY = np.zeros((8, 9), np.uint8)


@pytest.mark.parametrize(
    ("array", "keywords", "error", "cause"),
    [
        (GREY * 1j, {}, TypeError, "not complex128"),
        ("photo.png", {}, TypeError, "must be integers, floats or booleans"),
        (GREY[0], {}, ValueError, "needs rows and columns"),
        (GREY, {"channel_axis": 0}, ValueError, "needs rows and columns"),
        (GREY, {"channel_axis": 2}, ValueError, "has 2 axes"),
        (GREY[:0], {}, ValueError, "is empty"),
        (np.dstack([GREY] * 3), {}, ValueError, "pass channel_axis=-1"),
        (GREY, {"mask": GREY[1:]}, ValueError, r"mask: its shape is \(7, 9\), but must be \(8, 9\)"),
        (GREY, {"include": GREY + 1}, ValueError, "nearly every sample"),
        (GREY, {"series": True}, ValueError, "at least three frames"),
        ([GREY] * 3, {"series": True, "preset": "paper"}, ValueError, "needs automatic detection"),
        (GREY, {"infrared": GREY}, ValueError, "dust among the faults"),
        (GREY, {"preset": "bset"}, ValueError, "preset: .*'bset'.*'best'"),
        (GREY, {"preset": 3}, TypeError, "preset: "),
        (GREY, {"presets": "best"}, TypeError, "presets: there is no such keyword"),
        (GREY, {"method": "gshz"}, ValueError, "the nearest are gshs"),
        (GREY, {"method": "missing.m"}, ValueError, "cannot read missing.m"),
        (GREY, {"method": 3}, TypeError, "method: "),
        (GREY, {"faults": ["spots", "dirt"]}, ValueError, "'dirt' is no kind of fault"),
        (GREY, {"sensitivity": 2}, ValueError, "from 0 to 1"),
        (GREY, {"size": -1}, ValueError, "size: "),
        (GREY, {"threads": 0}, ValueError, "threads: it must be at least 1"),
        (GREY, {"max_time": float("nan")}, ValueError, "max_time: "),
        (GREY, {"grain": True, "preset": "fast"}, ValueError, "cannot remove grain"),
    ],
)
def test_restore(array: Any, keywords: dict[str, Any], error: type[Exception], cause: str) -> None:
    with pytest.raises(error, match=cause):
        unsalt.restore(array, **keywords)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: unsalt.add_noise(GREY, 40), "density must be from 0 to 1"),
        (lambda: unsalt.score(GREY, GREY.T), r"\(8, 9\), but the image has \(9, 8\)"),
        (lambda: unsalt.score(GREY, GREY / 2), "differ in sample type"),
        (lambda: unsalt.bad_pixels([]), "no frame"),
        (lambda: unsalt.bad_pixels([GREY, GREY.T]), "the first has"),
        (lambda: unsalt.Method("mine", rule="beta = 1;\nbeta = g'*;"), "mine, line 2"),
        (lambda: unsalt.Method("dl+", parameters={"u": 1}), "no parameter 'u'"),
        (lambda: unsalt.Method("fr", wolfe=(0.5, 0.1)), "0.5"),
    ],
)
def test_other_functions(call: Callable[[], object], cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        call()


def test_an_error_in_a_generator_of_frames_is_raised_as_it_is() -> None:
    def frames() -> Iterator[Any]:
        yield GREY
        raise OSError("the disk has gone")

    with pytest.raises(OSError, match="the disk has gone"):
        unsalt.bad_pixels(frames())
