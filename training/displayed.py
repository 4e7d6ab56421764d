"""Clean pictures that are meant for the eye, from 0 to 255: photographs, screenshots, print and drawings."""

import functools
import string
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

import measured
from darkroom import Dice, Picture, blurred, clouds, compressed, grey, planes, quantised, resized, sharpened, wandering
from pictures import Library, crop

LETTERS = list(string.ascii_letters + string.digits + "iijl" * 3 + " " * 14 + "....,,::;'\"!?-=*%") + [". . . . "]


def photograph(dice: Dice, library: Library, side: int) -> Picture:
    if dice.chance(0.1):
        picture = dead_leaves(dice, side)
    elif dice.chance(0.35):
        # A small sensor behind a sharp lens.
        how = dice.pick((cv2.INTER_AREA, cv2.INTER_AREA, cv2.INTER_LINEAR, cv2.INTER_CUBIC))
        picture = resized(crop(dice, library.photographs, int(side * dice.uniform(1.3, 3))), side, how)
    else:
        picture = crop(dice, library.photographs, side)
    if dice.chance(0.5):
        mean = picture.mean((0, 1))
        picture = (picture - mean) * dice.scale(0.6, 2) + mean * dice.scale(0.5, 1.4)
    if dice.chance(0.3):
        picture = sharpened(picture, dice.uniform(0.3, 1.5), dice.uniform(0.6, 1.5))
    if dice.chance(0.2):
        picture = picture + glints(dice, picture)
    if dice.chance(0.35):
        picture = picture + grain(dice, picture, dice.scale(1, 22) if dice.chance(0.35) else dice.scale(1, 4))
    return quantised(255 - picture if dice.chance(0.1) else picture)


def grain(dice: Dice, picture: Picture, deviation: float) -> Picture:
    noise = dice.normal(picture.shape if dice.chance(0.6) else (*picture.shape[:2], 1))
    return deviation * (2 * blurred(noise, dice.uniform(0.5, 1)) if dice.chance(0.3) else noise)


def glints(dice: Dice, picture: Picture) -> Picture:
    """Lamps and stars anywhere, or the glitter of a rough surface. All have come through the lens."""
    side, tint = picture.shape[0], 1 - dice.pick((0.15, 0.15, 0.4)) * dice.field((3,))
    if dice.chance(0.5):
        return tint * measured.points(dice, side, dice.uniform(1.7, 5), int(dice.scale(1, 40)), 15, dice.scale(40, 400))
    sparkle = measured.points(dice, side, dice.uniform(1.1, 2.2), int(dice.scale(15, 300)), 6, dice.scale(60, 300))
    rough = blurred(np.abs(grey(picture) - blurred(grey(picture), 1)), 2) * np.exp(clouds(dice, 20, side))
    return np.asarray(tint * sparkle * np.minimum(rough / (np.percentile(rough, 85) + 2), 1) ** 2)


def dead_leaves(dice: Dice, side: int) -> Picture:
    """Discs of all sizes that hide each other, which has the statistics of foliage, gravel and broken snow."""
    fine, count = 2 * side, int(dice.scale(60, 700))
    sheet, tint, colourful = np.zeros((fine, fine, 3), np.uint8), 1 - 0.5 * dice.field((3,)), dice.scale(0.03, 0.5)
    shades = 255 * dice.field((count, 1)) ** dice.scale(0.5, 2) * tint * (1 + colourful * dice.normal((count, 3)))
    radii = np.sort(dice.uniform(1.2, 4) * (dice.field((count,)) + 2e-3) ** -0.55)[::-1]
    stretch, slant, spread = dice.scale(1, 4), dice.uniform(0, 180), dice.pick((15, 180))
    sheet[:] = np.clip(shades[-1], 0, 255)
    for radius, shade, (x, y, turn) in zip(radii, shades.tolist(), dice.field((count, 3)).tolist(), strict=True):
        axes = (int(radius * stretch), int(radius))
        cv2.ellipse(sheet, (int(x * fine), int(y * fine)), axes, slant + spread * turn, 0, 360, shade, -1)
    textured = sheet * (1 + dice.uniform(0, 0.25) * clouds(dice, dice.scale(1, 4), fine))
    return resized(blurred(textured, dice.uniform(0.5, 1.5)), side, cv2.INTER_AREA)


