import subprocess
import sys

import numpy as np
import pytest

import quantizer
from quantizer import quantize
from quantizer.base import parallel
from quantizer.base.errors import Cancelled
from quantizer.base.job import Job
from quantizer.base.settings import DITHERS, SPACES, STARTS, Settings
from quantizer.engine import pipeline
from quantizer.engine.color.packing import pack
from quantizer.engine.color.spaces import PERCEPTUAL
from tests.pictures import case, distinct, premultiplied, rgba, shown, texture, wcss


def noise(height, width, channels=3, seed=0):
    return np.random.default_rng(seed).integers(0, 256, (height, width, channels), np.uint8)


def misses_of_nearest(points, palette, indices):
    """How much farther each pixel's entry is than the nearest."""
    distances = np.stack([((points - entry) ** 2).sum(axis=1) for entry in palette], axis=1)
    return distances[np.arange(len(points)), indices.ravel()] - distances.min(axis=1)


@pytest.mark.parametrize("k", [2, 16, 100, 256])
@pytest.mark.parametrize("pixels", [texture(281, 257), noise(270, 250), noise(9, 77)], ids=["photo", "noise", "small"])
def test_every_pixel_gets_its_exactly_nearest_color(pixels, k):
    result = quantize(pixels, k, space="rgb")
    assert not misses_of_nearest(pixels.reshape(-1, 3).astype(int), result.palette[:, :3], result.indices).any()
    result = quantize(pixels, k)
    points, palette = PERCEPTUAL.positions(pack(rgba(pixels))), PERCEPTUAL.positions(pack(result.palette))
    assert misses_of_nearest(points, palette, result.indices).max() < 1e-7


def test_translucent_pixels_get_their_nearest_color():
    pixels = noise(270, 250, 4)
    pixels[..., 3] = np.minimum(pixels[..., 3], 254)
    result = quantize(pixels, 40, space="rgb")
    points = premultiplied(pixels).reshape(-1, 4)
    assert misses_of_nearest(points, premultiplied(result.palette), result.indices).max() < 0.01


def test_the_perceptual_space_leads_back_to_the_same_colors():
    colors = pack(noise(100, 100, 4))
    assert np.array_equal(PERCEPTUAL.colors(PERCEPTUAL.positions(colors)), colors)


@pytest.mark.parametrize("pixels", [texture(300, 301), case("soft-shadow"), noise(50, 50, 4)])
def test_wcss_can_be_recomputed_and_ignores_dithering(pixels):
    result = quantize(pixels, 12)
    assert result.wcss == pytest.approx(wcss(pixels, shown(result)), rel=1e-12)
    dithered = quantize(pixels, 12, dither="diffusion")
    assert dithered.wcss == quantize(pixels, palette=dithered.palette).wcss


