"""The faults that people report against palette reducers, on the sample cases and on others of their kind."""

import numpy as np
import pytest
from PIL import Image

from quantizer import open_picture, quantize
from tests.pictures import case, ciede2000, distinct, over, rgba, shown, texture
from tests.support import ROOT


@pytest.mark.parametrize(
    ("name", "k", "area"),
    [("accent-map", 8, np.s_[60:68, 170:178]), ("accent-emblem", 5, np.s_[73:78, 126:131])],
)
def test_an_accent_survives(name, k, area):
    pixels = case(name)
    assert ciede2000(pixels[area], shown(quantize(pixels, k))[area]) < 10


def test_near_black_rings_share_an_entry_to_make_room():
    indices = quantize(case("accent-emblem"), 5).indices
    assert indices[128, 15] == indices[128, 45]


def test_scattered_specks_survive():
    pixels = case("accent-flowers")
    specks = (pixels[..., 0] > 220) & (pixels[..., 2] < 60) & (pixels[..., 1] < 170)
    assert specks.sum() >= 8
    assert ciede2000(pixels[specks], shown(quantize(pixels, 16))[specks]) < 10


@pytest.mark.parametrize("k", [6, 16])
@pytest.mark.parametrize("side", [200, 900])
@pytest.mark.parametrize(
    ("ground", "accent"),
    [
        ((60, 120, 50), (230, 30, 160)),
        ((150, 120, 90), (20, 110, 240)),
        ((120, 120, 120), (240, 200, 20)),
        ((40, 40, 70), (40, 200, 90)),
        ((200, 190, 170), (170, 30, 30)),
    ],
)
def test_an_accent_of_any_color_survives(ground, accent, side, k):
    pixels = texture(side, side, ground, spread=16, seed=side + k)
    size = int(np.ceil(side * 0.0004**0.5))
    area = np.s_[37 : 37 + size, 91 : 91 + size]
    pixels[area] = np.clip(accent + np.random.default_rng(1).normal(0, 4, (size, size, 3)), 0, 255)
    assert ciede2000(pixels[area][:4, :4], shown(quantize(pixels, k))[area][:4, :4]) < 10


def test_several_accents_all_survive():
    pixels = texture(400, 400, (70, 110, 60), spread=25)
    accents = [(250, 30, 30), (40, 60, 250), (255, 220, 0)]
    for number, color in enumerate(accents):
        pixels[50:60, 100 * number + 20 : 100 * number + 30] = color
    assert ciede2000(np.array(accents), shown(quantize(pixels, 10))[55, 25:300:100]) < 10


def test_accents_can_be_switched_off():
    pixels, area = case("accent-map"), np.s_[60:68, 170:178]
    assert ciede2000(pixels[area], shown(quantize(pixels, 8, keep_accents=False, keep_flats=False))[area]) > 20


def test_an_accent_does_not_take_one_of_two_main_colors():
    pixels = np.full((200, 200, 3), 250, np.uint8)
    pixels[:80], pixels[100:106, 100:106] = 10, (255, 0, 0)
    assert quantize(pixels, 2).palette[:, :3].tolist() == [[10] * 3, [250] * 3]


def most_common(pixels, count):
    colors, counts = np.unique(rgba(pixels).reshape(-1, 4), axis=0, return_counts=True)
    return {tuple(color) for color in colors[np.argsort(-counts)[:count]].tolist()}


def test_brand_fills_keep_their_exact_values():
    pixels = case("brand-fills")
    assert most_common(pixels, 5) <= set(map(tuple, quantize(pixels, 6).palette.tolist()))
    assert not most_common(pixels, 5) <= set(map(tuple, quantize(pixels, 6, keep_flats=False).palette.tolist()))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("spare", [0, 3])
def test_any_fills_keep_their_exact_values(seed, spare):
    random = np.random.default_rng(seed)
    fills = random.integers(0, 256, (4 + seed, 3)).astype(np.uint8)
    blocks = fills[random.permutation(np.arange(49) % len(fills)).reshape(7, 7)]
    pixels = np.asarray(Image.fromarray(blocks.repeat(101, 0).repeat(101, 1)).resize((200, 200), Image.BOX))
    palette = quantize(pixels, len(fills) + spare).palette
    assert set(map(tuple, fills.tolist())) <= set(map(tuple, palette[:, :3].tolist()))


def test_two_close_panels_both_stay_exact():
    pixels = texture(200, 200, (120, 90, 70), spread=40)
    pixels[:50], pixels[50:100] = 255, 246
    assert np.array_equal(shown(quantize(pixels, 16))[:100, :, :3], pixels[:100])


def test_white_and_black_stay_pure():
    pixels = case("white-and-black")
    result = shown(quantize(pixels, 8))[..., :3]
    for level in (0, 255):
        pure = (pixels[..., :3] == level).all(axis=2)
        assert pure.mean() > 0.01
        assert (result[pure] == level).all()


