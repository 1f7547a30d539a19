"""With a dither on, the free entries move so that their mixtures match the picture."""

import numpy as np
import pytest

from quantizer import quantize
from quantizer.base.edits import Edits
from quantizer.base.job import Job
from quantizer.base.settings import Settings, Swatch
from quantizer.engine.color.packing import pack
from quantizer.engine.color.spaces import PERCEPTUAL
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.shared_palette import SharedPalette
from tests.pictures import case, distinct, from_afar, rgba, shown, texture

PHOTO = texture(128, 160, spread=55)
every_dither = pytest.mark.parametrize("dither", ["diffusion", "ordered", "blue-noise"])


def seen_from_afar(pixels):
    return PERCEPTUAL.coordinates(pack(rgba(np.rint(from_afar(pixels, 8)).astype(np.uint8))))


def miss_from_afar(result):
    return ((seen_from_afar(shown(result).reshape(128, 160, 4)) - seen_from_afar(PHOTO)) ** 2).mean()


def colors(result):
    return {tuple(color) for color in result.palette.tolist()}


@every_dither
@pytest.mark.parametrize("options", [{}, {"space": "mahalanobis"}])
def test_mixtures_match_better_than_those_of_the_plain_palette(dither, options):
    plain = quantize(PHOTO, 8, **options).palette
    unfitted = quantize(PHOTO, palette=plain, dither=dither, space=options.get("space", "perceptual"))
    assert miss_from_afar(quantize(PHOTO, 8, dither=dither, **options)) < 0.8 * miss_from_afar(unfitted)


def test_entries_move_in_step_with_the_strength():
    gray = PHOTO[..., :1].repeat(3, axis=2)
    spans = [np.ptp(quantize(gray, 3, dither="diffusion", dither_strength=s).palette[:, 0]) for s in (0, 0.02, 0.5, 1)]
    assert spans[0] == pytest.approx(spans[1], abs=2)
    assert spans[1] < spans[2] < spans[3]


def test_locks_replaced_colors_and_fills_stay():
    pixels = PHOTO.copy()
    pixels[:30] = (40, 90, 160)
    replaced = Swatch((255, 0, 255, 255), ((150, 140, 130, 255),), recolored=True)
    settings = Settings(k=8, lock=("#705040",), edits=Edits((replaced,), refits="rest"), dither="diffusion")
    swatches = Pipeline(pixels[None]).run(settings, Job()).table.swatches
    assert replaced in swatches
    assert {((112, 80, 64, 255),), ((40, 90, 160, 255),)} <= {swatch.sources for swatch in swatches}


def test_the_rgb_space_and_a_whole_palette_stay():
    plain = quantize(PHOTO, 8, space="rgb").palette
    assert np.array_equal(quantize(PHOTO, 8, space="rgb", dither="diffusion").palette, plain)
    assert np.array_equal(quantize(PHOTO, palette=plain, dither="diffusion").palette, plain)


def test_colors_from_the_picture_are_swapped_for_others_from_it_that_mix_better():
    result = quantize(PHOTO, 8, from_image=True, dither="diffusion")
    assert colors(result) <= set(map(tuple, rgba(PHOTO).reshape(-1, 4)))
    unfitted = quantize(PHOTO, palette=quantize(PHOTO, 8, from_image=True).palette, dither="diffusion")
    assert miss_from_afar(result) < 0.8 * miss_from_afar(unfitted)


@pytest.mark.parametrize("count", [24, 3000])
def test_the_best_k_of_a_palette_is_chosen_for_the_dither(count):
    fitted, unfitted = 0, 0
    for seed in range(1, 5):
        offered = np.random.default_rng(seed).integers(0, 256, (count, 3), np.uint8)
        result, plain = (quantize(PHOTO, 5, palette=offered, dither=dither) for dither in ("diffusion", "none"))
        places = [offered.tolist().index(color) for color in result.palette[:, :3].tolist()]
        assert places == sorted(set(places))
        fitted += miss_from_afar(result)
        unfitted += miss_from_afar(quantize(PHOTO, palette=plain.palette, dither="diffusion"))
    assert fitted < 0.8 * unfitted


@every_dither
@pytest.mark.parametrize("pixels", [PHOTO, case("soft-shadow"), case("flat-beside-gradient")])
def test_freezing_the_shown_palette_changes_no_pixel(dither, pixels):
    stages, settings = Pipeline(pixels[None]), Settings(k=8, dither=dither)
    first = stages.run(settings, Job())
    frozen = stages.run(settings.finished_as(first.table.swatches).but(lock=(first.table.swatches[3].color,)), Job())
    assert np.array_equal(shown(frozen), shown(first))


def test_switching_the_dither_off_brings_the_plain_palette_back():
    stages = Pipeline(PHOTO[None])
    plain, dithered, again = (stages.run(Settings(dither=dither), Job()) for dither in ("none", "ordered", "none"))
    assert colors(plain) == colors(again) != colors(dithered)


def test_a_shared_palette_is_fitted_to_the_dither_too():
    def miss(dither):
        shared = SharedPalette(Settings(k=8, dither=dither), 1)
        shared.add(*shared.look_at(PHOTO[None], Job()))
        result = Pipeline(PHOTO[None]).run(Settings(k=8, dither="diffusion"), Job(), shared.table(Job()))
        return miss_from_afar(result)

    assert miss("diffusion") < 0.8 * miss("none")


@every_dither
@pytest.mark.parametrize("k", [2, 5, 40, 256])
def test_k_means_k(dither, k):
    for pixels in (PHOTO, texture(60, 60, (250, 10, 10), spread=60), case("feathered-edge")):
        assert distinct(shown(quantize(pixels, k, dither=dither))) == min(k, distinct(shown(quantize(pixels, k))))


def test_inks_and_their_blends_stay():
    stages = Pipeline(case("brand-fills")[None])
    plain, dithered = (stages.run(Settings(k=10, dither=dither), Job()).table for dither in ("none", "diffusion"))
    blends = {swatch for swatch in plain.swatches if swatch.blend}
    inks = {Swatch.plain(ink) for swatch in blends for ink in (swatch.blend.first, swatch.blend.second)}
    assert blends
    assert blends | inks <= set(dithered.swatches)
