"""The network's inputs. src/restore/detect/network/inputs.rs must work them out in the same way."""

from dataclasses import dataclass

import cv2
import numpy as np

from darkroom import Picture, planes

COUNT = 16
GRAIN_GROUPS = 8
GRAIN_QUANTILE = 0.6
LEAST_GRAIN = 1 / 2000
BACKGROUND_SPACING = 4


@dataclass
class Survey:
    """What is known of the whole picture that a scene is part of."""

    black: float
    white: float
    least: float
    greatest: float
    step: float
    mosaic: bool
    # The whole picture's grain over this part's.
    grain_factor: float


def compand(ratio: Picture) -> Picture:
    """Like asinh, but made of square roots, which vectorise."""
    return np.asarray(np.copysign(2 * (np.sqrt(np.sqrt(1 + np.minimum(np.abs(ratio), 3000))) - 1), ratio))


def median_of(picture: Picture, side: int, spacing: int) -> Picture:
    """The median of a square of samples that lie `spacing` apart."""
    median = np.empty_like(picture)
    for row, column in np.ndindex(spacing, spacing):
        lattice = np.s_[row::spacing, column::spacing]
        median[lattice] = planes(cv2.medianBlur(planes(picture[lattice]), side))
    return median


def grain_at(median: Picture, residual: Picture) -> Picture:
    """The typical residual at each sample's brightness."""
    brightness, size = median.ravel()[::5], np.abs(residual.ravel()[::5])
    order = np.argsort(brightness, kind="stable")
    groups = order[: len(order) // GRAIN_GROUPS * GRAIN_GROUPS].reshape(GRAIN_GROUPS, -1)
    typical = np.sort(size[groups], 1)[:, int(GRAIN_QUANTILE * groups.shape[1])]
    return np.asarray(np.interp(median, brightness[groups[:, groups.shape[1] // 2]], typical), np.float32)


def inputs(picture: Picture, survey: Survey) -> Picture:
    """Four planes for each of three channels, then four that they share. A grey picture is taken three times."""
    span = survey.white - survey.black
    spacing = 2 if survey.mosaic else 1
    median = median_of(picture, 5, spacing)
    floor = max(survey.step / 2, span * LEAST_GRAIN)
    grain = np.sqrt((survey.grain_factor * grain_at(median, picture - median)) ** 2 + floor**2)
    own = (
        compand((picture - median_of(picture, 3, spacing)) / grain),
        compand((picture - median) / grain),
        compand((picture - median_of(median, 3, BACKGROUND_SPACING)) / grain),
        compand(8 * (picture - survey.black) / span) - 0.8,
    )
    mean_grain = grain.mean(2, keepdims=True)
    shared = (
        np.mean((picture >= survey.greatest) * 1.0 - (picture <= survey.least), 2, keepdims=True),
        compand(255 * mean_grain / span) - 0.8,
        survey.step / 2 / mean_grain,
        (picture.shape[2] > 1) - 1.0 * survey.mosaic,
    )
    stacked = np.empty((*picture.shape[:2], COUNT), np.float32)
    for index, plane in enumerate(own):
        stacked[..., 3 * index : 3 * index + 3] = plane
    for index, common in enumerate(shared):
        stacked[..., 12 + index : 13 + index] = common
    return stacked
