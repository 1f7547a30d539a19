"""When no K fits a size, the advice names only what would help."""

import numpy as np
import pytest

from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.pipeline import Pipeline
from quantizer.files.output_formats import FORMATS
from quantizer.files.picture import Picture
from quantizer.workflow import export
from tests.pictures import texture

GRAINY = np.clip(texture(120, 160) + np.random.default_rng(0).normal(0, 12, (120, 160, 3)), 0, 255).astype(np.uint8)


@pytest.mark.parametrize(
    ("pixels", "key", "options", "advice"),
    [
        (GRAINY, "png", {}, "Allow more, raise Simplify, or set a smaller width."),
        (GRAINY, "png", {"dither": "diffusion"}, "Allow more, turn dithering off, or set a smaller width."),
        (GRAINY, "png", {"dither": "diffusion", "simplify": 1}, "Allow more, or set a smaller width."),
        (GRAINY, "svg", {"dither": "ordered"}, "Allow more, raise Simplify, or set a smaller width."),
        (GRAINY, "bmp", {"dither": "diffusion"}, "Allow more, or set a smaller width."),
        (GRAINY[:1, :1].copy(), "png", {}, "Allow more."),
    ],
)
def test_the_advice_names_what_would_help(pixels, key, options, advice):
    picture, settings = Picture(pixels[None]), export.settings_for(FORMATS[key], Settings(**options))
    with pytest.raises(SettingsError) as refusal:
        export.most_colors_within(20, Pipeline(picture.frames), picture, FORMATS[key], settings, Job(), 4)
    assert str(refusal.value).endswith(f". {advice}")
