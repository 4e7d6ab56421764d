"""Types, layouts, axes and masks."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import unsalt


def read_only(array: Any) -> Any:
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


def unaligned(array: Any) -> Any:
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


def big_endian(array: Any) -> Any:
    return array.astype(array.dtype.newbyteorder(">"))


def reversed_in_memory(array: Any) -> Any:
    return array[::-1, ::-1].copy()[::-1, ::-1]


@pytest.mark.parametrize("arrange", [np.copy, np.asfortranarray, read_only, unaligned, big_endian, reversed_in_memory])
def test_the_layout_does_not_matter_and_the_input_stays(noisy: Any, arrange: Callable[[Any], Any]) -> None:
    plain = noisy / 7
    array = arrange(plain)
    image = unsalt.restore(array).image
    assert_array_equal(image, unsalt.restore(plain).image)
    assert image.dtype == array.dtype
    assert_array_equal(array, noisy / 7)


@pytest.mark.parametrize(("dtype", "pedestal"), [(np.int64, 2**55 + 1), (np.longdouble, np.longdouble(1) / 3)])
def test_samples_outside_g_keep_every_digit(clean: Any, dtype: Any, pedestal: Any) -> None:
    array, mask = clean.astype(dtype) * 1001 + pedestal, np.eye(*clean.shape, dtype=np.bool_)
    image = unsalt.inpaint(np.where(mask, pedestal, array), mask).image
    assert_array_equal(image[~mask], array[~mask], strict=True)
    assert np.abs(image - array).max() < 5000


def test_a_boolean_page_stays_boolean() -> None:
    page = np.indices((96, 96))[1] // 24 % 2 == 0
    spoilt = page ^ (np.random.default_rng(1).random(page.shape) < 0.02)
    image = unsalt.restore(spoilt).image
    assert image.dtype == bool
    assert (image != page).sum() < (spoilt != page).sum() / 4


def test_each_frame_of_a_stack_is_restored_alone(stack: Any) -> None:
    result, alone = unsalt.restore(stack), unsalt.restore(stack[1, 2])
    assert_array_equal(result.image[1, 2], alone.image)
    assert_array_equal(result.mask[1, 2], alone.mask)
    assert (result.report.pages, result.report.candidates) == (6, result.mask.sum())


@pytest.mark.parametrize("axis", [0, 1, 2, -1])
def test_the_channels_may_lie_on_any_axis(colour: Any, axis: int) -> None:
    frames = np.stack([colour, colour[::-1]])
    result = unsalt.restore(np.moveaxis(frames, -1, axis), channel_axis=axis, preset="fast")
    expected = unsalt.restore(colour, channel_axis=-1, preset="fast")
    assert_array_equal(np.moveaxis(result.image, axis, -1)[0], expected.image)
    assert_array_equal(np.moveaxis(result.mask, axis, -1)[0], expected.mask)


@pytest.mark.parametrize("channels", [1, 2, 4, 5])
def test_no_channel_is_taken_for_alpha(noisy: Any, channels: int) -> None:
    image = unsalt.restore(np.dstack([noisy] * channels), channel_axis=-1).image
    assert_array_equal(image[..., -1], unsalt.restore(noisy).image)


def test_detect_finds_what_restore_changes(clean: Any, noisy: Any) -> None:
    detection = unsalt.detect(noisy)
    assert_array_equal(detection.mask, noisy != clean)
    assert_array_equal(detection.mask, unsalt.restore(noisy).mask)
    assert detection.report.iterations == 0


def test_masks_overrule_the_detector(clean: Any, noisy: Any) -> None:
    hit, line = noisy != clean, np.eye(*clean.shape, dtype=np.bool_)
    assert_array_equal(unsalt.restore(noisy, mask=line.astype(np.uint8) * 255).mask, line)
    assert_array_equal(unsalt.restore(noisy, include=line).mask, hit | line)
    assert_array_equal(unsalt.restore(noisy, protect=line).mask, hit & ~line)


@pytest.mark.parametrize("shape", [(2, 3, 40, 56), (2, 1, 40, 56), (1, 3, 40, 56), (1, 1, 40, 56)])
def test_a_mask_may_lack_the_stack_or_the_channels(stack: Any, shape: tuple[int, ...]) -> None:
    mask = np.random.default_rng(1).random(shape) < 0.1
    found = unsalt.detect(stack, mask=mask.squeeze(), channel_axis=1).mask
    assert_array_equal(found, np.broadcast_to(mask, stack.shape))


@pytest.mark.parametrize("dtype", ["u2", "f4", "f8"])
def test_masked_samples_stay_and_bear_on_nothing(noisy: Any, dtype: str) -> None:
    absent = np.indices(noisy.shape)[1] < 30
    images = []
    for hidden in (3, 60000 if dtype == "u2" else 9e36):
        array = np.ma.masked_array(np.where(absent, hidden, noisy.astype(dtype)), absent, fill_value=7)
        result: Any = unsalt.restore(array)
        assert result.mask[~absent].any() and not result.mask[absent].any()
        assert_array_equal(result.image.mask, absent)
        assert_array_equal(result.image.data[absent], array.data[absent])
        assert result.image.fill_value == 7 and not np.shares_memory(result.image.mask, array.mask)
        images.append(result.image.compressed())
    assert_array_equal(*images)


def test_nan_is_mended(clean: Any) -> None:
    array = clean.astype(np.float64)
    array[20, 30] = np.nan
    assert unsalt.restore(array).image[20, 30] == pytest.approx(clean[20, 30], abs=2)


def test_a_colour_map_has_its_channels_where_the_frames_do() -> None:
    darks = np.random.default_rng(1).poisson(100, (8, 3, 60, 80))
    darks[:, 1, 20, 30] += 200
    found = unsalt.bad_pixels(darks, channel_axis=1)
    assert found.shape == (3, 60, 80) and found[1, 20, 30]
    assert_array_equal(unsalt.bad_pixels(iter(darks), channel_axis=0), found)
