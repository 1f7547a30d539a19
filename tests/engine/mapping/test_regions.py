import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from quantizer import open_picture, quantize
from quantizer.base import parallel
from quantizer.base.job import Job
from quantizer.base.settings import Settings, Swatch
from quantizer.engine.color.packing import pack
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import PERCEPTUAL
from quantizer.engine.mapping.regions import simplifying
from quantizer.engine.mapping.regions.simplifying import simplify
from quantizer.engine.pipeline import Pipeline
from tests.pictures import case, rgba, shown, texture, wcss
from tests.support import CASES, DATA, needs_data


def grainy(height=300, width=400, grain=14):
    noise = np.random.default_rng(1).normal(0, grain, (height, width, 1))
    return np.clip(texture(height, width) + noise, 0, 255).astype(np.uint8)


def outline(indices):
    return np.count_nonzero(indices[1:] != indices[:-1]) + np.count_nonzero(indices[:, 1:] != indices[:, :-1])


def smallest_island(indices):
    islands = (ndimage.label(indices == entry, np.ones((3, 3)))[0] for entry in np.unique(indices))
    return min(np.bincount(numbers.ravel())[1:].min() for numbers in islands)


def test_each_step_of_simplify_shortens_the_outlines():
    lengths = [outline(quantize(grainy(), 6, simplify=amount).indices) for amount in (0, 0.1, 0.25, 0.5, 1)]
    assert all(np.diff(lengths) < 0)
    assert lengths[-1] < lengths[0] / 4


@needs_data
def test_half_way_halves_the_outlines_of_photos():
    photos = [open_picture(path).pixels for path in sorted((DATA / "kodak").glob("*.png"))[1::4]]
    lengths = np.array(
        [[outline(quantize(photo, 6, simplify=amount).indices) for amount in (0, 0.5)] for photo in photos]
    )
    assert (lengths[:, 1] / lengths[:, 0]).mean() <= 0.5


def test_a_thin_line_with_contrast_outlasts_the_grain():
    pixels = np.maximum(grainy(), 110)
    pixels[150, 50:350] = pixels[40:44, 60:64] = 0
    result = shown(quantize(pixels, 6, simplify=0.5))[..., :3]
    assert result[150, 50:350].max() < 40 > result[40:44, 60:64].max()


def test_simplify_looks_alike_at_any_resolution():
    large = Image.fromarray(grainy(120, 160)).resize((1920, 1440), Image.BICUBIC)
    grays = [(level,) * 3 for level in range(50, 230, 35)]
    fine, coarse = (quantize(np.asarray(large.reduce(by)), palette=grays, simplify=0.7).indices for by in (1, 3))
    assert outline(fine[1::3, 1::3]) == pytest.approx(outline(coarse), rel=0.15)
    assert (fine[1::3, 1::3] == coarse).mean() > 0.92


def test_painted_areas_keep_their_detail():
    mask = np.zeros((30, 40), bool)
    mask[:, :20] = True
    plain, calm = (quantize(grainy(), 6, importance=mask, simplify=amount).indices for amount in (0, 1))
    assert np.array_equal(calm[:, :200], plain[:, :200])
    assert outline(calm[:, 200:]) < outline(plain[:, 200:]) / 4


def test_the_palette_is_refitted_but_locks_and_fills_stay():
    pixels = grainy()
    pixels[:80] = 250
    plain, calm = (quantize(pixels, 6, lock=["#806040"], simplify=amount) for amount in (0, 1))
    assert {(128, 96, 64, 255), (250, 250, 250, 255)} <= set(map(tuple, calm.palette.tolist()))
    assert calm.wcss == pytest.approx(wcss(pixels, shown(calm)))
    assert calm.wcss < wcss(pixels, plain.palette[calm.indices])


@pytest.mark.parametrize("options", [{"palette": ["#222", "#777", "#a98", "#ddd"]}, {"k": 4, "from_image": True}])
def test_given_colors_are_not_refitted(options):
    assert np.array_equal(quantize(grainy(), simplify=1, **options).palette, quantize(grainy(), **options).palette)


def test_the_inks_of_flat_art_are_not_refitted():
    logo = open_picture(CASES / "jpeg-logo-halo.jpg").pixels
    assert np.array_equal(quantize(logo, 4, min_area=400).palette, quantize(logo, 4).palette)


