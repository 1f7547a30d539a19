import numpy as np
import pytest

from quantizer.base.job import Job
from quantizer.engine.tracing import trace
from quantizer.engine.tracing.redrawing import redraw
from tests.engine.tracing.test_svg import CLEAR, DISC, INKS, RED, SCALE, SIDE, SWATCHES, WHITE, emblem, traced


@pytest.mark.parametrize("ground", [WHITE, CLEAR])
def test_an_enlargement_has_the_drawings_own_edges(ground):
    labels = emblem(ground)
    redrawn = redraw(traced(labels, stacked=False), SIDE * SCALE, SIDE * SCALE, CLEAR, Job())
    edges = np.count_nonzero(np.diff(labels, axis=0)) + np.count_nonzero(np.diff(labels, axis=1))
    assert np.count_nonzero(redrawn.indices != labels) < 0.5 * edges
    assert set(np.unique(redrawn.indices)) == set(np.unique(labels))


@pytest.mark.parametrize(("ground", "clear"), [(WHITE, None), (WHITE, CLEAR), (CLEAR, CLEAR)])
def test_shares_are_the_areas_that_the_inks_cover(ground, clear):
    redrawn = redraw(traced(np.where(DISC, RED, ground), stacked=False), 10 * SIDE, 10 * SIDE, clear, Job())
    y, x = np.indices(redrawn.indices.shape) + 0.5
    depth = 403 - np.hypot(x - 483, y - 476)
    red = np.where(redrawn.indices == RED, 255 - redrawn.shares, redrawn.shares) / 255
    assert abs(red - np.clip(depth + 0.5, 0, 1))[abs(depth) < 1].mean() < 0.15
    assert np.count_nonzero(redrawn.shares) > 2 * np.pi * 403
    assert not redrawn.shares[abs(depth) > 1.5].any()
    assert np.array_equal(redrawn.others == redrawn.indices, redrawn.shares == 0)
    assert set(np.unique(redrawn.others)) == {RED, ground}


def test_pixel_art_is_redrawn_as_its_squares():
    indices = np.random.default_rng(0).integers(0, 5, (24, 20), np.uint8)
    redrawn = redraw(trace(INKS[indices], indices, SWATCHES, Job(), stacked=False), 60, 120, CLEAR, Job())
    assert np.array_equal(redrawn.indices, indices.repeat(5, 0).repeat(3, 1))
    assert not redrawn.shares.any()
