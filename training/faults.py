"""Draws a scene with or without faults, and keeps the same scene without them."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

import cv2
import numpy as np
from PIL import Image

import displayed
import lookalikes
import measured
from darkroom import (
    SIDE,
    Dice,
    Picture,
    bayer,
    blurred,
    clouds,
    compressed,
    grey,
    planes,
    quantised,
    resampled,
    resized,
    sharpened,
    streaked,
    wandering,
)
from pictures import Library


class Kind(Enum):
    CLEAN = auto()
    IMPULSES = auto()
    SPOTS = auto()
    DUST = auto()


@dataclass
class Scene:
    kind: Kind
    clean: Picture
    spoilt: Picture
    # Counts from an instrument, rather than 0 to 255.
    deep: bool = False
    mosaic: bool = False
    # Whether the faults fade into the picture, so that no sharp line divides the two.
    smeared: bool = False
    resized: bool = False
    # The pixels that were spoilt before compression spread the harm, where it did.
    hit: Picture | None = None


def clean_picture(dice: Dice, library: Library) -> Scene:
    picture = displayed.anything(dice, library, SIDE)
    return Scene(Kind.CLEAN, picture, picture)


def clean_lookalike(dice: Dice, library: Library) -> Scene:
    picture = lookalikes.anything(dice, library, SIDE)
    return Scene(Kind.CLEAN, picture, picture)


def instrument_light(dice: Dice, library: Library) -> tuple[Picture, bool]:
    kinds = (measured.stars, measured.cells, measured.radiograph, measured.spectrum, measured.ridges)
    draw = dice.pick(kinds, (5, 1.2, 4, 0.8, 2))
    if dice.chance(0.22):
        draw = measured.raw
    return draw(dice, library, SIDE), draw is measured.raw


def clean_frame(dice: Dice, library: Library) -> Scene:
    if dice.chance(0.3):
        finished = (measured.few_photons, measured.bunched_counts, measured.tomogram, measured.depth_map)
        frame = dice.pick(finished, (5, 2.5, 2, 1))(dice, library, SIDE)
        return Scene(Kind.CLEAN, frame, frame, deep=True)
    light, mosaic = instrument_light(dice, library)
    frame = measured.exposed(dice, light)
    if dice.chance(0.06):
        # A bad line is another finder's business.
        frame[dice.whole(0, SIDE - 1), dice.pick((0, 30)) :] *= dice.pick((0, 0.6, 1.5, 5))
    return Scene(Kind.CLEAN, frame, frame, deep=True, mosaic=mosaic)


def subject(dice: Dice, library: Library, side: int, others: float) -> Picture:
    """A photograph, or with the chance `others` anything."""
    if dice.chance(others):
        return displayed.anything(dice, library, side)
    picture = displayed.photograph(dice, library, side)
    return quantised(grey(picture)) if dice.chance(0.5) else picture


def impulses(dice: Dice, library: Library, zoomed: float = 0.6) -> Scene:
    """Salt and pepper or random values: as they fell, resized, compressed, or both."""
    zoom = dice.pick((dice.scale(0.65, 1.6), dice.scale(1, 3.3), 2, 3), (5, 4, 1, 1)) if dice.chance(zoomed) else 1
    clean = subject(dice, library, int(SIDE / zoom), 0.1)
    shape = clean.shape if dice.chance(0.35 if zoom == 1 else 0.15) else (*clean.shape[:2], 1)
    density = dice.pick((dice.scale(0.001, 0.02), dice.scale(0.01, 0.2), dice.uniform(0.2, 0.7)), (1, 7, 1.5))
    values = 255 * (dice.field(shape) < dice.pick((0.5, 0.5, 0.5, 0.5, 0, 1)))
    random = dice.chance(0.5 if zoom == 1 and density > 0.2 else 0.15)
    if random:
        values = np.floor(256 * dice.field(clean.shape))
    hit = dice.field(shape) < density
    if dice.chance(0.12):
        # One panel of a figure.
        edge = dice.whole(8, clean.shape[0] - 8)
        hit[edge:] = False
        clean[edge : edge + dice.pick((0, 4, 99))] = 255
    pair = [clean, planes(np.where(hit, values, clean))]
    if zoom != 1 and dice.chance(0.4):
        kernel = dice.pick((Image.Resampling.BILINEAR, Image.Resampling.BICUBIC, Image.Resampling.LANCZOS), (3, 3, 1))
        pair = [resampled(picture, SIDE, kernel) for picture in pair]
    elif zoom != 1:
        how = dice.pick((cv2.INTER_NEAREST, cv2.INTER_LINEAR, cv2.INTER_CUBIC, cv2.INTER_LANCZOS4), (5, 3, 3, 1))
        how = cv2.INTER_AREA if zoom < 1 and dice.chance(0.5) else how
        pair = [resized(picture, SIDE, how) for picture in pair]
    if dice.chance(0.15):
        low, high = dice.uniform(0, 25), dice.uniform(225, 255)
        pair = [low + picture * (high - low) / 255 for picture in pair]
    clean, spoilt = (quantised(picture) for picture in pair)
    lossy = dice.chance(0.15 if zoom != 1 or random else 0.8)
    struck = np.abs(spoilt - clean).max(2, keepdims=True) > 2 if lossy else None
    if lossy:
        spoilt = compressed(spoilt, dice.pick((dice.whole(50, 90), dice.whole(75, 100))), dice.chance(0.2))
    return Scene(Kind.IMPULSES, clean, spoilt, smeared=lossy or zoom != 1, resized=zoom != 1, hit=struck)


def hits(dice: Dice, count: int, faintest: float, brightest: float) -> Picture:
    """Hot pixels, clusters and tracks."""
    charge = np.zeros((SIDE, SIDE), np.float32)
    clusters, tracks = dice.pick((0, 0.2, 0.5)), dice.pick((0, 0.1, 0.1, 0.5 if count < 5 else 0.1))
    for _ in range(count):
        strength = dice.scale(faintest, brightest)
        if dice.chance(tracks):
            fine = np.zeros((3 * SIDE, 3 * SIDE), np.uint8)
            path = wandering(dice, 3 * SIDE, int(dice.scale(3, 45)), 3, dice.pick((0, 0, 0.15)))
            if dice.chance(0.5):
                cv2.polylines(fine, [path], False, [1], dice.whole(1, 6), cv2.LINE_8, 4)
                charge += strength * resized(fine, SIDE, cv2.INTER_AREA)[..., 0]
            else:
                thin = np.zeros((SIDE, SIDE), np.uint8)
                cv2.polylines(thin, [path // 3], False, [1], 1, cv2.LINE_8, 4)
                charge += strength * thin
            continue
        cluster = [(dice.whole(0, SIDE - 1), dice.whole(0, SIDE - 1))]
        for _ in range(int(dice.scale(1, 16)) if dice.chance(clusters) else 0):
            (row, column), (down, across) = dice.pick(cluster), dice.pick(((0, 1), (1, 0), (0, -1), (-1, 0)))
            cluster.append(((row + down) % SIDE, (column + across) % SIDE))
        charge[tuple(np.array(cluster).T)] = strength
    uneven = planes(charge) * np.exp(dice.pick((0.05, 0.2, 0.2, 0.7)) * dice.normal((SIDE, SIDE, 1)))
    # Charge diffuses a little, but never as far as light does.
    return blurred(uneven, dice.uniform(0.25, 0.42)) if dice.chance(0.25) else uneven


def dark_frame(dice: Dice, _: Library) -> Scene:
    """No light at all: the sensor's bias and read noise, in coarse steps or fine ones, and what struck it."""
    noise = dice.scale(0.3, 15)
    clean = np.rint(dice.scale(2, 40) * noise + noise * dice.normal((SIDE, SIDE, 1))).clip(0)
    spoilt = np.rint(clean + max(noise, 0.6) * hits(dice, int(dice.scale(1, 120)), 5, dice.scale(15, 1000)))
    return Scene(Kind.SPOTS, clean, spoilt, deep=True)


