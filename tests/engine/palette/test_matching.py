"""The fitted match: a picture goes onto a given palette so that its forms stay readable."""

import numpy as np
import pytest

from quantizer.base.edits import Edits, Send, Swatch
from quantizer.base.job import Job
from quantizer.base.settings import DITHERS, Settings
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.shared_palette import SharedPalette
from quantizer.files.palettes.built_in import BUILT_IN_PALETTES
from tests.drawn import Drawn, logo
from tests.pictures import case, distinct, light, shown, texture

BRAND = ["#14213d", "#e5383b", "#fcbf49", "#ffffff"]
E_INK = ["#000", "#fff", "#0f0", "#00f", "#f00", "#ff0"]
GAME_BOY, PICO = (BUILT_IN_PALETTES[name].colors for name in ("game-boy", "pico-8"))
DIM = texture(120, 150, (60, 50, 45), spread=14)


def run(pixels, palette, match="fitted", **options):
    frames = pixels if pixels.ndim == 4 else pixels[None]
    return Pipeline(frames).run(Settings(palette=palette, match=match, **options), Job())


def tones(pixels):
    return np.cbrt(light(pixels) @ [0.2126, 0.7152, 0.0722])


@pytest.mark.parametrize("dither", DITHERS)
@pytest.mark.parametrize(
    "options", [{"palette": BRAND}, {"palette": GAME_BOY}, {"palette": [*BRAND, "#0ff", "#f0f"], "k": 4}]
)
def test_a_dim_picture_spreads_over_the_palettes_tones(options, dither):
    result = run(DIM, dither=dither, **options)
    assert np.count_nonzero(result.counts > 0.03 * DIM[..., 0].size) >= 3
    means = [tones(each).reshape(20, 6, 25, 6).mean(axis=(1, 3)).ravel() for each in (DIM, shown(result)[0])]
    assert np.corrcoef(means)[0, 1] > 0.85
    assert np.array_equal(result.palette, run(DIM, match="nearest", dither=dither, **options).palette)


@pytest.mark.parametrize("palette", [E_INK, PICO])
def test_grays_stay_neutral_and_a_dull_hue_takes_a_related_one(palette):
    pixels = texture(150, 150, spread=50)[..., :1].repeat(3, axis=2)
    pixels[:30] = texture(30, 150, (90, 120, 180), spread=4)
    result = shown(run(pixels, palette))[0, ..., :3].astype(int)
    assert np.ptp(result[30:], axis=2).max() < 30
    assert (result[:30, :, 2] > result[:30, :, 0] + 20).mean() > 0.9


def test_a_hue_between_the_palettes_takes_a_related_one_before_a_gray():
    pixels = texture(150, 150, (200, 130, 100), spread=40)
    pixels[:70] = texture(70, 150, (30, 93, 105), spread=3)
    red, _, blue, _ = shown(run(pixels, PICO))[0, :70].astype(int).T
    assert (blue > red + 40).mean() > 0.95


def test_where_grays_are_few_a_color_serves_as_a_tone_for_tinted_pixels():
    ramp = np.linspace((30, 38, 20), (220, 230, 195), 200).astype(np.uint8)[None].repeat(8, axis=0)
    row = run(ramp, ["#111", "#c22", "#eee"], keep_flats=False, edges="nearest").indices[0, 0]
    assert np.bincount(row).min() > 30
    assert (np.diff(row.astype(int)) >= 0).all()


def test_a_palette_that_covers_the_picture_gives_the_nearest_colors():
    threads, pixels = np.random.default_rng(0).integers(0, 256, (400, 3)).tolist(), texture(100, 100)
    for options in ({"palette": threads[:256]}, {"palette": threads, "k": 20}):
        assert np.array_equal(run(pixels, **options).indices, run(pixels, match="nearest", **options).indices)