def dots(dice: Dice, library: Library, side: int) -> Picture:
    """Colonies, droplets, pores and grains: round, soft at the edge, and unlike impulses not all of one size."""
    fine, radius, spread = np.zeros((3 * side, 3 * side), np.uint8), dice.scale(2.5, 9), dice.uniform(0.2, 0.6)
    for _ in range(int(dice.scale(3, 900 / radius))):
        own = radius * np.exp(spread * dice.rng.normal())
        axes, centre = (int(own), int(own * dice.uniform(0.7, 1))), (dice.whole(0, 3 * side), dice.whole(0, 3 * side))
        cv2.ellipse(fine, centre, axes, dice.uniform(0, 180), 0, 360, [dice.uniform(150, 255)], -1)
    share = blurred(resized(fine, side, cv2.INTER_AREA) / 255, dice.uniform(0.5, 1.1))
    ground = photograph(dice, library, side)
    if dice.chance(0.7):
        ground = ground.mean((0, 1)) + dice.uniform(0, 0.5) * (blurred(ground, 3) - ground.mean((0, 1)))
    shade = dice.pick(
        (255 - dice.uniform(0, 70) * dice.field((3,)), ground.mean((0, 1)) * dice.uniform(0, 0.6)), (3, 1)
    )
    picture = sharpened(ground + share * (shade - ground), dice.pick((0, dice.uniform(0, 1))), 1.2)
    return quantised(picture + grain(dice, picture, dice.scale(0.5, 4)))


def screenshot(dice: Dice, library: Library, side: int) -> Picture:
    return crop(dice, library.screenshots, side)


def pixel_art(dice: Dice, library: Library, side: int) -> Picture:
    if dice.chance(0.65):
        return crop(dice, library.pixel_art, side)
    # Textures of a few shades, and barcodes.
    shades, cells = int(dice.scale(2, 30)), side // dice.pick((1, 1, 2, 3, 4))
    ramp = np.linspace(255 * dice.field((3,)), 255 * dice.field((3,)), shades)
    if dice.chance(0.5):
        ramp = 255 * np.sort(dice.field((shades, 3)) ** (3 * dice.field((3,))), 0)
    texture = 0.5 + 0.25 * (dice.normal((cells, cells)) + dice.uniform(0, 1) * clouds(dice, 3, cells)[..., 0])
    return quantised(resized(ramp[np.clip(texture * shades, 0, shades - 1).astype(int)], side, cv2.INTER_NEAREST))


def inked(dice: Dice, cover: Picture) -> Picture:
    """Turns the share of each pixel that ink covers into a picture."""
    paper, ink = np.full(3, 255.0), np.zeros(3)
    if dice.chance(0.4):
        paper, ink = 255 - dice.uniform(0, 90) * dice.field((3,)), dice.uniform(0, 160) * dice.field((3,))
    if dice.chance(0.25):
        paper, ink = ink, paper
    picture = planes(paper + (ink - paper) * planes(cover))
    return quantised(picture + grain(dice, picture, dice.scale(1, 8)) if dice.chance(0.2) else picture)


@functools.cache
def font(path: Path, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)