def sensor_spots(dice: Dice, library: Library) -> Scene:
    light, mosaic = instrument_light(dice, library)
    clean = measured.exposed(dice, light)
    grain, count = float(np.median(np.abs(clean - light))) * 1.5 + 1, int(dice.scale(2, 45))
    faintest = dice.scale(5, 30)
    spoilt = clean + grain * hits(dice, count, faintest, faintest * dice.scale(3, 60))
    if mosaic and dice.chance(0.6):
        hot = dice.field(clean.shape) < dice.scale(5e-4, 8e-3)
        spoilt = clean + hot * clean.max() * dice.scale(0.1, 2) * (0.2 + dice.field(clean.shape))
    elif dice.chance(0.2):
        # A long tail of warm pixels, as in a radiograph.
        warm = dice.field(clean.shape) < dice.scale(0.002, 0.06)
        spoilt += warm * grain * 4 * (dice.field(clean.shape) + 1e-3) ** -dice.uniform(0.4, 0.9)
    if dice.chance(0.5 if mosaic else 0.2):
        spoilt *= np.where(dice.field(clean.shape) < dice.scale(2e-4, 4e-3), dice.pick((0, 0, 0.4)), 1)
    if dice.chance(0.03):
        rows, columns = np.indices(clean.shape)[:2]
        spoilt = np.where((columns + dice.whole(3, 6) * rows) % dice.whole(11, 29) == 0, clean.max() * 1.5, spoilt)
    ceiling = min(65535, clean.max() * dice.uniform(1, 3)) if dice.chance(0.2) else 65535
    clean, spoilt = (planes(np.minimum(np.rint(frame), np.rint(ceiling))) for frame in (clean, spoilt))
    if not mosaic and dice.chance(0.15):
        white = dice.pick((spoilt.max(), clean.max() * 1.3))
        return Scene(Kind.SPOTS, quantised(255 * clean / white), quantised(255 * spoilt / white))
    return Scene(Kind.SPOTS, clean, spoilt, deep=True, mosaic=mosaic)


