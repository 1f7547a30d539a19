import numpy as np
import pytest

from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.color.packing import pack
from quantizer.engine.color.spaces import PERCEPTUAL
from quantizer.engine.pipeline import Pipeline
from tests.pictures import case, distinct, rgba, shown, texture

PHOTO = texture(160, 200, spread=45)


def run(pixels, **options):
    return Pipeline(pixels[None]).run(Settings(**options), Job())


def tones_and_hues(pixels):
    tones, a, b, _ = PERCEPTUAL.coordinates(pack(rgba(pixels)))
    return tones, a + 1j * b


def colors(result):
    return set(map(tuple, result.palette.tolist()))


@pytest.mark.parametrize("options", [{}, {"simplify": 0.6}, {"space": "rgb"}, {"from_image": True}])
def test_tones_and_chroma_grow_with_the_slider_to_the_pictures_own(options):
    results = [tones_and_hues(shown(run(PHOTO, k=5, vivid=vivid, **options))) for vivid in (0, 0.5, 1)]
    ranges = [np.ptp(tones) / np.ptp(np.percentile(tones_and_hues(PHOTO)[0], [2, 98])) for tones, _ in results]
    assert ranges[0] < ranges[1] < ranges[2]
    assert 0.95 < ranges[2] < 1.25
    assert abs(results[2][1]).mean() > 1.2 * abs(results[0][1]).mean()


@pytest.mark.parametrize("skin", [(92, 58, 42), (170, 115, 80), (236, 190, 165)])
def test_a_face_keeps_its_hue_and_its_lightness(skin):
    pixels = texture(200, 200, (70, 100, 130), spread=35)
    y, x = np.mgrid[-100:100, -100:100]
    face = np.hypot(x, y / 1.3) < 38
    pixels[face] = np.multiply.outer(1 + x[face] / 150 + y[face] / 500, skin).clip(0, 255)
    (tones, hues), (own_tones, own_hues) = map(
        tones_and_hues, (shown(run(pixels, k=5, vivid=1))[0][face], pixels[face])
    )
    assert abs(tones.mean() - own_tones.mean()) < 0.05
    assert ((abs(hues) < 0.4 * abs(own_hues)) | (abs(np.angle(hues / own_hues, deg=True)) > 35)).mean() < 0.05


def test_locks_fills_inks_and_given_colors_stay_exact():
    pixels = PHOTO.copy()
    pixels[:40] = (60, 70, 90)
    assert {(60, 70, 90, 255), (176, 160, 144, 255)} <= colors(run(pixels, k=6, vivid=1, lock=["#b0a090"]))
    logo = case("logo-halo")
    assert np.array_equal(shown(run(logo, k=8, vivid=1)), shown(run(logo, k=8)))
    offered = [tuple(color) for color in rgba(texture(5, 6)).reshape(-1, 4).tolist()]
    assert colors(run(PHOTO, k=5, vivid=1, palette=offered)) <= set(offered)
    assert colors(run(PHOTO, k=5, vivid=1, from_image=True)) <= set(map(tuple, rgba(PHOTO).reshape(-1, 4).tolist()))


def test_a_gray_picture_stays_gray():
    assert not np.ptp(run(PHOTO[..., :1].repeat(3, axis=2), k=5, vivid=1).palette[:, :3], axis=1).any()


@pytest.mark.parametrize("k", [2, 16, 256])
@pytest.mark.parametrize("dither", ["none", "diffusion"])
def test_k_means_k_and_alpha_is_kept(k, dither):
    for pixels in (
        PHOTO,
        np.dstack([PHOTO, np.tile(np.arange(200).clip(20, 105) * 3 - 60, (160, 1))]).astype(np.uint8),
    ):
        result, alpha = shown(run(pixels, k=k, vivid=1, dither=dither))[0], rgba(pixels)[..., 3]
        assert distinct(result) == k
        assert np.array_equal(result[alpha % 255 == 0, 3], alpha[alpha % 255 == 0])


def test_freezing_the_palette_changes_no_pixel():
    stages, settings = Pipeline(PHOTO[None]), Settings(k=6, vivid=1)
    first = stages.run(settings, Job())
    assert np.array_equal(shown(stages.run(settings.finished_as(first.table.swatches), Job())), shown(first))
