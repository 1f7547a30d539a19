import numpy as np
import pytest
from PIL import Image

import quantizer
from quantizer.base.job import Job
from quantizer.base.locations import resource
from quantizer.base.settings import MAX_PIXELS, Settings
from quantizer.engine.prepare import resizing
from quantizer.files.readers.raw_picture import PIXEL_LIMIT
from tests.pictures import distinct, shown, texture


def resize(pixels, width, height, resample="smooth"):
    return resizing.resize(pixels[None], width, height, resample, Job())[0]


@pytest.mark.parametrize(
    ("options", "size"),
    [
        ({"width": 40}, (40, 30)),
        ({"height": 40}, (53, 40)),
        ({"width": 40, "height": 15}, (20, 15)),
        ({"width": 160, "height": 999}, (160, 120)),
        ({"width": 1}, (1, 1)),
    ],
)
def test_the_picture_is_fitted_inside_the_size(options, size):
    assert quantizer.quantize(texture(60, 80), **options).indices.shape == size[::-1]


def test_the_palette_is_made_after_resizing():
    assert distinct(shown(quantizer.quantize(texture(60, 80), 5, width=33))) == 5


@pytest.mark.parametrize("size", [(31, 23), (80, 60), (400, 300)])
def test_a_photo_comes_out_as_from_another_lanczos_filter(size):
    photo = texture(120, 160)
    theirs = np.asarray(Image.fromarray(photo).resize(size, Image.LANCZOS), int)
    assert np.abs(resize(photo, *size) - theirs).mean() < 0.6


@pytest.mark.parametrize("period", [2, 3, 4])
def test_detail_that_is_too_fine_turns_even_and_does_not_alias(period):
    stripes = np.zeros((8, 600, 3), np.uint8)
    stripes[:, ::period] = 255
    assert np.abs(resize(stripes, 173, 2)[:, 4:-4] - 255 / period).max() <= 3


@pytest.mark.parametrize("width", [7, 37, 250])
def test_fills_keep_their_codes_and_edges_get_no_halo(width):
    pixels = np.full((20, 100, 3), (200, 90, 40), np.uint8)
    pixels[:, 47:] = (60, 90, 220)
    resized = resize(pixels, width, 5)
    assert resized[0, [0, -1]].tolist() == [[200, 90, 40], [60, 90, 220]]
    assert resized.min(axis=(0, 1)).tolist() == [60, 90, 40]
    assert resized.max(axis=(0, 1)).tolist() == [200, 90, 220]


def test_color_under_clear_pixels_does_not_bleed():
    pixels = np.full((90, 90, 4), (0, 255, 0, 0), np.uint8)
    pixels[20:71, 20:71] = (220, 30, 60, 255)
    resized = resize(pixels, 31, 31)
    assert len(np.unique(resized[..., 3])) > 2
    assert np.abs(resized[resized[..., 3] > 0][:, :3] - np.array([220, 30, 60])).max() <= 1
    assert (resized[0, 0, 3], resized[15, 15, 3]) == (0, 255)


def test_nearest_takes_pixel_art_up_and_back_down_exactly():
    sprite = texture(9, 13)
    large = resize(sprite, 52, 36, "nearest")
    assert np.array_equal(large, sprite.repeat(4, 0).repeat(4, 1))
    assert np.array_equal(resize(large, 13, 9, "nearest"), sprite)


def test_the_pieces_that_work_is_cut_into_do_not_show(monkeypatch):
    photo = texture(120, 160)
    whole = resize(photo, 70, 50)
    monkeypatch.setattr(resizing, "_CHUNK", 999)
    assert np.array_equal(resize(photo, 70, 50), whole)


def test_a_size_that_could_not_be_opened_again_is_refused():
    assert MAX_PIXELS == PIXEL_LIMIT
    with pytest.raises(ValueError, match="250 megapixels"):
        quantizer.quantize(texture(60, 80), width=20_000)
    with pytest.raises(ValueError, match="each of 300 frames"):
        Settings(width=1000).size_for((300, 10, 10, 3))
    with pytest.raises(ValueError, match="width"):
        quantizer.quantize(texture(60, 80), width=0)


@pytest.mark.parametrize("width", [48, 64, 96])
def test_shrinking_makes_no_flat_art_of_a_shaded_picture_and_leaves_a_logo_clean(width):
    def is_cleaned(name):
        pixels = quantizer.open_picture(resource(name)).pixels
        results = (quantizer.quantize(pixels, 6, width=width, edges=edges) for edges in ("auto", "nearest"))
        return not np.array_equal(*map(shown, results))

    assert not is_cleaned("sample-poster.jpg")
    assert is_cleaned("sample-logo.jpg")
