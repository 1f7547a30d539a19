"""Under Logo a larger size draws the traced shapes."""

import numpy as np
import pytest

from quantizer.base.job import Job
from quantizer.files.output_formats import FORMATS
from quantizer.workflow.presets import preset_changes
from tests.drawn import NAVY, RED, SCALE, WHITE
from tests.pictures import distinct, premultiplied
from tests.workflow.test_painting import LOGO, PaintingDesk

SHAPES = np.s_[: 88 * SCALE]
"""Above the lettering."""


def enlarged(**changes):
    desk = PaintingDesk(LOGO.pixels("jpeg"))
    desk.document.use_preset("logo", preset_changes("logo", desk.document.picture, Job()))
    small = desk.result
    desk.document.change("", width=200 * SCALE, **changes)
    return desk, small


def test_it_has_the_sources_inks_and_is_truer_than_enlarged_pixels():
    desk, small = enlarged()
    assert np.array_equal(desk.result.palette, small.palette)
    assert (desk.result.counts.sum(), desk.result.psnr) == (LOGO.labels.size, small.psnr)
    blocky = small.palette[small.indices[0]].repeat(SCALE, axis=0).repeat(SCALE, axis=1)
    ours, blocks = ((LOGO.numbers(pixels) != LOGO.labels)[SHAPES].mean() for pixels in (desk.pixels, blocky))
    assert ours < 0.5 * blocks


def test_blends_smooth_its_edges():
    hard, soft = enlarged()[0].pixels, enlarged(k=16)[0].pixels
    assert len(np.unique(soft[SHAPES].reshape(-1, 4), axis=0)) > 8
    assert 0 < (soft != hard).any(axis=-1)[SHAPES].mean() < 0.02


@pytest.mark.parametrize("key", ["png", "svg"])
def test_paint_and_a_removed_background_are_drawn_too(key):
    desk = enlarged(background="remove-all")[0]
    desk.fill(46 * SCALE, 46 * SCALE, RED)
    saved, truth = desk.saved(key), np.array([(*WHITE, 0), (*NAVY, 255), (*RED, 255), (*RED, 255)], np.uint8)
    assert saved.shape[:2] == LOGO.labels.shape
    assert (np.abs(premultiplied(saved) - premultiplied(truth[LOGO.labels])).max(axis=-1) > 40)[SHAPES].mean() < 0.012


@pytest.mark.parametrize(("width", "key", "is_soft"), [(150, "svg", True), (150, "png", False), (48, "svg", False)])
def test_a_smaller_logo_is_traced_from_soft_edges(width, key, is_soft):
    desk = enlarged()[0]
    desk.document.change("", width=width)
    desk.document.set_format(FORMATS[key])
    assert (distinct(desk.result.frames[0]) > 4) == is_soft