def test_replacing_a_color_moves_no_border():
    pipeline, settings = Pipeline(grainy()[None]), Settings(k=5, simplify=0.6, min_area=9)
    before = pipeline.run(settings, Job())
    first, *rest = before.table.swatches
    after = pipeline.run(settings.finished_as((Swatch((255, 0, 0, 255), first.sources, True), *rest)), Job())
    assert np.array_equal(after.indices, before.indices)
    assert np.array_equal(after.palette[1:], before.palette[1:])


def test_simplify_keeps_clear_and_opaque_pixels_so():
    pixels = rgba(grainy()).copy()
    pixels[np.random.default_rng(0).random((300, 400)) < 0.1] = 0
    assert np.array_equal(shown(quantize(pixels, 6, simplify=1))[..., 3], pixels[..., 3])


@pytest.mark.parametrize("amount", [0.05, 0.5, 1])
def test_a_third_ink_does_not_creep_along_a_cleaned_edge(amount):
    inks = np.array([(0, 0, 0, 255), (255, 255, 255, 255), (150, 120, 120, 255)], np.uint8)
    labels = np.zeros((400, 400), np.uint8)
    labels[:, 200:], labels[:100] = 1, 2
    pixels = inks[labels]
    pixels[100:, 199:201, :3] = [[110], [145]]
    result = simplify(pixels, labels, Targets.of(pack(inks), PERCEPTUAL), Settings(simplify=amount), Job())
    assert not (result[102:] == 2).any()


@pytest.mark.parametrize("options", [{"simplify": 0.3}, {"min_area": 2}])
def test_both_switch_dithering_off(options):
    dithered = quantize(grainy(), 4, dither="diffusion", **options)
    assert np.array_equal(shown(dithered), shown(quantize(grainy(), 4, **options)))


def test_the_core_count_changes_nothing(monkeypatch):
    several = quantize(grainy(900, 700), 6, simplify=0.5)
    monkeypatch.setattr(parallel, "core_count", lambda: 1)
    assert np.array_equal(shown(quantize(grainy(900, 700), 6, simplify=0.5)), shown(several))


@pytest.mark.parametrize("area", [2, 7, 150, 10**12])
@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (300, 1), (90, 120)])
def test_no_island_is_below_the_smallest_area(shape, area):
    pixels = np.random.default_rng(0).integers(0, 256, (*shape, 4), np.uint8)
    indices = quantize(pixels, 12, min_area=area, simplify=0.1).indices
    assert smallest_island(indices) >= min(area, indices.size)


def test_stitch_confetti():
    assert smallest_island(quantize(case("stitch-confetti"), 20, min_area=2).indices) >= 2


def test_an_island_goes_to_the_neighbor_that_suits_it_and_a_diagonal_line_is_one_island():
    pixels = np.full((30, 30, 3), 255, np.uint8)
    pixels[:, 20:], pixels[25, 18:20] = (200, 0, 0), (150, 0, 0)
    pixels[range(10), range(10)] = 0
    expected = pixels.copy()
    expected[25, 18:20] = (200, 0, 0)
    assert np.array_equal(shown(quantize(pixels, 4, min_area=10))[..., :3], expected)


@pytest.mark.parametrize("options", [{"simplify": 1.5}, {"simplify": "much"}, {"min_area": -1}, {"min_area": 2.5}])
def test_bad_values_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        quantize(grainy(), **options)


def test_a_border_through_a_mottled_gradient_is_smooth(monkeypatch):
    mottling = np.hstack([texture(60, 60, spread=6, seed=seed)[..., 0] for seed in range(20)]).reshape(60, 4, 300)
    levels = np.linspace(-60, 60, 300) + mottling.swapaxes(0, 1).reshape(240, 300)
    pixels = levels.astype(np.uint8)[..., None].repeat(3, axis=2)

    def wiggle():
        indices = quantize(pixels, 2, simplify=0.6).indices
        return (indices[1:] != indices[:-1]).sum()

    smooth = wiggle()
    monkeypatch.setattr(simplifying, "with_calm_borders", lambda pixels, given, *_: given)
    assert smooth < 0.7 * wiggle()
