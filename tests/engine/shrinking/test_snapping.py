import numpy as np
import pytest
from PIL import Image

from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.engine.analysis.pixel_grid import find_grid
from quantizer.engine.shrinking.snapping import snap
from tests.pictures import case, distinct, rgba, texture
from tests.sprites import COLORS, enlarged, sprite, worn
from tests.support import DATA, ROOT, needs_data


def snapped(pixels, cells=None):
    return snap(pixels[None], find_grid(pixels[None], Job(), cells), Job())[0]


def assert_is(result, cells):
    assert result.shape == cells.shape
    assert np.abs(result.astype(int) - cells).max() <= 8
    assert distinct(result) == distinct(cells)


def resampled(pixels, factor, method):
    return np.asarray(Image.fromarray(pixels).resize([round(factor * side) for side in pixels.shape[1::-1]], method))


def opened(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGBA"))


@pytest.mark.parametrize("step", [2, 3, 3.4, 8, 21.7])
def test_art_that_was_only_enlarged_comes_back_exactly(step):
    cells = sprite()
    cells[3, 4] += 1
    assert np.array_equal(snapped(enlarged(cells, step)), cells)


@pytest.mark.parametrize("unevenness", [0, 0.12])
@pytest.mark.parametrize("step", [6.3, 9.5, 13.1])
def test_blurred_and_compressed_art_comes_back_in_its_own_four_colors(step, unevenness):
    cells = sprite(seed=round(step))
    assert_is(snapped(worn(enlarged(cells, step, unevenness))), cells)


@pytest.mark.parametrize("method", [Image.BILINEAR, Image.BICUBIC, Image.LANCZOS])
def test_art_that_was_enlarged_smoothly_has_its_grid_found(method):
    assert find_grid(resampled(sprite(), 7.3, method)[None], Job()).size == (30, 26)


def test_cells_need_not_be_square():
    cells = sprite()
    assert np.array_equal(snapped(cells.repeat(9, axis=0).repeat(10, axis=1)), cells)


def test_a_margin_is_counted_in_cells():
    cells = np.pad(sprite(), ((9, 4), (12, 7), (0, 0)), constant_values=255)
    assert snapped(worn(enlarged(cells, 7.6))).shape == cells.shape


def test_a_cut_cell_stays_if_most_of_it_is_there():
    cells = sprite()
    assert_is(snapped(worn(enlarged(cells, 10))[3:-8, 8:-3]), cells[:-1, 1:])


def test_a_clear_ground_stays_clear_whatever_it_hides():
    cells = rgba(sprite())
    cells[(cells[..., :3] == COLORS[0]).all(axis=-1)] = 0
    pixels = enlarged(cells, 8.4, 0.1)
    is_clear = pixels[..., 3] == 0
    pixels[is_clear, :3] = np.random.default_rng(0).integers(0, 256, (is_clear.sum(), 3))
    assert np.array_equal(snapped(pixels), cells)


def test_frames_share_one_grid_and_one_set_of_colors():
    cells = np.stack([np.broadcast_to(COLORS[0], (26, 30, 3)), sprite(seed=1), sprite(seed=2)])
    for order in (cells, cells[[1, 0, 2]]):
        frames = np.stack([worn(enlarged(frame, 8.3, 0.1)) for frame in order])
        assert_is(snap(frames, find_grid(frames, Job()), Job()), order)


def test_generated_art_gets_its_cells_and_its_seven_colors():
    result = snapped(case("fake-pixel-art"))
    assert result.shape[:2] == (42, 42)
    assert distinct(result) == 7


NO_GRIDS = {
    "a photo": lambda: texture(200, 300),
    "a logo": lambda: case("logo-halo"),
    "a logo at twice its size": lambda: enlarged(case("logo-halo"), 2),
    "a logo enlarged smoothly": lambda: resampled(case("logo-halo"), 4, Image.BILINEAR),
    "text": lambda: case("two-color-text"),
    "panels": lambda: case("flat-beside-gradient"),
    "stripes": lambda: enlarged(sprite()[:1].repeat(26, axis=0), 8),
    "graph paper": lambda: np.tile(np.pad(np.full((11, 11, 3), 255, np.uint8), ((0, 1), (0, 1), (0, 0))), (20, 20, 1)),
    "a sprite at its own size": sprite,
    "the sample sprite": lambda: opened(ROOT / "resources" / "sample-sprite.png"),
    "one color": lambda: np.zeros((50, 50, 3), np.uint8),
    "one pixel": lambda: np.zeros((1, 1, 4), np.uint8),
    "one row": lambda: texture(1, 300),
}


@pytest.mark.parametrize("name", NO_GRIDS)
def test_other_pictures_have_no_grid(name):
    assert find_grid(NO_GRIDS[name]()[None], Job()) is None


@pytest.mark.parametrize("name", NO_GRIDS)
def test_a_typed_width_always_gives_that_width(name):
    pixels = NO_GRIDS[name]()
    for cells in (1, min(17, pixels.shape[1]), pixels.shape[1]):
        height, width = snapped(pixels, cells).shape[:2]
        assert (height, width) == (max(round(len(pixels) * cells / pixels.shape[1]), 1), cells)


def test_a_typed_width_mends_a_miscounted_margin_and_leaves_the_art_on_its_cells():
    cells = sprite()
    pixels = worn(np.pad(enlarged(cells, 10, 0.12), ((0, 0), (113, 0), (0, 0)), constant_values=255))
    assert snapped(pixels).shape[1] == 41
    for typed in (40, 42):
        result = snapped(pixels, typed)
        assert result.shape[1] == typed
        assert np.abs(result[:, -30:].astype(int) - cells).max() <= 12


def test_a_typed_width_can_split_every_cell():
    cells = sprite()
    assert np.array_equal(snapped(enlarged(cells, 12, 0.1), 60), enlarged(cells, 2))


def test_more_cells_than_pixels_are_refused():
    with pytest.raises(SettingsError, match="30 pixels wide, so it cannot be 31 cells"):
        find_grid(sprite()[None], Job(), 31)


@needs_data
def test_of_the_real_pictures_only_the_generated_sprites_have_a_grid():
    paths = [path for path in (DATA / "real").iterdir() if path.suffix in (".png", ".jpg")]
    found = {path.stem: grid.size for path in paths if (grid := find_grid(opened(path)[None], Job()))}
    assert found == {"pixel_bat": (28, 28), "pixel_demon": (62, 61)}


def test_hazy_opacity_becomes_clear_or_opaque():
    cells = rgba(sprite())
    cells[(cells[..., :3] == COLORS[0]).all(axis=-1)] = 0
    pixels = enlarged(cells, 9.2)
    pixels[..., 3] ^= np.random.default_rng(0).integers(0, 8, pixels.shape[:2], np.uint8)
    assert np.array_equal(snapped(pixels), cells)


@pytest.mark.parametrize("spread", [10, 45, 80])
@pytest.mark.parametrize("size", [(48, 48), (100, 133), (120, 160)])
def test_blotches_have_no_grid(size, spread):
    assert not any(find_grid(texture(*size, spread=spread, seed=seed)[None], Job()) for seed in range(3))


def test_the_ramps_of_a_bilinear_filter_are_told_apart_by_their_colors():
    """From dark through green to yellow, both ramps grow lighter."""
    colors = np.array([(10, 10, 20), (30, 150, 40), (230, 190, 60)], np.uint8)
    rings = np.hypot(*(np.indices((24, 24)) - 11.3)).astype(int) % 3
    assert find_grid(resampled(colors[rings], 9.4, Image.BILINEAR)[None], Job()).size == (24, 24)
