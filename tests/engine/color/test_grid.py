import numpy as np
import pytest

from quantizer.clustering.tile import LANES, new_tile
from quantizer.engine.color.packing import OPAQUE, pack
from quantizer.engine.color.search import Targets, label_colors
from quantizer.engine.color.spaces import PERCEPTUAL, RGB


def colors_within(random, count, low, high):
    return pack(np.column_stack([random.integers(low, high, (count, 3)), np.full(count, 255)]).astype(np.uint8))


def palettes():
    random = np.random.default_rng(0)
    spread, crowd = colors_within(random, 256, 0, 256), colors_within(random, 200, 120, 128)
    yield "spread", spread
    yield "a crowd, with twins", np.concatenate([crowd, spread[:20]])
    yield "one color", np.full(30, 0xFF808080, np.uint32)
    yield "grays", np.arange(0, 256, 2, dtype=np.uint32) * 0x010101 | OPAQUE
    yield "some translucent", np.concatenate([[0], spread[:60] & 0xFEFFFFFF, spread[60:90]]).astype(np.uint32)


@pytest.mark.parametrize("searches", [1 << 16, 1 << 24], ids=["large cells", "small cells"])
@pytest.mark.parametrize("space", [PERCEPTUAL, RGB], ids=["perceptual", "rgb"])
@pytest.mark.parametrize("palette", [pytest.param(colors, id=name) for name, colors in palettes()])
def test_the_grid_gives_the_same_entries_as_a_search_without_it(palette, space, searches):
    random, targets = np.random.default_rng(1), Targets.of(palette, space)
    colors = np.concatenate([colors_within(random, 100_000, 0, 256), colors_within(random, 20_001, 110, 140)])
    search, labels = targets.search(searches), np.empty(len(colors) + LANES, np.uint32)
    label_colors(colors, search, space.recipe, np.empty(LANES, np.uint32), new_tile(len(palette)), labels)
    assert search[-1][0].any()
    assert np.array_equal(labels[: len(colors)], targets.nearest(colors))