def stuck_pixels(dice: Dice, library: Library) -> Scene:
    """In a finished photograph, perhaps saved as JPEG afterwards."""
    clean = subject(dice, library, SIDE, 0)
    if dice.chance(0.4):
        # A plain wall, or a dark sky.
        clean = (blurred(clean, 12) * 0.3 + clean.mean((0, 1)) * 0.7) * dice.pick((1, 0.7, 0.3, 0.03))
        clean = quantised(clean + displayed.grain(dice, clean, dice.scale(0.5, 4)))
    shape = clean.shape if dice.chance(0.5) else (SIDE, SIDE, 1)
    stuck = dice.field(shape) < dice.scale(1, 12) / np.prod(shape)
    # Some cameras turn one hot site into a small square.
    width = dice.pick((1, 2, 3), (5, 1, 2))
    stuck = planes(cv2.dilate(stuck.astype(np.uint8), np.ones((width, width), np.uint8))) > 0
    charge = 90 + 300 * dice.field(shape) if width == 1 else dice.uniform(150, 400)
    spoilt = quantised(clean + stuck * charge * (dice.pick((1, 1, 1, -1)) if width == 1 else 1))
    if dice.chance(0.5):
        return Scene(Kind.SPOTS, clean, spoilt)
    quality, full_chroma = dice.whole(75, 98), dice.chance(0.3)
    clean, spoilt = (compressed(picture, quality, full_chroma) for picture in (clean, spoilt))
    return Scene(Kind.SPOTS, clean, spoilt, smeared=True, hit=blurred(stuck.max(2), 1) > 0.01)


def camera_spots(dice: Dice, library: Library, enlarged: float = 0.25) -> Scene:
    """Hot pixels that the camera has demosaiced, softened, sharpened and compressed."""
    side = 2 * int(SIDE / dice.uniform(1.2, 2.8) / 2) if dice.chance(enlarged) else SIDE
    view = displayed.photograph if dice.chance(0.88) else displayed.night_sky
    light = bayer((view(dice, library, side) / 255 * dice.uniform(0.15, 0.9)) ** 2.2)
    if dice.chance(0.5):
        light = light + dice.scale(0.002, 0.03) * np.sqrt(light + 0.002) * dice.normal(light.shape)
    hot, weakest = np.zeros_like(light), dice.scale(0.04, 0.6)
    for _ in range(int(dice.scale(2, 16))):
        row, column, charge = dice.whole(0, side - 3), dice.whole(0, side - 3), dice.scale(weakest, 1.2)
        hot[row, column] = charge
        if dice.chance(0.12):
            # Neighbours of one colour share an amplifier, and fail together.
            hot[row + dice.pick((0, 2)), column + dice.pick((0, 2))] = charge * dice.uniform(0.3, 1)
    # A demosaicer that follows edges draws a hot pixel out along the one that it believes in.
    streak = (dice.whole(2, 4), dice.whole(0, 3)) if dice.chance(0.35) else (1, 0)
    method = dice.pick((cv2.COLOR_BayerRGGB2RGB, cv2.COLOR_BayerRGGB2RGB_EA))
    softness, chroma_blur = dice.uniform(0.15, 0.8), dice.pick((0, dice.uniform(0.5, 1.5)))
    saturation, sharpening = dice.pick((1, dice.uniform(0.7, 1.6))), dice.pick((0, 0, dice.uniform(0.3, 1.5)))
    quality, full_chroma = dice.pick((0, dice.whole(80, 98))), dice.chance(0.3)

    def demosaiced(frame: Picture) -> Picture:
        return planes(cv2.cvtColor((65535 * np.clip(frame, 0, 1)).astype(np.uint16), method) / 65535)

    def developed(linear: Picture) -> Picture:
        colour = blurred(linear, softness)
        colour = 255 * np.maximum(grey(colour) + saturation * (colour - grey(colour)), 0) ** (1 / 2.2)
        luma, chroma = grey(colour), colour - grey(colour)
        colour = sharpened(luma, sharpening, 1) + (blurred(chroma, chroma_blur) if chroma_blur else chroma)
        colour = compressed(colour, quality, full_chroma) if quality else colour
        return quantised(resized(colour, SIDE, cv2.INTER_CUBIC))

    clean = demosaiced(light)
    spoilt = clean + streaked(demosaiced(light + hot) - clean, *streak)
    near = resized(blurred(hot > 0, 1.8), SIDE, cv2.INTER_LINEAR) > 0.002
    return Scene(Kind.SPOTS, developed(clean), developed(spoilt), smeared=True, hit=near)