@pytest.mark.parametrize("options", [{}, {"space": "rgb"}, {"dither": "diffusion"}, {"dither": "ordered"}])
@pytest.mark.parametrize("k", [2, 4, 32])
def test_clear_stays_clear_and_opaque_stays_opaque(k, options):
    pixels = case("soft-shadow")
    alpha = shown(quantize(pixels, k, **options))[..., 3]
    assert (alpha[pixels[..., 3] == 0] == 0).all()
    assert (alpha[pixels[..., 3] == 255] == 255).all()


def test_a_single_clear_and_a_single_opaque_pixel_keep_their_alpha():
    pixels = rgba(texture(900, 900, (90, 140, 200)))
    pixels[..., 3] = 120
    pixels[801, 5, 3], pixels[700, 9, 3] = 0, 255
    alpha = shown(quantize(pixels, 6))[..., 3]
    assert (alpha[801, 5], alpha[700, 9]) == (0, 255)


@pytest.mark.parametrize("tint", [None, (10, 20, 60), (255, 0, 0), (255, 255, 255)])
@pytest.mark.parametrize("level", [0, 255])
def test_a_feathered_edge_has_no_fringe(level, tint):
    pixels = case("feathered-edge")
    if tint:
        pixels[..., :3] = tint
    assert np.abs(over(pixels, level) - over(shown(quantize(pixels, 16)), level)).max() <= 16


def test_hidden_color_has_no_effect():
    pixels = case("feathered-edge")
    other = pixels.copy()
    other[other[..., 3] == 0] = (9, 200, 77, 0)
    for dither in ("none", "diffusion"):
        first, second = (quantize(each, 16, dither=dither) for each in (pixels, other))
        assert np.array_equal(first.indices, second.indices)
        # Only the clear entry's own hidden color may differ.
        assert np.array_equal(first.palette[1:], second.palette[1:])
        assert first.palette[0, 3] == second.palette[0, 3] == 0


@pytest.mark.parametrize("name", ["alpha-ramps", "one-too-many"])
@pytest.mark.parametrize("dither", ["none", "diffusion", "blue-noise"])
def test_all_256_colors_are_used(name, dither):
    assert distinct(shown(quantize(case(name), 256, dither=dither))) == 256


@pytest.mark.parametrize(("name", "k"), [("already-few", 64), ("one-rare-pixel", 8)])
@pytest.mark.parametrize("dither", ["none", "diffusion", "ordered"])
def test_a_picture_with_few_colors_is_unchanged(name, k, dither):
    pixels = case(name)
    result = quantize(pixels, k, dither=dither)
    assert np.array_equal(shown(result), rgba(pixels))
    assert result.wcss == 0


@pytest.mark.parametrize("dither", ["diffusion", "ordered", "blue-noise"])
def test_a_gradient_is_dithered_and_flat_panels_are_not(dither):
    pixels = case("flat-beside-gradient")
    indices = quantize(pixels, 8, dither=dither).indices
    assert (indices[:180, 1:] != indices[:180, :-1]).mean() > 0.2
    for panel in range(8):
        area = (pixels == pixels[225, 19 + 31 * panel]).all(axis=2)
        assert 500 < area.sum() < 1500
        assert len(np.unique(indices[area])) == 1


@pytest.mark.parametrize("k", [16, 18, 20, 24])
def test_a_missing_hue_comes_before_a_second_shade_of_an_accent(k):
    colors = quantize(open_picture(ROOT / "resources" / "sample.jpg").pixels, k).palette.astype(int)
    red, green, blue, _ = colors.T
    assert (red > 2 * green + 40).any()
    assert ((green > red + 40) & (green > 120) & (blue > red + 40)).any()


@pytest.mark.parametrize("seed", range(4))
def test_one_opaque_pixel_in_nearly_opaque_art_costs_no_fill_its_color(seed):
    fills = np.random.default_rng(seed).permutation([(0, 0, 0), (250, 40, 40), (40, 200, 90), (255, 255, 255)])
    pixels = np.full((800, 800, 4), 254, np.uint8)
    pixels[..., :3] = fills.repeat(200, axis=0)
    pixels[5, 5] = 255
    result = shown(quantize(pixels, 4, sample=500))
    assert result[5, 5, 3] == 255
    assert np.array_equal(result[400, ::200, :3], fills)


def test_a_minor_fill_does_not_drag_the_color_of_everything_else():
    pixels = texture(200, 200, (130, 90, 200), spread=12)
    pixels[:90], pixels[-12:] = 255, (139, 87, 56)
    assert ciede2000(pixels[100:180].mean(axis=(0, 1)), shown(quantize(pixels, 2))[140, 100]) < 10
