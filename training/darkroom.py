"""Random numbers, and the things that happen to a picture on its way into a file."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

SIDE = 72

# Rows, columns and channels. OpenCV's own annotations promise no more than this.
Picture = NDArray[Any]


class Dice:
    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def uniform(self, low: float, high: float) -> float:
        return low + (high - low) * self.rng.random()

    def scale(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return float(low * (high / low) ** self.rng.random())

    def whole(self, low: int, high: int) -> int:
        """Both ends included."""
        return int(self.rng.integers(low, high + 1))

    def pick(self, options: Sequence[Any], weights: Sequence[float] | None = None) -> Any:
        if weights is None:
            return options[self.whole(0, len(options) - 1)]
        return options[int(np.searchsorted(np.cumsum(weights), self.uniform(0, sum(weights))))]

    def normal(self, shape: tuple[int, ...]) -> Picture:
        return self.rng.standard_normal(shape, np.float32)

    def field(self, shape: tuple[int, ...]) -> Picture:
        return self.rng.random(shape, np.float32)


def planes(picture: Picture) -> Picture:
    """As floats with a channel axis, which OpenCV drops from grey pictures."""
    return np.ascontiguousarray(picture, np.float32).reshape(*picture.shape[:2], -1)


def quantised(picture: Picture) -> Picture:
    return np.clip(np.rint(planes(picture)), 0, 255)


def grey(picture: Picture) -> Picture:
    return planes(picture @ np.array([0.3, 0.59, 0.11], np.float32)) if picture.shape[2] == 3 else picture


def blurred(picture: Picture, deviation: float) -> Picture:
    return planes(cv2.GaussianBlur(planes(picture), (0, 0), deviation))


def sharpened(picture: Picture, amount: float, radius: float) -> Picture:
    return picture + amount * (picture - blurred(picture, radius))


def resized(picture: Picture, side: int, interpolation: int) -> Picture:
    return planes(cv2.resize(planes(picture), (side, side), interpolation=interpolation))


def resampled(picture: Picture, side: int, kernel: Image.Resampling) -> Picture:
    """As an editor resizes: unlike OpenCV, it widens the kernel when it shrinks."""
    channels = (Image.fromarray(np.ascontiguousarray(plane)) for plane in planes(picture).transpose(2, 0, 1))
    return np.stack([np.array(channel.resize((side, side), kernel)) for channel in channels], 2)


def streaked(picture: Picture, length: int, angle: int) -> Picture:
    """Spread evenly along a line of `length` pixels, whose angle is in eighths of a turn."""
    down, across = round(np.sin(angle * np.pi / 4)), round(np.cos(angle * np.pi / 4))
    steps = range(-(length // 2), length - length // 2)
    return planes(np.mean([np.roll(picture, (step * down, step * across), (0, 1)) for step in steps], 0))


def compressed(picture: Picture, quality: int, full_chroma: bool = False) -> Picture:
    sampling = cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444 if full_chroma else cv2.IMWRITE_JPEG_SAMPLING_FACTOR_420
    settings = [cv2.IMWRITE_JPEG_QUALITY, quality, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, sampling]
    file = cv2.imencode(".jpg", quantised(picture)[..., ::-1].astype(np.uint8), settings)[1]
    return planes(planes(np.asarray(cv2.imdecode(file, cv2.IMREAD_UNCHANGED)))[..., ::-1])


def clouds(dice: Dice, width: float, side: int = SIDE) -> Picture:
    """A smooth random field of deviation 1, with features about `width` across."""
    coarse = max(3, int(side / width))
    return resized(dice.normal((coarse, coarse)), side, cv2.INTER_CUBIC)


def bayer(picture: Picture) -> Picture:
    """Keeps one colour of each pixel, in RGGB order."""
    colours = (np.indices(picture.shape[:2]) % 2).sum(0)
    return np.take_along_axis(picture, colours[..., None], 2)


def wandering(dice: Dice, side: int, steps: int, pace: float, bend: float) -> Picture:
    """The points of a random curve, with the four fractional bits that OpenCV draws with."""
    heading = dice.uniform(0, 2 * np.pi) + np.cumsum(bend * dice.normal((steps,)))
    path = np.cumsum(pace * np.stack([np.cos(heading), np.sin(heading)], 1), 0)
    return (16 * (path - path.mean(0) + side * dice.field((2,)))).astype(np.int32)
