"""Clean frames from instruments. Most functions give the expected counts, which `exposed` turns into a frame."""

import cv2
import numpy as np

from darkroom import Dice, Picture, bayer, blurred, clouds, grey, planes, resized, streaked
from pictures import Library, crop


def points(dice: Dice, side: int, fwhm: float, count: int, faintest: float, brightest: float) -> Picture:
    """Point sources that share one point spread: Gaussian or Moffat, round or drawn out."""
    fine, reach = 2 * side, int(5 * fwhm) + 3
    rows, columns = np.mgrid[-reach : reach + 1, -reach : reach + 1] / fwhm
    angle, stretch = dice.uniform(0, np.pi), dice.scale(1, 1.8) if dice.chance(0.3) else 1
    along, across = rows * np.cos(angle) + columns * np.sin(angle), columns * np.cos(angle) - rows * np.sin(angle)
    square, beta = (along / stretch) ** 2 + across**2, dice.pick((2.0, 3.0, 4.5, 50.0, 50.0))
    spread = (1 + (2 ** (1 / beta) - 1) * square) ** -beta
    spread = np.maximum(spread - spread[0].max(), 0)
    light = np.zeros((fine + 2 * reach, fine + 2 * reach), np.float32)
    for top, left in dice.rng.integers(0, fine, (count, 2)):
        light[top : top + 2 * reach + 1, left : left + 2 * reach + 1] += dice.scale(faintest, brightest) * spread
    return resized(light[reach:-reach, reach:-reach], side, cv2.INTER_AREA)


def stars(dice: Dice, _: Library, side: int) -> Picture:
    sky, fwhm = dice.scale(10, 4000), dice.pick((dice.scale(1.3, 6), dice.uniform(1.1, 1.8)), (3, 1))
    nebula = np.exp(dice.pick((0.01, 0.01, 0.1, 0.5)) * clouds(dice, dice.scale(6, 40), side))
    count = int(dice.scale(1, 20) if dice.chance(0.8) else dice.scale(20, 150))
    light = points(dice, side, fwhm, count, 2 * sky**0.5, dice.scale(20, 3000) * sky**0.5)
    if dice.chance(0.08):
        trail, slope = np.zeros((41, 41), np.uint8), dice.whole(-20, 20)
        cv2.line(trail, (0, 20 - slope), (40, 20 + slope), [255], 1, cv2.LINE_AA)
        light = planes(cv2.filter2D(light, -1, trail / trail.sum() * 5))
    return sky * nebula + np.maximum(light, 0)


def cells(dice: Dice, _: Library, side: int) -> Picture:
    """Fluorescence: bodies or membranes with texture, and foci in them."""
    shape, fwhm = clouds(dice, dice.scale(5, 25), side), dice.scale(1.5, 4)
    bodies = np.abs(shape) < 0.2 if dice.chance(0.25) else shape > dice.uniform(0, 1.3)
    glow = blurred(bodies * np.exp(dice.uniform(0, 0.6) * clouds(dice, 2, side)), fwhm / 2.4)
    foci = points(dice, side, fwhm, int(dice.scale(1, 80)), 0.3, dice.scale(1, 10))
    return dice.scale(3, 500) + dice.scale(15, 3000) * (glow + foci * (glow if dice.chance(0.5) else 1))


def scenery(dice: Dice, library: Library, side: int) -> Picture:
    """Part of a photograph, from 0 to 1."""
    return crop(dice, library.photographs, side) / 255


def radiograph(dice: Dice, library: Library, side: int) -> Picture:
    shadow = grey(scenery(dice, library, side))
    if dice.chance(0.25):
        shadow = 0.02 + shadow * dice.uniform(0, 0.3) + (clouds(dice, 30, side) > 0.3)
    if dice.chance(0.8):
        shadow = blurred(shadow, dice.scale(0.5, 3))
    return shadow * dice.scale(200, 40000) + dice.scale(20, 1000)


def spectrum(dice: Dice, _: Library, side: int) -> Picture:
    """Emission lines that run across the frame, perhaps aslant."""
    rows, columns = np.indices((side, side))
    place, width = columns + dice.pick((0, 0.02, 0.2)) * dice.uniform(-1, 1) * rows, dice.scale(0.6, 2.5)
    power = dice.pick((2, 2, 4))
    profiles = (np.exp(-(((place - dice.uniform(0, side)) / width) ** power) / 2) for _ in range(dice.whole(1, 8)))
    return planes(dice.scale(10, 500) * (1 + np.sum([dice.scale(0.2, 30) * profile for profile in profiles], 0)))


