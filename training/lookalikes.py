"""Clean pictures, from 0 to 255, that are full of small sharp marks. The network erases any kind that it never saw."""

import cv2
import numpy as np
from PIL import Image, ImageDraw

import displayed
from darkroom import (
    Dice,
    Picture,
    blurred,
    clouds,
    grey,
    planes,
    quantised,
    resized,
    sharpened,
    wandering,
)
from pictures import Library

# Marks are drawn this many times too large and then shrunk, which gives them the soft edges of real ones.
ZOOM = 4


def discs(side: int, centres: Picture, radii: Picture, stretch: float = 1) -> Picture:
    """The share of each pixel that the discs cover."""
    sheet = np.zeros((ZOOM * side, ZOOM * side), np.uint8)
    for (x, y), radius in zip((16 * ZOOM * centres).tolist(), (16 * ZOOM * radii).tolist(), strict=True):
        cv2.ellipse(sheet, (int(x), int(y)), (int(radius * stretch), int(radius)), 0, 0, 360, [255], -1, cv2.LINE_8, 4)
    return resized(sheet, side, cv2.INTER_AREA) / 255


def ground(dice: Dice, library: Library, side: int) -> Picture:
    """A photograph, a shaded cloth, or a flat colour."""
    if dice.chance(0.35):
        return displayed.photograph(dice, library, side)
    colour = 255 * dice.field((3,)) ** dice.pick((0.3, 1, 3))
    return planes(colour * (1 + dice.pick((0, 0.05, 0.2)) * clouds(dice, dice.scale(12, 60), side)))


def photographed(dice: Dice, behind: Picture, cover: Picture, colour: Picture) -> Picture:
    picture = behind + blurred(cover, dice.uniform(0.3, 0.9)) * (colour - behind)
    picture = sharpened(picture, dice.pick((0, dice.uniform(0, 1.2))), 1)
    return quantised(picture + displayed.grain(dice, picture, dice.scale(0.5, 5)))


def polka_dots(dice: Dice, library: Library, side: int) -> Picture:
    """Dots of one size on a bent lattice: printed cloth, rivets, holes and rows of lamps."""
    radius = dice.scale(0.7, 3)
    pitch, angle = radius * dice.uniform(3, 9), dice.uniform(0, np.pi)
    reach = int(side / pitch) + 2
    across, down = np.mgrid[-reach:reach, -reach:reach].reshape(2, -1).astype(float)
    across, down = across + dice.pick((0, 0.5)) * (down % 2), down * dice.pick((1, dice.uniform(0.6, 1), 4))
    lattice = pitch * (across + 1j * down) * np.exp(1j * angle)
    lattice = lattice + dice.uniform(0, 0.003) * lattice**2 + side * (0.5 + 0.5j)
    centres = np.stack([lattice.real, lattice.imag], 1) + dice.uniform(0, 0.4) * dice.normal((len(lattice), 2))
    centres = centres[((centres > -4) & (centres < side + 4)).all(1)]
    cover = discs(side, centres, np.full(len(centres), radius), dice.uniform(0.7, 1.4))
    if dice.chance(0.4):
        cover = cover * (clouds(dice, 50, side) > 0)
    colour = dice.pick((255 - 40 * dice.field((3,)), 60 * dice.field((3,)), 255 * dice.field((3,))), (3, 1, 1))
    return photographed(dice, ground(dice, library, side), cover, colour)


def lettering(dice: Dice, library: Library, side: int) -> Picture:
    """Signs, labels and captions, often in one strong colour."""
    size, page = int(dice.scale(7, 60)), Image.new("L", (2 * side, 2 * side))
    pen, face = ImageDraw.Draw(page), displayed.font(dice.pick(library.fonts), 2 * size)
    for top in range(-dice.whole(0, size // 2), side, int(size * dice.uniform(1.2, 4))):
        pen.text((dice.whole(-20, 40), 2 * top), "".join(dice.rng.choice(displayed.LETTERS, 20)), 255, face)
    cover = planes(np.array(page.rotate(dice.pick((0, dice.uniform(-30, 30)))).reduce(2)) / 255)
    colour = dice.pick((np.roll([dice.uniform(150, 255), 50, 30], dice.whole(0, 2)), 255 * dice.field((3,))))
    return photographed(dice, ground(dice, library, side) * dice.pick((1, 0.4)), cover, colour)


def stipple(dice: Dice, library: Library, side: int) -> Picture:
    """Shading by dots of ink, which crowd in the shadows and, unlike impulses, keep apart."""
    radius = dice.scale(0.6, 1.8)
    pitch = radius * dice.uniform(2.4, 4)
    corners = np.mgrid[0:side:pitch, 0:side:pitch].reshape(2, -1).T
    centres = corners + 0.7 * pitch * dice.field(corners.shape)
    shade = dice.pick((1 - grey(displayed.photograph(dice, library, side)) / 255, 0.3 + 0.35 * clouds(dice, 30, side)))
    columns, rows = np.minimum(centres, side - 1).astype(int).T
    centres = centres[dice.field((len(centres),)) < shade[rows, columns, 0]]
    cover = discs(side, centres, radius * np.exp(0.2 * dice.normal((len(centres),))))
    return displayed.inked(dice, blurred(cover, dice.uniform(0.2, 0.7)))


def scatter_plot(dice: Dice, library: Library, side: int) -> Picture:
    """Markers that gather in clouds and along curves, over a plain ground, a grid or a map."""
    sheet: Picture = np.full((side, side, 3), dice.pick((255, 255, 235, 20, 0)), np.float32)
    if dice.chance(0.2):
        sheet = displayed.photograph(dice, library, side) * dice.uniform(0.2, 1)
    elif dice.chance(0.4):
        pitch = dice.whole(15, 60)
        sheet[dice.whole(0, 14) :: pitch] = sheet[:, dice.whole(0, 14) :: pitch] = dice.uniform(100, 240)
    radius, opacity = dice.scale(0.6, 2.5), dice.pick((1, dice.uniform(0.3, 1)))
    for _ in range(dice.whole(1, 3)):
        spine = wandering(dice, side, dice.pick((2, 30)), 3, 0.15) / 16
        count = int(dice.scale(10, 500 / radius))
        centres = dice.rng.choice(spine, count) + dice.scale(2, 16) * dice.normal((count, 2))
        colour = dice.pick((255 * dice.field((3,)), 255 - sheet[0, 0]), (3, 1))
        sheet = sheet + opacity * discs(side, centres, np.full(count, radius)) * (colour - sheet)
    return quantised(sheet)


def thin_curves(dice: Dice, library: Library, side: int) -> Picture:
    """Wires, cracks, rain and the trails of stars."""
    sheet = np.zeros((ZOOM * side, ZOOM * side), np.uint8)
    for _ in range(dice.whole(1, 6)):
        path = wandering(dice, ZOOM * side, 70, 2 * ZOOM, dice.scale(0.003, 0.1))
        cv2.polylines(sheet, [path], False, [dice.uniform(120, 255)], dice.whole(2, 7), cv2.LINE_8, 4)
    cover = resized(sheet, side, cv2.INTER_AREA) / 255
    return photographed(dice, ground(dice, library, side), cover, dice.pick((0, 255, 255 * dice.field((3,)))))


def anything(dice: Dice, library: Library, side: int) -> Picture:
    draw = dice.pick((polka_dots, lettering, stipple, scatter_plot, thin_curves), (3, 2, 2, 3, 1))
    return displayed.passed_around(dice, draw(dice, library, side))
