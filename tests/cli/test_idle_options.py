"""An option that cannot act says so."""

import warnings

import numpy as np
import pytest

import quantizer
from tests.cli.test_cli import cli, put  # noqa: F401
from tests.drawn import logo
from tests.pictures import rgba, texture

PHOTO, LOGO = texture(60, 80), logo().pixels()
CUTOUT = np.pad(rgba(PHOTO), ((9, 9), (9, 9), (0, 0)))


def flags_for(options):
    return [f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}") for name, value in options.items()]


@pytest.mark.parametrize(
    ("pixels", "options", "reason"),
    [
        (CUTOUT, {"background": "remove"}, "clear already"),
        (PHOTO, {"snap": True}, "No pixel grid"),
        (LOGO, {"vivid": 1}, "leaves flat art alone"),
        (PHOTO[:3, :3], {"vivid": 1}, "Vivid"),
        (PHOTO, {"match": "fitted"}, "without a palette"),
        (PHOTO, {"smooth_edges": True}, "no blends"),
        (PHOTO, {"resample": "crisp"}, "does nothing without"),
    ],
)
def test_as_a_message_and_as_a_warning(cli, pixels, options, reason):  # noqa: F811
    put("in.png", pixels)
    cli(["in.png", *flags_for(options)])
    assert reason in cli.messages
    with pytest.warns(UserWarning, match=reason):
        quantizer.quantize(pixels, **options)


@pytest.mark.parametrize(("pixels", "options"), [(LOGO, {"background": "remove"}), (CUTOUT, {"background": "keep"})])
def test_one_that_acts_or_is_at_its_default_says_nothing(pixels, options):
    with warnings.catch_warnings(action="error"):
        quantizer.quantize(pixels, **options)


def test_a_gif_holds_no_print_size(cli):  # noqa: F811
    cli("a.png -o a.gif --print-width 3in")
    assert "no print size" in cli.messages
    with pytest.warns(UserWarning, match="no print size"):
        quantizer.save_result(quantizer.quantize(PHOTO, print_width="3in"), "b.gif")


def test_an_svg_holds_no_blends(cli):  # noqa: F811
    put("in.png", LOGO)
    cli("in.png -o a.svg --preset logo --smooth-edges")
    assert "no blends" in cli.messages
