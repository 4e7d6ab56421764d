"""What a restoration found and did, with the fields of `unsalt restore --json`."""

from dataclasses import dataclass
from typing import Any

from . import _native


@dataclass(frozen=True)
class Finding:
    """The noise that a detector found."""

    kind: str
    """What the impulses look like, such as "salt-pepper", "random", "spots" or "none"."""
    density: float
    """The estimated share of the samples that were hit."""
    black: float
    """The sample value taken for black."""
    white: float
    """The sample value taken for white."""


@dataclass(frozen=True)
class FaultCount:
    """How many faults of one kind were removed, or left."""

    kind: str
    """One of the kinds that `faults` can name."""
    count: int
    """How many a person would count: a cluster or a line is one."""
    samples: int
    """How many samples they cover."""
    removed: bool
    """Whether they were put in G."""
    course: str | None = None
    """In a series, "fixed" for those that stay on the sensor, and "passing" for those in one frame only."""
    objection: str | None = None
    """Why they were left."""
    partly: int = 0
    """How many were removed only in part."""


@dataclass(frozen=True, kw_only=True)
class Report:
    """What was found and done. For a stack, faults, candidates, objective and times are sums over its frames."""

    pages: int
    """How many frames there were."""
    preset: str
    detector: str
    """The detector that found the most samples; never "auto"."""
    noise: Finding
    faults: tuple[FaultCount, ...]
    """First the kinds that were removed, then those that were left."""
    grain: float | None = None
    """If grain was removed, its deviation at the picture's mean brightness."""
    infrared: bool | None = None
    """If there was an infrared picture, whether it could be used."""
    method: str
    candidates: int
    """How many samples are in G."""
    iterations: int
    """The most that any frame, channel or tile took. The same goes for evaluations and restarts."""
    evaluations: int
    restarts: int
    objective: float
    """The functional where the method stopped."""
    stop: str
    """Either "converged", or why some frame, channel or tile did not."""
    wall_seconds: float
    cpu_seconds: float


def report_of(frames: list[dict[str, Any]]) -> Report:
    """One report, from the fields that the library gave for each frame."""
    fields = _native.merge_reports(frames)
    fields["noise"] = Finding(**fields["noise"])
    fields["faults"] = tuple(FaultCount(**count) for count in fields["faults"])
    return Report(pages=len(frames), **fields)
