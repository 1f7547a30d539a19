"""Locks, palettes, importance, and the other ways to steer the fit."""

import itertools

import numpy as np
import pytest

from quantizer import quantize
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.palette.plot_data import replay
from quantizer.engine.palette.wcss_curve import error_curve
from quantizer.engine.pipeline import Pipeline
from tests.drawn import logo
from tests.pictures import case, distinct, over, rgba, shown, texture, wcss


def colors(rows):
    return [tuple(row) for row in rows.tolist()]


@pytest.mark.parametrize("k", [3, 4, 40])
@pytest.mark.parametrize("options", [{}, {"effort": "best"}, {"dither": "diffusion"}, {"from_image": True}])
def test_locked_colors_stay_exact(k, options):
    for pixels in (texture(80, 80), case("soft-shadow"), case("brand-fills")):
        palette = colors(quantize(pixels, k, lock=["#e07a5f", (1, 2, 250)], **options).palette)
        assert len(palette) == k
        assert {(224, 122, 95, 255), (1, 2, 250, 255)} <= set(palette)


def test_the_rest_is_fitted_around_a_lock():
    pixels = np.array([10, 12, 14, 120, 122, 124, 240, 242, 244], np.uint8)[None, :, None].repeat(3, axis=2)
    assert quantize(pixels, 3, lock=["#808080"], space="rgb").palette[:, 0].tolist() == [12, 128, 242]


def test_locks_that_leave_no_room_for_transparency_are_explained():
    with pytest.raises(ValueError, match="transparency needs one more"):
        quantize(case("soft-shadow"), 2, lock=["#000", "#fff"])


def test_a_whole_palette_keeps_its_order_and_every_entry():
    palette = np.random.default_rng(0).integers(0, 256, (40, 3), np.uint8)
    palette[7] = palette[3]
    assert np.array_equal(quantize(texture(50, 50), palette=palette).palette, rgba(palette))
    assert len(quantize(texture(50, 50), 16, palette=palette).palette) == 16


def test_transparency_adds_one_entry_after_a_palette_and_leaves_no_fringe():
    pixels = case("feathered-edge")
    result = quantize(pixels, palette=["#888", "#faebc8", "#000"])
    assert colors(result.palette)[3:] == [(0, 0, 0, 0)]
    assert np.array_equal(result.indices, np.where(pixels[..., 3] >= 128, 1, 3))
    assert result.wcss == pytest.approx(wcss(pixels, shown(result)))


@pytest.mark.parametrize("seed", range(4))
def test_the_best_k_of_a_palette_is_close_to_the_true_best(seed):
    pixels, offered = texture(40, 40, seed=seed), np.random.default_rng(seed).integers(0, 256, (12, 3), np.uint8)
    costs = ((pixels.reshape(-1, 1, 3).astype(int) - offered) ** 2).sum(axis=2)
    best = min(costs[:, list(choice)].min(axis=1).sum() for choice in itertools.combinations(range(12), 4))
    assert quantize(pixels, 4, palette=offered, space="rgb").wcss <= 1.01 * best


@pytest.mark.parametrize("k", [2, 30, 256])
def test_k_distinct_colors_are_chosen_from_thousands(k):
    offered = np.random.default_rng(0).integers(0, 256, (5000, 3), np.uint8)
    chosen = colors(quantize(texture(80, 80), k, palette=offered).palette)
    assert len(set(chosen)) == k
    assert set(chosen) <= set(colors(rgba(offered)))


@pytest.mark.parametrize("space", ["perceptual", "rgb"])
@pytest.mark.parametrize("shrink", [1, 4])
def test_importance_gives_an_area_more_of_the_palette(space, shrink):
    pixels, area, mask = texture(200, 240), np.s_[40:80, 40:100], np.zeros((200, 240), np.uint8)
    mask[area] = 255
    plain, emphasized = (quantize(pixels, 8, space=space, importance=m) for m in (None, mask[::shrink, ::shrink]))
    assert wcss(pixels[area], shown(emphasized)[area]) < 0.7 * wcss(pixels[area], shown(plain)[area])


def test_from_image_takes_each_clusters_medoid():
    pixels = np.array([0, 10, 11, 40, 200, 230, 236], np.uint8)[None, :, None].repeat(3, axis=2)
    assert quantize(pixels, 2, from_image=True, space="rgb").palette[:, 0].tolist() == [11, 230]
    photo = texture(90, 90)
    assert set(colors(quantize(photo, 50, from_image=True).palette)) <= set(colors(rgba(photo).reshape(-1, 4)))


def test_mahalanobis_brings_out_a_faint_hue():
    pixels = np.tile(np.arange(20, 230, dtype=np.uint8)[:, None], (40, 1, 3))
    pixels[20:, :, 0] += 8

    def told_apart(space):
        indices = quantize(pixels, 4, space=space).indices
        return (indices[0] != indices[-1]).mean()

    assert told_apart("mahalanobis") > 0.9
    assert told_apart("rgb") < 0.2


def test_mahalanobis_copes_with_gray_and_two_colors():
    gray = texture(60, 60)[..., :1].repeat(3, axis=2)
    result = quantize(gray, 8, space="mahalanobis")
    assert distinct(shown(result)) == 8
    assert not np.ptp(result.palette[:, :3], axis=1).any()
    assert quantize(np.where(gray > 128, 200, 30).astype(np.uint8), 2, space="mahalanobis").wcss == 0


def test_transparency_can_be_cut_or_flattened():
    pixels = case("feathered-edge")
    cut = shown(quantize(pixels, 8, transparency="binary"))[..., 3]
    assert np.array_equal(cut, np.where(pixels[..., 3] >= 128, 255, 0))
    flat = shown(quantize(pixels, 256, matte="#404040"))
    assert (flat[..., 3] == 255).all()
    assert np.abs(flat[..., :3] - over(pixels, 64)).max() <= 0.5


def test_the_error_curve_is_close_to_the_real_results():
    pixels = texture(400, 400)
    curve = {p.k: p.error for p in error_curve(Pipeline(pixels[None]).survey(Settings(), Job()), Settings(), Job())}
    for k in (2, 16, 256):
        assert curve[k] * 400 * 400 == pytest.approx(quantize(pixels, k).wcss, rel=0.12)


def test_a_lock_on_a_finished_palette_leaves_no_entry_unused():
    stages, settings = Pipeline(logo().pixels()[None]), Settings(k=128)
    first = stages.run(settings, Job())
    locked = stages.run(settings.finished_as(first.table.swatches).but(lock=[first.table.swatches[0].color]), Job())
    assert np.array_equal(locked.indices, first.indices)
    assert np.count_nonzero(locked.counts) == 128


def test_every_step_of_the_replay_has_each_swatchs_cluster():
    table = Pipeline(texture(60, 70)[None]).table(Settings(k=8, sample=2), Job())
    cloud = replay(table.trace, table, Job())
    assert min(len(step.centroids) for step in cloud.steps) > max(map(max, cloud.swatch_clusters))


@pytest.mark.parametrize("options", [{}, {"from_image": True}, {"space": "rgb", "from_image": True}])
@pytest.mark.parametrize("seed", range(4))
def test_a_few_opaque_pixels_among_translucent_ones_stay_opaque(options, seed):
    pixels = np.dstack([texture(40, 50), np.random.default_rng(seed).integers(0, 256, (40, 50), np.uint8)])
    assert (shown(quantize(pixels, 3, **options))[pixels[..., 3] == 255, 3] == 255).all()