def text(dice: Dice, library: Library, side: int) -> Picture:
    zoom, size = dice.pick((1, 1, 2, 3)), int(dice.scale(6, 30))
    page = Image.new("L", (side * zoom, side * zoom))
    pen, face = ImageDraw.Draw(page), font(dice.pick(library.fonts), size * zoom)
    pen.fontmode = "1" if dice.chance(0.6 if zoom > 1 else 0.2) else "L"
    for top in range(-dice.whole(0, size), side, int(size * dice.uniform(1.1, 2.5))):
        line = "".join(dice.rng.choice(LETTERS, 2 * side // size))
        pen.text((zoom * dice.whole(-5, 15), zoom * top), line, 255, face)
    return inked(dice, np.array(page.reduce(zoom)) / 255)


def drawing(dice: Dice, _: Library, side: int) -> Picture:
    zoom = dice.whole(1, 4)
    sheet = np.zeros((side * zoom, side * zoom), np.uint8)
    for _stroke in range(dice.whole(1, 12)):
        path = wandering(dice, side * zoom, dice.whole(4, 40), zoom * dice.uniform(0.8, 2), dice.scale(0.02, 0.5))
        apart = 16 * zoom * 2.5 * dice.normal((2,))
        hatching = [(path + index * apart).astype(np.int32) for index in range(dice.whole(1, 10))]
        cv2.polylines(sheet, hatching, False, [255], dice.whole(1, zoom + 1), cv2.LINE_8, 4)
    return inked(dice, resized(sheet, side, cv2.INTER_AREA) / 255)


def chart(dice: Dice, library: Library, side: int) -> Picture:
    """Solid, dashed and dotted rules and round markers, over anything."""
    sheet = dice.pick((text, drawing, labels, photograph))(dice, library, side)
    if dice.chance(0.5):
        sheet[:] = sheet[0, 0]
    period, colour = dice.whole(1, 8), quantised(255 * dice.field((1, 1, 3)) * dice.pick((0, 1, 9)))[0, 0]
    dashes = np.arange(side) % period < dice.whole(1, max(1, period // 2))
    for view in (sheet, sheet.swapaxes(0, 1))[: dice.whole(1, 2)]:
        view[dice.whole(0, 30) :: dice.whole(8, 60), dashes] = colour
    markers = np.zeros((side, side), np.uint8)
    for _marker in range(dice.pick((0, 0, 3, 20))):
        cv2.circle(markers, (dice.whole(0, side), dice.whole(0, side)), dice.whole(2, 3), [255], -1, cv2.LINE_AA)
    return quantised(sheet + planes(markers) / 255 * (colour - sheet))


def labels(dice: Dice, _: Library, side: int) -> Picture:
    """Flat regions, as in maps and segmentation masks."""
    count = dice.whole(2, 7)
    regions = np.argmax(np.concatenate([clouds(dice, dice.scale(3, 30), side) for _ in range(count)], 2), 2)
    return quantised((255 * dice.field((count, 3)) * (dice.field((count, 1)) < 0.7))[regions])


def dithered(dice: Dice, library: Library, side: int) -> Picture:
    picture = photograph(dice, library, side)
    source = Image.fromarray(picture.astype(np.uint8))
    style = dice.whole(0, 3)
    if style == 0:
        return inked(dice, 1 - np.array(source.convert("1"), np.float32))
    if style == 1:
        palette = source.quantize(int(dice.scale(3, 64)), Image.Quantize.FASTOCTREE)
        return planes(np.array(source.quantize(palette=palette).convert("RGB")))
    if style == 2:
        return planes(np.array(source.convert("P").convert("RGB")))
    rows, columns = np.indices((side, side))[..., None] * 2 * np.pi / dice.uniform(2, 8)
    angle = dice.pick((0, np.pi / 4, dice.uniform(0, 2)))
    across, along = rows * np.cos(angle) + columns * np.sin(angle), columns * np.cos(angle) - rows * np.sin(angle)
    return inked(dice, grey(picture) / 255 < 0.5 + (np.cos(across) + np.cos(along)) / 4)


def night_sky(dice: Dice, library: Library, side: int) -> Picture:
    """Stars and cells as they are published: stretched, tinted and cut to eight bits."""
    light = dice.pick((measured.stars, measured.cells))(dice, library, side)
    counts = measured.exposed(dice, light)
    low = np.percentile(counts, dice.uniform(0, 60)) * dice.pick((1, 1, 0))
    shown = np.maximum(counts - low, 0) / (np.percentile(counts, dice.uniform(97, 100)) * dice.scale(1, 3) - low + 1)
    tint = 1 + dice.uniform(0, 0.3) * np.concatenate([clouds(dice, 8, side) for _ in range(3)], 2)
    stain = dice.field((3,)) ** 2 if dice.chance(0.3) else 1
    return quantised(255 * np.abs(shown) ** dice.uniform(0.5, 1) * tint * stain)


def anything(dice: Dice, library: Library, side: int) -> Picture:
    """Any of these, as it was made or after it has been passed around."""
    kinds = (photograph, screenshot, pixel_art, text, drawing, chart, labels, dithered, night_sky, dots)
    draw = dice.pick(kinds, (13, 4, 2.5, 2, 1.5, 1.5, 0.4, 1.5, 3, 2))
    if dice.chance(0.2):
        how = dice.pick((cv2.INTER_NEAREST, cv2.INTER_LINEAR, cv2.INTER_CUBIC, cv2.INTER_AREA))
        picture = quantised(resized(draw(dice, library, int(side / dice.scale(0.6, 3))), side, how))
    else:
        picture = draw(dice, library, side)
    return passed_around(dice, picture)


def passed_around(dice: Dice, picture: Picture) -> Picture:
    """Perhaps made grey, cut to fewer levels, or compressed."""
    if dice.chance(0.4):
        picture = quantised(grey(picture))
    if dice.chance(0.04):
        step = dice.whole(4, 50)
        picture = picture // step * step
    return compressed(picture, dice.whole(50, 98), dice.chance(0.3)) if dice.chance(0.25) else picture
