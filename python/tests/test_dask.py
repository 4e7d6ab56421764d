"""Dask arrays stay lazy, and give what NumPy's do."""

import subprocess
import sys
from pathlib import Path
from typing import Any

import dask
import dask.array
import numpy as np
import pytest
from dask.distributed import Client
from numpy.testing import assert_array_equal

import unsalt


def test_each_frame_is_restored_once_and_only_when_asked_for(stack: Any, monkeypatch: pytest.MonkeyPatch) -> None:
    expected, calls, restore = unsalt.restore(stack), [], unsalt._native.restore

    def counted(*arguments: Any) -> Any:
        calls.append(arguments)
        return restore(*arguments)

    monkeypatch.setattr(unsalt._native, "restore", counted)
    result = unsalt.restore(dask.array.from_array(stack, chunks=(2, 2, 16, 16)))
    assert (result.image.dtype, result.mask.dtype, result.image.shape, calls) == (np.uint8, bool, stack.shape, [])

    assert_array_equal(result.image[1, 2].compute(), expected.image[1, 2])
    assert len(calls) == 1

    image, mask, report = dask.compute(result.image, result.mask, result.report)
    assert len(calls) == 1 + 6
    assert_array_equal(image, expected.image, strict=True)
    assert_array_equal(mask, expected.mask, strict=True)
    assert (report.pages, report.faults) == (6, expected.report.faults)


def test_channels_masks_and_no_data(stack: Any) -> None:
    array = np.ma.masked_array(stack, np.indices(stack.shape)[-1] < 9)
    include, protect = np.eye(40, 56, dtype=bool), np.random.default_rng(1).random(stack.shape) < 0.5
    expected = unsalt.restore(array, channel_axis=1, include=include, protect=protect)
    lazy = dask.array.from_array(array, chunks=2, asarray=False).rechunk((2, 1, 20, 20))
    result = unsalt.restore(lazy, channel_axis=1, include=include, protect=dask.array.from_array(protect))
    image = result.image.compute()
    assert_array_equal(image.data, np.asarray(expected.image))
    assert_array_equal(image.mask, array.mask)
    assert_array_equal(result.mask.compute(), expected.mask)


def test_a_frame_of_a_series_reads_only_its_neighbours(night: Any) -> None:
    frames, read = np.stack([night, night[:, ::-1]], axis=1), set()

    def noted(block: Any, block_id: tuple[int, ...] = ()) -> Any:
        read.add(block_id[:2])
        return block

    lazy = dask.array.from_array(frames, chunks=(1, 1, -1, -1)).map_blocks(noted, meta=frames[:0])
    result, expected = unsalt.restore(lazy, series=True), unsalt.restore(frames, series=True)
    assert_array_equal(result.image[1, 1].compute(), expected.image[1, 1])
    assert read == {(time, 1) for time in range(5)}
    assert_array_equal(result.image.compute(), expected.image)


def test_results_with_other_settings_are_not_confused(noisy: Any) -> None:
    lazy = dask.array.from_array(noisy)
    salt, pepper = dask.compute(unsalt.detect(lazy, polarity="salt").mask, unsalt.detect(lazy, polarity="pepper").mask)
    assert_array_equal(salt, noisy == 255)
    assert_array_equal(pepper, noisy == 0)


@pytest.mark.parametrize("chunks", [-1, 1, 2])
def test_the_other_functions(stack: Any, chunks: int) -> None:
    lazy, spoilt = dask.array.from_array(stack, chunks=(chunks, chunks, 20, -1)), unsalt.add_noise(stack, 0.1, seed=3)
    assert_array_equal(unsalt.add_noise(lazy, 0.1, seed=3).compute(), spoilt)
    assert unsalt.score(lazy, spoilt) == unsalt.score(stack, spoilt)
    assert_array_equal(unsalt.bad_pixels(lazy), unsalt.bad_pixels(stack))


def test_bad_input_is_refused_before_computing(noisy: Any) -> None:
    lazy = dask.array.from_array(noisy)
    with pytest.raises(ValueError, match="sensitivity"):
        unsalt.restore(lazy, sensitivity=2)
    with pytest.raises(ValueError, match="density"):
        unsalt.add_noise(lazy, 2)
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        unsalt.restore(lazy[lazy[:, 0] > 0])


def test_workers_in_other_processes_need_no_rule_file(stack: Any, tmp_path: Path) -> None:
    rule = tmp_path / "mine.m"
    rule.write_text("beta = max(0, g'*y / (d'*y));")
    expected, result = unsalt.restore(stack, method=rule), unsalt.restore(dask.array.from_array(stack), method=rule)
    rule.unlink()
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None):
        image, report = dask.compute(result.image, result.report)
    assert_array_equal(image, expected.image)
    assert (report.method, report.candidates) == ("mine", expected.report.candidates)


def test_dask_is_not_needed() -> None:
    script = "import sys; sys.modules['dask'] = None; import unsalt; print(unsalt.restore([[1, 2]]).image)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[[1 2]]"
