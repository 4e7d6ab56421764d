"""Turns a scene into inputs, targets and the weights of those targets."""

from dataclasses import dataclass

import numpy as np

from darkroom import SIDE, Dice, Picture, blurred
from faults import Kind, Scene
from inputs import Survey, inputs

# For each channel, whether a sample is worth mending if the picture has spots or impulses.
MARKS = np.s_[0:3]
# Whether the pixel is, if the picture has dark dust, and if it has bright dust.
DARK_DUST, BRIGHT_DUST = np.s_[3:4], np.s_[4:5]
# Whether the pixel is a spot or an impulse at all; if so whether it is an impulse, and whether it was resized.
FAULT, IMPULSE, RESIZED = np.s_[5:6], np.s_[6:7], np.s_[7:8]
OUTPUTS = 8
# Squared errors would let a few samples decide everything, so costs grow more slowly, and have bounds.
COST_POWER, LEAST_COST, GREATEST_COST = 1.3, 0.3, 25


@dataclass
class Example:
    inputs: Picture
    targets: Picture
    weights: Picture
    clean: bool
    # How much there is still to learn from it.
    priority: float = 0


def surveyed(dice: Dice, scene: Scene) -> Survey:
    """The scene stands for a part of a larger picture, whose range is often wider."""
    values = np.sort(scene.spoilt.ravel())
    gaps = np.diff(values)
    step = float(gaps[gaps > 0].min(initial=1 if dice.chance(0.5) else 255))
    least, greatest = float(values[0]), float(values[-1])
    if scene.deep:
        low, high = values[len(values) // 50], values[-len(values) // 50]
        bulk = values[(values >= 2 * low - high) & (values <= 2 * high - low)] if high > low else values
        black, white = float(bulk[0]), float(bulk[-1])
        if dice.chance(0.6):
            black, white = black * dice.pick((1, dice.uniform(0, 1))), black + (white - black) * dice.scale(1, 10)
        white = max(white, black + step * (255 if dice.chance(0.7) else 1), black + 1)
    else:
        black, white = 0, 255
    if dice.chance(0.6):
        least, greatest = min(least, 0), max(greatest, 65535 if scene.deep else 255)
    return Survey(black, white, least, greatest, step, scene.mosaic, float(np.exp(0.3 * dice.rng.normal())))


def mending_error(scene: Scene) -> Picture:
    """About how wrong each sample would be if it were mended."""
    # Neighbouring samples of a mosaic have different colours, so their differences would overstate it.
    apart = 2 if scene.mosaic else 1
    around = sum(np.roll(scene.clean, shift, axis) for shift in (apart, -apart) for axis in (0, 1)) / 4
    roughness = np.abs(scene.clean - around)
    return np.asarray(0.5 * roughness + 0.5 * blurred(roughness, 1.5) + (2 if scene.smeared else 0.5))


def example(dice: Dice, scene: Scene) -> Example:
    targets, weights = np.zeros((2, SIDE, SIDE, OUTPUTS), np.float32)
    error, mended = np.abs(scene.spoilt - scene.clean), mending_error(scene)
    if scene.smeared:
        mended += 0.25 * blurred(np.minimum(error, 20), 2)
    # A wrong decision costs much where a strong fault is left or sharp detail is lost, and little on a faint rim.
    costs = np.clip(np.abs((error - mended) / mended.mean()) ** COST_POWER, LEAST_COST, GREATEST_COST)
    spoilt = error > mended
    if scene.hit is not None:
        # Ringing is no business of the network's.
        costs = np.where(scene.hit, costs, np.minimum(costs, 1))
        spoilt &= scene.hit
    worst = (error / (mended + mended.mean())).max(2, keepdims=True)
    plain, untouched = (worst > 2) & spoilt.any(2, keepdims=True), worst < 0.3
    pixel_costs = costs.mean(2, keepdims=True)
    if scene.kind is Kind.CLEAN:
        # Faults are sparse, so the marks too must know what any clean content looks like.
        weights[..., FAULT], weights[..., MARKS] = 3 * np.sqrt(pixel_costs), 0.1 * costs
    elif scene.kind is Kind.DUST:
        bright = scene.spoilt.sum() > scene.clean.sum()
        own, other = (BRIGHT_DUST, DARK_DUST) if bright else (DARK_DUST, BRIGHT_DUST)
        targets[..., own], weights[..., own] = spoilt.mean(2, keepdims=True) > 0.5, 3 * pixel_costs
        weights[..., other], weights[..., FAULT] = 0.3 * pixel_costs, 0.3 * untouched
    else:
        targets[..., MARKS], weights[..., MARKS] = spoilt, costs
        targets[..., FAULT], weights[..., FAULT] = plain, plain | untouched
        targets[..., IMPULSE], weights[..., IMPULSE] = scene.kind is Kind.IMPULSES, 0.15 * plain
        targets[..., RESIZED], weights[..., RESIZED] = scene.resized, 0.15 * plain * (scene.kind is Kind.IMPULSES)
    return Example(inputs(scene.spoilt, surveyed(dice, scene)), targets, weights, scene.kind is Kind.CLEAN)
