"""An edge takes only the inks that meet there, or a blend of them."""

import numpy as np
import pytest
from scipy.ndimage import maximum_filter

from quantizer import open_picture, quantize
from quantizer.base import parallel
from quantizer.base.errors import Cancelled
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.shared_palette import SharedPalette
from tests.drawn import GRAY, NAVY, RED, SCALE, WHITE, YELLOW, Drawn, logo, off_blends, write
from tests.pictures import case, distinct, rgba, shown, texture, wcss
from tests.support import CASES

INKS = [WHITE, NAVY, RED, YELLOW, GRAY]
LOGO = logo()


def nearest(pixels, result):
    return quantize(pixels, palette=result.palette, edges="nearest").indices


@pytest.mark.parametrize(("damage", "most"), [("none", 0.002), ("lanczos", 0.005), ("jpeg", 0.02)])
@pytest.mark.parametrize(
    "options",
    [
        {"k": 5},
        {"k": 5, "lock": [NAVY, RED]},
        {"k": 5, "from_image": True},
        {"k": 5, "dither": "diffusion"},
        {"k": 5, "space": "rgb", "edges": "clean", "lock": INKS},
        {"palette": INKS},
        {"palette": [(90, 100, 120), (240, 150, 150), *INKS, (0, 200, 0)], "k": 5},
    ],
)
def test_no_third_ink_rims_an_edge(options, damage, most):
    pixels = LOGO.pixels(damage)
    assert LOGO.strays(shown(quantize(pixels, **options))) <= most
    assert LOGO.strays(shown(quantize(pixels, **{**options, "edges": "nearest"}))) > 0.1


@pytest.mark.parametrize("name", ["logo-halo.png", "jpeg-logo-halo.jpg"])
def test_the_sample_logos_text_is_only_navy_on_white(name):
    result = quantize(open_picture(CASES / name).pixels, 4)
    assert set(np.unique(result.indices[215:])) == {0, 3}


def test_black_text_gets_no_color_from_an_e_ink_palette():
    result = shown(quantize(case("eink-text-fringe"), palette=CASES / "eink-text-fringe.hex"))
    assert not np.ptp(result[36:, :, :3], axis=2).any()
    assert (result[36:, :, 0] == 0).sum() == pytest.approx(
        (1 - case("eink-text-fringe")[36:, :, 0] / 255).sum(), rel=0.1
    )


def test_every_frame_of_an_animation_is_clean():
    drawings = [logo(turn=turn) for turn in (0, 20, 40)]
    result = Pipeline(np.stack([drawn.pixels() for drawn in drawings])).run(Settings(k=5), Job())
    assert (
        max(drawn.strays(result.palette[frame]) for drawn, frame in zip(drawings, result.indices, strict=True)) < 0.002
    )


def test_a_shared_palette_seats_the_inks_of_all_pictures_and_cleans_each():
    drawings, settings = [LOGO, logo([WHITE, NAVY, (0, 150, 90), (120, 60, 200)])], Settings(k=7)
    shared = SharedPalette(settings, 2)
    for drawn in drawings:
        shared.add(*shared.look_at(drawn.pixels()[None], Job()))
    table = shared.table(Job())
    assert {swatch.color for swatch in table.swatches} == {tuple(ink) for d in drawings for ink in d.inks.tolist()}
    for drawn in drawings:
        result = Pipeline(drawn.pixels()[None]).run(settings, Job(), table)
        assert drawn.strays(result.palette[result.indices[0]]) < 0.002
        assert off_blends(result.palette[result.indices[0]], drawn.inks).max() < 25


@pytest.mark.parametrize("width", [3, 4, 6])
@pytest.mark.parametrize("slant", [0, 7, 40, 110])
def test_a_hairline_is_unbroken(slant, width):
    def draw(pen):
        pen.ellipse((20, 20, 100, 100), 1)
        pen.line((150, 100 + width, 1150, 100 + width + SCALE * slant), 1, width)

    drawn = Drawn.of([WHITE, NAVY], draw)
    line = (drawn.numbers(shown(quantize(drawn.pixels(), 2))) == 1)[:, 28:188]
    assert line.any(axis=0).mean() >= 0.97
    assert line.sum(axis=0).mean() <= 1.5


@pytest.mark.parametrize("ground", [(54, 106, 176), (177, 37, 90)])
def test_with_entries_to_spare_a_faint_rule_is_not_drawn_in_full(ground):
    pixels = np.vstack([LOGO.pixels(), texture(140, 200), np.full((40, 200, 3), ground, np.uint8)])
    rule = np.s_[-20, 90:110]
    pixels[-30:-10, 70:90], pixels[rule] = 255, 0.57 * np.array(ground) + 0.43 * 255
    assert np.abs(shown(quantize(pixels, 16))[rule][:, :3] - pixels[rule].astype(int)).max() < 60


@pytest.mark.parametrize("damage", ["none", "jpeg"])
def test_spare_entries_become_blends_and_smooth_the_edges(damage):
    pixels, errors = LOGO.pixels(damage), []
    for k in (5, 8, 16):
        result = Pipeline(pixels[None]).run(Settings(k=k), Job())
        inks = [swatch.color for swatch in result.table.swatches if not swatch.blend]
        assert len(inks) == 5
        assert result.counts.all()
        assert off_blends(result.palette, inks).max() < 16
        errors.append(wcss(LOGO.pixels(), result.palette[result.indices[0]]))
    assert errors[0] > 2 * errors[1] > 3 * errors[2]