def test_a_border_keeps_out_of_a_calm_wall():
    for level in range(70, 190, 8):
        pixels = texture(160, 160, spread=60, seed=1)
        pixels[:90] = np.linspace(level - 3, level + 3, 160)[:, None] + np.random.default_rng(0).integers(
            0, 2, (90, 160, 1)
        )
        assert len(np.unique(run(pixels, BRAND, keep_flats=False, edges="nearest").indices[0, :90])) == 1


def test_what_stands_still_in_an_animation_keeps_its_entry():
    frames = np.stack([DIM] * 3)
    frames[1, :30], frames[2, :30] = 255, 0
    indices = run(frames, BRAND).indices
    assert (indices[:, 32:] == indices[0, 32:]).all()
    assert len(np.unique(indices[0])) == 4


def test_a_shared_palette_is_fitted_once_for_all_pictures():
    settings, pictures = Settings(palette=BRAND, match="fitted"), (DIM[None], DIM[None, :60] // 2 + 20)
    shared = SharedPalette(settings, 2)
    for frames in pictures:
        shared.add(*shared.look_at(frames, Job()))
    table = shared.table(Job())
    whole, part = (
        Pipeline(frames).run(settings, Job(), table).indices for frames in (DIM[None], DIM[None, :40].copy())
    )
    assert np.array_equal(whole[:, :40], part)
    assert len(np.unique(whole)) == 4


def nested(inks):
    def draw(pen):
        for ink in range(1, len(inks)):
            pen.rounded_rectangle((90 * ink, 70 * ink, 1200 - 90 * ink, 840 - 70 * ink), 40, ink)

    return Drawn.of(inks, draw)


def inks_shown(drawn, result):
    return np.array([shown(result)[0][cover == 1][0] for cover in drawn.cover])


@pytest.mark.parametrize("damage", ["none", "jpeg"])
@pytest.mark.parametrize("palette", [BRAND, GAME_BOY])
def test_inks_that_touch_get_different_entries_in_their_order_of_lightness(palette, damage):
    drawn = nested([(250, 250, 250), (200, 225, 250), (255, 245, 200), (40, 60, 50), (90, 60, 110)])
    steps = np.diff(tones(inks_shown(drawn, run(drawn.pixels(damage), palette))))
    assert np.array_equal(np.sign(steps), np.sign(np.diff(tones(drawn.inks))))


def test_art_in_the_palettes_own_colors_stays_and_shuffle_steps_through_other_assignments():
    drawn = logo()
    results = [inks_shown(drawn, run(drawn.pixels(), drawn.inks.tolist(), shuffle=step)) for step in range(6)]
    assert np.array_equal(results[0], drawn.inks)
    assert len({each.tobytes() for each in results}) == 6
    assert distinct(shown(run(drawn.pixels(), BRAND, shuffle=10**9))) <= 4


def test_gray_text_on_e_ink_shows_in_black():
    pixels = case("eink-gray-text")
    result = shown(run(pixels, E_INK))[0, ..., :3]
    is_gray = (pixels[..., :3] == 136).all(axis=2)
    assert not np.ptp(result[np.ptp(pixels[..., :3], axis=2) < 8], axis=1).any()
    assert (result[is_gray] == 0).mean() > 0.9


@pytest.mark.parametrize("pixels", [DIM, logo().pixels()], ids=["photo", "art"])
def test_a_color_that_is_sent_goes_to_its_entry(pixels):
    entries = tuple(Swatch(color, (color,), id=number) for number, color in enumerate(GAME_BOY, 1))
    color = (*pixels[0, 0].tolist(), 255)
    for entry in entries:
        result = run(pixels, GAME_BOY, edits=Edits(entries, (Send(entry.id, color),)))
        assert tuple(shown(result)[0, 0, 0]) == entry.color


@pytest.mark.parametrize("palette", [["#f00"], ["#777", "#777"], ["#f00", "#00f8"], [(i, 0, 0) for i in range(255)]])
def test_odd_palettes_and_pictures_work(palette):
    for pixels in (DIM, logo().pixels(), case("soft-shadow"), np.zeros((3, 3, 4), np.uint8), DIM[:1, :1]):
        assert run(pixels, palette).indices.shape[1:] == pixels.shape[:2]
