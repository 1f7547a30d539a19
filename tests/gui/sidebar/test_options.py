"""Each control gives what its keyword gives, and shows only where it can act."""

import numpy as np

from quantizer import quantize
from tests.pictures import shown, texture

PHOTO = texture(120, 160)


def has(user, name):
    try:
        return bool(user.find(name))
    except LookupError:
        return False


def test_adjustments_are_live_marked_while_out_of_sight_and_reset_in_one_step(user):
    user.open()
    plain = user.result
    user.click("Adjust")
    assert not has(user, "Reset")
    user.type("Brightness", -20)
    user.type("Contrast", 30)
    user.find("Saturation slider").setValue(-100)
    user.wait()
    adjusted = shown(quantize(PHOTO, brightness=-0.2, contrast=0.3, saturation=-1))
    assert np.array_equal(user.result, adjusted)
    user.click("Look")
    assert (has(user, "Contrast"), user.find("Adjust").text()) == (False, "Adjust •")
    user.click("Adjust")
    user.click("Reset")
    assert np.array_equal(user.result, plain)
    user.command("undo")
    assert np.array_equal(user.result, adjusted)


def test_strength_shows_only_while_there_is_a_dither(user):
    user.open()
    user.choose("Dither", "Ordered")
    assert has(user, "Dither strength")
    user.choose("Format", "SVG")
    assert not has(user, "Dither strength")
