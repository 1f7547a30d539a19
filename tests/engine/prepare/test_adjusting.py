import numpy as np
import pytest

from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.prepare.adjusting import adjusted

RAMP = np.arange(256, dtype=np.uint8)[None, None, :, None].repeat(3, axis=3)
NOISE = np.random.default_rng(0).integers(0, 256, (2, 300, 301, 4), np.uint8)


def adjust(frames, **sliders):
    return adjusted(frames, Settings(**sliders), Job())


def test_at_zero_nothing_is_even_copied():
    assert adjust(NOISE) is NOISE


@pytest.mark.parametrize("name", ["brightness", "contrast", "saturation"])
@pytest.mark.parametrize("value", [-1, 0.4, 1])
def test_alpha_is_kept_and_plays_no_part(name, value):
    result = adjust(NOISE, **{name: value})
    assert np.array_equal(result[..., 3], NOISE[..., 3])
    visible = NOISE[..., 3] > 0
    assert np.array_equal(result[visible, :3], adjust(NOISE[..., :3].copy(), **{name: value})[visible])
    assert not np.array_equal(result, NOISE)


def test_brightness_moves_the_middle_and_keeps_black_and_white():
    curves = np.array([adjust(RAMP, brightness=value)[0, 0, :, 0] for value in (-1, -0.3, 0, 0.3, 1)], int)
    assert (np.diff(curves[:, 128]) > 15).all()
    assert (np.diff(curves) >= 0).all()
    assert (curves[:, ::255] == (0, 255)).all()


def test_contrast_turns_about_mid_gray():
    curves = np.array([adjust(RAMP, contrast=value)[0, 0, :, 0] for value in (-1, -0.3, 0, 0.3, 1)], int)
    assert (np.diff(curves[:, 192]) > 8).all()
    assert np.abs(curves + curves[:, ::-1] - 255).max() <= 1  # Halves round to even.


def test_saturation_runs_from_gray_to_double_and_leaves_grays_alone():
    assert not np.ptp(adjust(NOISE, saturation=-1)[..., :3], axis=-1).any()
    assert np.ptp(adjust(np.array([[[[150, 120, 100]]]], np.uint8), saturation=1)) == 100
    assert np.array_equal(adjust(RAMP, saturation=0.7), RAMP)
