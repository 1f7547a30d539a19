"""Sprite, Logo and Scale, from a file to a file."""

import io

import numpy as np
import pytest
from PIL import Image

from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.pipeline import Pipeline
from quantizer.files.output_formats import FORMATS
from quantizer.files.picture import Picture
from quantizer.files.reading import open_picture
from quantizer.workflow import export
from quantizer.workflow.presets import find_start
from tests.pictures import case, distinct, texture
from tests.sprites import enlarged, sprite, touch, worn


def started(picture, preset=None, **changes):
    picture = picture if isinstance(picture, Picture) else Picture(picture[None], "art.png")
    start = find_start(picture, Job(), preset)
    result = start.pipeline.run(Settings(**start.changes | changes), Job())
    return start.preset, result.palette[result.indices[0], :3]


def saved(pixels, key="png", **options):
    picture = Picture(pixels[None], "art.png", dpi=(72.0, 72.0))
    result = Pipeline(picture.frames).run(Settings(**options), Job())
    return export.encode_result(result, picture, FORMATS[key], 0, Job())


def test_worn_pixel_art_opens_in_sprite_and_comes_back_in_its_four_colors():
    preset, result = started(worn(enlarged(sprite(), 8.7, 0.1)))
    assert (preset, result.shape, distinct(result)) == ("sprite", sprite().shape, 4)
    assert np.abs(result.astype(int) - sprite()).max() <= 8


@pytest.mark.parametrize("step", [1, 6])
def test_an_indexed_sprite_comes_back_exactly(step, tmp_path):
    Image.fromarray(enlarged(sprite(), step)).quantize(4).save(tmp_path / "art.png")
    preset, result = started(open_picture(tmp_path / "art.png"))
    assert preset == "sprite"
    assert np.array_equal(result, sprite())


def test_fake_pixel_art_has_its_cells():
    _, result = started(case("fake-pixel-art"), "sprite", k=7)
    assert (result.shape[:2], distinct(result)) == ((42, 42), 7)


def test_a_stitch_chart_has_the_cartoons_own_inks_and_closed_outlines():
    pixels = case("cartoon-stitches")
    colors, counts = np.unique(pixels.reshape(-1, 3), axis=0, return_counts=True)
    _, result = started(pixels, "logo", width=48, k=7)
    areas = [(result == ink).all(axis=-1) for ink in colors[np.argsort(-counts)[:7]]]
    assert all(area.any() for area in areas)
    ground, fur, shirt = areas[:3]
    assert not (touch(ground, fur) or touch(ground, shirt) or touch(fur, shirt))


def test_snapping_leaves_a_photo_as_it_is():
    assert saved(texture(60, 80), snap=True) == saved(texture(60, 80))


@pytest.mark.parametrize("key", ["png", "gif", "webp"])
def test_scale_enlarges_the_dither_dots_too(key):
    small, large = (
        np.asarray(
            Image.open(io.BytesIO(saved(texture(20, 30), key, k=4, dither="diffusion", scale=scale))).convert("RGB")
        )
        for scale in (1, 5)
    )
    assert np.array_equal(large, enlarged(small, 5))


def test_scale_keeps_the_printed_size():
    assert Image.open(io.BytesIO(saved(sprite(), scale=4))).info["dpi"] == pytest.approx((288, 288), abs=0.1)
    assert b'viewBox="0 0 120 104"' in saved(sprite(), "svg", scale=4)


def test_the_size_limit_counts_the_enlarged_file():
    pixels = texture(40, 40)
    picture, limit = Picture(pixels[None], "art.png", dpi=(72.0, 72.0)), len(saved(pixels, k=32))
    k = export.most_colors_within(limit, Pipeline(picture.frames), picture, FORMATS["png"], Settings(scale=4), Job())
    assert k < 32
    assert len(saved(pixels, k=k, scale=4)) <= limit


def test_the_cap_on_pixels_counts_the_enlarged_file_and_the_snapped_size():
    pixels = enlarged(sprite(), 10)
    pipeline = Pipeline(pixels[None])
    assert pipeline.run(Settings(snap=True, scale=100), Job()).indices.shape == (1, 26, 30)
    with pytest.raises(SettingsError, match="30,000 × 26,000 pixels is too large"):
        pipeline.run(Settings(snap=True, scale=1000), Job())
