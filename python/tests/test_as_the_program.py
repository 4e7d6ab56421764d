"""The package gives the program's own bits and figures."""

import dataclasses
from typing import Any

import numpy as np
import pytest
from conftest import Program
from numpy.testing import assert_array_equal

import unsalt


def assert_same(program: Program, array: Any, flags: str = "", **keywords: Any) -> None:
    program.write("in.tif", array)
    said = program.json(f"restore in.tif -o out.tif --save-mask mask.tif {flags}")
    result = unsalt.restore(array, **keywords)
    assert_array_equal(result.image, program.read("out.tif"), strict=True)
    assert_array_equal(result.mask, program.read("mask.tif").reshape(array.shape) > 0, strict=True)

    fields = dataclasses.asdict(result.report)
    assert said["candidates"] > 0
    assert said.pop("noise") == pytest.approx(fields["noise"])
    assert tuple(unsalt.FaultCount(**count) for count in said.pop("faults")) == result.report.faults
    for name in said.keys() - {"input", "output", "losses", "warnings", "wall_seconds", "cpu_seconds"}:
        assert fields[name] == pytest.approx(said[name]), name


@pytest.mark.parametrize(
    ("dtype", "scale", "offset"),
    [
        ("u1", 1, 0),
        ("i1", 1, -128),
        ("u2", 16, 0),
        ("i2", 100, -9000),
        ("u4", 1e7, 0),
        ("i4", 1, -2e9),
        ("u8", 1e16, 0),
        ("i8", 1, 0),
        ("f2", 0.01, 0),
        ("f4", 0.01, -1),
        ("f8", 1e-3, 1e9),
        ("f8", 1e-200, 0),
    ],
)
def test_every_type(program: Program, noisy: Any, dtype: str, scale: float, offset: float) -> None:
    assert_same(program, (noisy * np.float64(scale) + offset).astype(dtype))


@pytest.mark.parametrize(
    "keywords",
    [
        {"preset": "paper", "method": "cg-descent", "alpha": 5.0, "largest_window": 3, "tolerance": 1e-3},
        {"preset": "FAST", "max_iterations": 2, "polarity": "salt", "detector": "extremes"},
        {"fill": "texture"},
        {"grain": 4.0, "grain_strength": 1.5},
        {"faults": "impulses,dust", "size": 3, "sensitivity": 0.9, "threads": 1},
        {"mosaic": "bayer"},
        {"nodata": 0},
        {"max_time": 0},
    ],
    ids=" ".join,
)
def test_every_setting(program: Program, noisy: Any, keywords: dict[str, Any]) -> None:
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in keywords.items())
    # Digits that float32 lacks show whether each path keeps the samples outside G.
    assert_same(program, noisy / 0.7, flags, **keywords)


def test_colour(program: Program, colour: Any) -> None:
    assert_same(program, colour, channel_axis=-1)


def test_a_stack_has_one_report(program: Program, stack: Any) -> None:
    assert_same(program, stack)


def test_a_series(program: Program, night: Any) -> None:
    assert_same(program, night, "--series", series=True)
    detection = unsalt.detect(night, series=True)
    assert [fault.course for fault in detection.report.faults] == ["fixed", "passing"]
    assert_array_equal(detection.mask, program.read("mask.tif") > 0)


def test_series_run_along_the_first_axis(program: Program, night: Any) -> None:
    assert_same(program, np.stack([night, night[:, ::-1]], axis=1) / 0.7, "--series", series=True)


def test_an_infrared_picture(program: Program, clean: Any) -> None:
    light = np.ones(clean.shape)
    light[10:14, 20:24] = 0.5
    scan, infrared = (np.dstack([clean * light] * 3) * 200).astype(np.uint16), (light * 50000).astype(np.uint16)
    program.write("ir.tif", infrared)
    assert_same(program, scan, "--faults dust --infrared ir.tif", faults="dust", infrared=infrared, channel_axis=-1)
    assert unsalt.detect(np.dstack([scan, infrared]), faults="dust", channel_axis=-1).report.infrared


def test_a_tuned_rule_from_a_file(program: Program, noisy: Any) -> None:
    path = program.folder / "mine.m"
    path.write_text("t = 0.1;\nbeta = max(0, (g'*y - t*g'*s) / (d'*y));")
    method = unsalt.Method(str(path), parameters={"t": 0.7}, line_search="hager-zhang", wolfe=(0.01, 0.5))
    flags = "--preset paper -m mine.m --param t=0.7 --line-search hager-zhang --wolfe-delta 0.01 --wolfe-sigma 0.5"
    assert_same(program, noisy, flags, preset="paper", method=method)


def test_noise_and_scores(program: Program, clean: Any) -> None:
    frames = np.stack([np.dstack([clean] * 3)] * 2)
    program.write("clean.tif", frames)
    program.say("noise clean.tif -o noisy.tif --density 0.3 --seed 7 --kind random --whole-pixel --grain 2")
    spoilt = unsalt.add_noise(frames, 0.3, seed=7, kind="random", whole_pixel=True, grain=2, channel_axis=-1)
    assert_array_equal(spoilt, program.read("noisy.tif"), strict=True)
    said = program.json("metrics clean.tif noisy.tif")
    assert unsalt.score(frames, spoilt, channel_axis=-1) == tuple(said[name] for name in unsalt.Scores._fields)


def test_bad_pixels(program: Program) -> None:
    darks = np.random.default_rng(1).poisson(100, (8, 60, 80)).astype(np.uint16)
    darks[:, [10, 30], [20, 60]] += 90
    program.write("darks.tif", darks)
    assert program.json("map darks.tif -o map.tif")["candidates"] == 2
    for frames in (darks, iter(darks), [darks[:5], *darks[5:]]):
        assert_array_equal(unsalt.bad_pixels(frames), program.read("map.tif") > 0, strict=True)


def test_the_version(program: Program) -> None:
    assert program.say("--version").split() == ["unsalt", unsalt.__version__]
