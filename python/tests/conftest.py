"""Pictures to work on, and the program to hold the package against."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import tifffile
from numpy.typing import NDArray

import unsalt

# `cargo test` builds it.
PROGRAM = os.environ.get("UNSALT", Path(__file__).parents[2] / "target" / "debug" / "unsalt")


class Program:
    """Runs `unsalt` in a scratch folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def write(self, name: str, samples: NDArray[Any]) -> None:
        photometric = "rgb" if samples.shape[-1] == 3 else "minisblack"
        tifffile.imwrite(self.folder / name, samples, photometric=photometric)

    def read(self, name: str) -> NDArray[Any]:
        return tifffile.imread(self.folder / name)

    def say(self, line: str) -> str:
        command = [os.path.abspath(PROGRAM), *line.split()]
        return subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout

    def json(self, line: str) -> Any:
        return json.loads(self.say(f"{line} --json"))


@pytest.fixture
def program(tmp_path: Path) -> Program:
    return Program(tmp_path)


@pytest.fixture
def clean() -> NDArray[np.uint8]:
    """A smooth picture with neither black nor white in it."""
    rows, columns = np.indices((40, 56))
    return np.array(120 + 50 * np.sin(columns / 9) + 40 * np.cos(rows / 7), np.uint8)


@pytest.fixture
def noisy(clean: NDArray[np.uint8]) -> Any:
    return unsalt.add_noise(clean, 0.2)


@pytest.fixture
def colour(clean: NDArray[np.uint8]) -> Any:
    """A noisy picture with its channels last."""
    return unsalt.add_noise(np.dstack([clean, clean - 10, 250 - clean]), 0.2, channel_axis=-1)


@pytest.fixture
def night() -> Any:
    """Eight frames of sharp stars that drift, with a hot pixel in all of them and a cosmic ray in each."""
    random, (time, rows, columns) = np.random.default_rng(1), np.indices((8, 96, 96))
    sky = np.full(time.shape, 900.0)
    for row, column, peak in random.uniform([0, 0, 3e3], [96, 96, 2e4], (25, 3)):
        sky += peak * np.exp(-((rows - row - 2.3 * time) ** 2 + (columns - column + 1.6 * time) ** 2) / 0.65)
    frames = random.poisson(sky).astype(np.uint16)
    frames[:, 50, 30] += 6000
    frames[range(8), range(20, 76, 7), 60] += 6000
    return frames


@pytest.fixture
def stack(clean: NDArray[np.uint8]) -> Any:
    """Two by three noisy frames, all different."""
    return unsalt.add_noise(np.tile(clean, (2, 3, 1, 1)), 0.2)
