"""The freely licensed pictures and fonts that scenes are made from. They come from Debian's packages."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from darkroom import Dice, Picture, planes, quantised, resized

Bytes = NDArray[np.uint8]

WALLPAPERS = ("mate-backgrounds", "plasma-workspace-wallpapers", "lomiri-wallpapers-16.04", "lomiri-wallpapers-20.04")
FONTS = ("fonts-dejavu-core", "fonts-liberation2")
# Debian 12's versions. Other pictures would give other weights.
PACKAGES = {
    "mate-backgrounds": "1.26.0-1",
    "plasma-workspace-wallpapers": "4:5.27.5-2",
    "lomiri-wallpapers-16.04": "20.04.0-2",
    "lomiri-wallpapers-20.04": "20.04.0-2",
    "fonts-dejavu-core": "2.37-6",
    "fonts-liberation2": "2.1.5-1",
    "opencv-doc": "4.6.0+dfsg-12",
    "gimp-help-en": "2.10.34-2",
    "crawl-tiles-data": "2:0.28.0-1.1",
}
# These illustrate noise, so they are not clean.
NOISY = re.compile("noise|hurl|pick|slur|spread|speck|dissolve|sparkle|stripe|pic[24]")
LEAST_SIDE = 96


@dataclass
class Library:
    photographs: list[Bytes]
    screenshots: list[Bytes]
    pixel_art: list[Bytes]
    fonts: list[Path]


def unpack(cache: Path) -> None:
    """Downloads and unpacks each package that is not there yet. Nothing is installed."""
    cache.mkdir(parents=True, exist_ok=True)
    for package, version in PACKAGES.items():
        if not (cache / package).exists():
            subprocess.run(["apt-get", "download", f"{package}={version}"], cwd=cache, check=True)
            subprocess.run(["dpkg-deb", "-x", next(cache.glob(f"{package}_*.deb")), cache / package], check=True)


def files(folder: Path, *patterns: str) -> list[Path]:
    found = (path for pattern in patterns for path in folder.rglob(pattern))
    return sorted(path for path in found if not path.is_symlink() and not NOISY.search(path.name))


def opaque(path: Path, ground: str) -> Image.Image:
    picture = Image.open(path).convert("RGBA")
    return Image.alpha_composite(Image.new("RGBA", picture.size, ground), picture).convert("RGB")


def at_several_sizes(path: Path) -> list[Image.Image]:
    """Shrinking a photograph makes it as sharp and as busy as photographs get."""
    picture = Image.open(path)
    picture.draft("RGB", (1280, 720))
    full = picture.convert("RGB")
    sizes = ((width, full.height * width // full.width) for width in (1280, 720, 400))
    return [full.resize(size, Image.Resampling.LANCZOS) for size in sizes]


def large_enough(pictures: list[Image.Image]) -> list[Bytes]:
    return [np.array(picture) for picture in pictures if min(picture.size) >= LEAST_SIDE]


def load(cache: Path) -> Library:
    unpack(cache)
    wallpapers = [path for name in WALLPAPERS for path in files(cache / name, "*.jpg") if path.stem != "screenshot"]
    examples = files(cache / "opencv-doc/usr/share/doc/opencv-doc/examples/data", "*.jpg", "*.png")
    examples = [path for path in examples if not re.match(r"(left|right)\d", path.name)]
    photographs = [size for path in wallpapers for size in at_several_sizes(path)]
    photographs += [opaque(path, "white") for path in examples] * 2
    return Library(
        photographs=large_enough(photographs),
        screenshots=large_enough([opaque(path, "white") for path in files(cache / "gimp-help-en", "*.png", "*.jpg")]),
        pixel_art=large_enough([opaque(path, "black") for path in files(cache / "crawl-tiles-data", "*.png")]),
        fonts=[path for name in FONTS for path in files(cache / name, "*.ttf")],
    )


def crop(dice: Dice, pictures: list[Bytes], side: int) -> Picture:
    """The busiest of a few places, since most of a wallpaper or a dialog is blank."""
    picture = dice.pick(pictures)
    reach = min(side, *picture.shape[:2])
    corners = [[dice.whole(0, length - reach) for length in picture.shape[:2]] for _ in range(dice.whole(1, 3))]
    parts = [picture[top : top + reach, left : left + reach] for top, left in corners]
    part = max(parts, key=lambda part: float(np.abs(np.diff(part[::4, :, 1].astype(int))).sum()))
    return planes(part) if reach == side else quantised(resized(part, side, cv2.INTER_CUBIC))
