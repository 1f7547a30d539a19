"""What other programs rely on in a file: its indices, its key color, and edges made for a known page."""

import numpy as np
import pytest
from PIL import Image

from quantizer import quantize
from quantizer.cli import main
from tests.pictures import case, over, shown
from tests.support import CASES


def converted(source, target, *flags):
    assert main([str(source), "-o", str(target), *flags]) == 0
    return Image.open(target)


def indexed_file(path, table, used):
    image = Image.fromarray(np.random.default_rng(0).choice(used, (20, 30)).astype(np.uint8), "P")
    image.putpalette(np.ravel(table).tolist())
    image.save(path)
    return image


@pytest.mark.parametrize("suffix", ["png", "gif", "bmp", "tif"])
def test_an_indexed_picture_keeps_its_indices_and_table(suffix, tmp_path):
    source, result = (
        Image.open(CASES / "indexed-order.png"),
        converted(CASES / "indexed-order.png", tmp_path / f"a.{suffix}"),
    )
    assert np.array_equal(result, source)
    assert result.getpalette()[: len(source.getpalette())] == source.getpalette()


@pytest.mark.parametrize("padding", [0, 251])
def test_repeated_and_unused_entries_stay_and_only_padding_goes(padding, tmp_path):
    table = [(200, 0, 0), (9, 9, 9), (1, 2, 3), (200, 0, 0), (0, 90, 250)]
    source = indexed_file(tmp_path / "a.png", table + [(0, 0, 0)] * padding, [0, 1, 3, 4])
    result = converted(tmp_path / "a.png", tmp_path / "b.png")
    assert np.array_equal(result, source)
    assert result.getpalette() == np.ravel(table).tolist()


@pytest.mark.parametrize(("flags", "count"), [(["-k", "3"], 3), (["--palette", "game-boy"], 4), (["--lock", "fff"], 6)])
def test_settings_that_ask_for_another_palette_get_one(flags, count, tmp_path):
    indexed_file(tmp_path / "a.png", [(50 * n, 250 - 40 * n, 9) for n in range(5)], range(5))
    assert len(converted(tmp_path / "a.png", tmp_path / "b.png", *flags).getpalette()) == 3 * count


@pytest.mark.parametrize("suffix", ["png", "gif", "webp"])
@pytest.mark.parametrize("k", ["16", "3"])
def test_the_one_color_under_clear_pixels_is_kept(k, suffix, tmp_path):
    result = converted(CASES / "key-color-under-clear.png", tmp_path / f"a.{suffix}", "-k", k)
    clear = case("key-color-under-clear")[..., 3] == 0
    assert (np.asarray(result.convert("RGBA"))[clear] == (255, 0, 255, 0)).all()


def test_several_hidden_colors_make_no_key():
    pixels = case("key-color-under-clear")
    pixels[0, 0] = (1, 2, 3, 0)
    assert quantize(pixels).palette[0].tolist() == [0, 0, 0, 0]


@pytest.mark.parametrize("level", [255, 0])
def test_a_matte_under_cut_edges_keeps_them_smooth(level, tmp_path):
    pixels, matte = case("gif-matte-edge"), f"#{level:02x}" + f"{level:02x}" * 2
    flags = "-k", "32", "--transparency", "binary", "--matte", matte
    result = np.asarray(converted(CASES / "gif-matte-edge.png", tmp_path / "a.gif", *flags).convert("RGBA"))
    assert np.array_equal(result[..., 3], np.where(pixels[..., 3] > 0, 255, 0))
    soft = (pixels[..., 3] > 0) & (pixels[..., 3] < 255)
    assert np.abs(over(result, level) - over(pixels, level))[soft].mean() < 6
    assert np.array_equal(over(result, 9), over(shown(quantize(pixels, 32, transparency="binary", matte=matte)), 9))