@pytest.mark.parametrize("k", [6, 8, 12])
def test_a_blend_serves_pairs_of_inks_that_are_alike(k):
    pixels = logo([WHITE, (80, 165, 210), (0, 0, 0), RED]).pixels()
    clean, plain = (wcss(pixels, shown(quantize(pixels, k, edges=edges))[..., :3]) for edges in ("auto", "nearest"))
    assert clean <= 1.15 * plain


def test_a_jpegs_ripples_get_no_blends():
    away_from_edges = ~maximum_filter(LOGO.cover.max(axis=0) < 1, 3)
    misses = np.abs(shown(quantize(LOGO.pixels("jpeg"), 16))[..., :3].astype(int) - LOGO.pixels()).max(axis=2)
    assert (misses[away_from_edges] > 8).sum() <= 4


@pytest.mark.parametrize("k", [6, 12, 40, 208, 228, 256])
@pytest.mark.parametrize("damage", ["lanczos", "jpeg"])
def test_k_colors_are_used_on_flat_art_too(damage, k):
    assert distinct(shown(quantize(LOGO.pixels(damage), k))) == k


@pytest.mark.parametrize("turn", [0, 2])
def test_a_blend_that_is_no_pixels_nearest_entry_is_used_too(turn):
    assert distinct(shown(quantize(logo(turn=turn).pixels(), 67))) == 67


@pytest.mark.parametrize("ground", [(21, 28, 36), (250, 250, 250)])
def test_inks_that_do_not_touch_merge_before_a_card_is_lost(ground):
    card = tuple(level + (12 if level < 128 else -12) for level in ground)

    def draw(pen):
        pen.rounded_rectangle((60, 60, 1100, 400), 60, 1)
        pen.ellipse((100, 500, 400, 800), 2)
        pen.ellipse((600, 500, 900, 800), 3)

    indices = quantize(Drawn.of([ground, card, (60, 120, 230), (75, 140, 245)], draw).pixels(), 3).indices
    assert indices[2, 2] != indices[30, 60]
    assert indices[108, 40] == indices[108, 125]


def test_flat_art_with_no_more_colors_than_k_is_unchanged():
    pixels = case("logo-halo")
    assert np.array_equal(shown(quantize(pixels, distinct(pixels))), rgba(pixels))


@pytest.mark.parametrize("enlarged", [1, 3])
@pytest.mark.parametrize("colors", [[(level,) * 3 for level in (0, 85, 170, 255)], [*INKS, (0, 150, 90)]])
def test_pixel_art_keeps_every_deliberate_pixel(colors, enlarged):
    random = np.random.default_rng(0)
    numbers = random.integers(0, len(colors), (10, 10)).repeat(6, 0).repeat(6, 1)
    dots = random.random(numbers.shape) < 0.1
    numbers[dots] = random.integers(0, len(colors), dots.sum())
    pixels = np.array(colors, np.uint8)[numbers].repeat(enlarged, 0).repeat(enlarged, 1)
    for options in ({"k": len(colors) - 1}, {"palette": np.array(colors) // 2 + 60}):
        result = quantize(pixels, **options)
        assert np.array_equal(result.indices, nearest(pixels, result))


@pytest.mark.parametrize("options", [{"space": "rgb"}, {"space": "rgb", "edges": "nearest"}])
def test_rgb_is_exactly_nearest(options):
    pixels = LOGO.pixels()
    result = quantize(pixels, 5, **options)
    assert result.wcss == ((pixels[..., None, :].astype(int) - result.palette[:, :3]) ** 2).sum(-1).min(-1).sum()


def test_in_a_screenshot_only_the_flat_parts_are_cleaned():
    pixels = np.vstack([LOGO.pixels(), texture(140, 200)])
    result = quantize(pixels, 16, lock=INKS)
    assert np.array_equal(result.indices[150:], nearest(pixels, result)[150:])
    assert off_blends(shown(result)[90:125], [WHITE, NAVY]).max() < 25
    assert off_blends(result.palette[nearest(pixels, result)][90:125], [WHITE, NAVY]).max() > 25


def test_clean_also_works_on_a_shaded_drawing():
    drawn = Drawn.of([WHITE, NAVY], lambda pen: write(pen, (5, 40), 50, 1, "Shade"))
    shading = texture(140, 200, spread=14)[..., :1] / 8 - 32
    pixels = np.clip(drawn.pixels() * 0.8 + 45 + shading, 0, 255).astype(np.uint8)
    palette = [(235, 235, 235), (45, 55, 78), RED]
    assert (quantize(pixels, palette=palette, edges="nearest").indices == 2).sum() > 100
    assert (quantize(pixels, palette=palette, edges="clean").indices == 2).sum() == 0


def test_the_bytes_are_the_same_on_any_core_count(monkeypatch):
    pixels, results = np.tile(LOGO.pixels("jpeg"), (5, 3, 1)), []
    for cores in (1, 5):
        monkeypatch.setattr(parallel, "core_count", lambda cores=cores: cores)
        results.append(shown(quantize(pixels, 9)))
    assert np.array_equal(*results)


def test_finding_the_inks_can_be_cancelled():
    job = Job(lambda fraction: job.cancel() if fraction > 0.55 else None)
    with pytest.raises(Cancelled):
        Pipeline(np.tile(LOGO.pixels(), (12, 1, 1))[None]).survey(Settings(), job)