@pytest.mark.parametrize("k", [2, 7, 64, 256])
@pytest.mark.parametrize(
    "options",
    [{"init": init} for init in STARTS]
    + [{"space": space} for space in SPACES]
    + [{"sample": 1}, {"sample": 1000, "init": "random", "space": "rgb"}, {"sample": "all"}, {"from_image": True}],
)
def test_k_means_k(k, options):
    for pixels in (texture(60, 70), noise(40, 40, 4), noise(30, 30) // 36):
        result = quantize(pixels, k, **options)
        assert len(result.palette) == distinct(shown(result)) == k


def test_rare_colors_that_a_sample_misses_still_fill_the_palette():
    pixels = np.zeros((1500, 1500, 3), np.uint8)
    pixels[np.arange(20) * 71, np.arange(20) * 67, 0] = np.arange(20) * 10 + 20
    assert distinct(shown(quantize(pixels, 12))) == 12


@pytest.mark.parametrize("shape", [(1, 1, 3), (1, 700, 4), (700, 1, 3), (2, 3, 4), (65, 2, 3)])
@pytest.mark.parametrize("dither", DITHERS)
def test_any_shape_works(shape, dither):
    pixels = noise(*shape)
    assert distinct(shown(quantize(pixels, 4, dither=dither))) == min(4, shape[0] * shape[1])


@pytest.mark.parametrize("options", [{}, {"k": "auto"}, {"space": "mahalanobis"}, {"lock": "#f00"}])
def test_a_wholly_clear_picture_stays_clear(options):
    assert not shown(quantize(noise(20, 20, 4) * np.array([1, 1, 1, 0], np.uint8), **options)).any()


@pytest.mark.parametrize("dither", DITHERS)
def test_the_bytes_do_not_depend_on_the_cores(dither, monkeypatch):
    pixels, results = texture(900, 1100), []
    for cores in (1, 2, 5):
        monkeypatch.setattr(parallel, "core_count", lambda cores=cores: cores)
        parallel._pool.cache_clear()
        result = quantize(pixels, 256, dither=dither, sample="all")
        results.append((result.palette.tobytes(), result.indices.tobytes(), result.wcss))
    assert results[0] == results[1] == results[2]


def test_the_array_may_be_any_view_and_is_left_alone():
    pixels = texture(80, 90)
    view = np.asfortranarray(pixels[::-1])[::-1]
    view.flags.writeable = False
    assert np.array_equal(shown(quantize(view)), shown(quantize(pixels)))
    assert np.array_equal(pixels, texture(80, 90))


def test_the_seed_matters_to_a_random_start():
    palettes = [quantize(texture(80, 90), init="random", seed=seed).palette.tobytes() for seed in (1, 1, 2)]
    assert palettes[0] == palettes[1] != palettes[2]


@pytest.mark.parametrize("more", [{"effort": "best"}, {"trials": 8}])
def test_more_work_lowers_the_error(more):
    pixels, options = texture(200, 200), {"space": "rgb", "init": "random"}
    assert quantize(pixels, 40, **options, **more).wcss < quantize(pixels, 40, **options).wcss


def test_changing_only_the_dither_does_not_refit(monkeypatch):
    fits, build_table = [], pipeline.build_table
    monkeypatch.setattr(pipeline, "build_table", lambda *arguments: fits.append(1) or build_table(*arguments))
    stages = pipeline.Pipeline(texture(50, 50)[None])
    for changes in ({}, {"dither": "ordered"}, {"dither": "diffusion", "dither_strength": 0.3}):
        stages.run(Settings(**changes), Job())
    assert len(fits) == 1
    stages.run(Settings(k=5), Job())
    assert len(fits) == 2


@pytest.mark.parametrize("moment", [0.05, 0.3, 0.6, 0.8])
def test_a_run_can_be_cancelled_at_any_stage(moment):
    job = Job(lambda fraction: fraction >= moment and job.cancel())
    with pytest.raises(Cancelled):
        pipeline.Pipeline(texture(900, 900)[None]).run(Settings(dither="diffusion"), job)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"k": 1}, "from 2 to 256"),
        ({"k": 257}, "from 2 to 256"),
        ({"k": True}, "whole number"),
        ({"pixels": np.zeros((4, 4, 3))}, "uint8"),
        ({"pixels": np.zeros((4, 4), np.uint8)}, "shape"),
        ({"pixels": np.zeros((0, 4, 3), np.uint8)}, "no pixels"),
        ({"dither_strength": float("nan")}, "from 0 to 1"),
        ({"space": "lab"}, "perceptual, rgb"),
        ({"sample": 0}, "sample"),
        ({"lock": ["#12"]}, "not a hex color"),
        ({"lock": ["#111", "#222", "#333"], "k": 2}, "3 colors are locked"),
        ({"palette": []}, "palette"),
        ({"palette": noise(300, 1).reshape(-1, 3)}, "300 colors"),
        ({"importance": np.zeros((40, 10), np.uint8)}, "proportions"),
        ({"importance": np.full((8, 8), np.nan)}, "NaN"),
        ({"colours": 4}, "no option"),
    ],
)
def test_a_bad_argument_is_named(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        quantize(**{"pixels": noise(8, 8), **arguments})


def test_little_is_public_and_none_of_it_loads_qt():
    assert quantizer.__all__ == ["kmeans", "open_picture", "quantize", "save_result"]
    program = (
        "import sys, quantizer; assert 'numba' not in sys.modules; from quantizer import *;"
        "import quantizer.workflow.batch; assert not any('PySide' in name for name in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("width", [1021, 1024, 4099])
def test_the_wcss_of_white_is_exact_though_its_sums_are_the_largest(width):
    assert quantize(np.full((3, width, 3), 255, np.uint8), palette=["#000", "#fdfeff"]).wcss == 5 * 3 * width
