"""The keywords that are the command line's flags. Their defaults and ranges are the library's."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike

from . import _native
from ._method import MethodLike, as_method


class DetectionSettings(TypedDict, total=False):
    faults: str | Iterable[str] | None
    size: int | None
    mosaic: Literal["auto", "none", "bayer"] | None
    nodata: float | None
    detector: Literal["auto", "amf", "extremes", "outlier", "two-level"] | None
    polarity: Literal["both", "salt", "pepper"] | None
    sensitivity: float | None
    largest_window: int | None
    threads: int | None


class Settings(DetectionSettings, total=False):
    preset: Literal["paper", "fast", "balanced", "best"] | None
    grain: Literal["off", "auto"] | float | None
    grain_strength: float | None
    fill: Literal["smooth", "texture"] | None
    method: MethodLike | None
    alpha: float | None
    tolerance: float | None
    max_iterations: int | None
    max_time: float | None


class Keywords(Settings, total=False):
    """All that `restore` and `detect` take."""

    mask: ArrayLike | None
    include: ArrayLike | None
    protect: ArrayLike | None
    infrared: ArrayLike | None
    series: bool
    channel_axis: int | None


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings as plain data that can be sent to another machine. Bad ones are refused now."""
    settings = dict(given)
    if settings.get("method") is not None:
        settings["method"] = as_method(settings["method"])
    faults = settings.get("faults")
    if isinstance(faults, Iterable) and not isinstance(faults, str):
        settings["faults"] = list(faults)
    _native.check_settings(settings)
    return settings
