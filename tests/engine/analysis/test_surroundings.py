"""What the networks are shown of a picture."""

import numpy as np
import pytest
from scipy.ndimage import convolve

from quantizer.base.job import Job
from quantizer.engine.analysis.flat_art.cells import CELL, Cells
from quantizer.engine.analysis.flat_art.mixing import to_mixes
from quantizer.engine.analysis.flat_art.restoring import restore, with_sharp_chroma
from quantizer.engine.analysis.flat_art.surroundings import colors_near, disc_and_rings
from quantizer.engine.color.packing import pack
from tests.drawn import NAVY, RED, WHITE, YELLOW, logo
from tests.pictures import rgba
from tests.worn import jpeg


def chroma_error(pixels, truth):
    mixes = [to_mixes(pack(rgba(each).reshape(-1, 4))) for each in (pixels, truth)]
    return np.sqrt(((mixes[0] - mixes[1])[:, 1:3] ** 2).mean())


@pytest.mark.parametrize("quality", [50, 75, 95])
def test_a_jpegs_chroma_is_restored_toward_the_drawing(quality):
    truth = logo([WHITE, NAVY, RED, YELLOW]).pixels()[..., :3]
    saved = jpeg(truth, quality)
    assert chroma_error(restore(saved[None], Job()).frames, truth) < 0.8 * chroma_error(saved, truth)


def test_a_clean_export_is_not_restored():
    frames = logo().pixels()[None]
    assert restore(frames, Job()).frames is frames


@pytest.mark.parametrize("size", [(1, 1), (1, 40), (40, 1), (3, 3), (200, 7), (129, 33)])
def test_restoring_leaves_grays_and_translucent_pixels_as_they_are(size):
    frames = np.random.default_rng(0).integers(1, 255, (2, *size, 4), np.uint8)
    grays = frames[..., :1].repeat(3, axis=-1)
    assert np.array_equal(with_sharp_chroma(frames, Job()), frames)
    assert np.array_equal(with_sharp_chroma(grays, Job())[..., :3], grays)


def test_restoring_does_not_take_the_opposite_border_for_a_neighbor():
    frames = np.repeat(np.uint8([RED, YELLOW]), 20, axis=0)[None, None].repeat(20, axis=1)
    assert np.array_equal(with_sharp_chroma(frames, Job())[:, :, [0, 1, -2, -1], :3], frames[:, :, [0, 1, -2, -1]])


@pytest.mark.parametrize("turn", [np.fliplr, np.flipud, np.rot90, lambda rows: rows.swapaxes(0, 1)])
def test_a_pixel_is_shown_alike_in_any_mirror_image(turn):
    pixels, numbers = np.random.default_rng(0).integers(256, size=(40, 50, 3), dtype=np.uint8), np.arange(2000)
    pattern, order = disc_and_rings(25, 23, 3.6, 12), turn(numbers.reshape(40, 50)).ravel()
    turned = colors_near(np.ascontiguousarray(turn(pixels))[None], numbers, pattern)
    # All but ties, and the border, where both sides are the same.
    is_same = (turned == colors_near(pixels[None], order, pattern)).all(axis=1)
    assert is_same.mean() > 0.98


@pytest.mark.parametrize("size", [(1, 1), (5, 70), (24, 24), (61, 43)])
def test_crowding_is_the_flagged_part_of_nine_cells(size):
    flags = np.random.default_rng(0).random(size) < 0.3
    cells, counts = tuple(np.indices(size) // CELL), np.zeros((2, *-(-np.array(size) // CELL)))
    np.add.at(counts[0], cells, flags)
    np.add.at(counts[1], cells, 1)
    flagged, areas = convolve(counts, np.ones((1, 3, 3)), mode="constant")
    assert Cells(np.arange(flags.size), *size).crowding(flags.ravel()) == pytest.approx(
        (flagged / areas)[cells].ravel()
    )