def dust(dice: Dice, library: Library) -> Scene:
    """Grains, hairs and scratches: white, black or grey, opaque or faint, sharp or out of focus."""
    clean, cover = subject(dice, library, SIDE, 0), np.zeros((3 * SIDE, 3 * SIDE), np.uint8)
    widest, faintest = dice.scale(7, 22), dice.pick((0.85, 0.85, 0.85, 0.3))
    count, is_print = dice.pick((1, 2, 3, 4, 6, 10)), dice.chance(0.2)
    if is_print:
        # An old print is dull and soft, and has many small pale flecks.
        clean = blurred(clean, dice.uniform(0.6, 2)) * dice.uniform(0.25, 0.8)
        clean = quantised(clean + displayed.grain(dice, clean, dice.scale(1, 5)))
        count, widest, faintest = dice.whole(3, 25), dice.uniform(3, 7), 0.3
    for _ in range(count):
        centre, radius = (dice.whole(0, 3 * SIDE), dice.whole(0, 3 * SIDE)), dice.scale(2, widest)
        axes, opacity = (int(radius), int(radius * dice.uniform(0.4, 1))), 255 * dice.uniform(faintest, 1)
        cv2.ellipse(cover, centre, axes, dice.uniform(0, 180), 0, 360, [opacity], -1)
    for _ in range(dice.pick((0, 0, 1, 1, 2))):
        hair = wandering(dice, 3 * SIDE, int(dice.scale(4, 110)), 3, dice.scale(0.03, 0.25))
        cv2.polylines(cover, [hair], False, [255 * dice.uniform(faintest, 1)], dice.whole(2, 6), cv2.LINE_8, 4)
    share = resized(cover, SIDE, cv2.INTER_AREA) / 255
    if dice.chance(0.2):
        share = np.clip(share * (1 + 0.3 * clouds(dice, 2)), 0, 1)
    if dice.chance(0.3):
        share = blurred(share, dice.uniform(0.4, 1.2))
    pale = min(255, clean.mean() + dice.uniform(50, 150))
    shade = dice.pick((dice.uniform(235, 255), dice.uniform(0, 20), pale), (2, 2, 1))
    spoilt = quantised(clean + share * (shade - clean))
    if dice.chance(0.6 if is_print else 0.1):
        amount, radius = dice.uniform(0.4, 2), dice.uniform(0.6, 1.3)
        clean, spoilt = (quantised(sharpened(picture, amount, radius)) for picture in (clean, spoilt))
    if dice.chance(0.25):
        quality = dice.whole(75, 98)
        clean, spoilt = compressed(clean, quality), compressed(spoilt, quality)
    return Scene(Kind.DUST, clean, spoilt, smeared=True, hit=share > 0.01)


# How often each kind of scene is drawn.
Mix = dict[Callable[[Dice, Library], Scene], float]

EVERYTHING: Mix = {
    clean_picture: 22,
    clean_frame: 7,
    impulses: 19,
    sensor_spots: 22,
    stuck_pixels: 2,
    camera_spots: 13,
    dust: 15,
}
SOFT_FAULTS: Mix = {
    clean_picture: 25,
    clean_frame: 5,
    partial(impulses, zoomed=0.7): 17,
    sensor_spots: 19,
    stuck_pixels: 2,
    partial(camera_spots, enlarged=0.4): 16,
    dust: 16,
}
LOOKALIKES: Mix = {
    clean_picture: 16,
    clean_lookalike: 11,
    clean_frame: 10,
    impulses: 15,
    sensor_spots: 21,
    dark_frame: 2,
    stuck_pixels: 4,
    camera_spots: 11,
    dust: 10,
}


def scene(dice: Dice, library: Library, mix: Mix) -> Scene:
    drawn: Scene = dice.pick(list(mix), list(mix.values()))(dice, library)
    return drawn