def ridges(dice: Dice, _: Library, side: int) -> Picture:
    """Thin curves at any angle that cross the whole frame: powder rings, spectral lines and echelle orders."""
    radius, angle = dice.scale(25, 3000), dice.uniform(0, 2 * np.pi)
    rows, columns = np.indices((side, side)) - side / 2
    distance = np.hypot(rows - radius * np.sin(angle), columns - radius * np.cos(angle)) - radius
    width, floor = dice.scale(1.1, 4) / 2.355, dice.scale(3, 1000)
    light = np.zeros((side, side))
    for _ridge in range(dice.whole(1, 4)):
        offset = (distance - dice.uniform(-0.45, 0.45) * side) / width
        profile = np.exp(-0.5 * offset**2) + dice.pick((0, 0, 0.05)) / (1 + 0.3 * offset**2)
        light += dice.scale(5, 3000) * floor**0.5 * profile
    # A coarse powder gives rings that are beaded with the spots of single grains.
    beads = np.exp(dice.pick((0, 0, 0.2, 0.6)) * clouds(dice, dice.scale(1.5, 5), side))
    return floor + planes(np.minimum(light, 60000)) * beads


def raw(dice: Dice, library: Library, side: int) -> Picture:
    reach = int(side * dice.pick((1, dice.uniform(1, 3))))
    linear = resized(scenery(dice, library, reach), side, cv2.INTER_AREA) ** 2.2
    if dice.chance(0.5):
        linear = np.maximum(linear + dice.uniform(0, 1.5) * (linear - blurred(linear, 1)), 0)
    if dice.chance(0.15):
        linear = 0.1 * linear + points(dice, side, dice.scale(1.8, 5), dice.whole(1, 15), 0.01, 1)
    balance = np.array([dice.uniform(0.3, 0.9), 1, dice.uniform(0.3, 0.9)], np.float32)
    return bayer(linear * balance) * dice.scale(500, 30000) + dice.scale(20, 1000)


def exposed(dice: Dice, light: Picture) -> Picture:
    """Adds shot noise and read noise. A scintillator spreads some of it."""
    noise = dice.normal(light.shape)
    if dice.chance(0.15):
        noise = noise * dice.uniform(0, 1) + 2 * blurred(dice.normal(light.shape), dice.uniform(0.5, 1))
    return np.maximum(np.rint(light + noise * np.sqrt(light * dice.pick((1, 1, 0.4, 3, 8)) + dice.scale(2, 100))), 0)


def few_photons(dice: Dice, library: Library, side: int) -> Picture:
    """A finished frame, in which a single count may stand alone and a zero is ordinary."""
    light = cells(dice, library, side)
    shape = (light - light.min()) / (np.ptp(light) + 1e-6)
    rate = dice.scale(0.005, 5) + dice.scale(0.5, 60) * shape * np.exp(dice.pick((0, 0.6)) * dice.normal(shape.shape))
    counts = dice.rng.poisson(rate)
    style = dice.whole(0, 3)
    if style == 0:
        # An electron multiplier.
        return planes(np.rint(30 * dice.rng.gamma(counts + 1e-9) + 100 + dice.scale(1, 10) * dice.normal(shape.shape)))
    if style == 1:
        # Pulse counting, with corrections that leave fractions.
        return planes(counts * (1 + dice.field(shape.shape) * dice.uniform(0, 0.8) * (dice.field(shape.shape) < 0.5)))
    return planes(counts)


def bunched_counts(dice: Dice, _: Library, side: int) -> Picture:
    """A finished frame of zeros, in which ions or photons arrive a few at a time, and sometimes in a streak."""
    rate = dice.scale(0.02, 0.5) * np.exp(dice.uniform(0, 1.5) * clouds(dice, dice.scale(5, 30), side))
    counts = dice.rng.poisson(dice.rng.poisson(rate) * dice.uniform(1, 5))
    if dice.chance(0.2):
        counts[dice.whole(0, side - 1)] += dice.rng.poisson(dice.scale(1, 8), (side, 1))
    return planes(counts)


def tomogram(dice: Dice, library: Library, side: int) -> Picture:
    """A finished slice from few counts: more noise than picture, with streaks and rings, and often clipped."""
    noise = dice.normal((side, side, 1))
    noise = noise + dice.uniform(0, 2) * streaked(noise, dice.whole(2, 9), dice.whole(0, 3))
    rows, columns = np.indices((side, side, 1))[:2]
    distance = np.hypot(rows - dice.uniform(-1, 2) * side, columns - dice.uniform(-1, 2) * side)
    rings = np.interp(distance, np.arange(3 * side), dice.normal((3 * side,)) ** dice.pick((1, 3)))
    values = (
        noise / noise.std() + dice.uniform(0, 0.7) * rings + dice.scale(0.5, 6) * grey(scenery(dice, library, side))
    )
    limit = dice.uniform(1.5, 6)
    return planes(np.rint(1000 * (np.clip(values - values.mean(), -limit, limit) + limit)))


def depth_map(dice: Dice, library: Library, side: int) -> Picture:
    """A finished frame, with ragged holes of zeros where there was no reading."""
    edges = clouds(dice, 25, side)
    depth = np.rint((1500 + 700 * (edges > 0) + 300 * blurred(grey(scenery(dice, library, side)), 3)) / 6) * 6
    return planes(depth * (np.abs(edges) + 0.08 * clouds(dice, dice.scale(1, 3), side) > dice.uniform(-0.15, 0.3)))
