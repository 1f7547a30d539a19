"""Outlines come from the inks' shares: small things keep their form, wear adds nothing, and edits hold."""

import io

import numpy as np
import pytest
import resvg_py
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from quantizer import open_picture, quantize
from quantizer.base.job import Job
from quantizer.base.shapes import LINE, MOVE
from quantizer.engine.tracing import trace
from quantizer.engine.tracing.grid import Grid
from quantizer.engine.tracing.inks import OUTSIDE
from quantizer.engine.tracing.redrawing import _chords, redraw
from tests.engine.tracing.test_svg import (
    CLEAR,
    DISC,
    INKS,
    NAVY,
    RED,
    SCALE,
    SIDE,
    SQUARE,
    SWATCHES,
    WHITE,
    YELLOW,
    X,
    Y,
    drawn,
    emblem,
    written,
)
from tests.support import CASES

LOGO_INKS = ["#ffffff", "#14213d", "#e5383b", "#fcbf49"]
EIGHT_WAYS = np.ones((3, 3))


def cut_out(pixels, indices):
    return trace(pixels, indices, SWATCHES, Job(), smooth=True, stacked=False)


def enlarged(shapes):
    return redraw(shapes, shapes.width * SCALE, shapes.height * SCALE, CLEAR, Job()).indices


def loops(shapes):
    return sum(np.count_nonzero(outline.verbs == MOVE) for outline in shapes.outlines)


def shrunk(mask):
    return mask.reshape(len(mask) // SCALE, SCALE, -1, SCALE).mean(axis=(1, 3))


def mixed(cover, ink=NAVY, ground=WHITE):
    return np.rint(INKS[ground, :3] + cover[..., None] * (INKS[ink, :3] - INKS[ground, :3].astype(int))).astype(
        np.uint8
    )


def jpeg(pixels, quality):
    Image.fromarray(pixels[..., :3]).save(saved := io.BytesIO(), "JPEG", quality=quality)
    return np.asarray(Image.open(saved))


def pieces_and_holes(mask):
    return ndimage.label(mask, EIGHT_WAYS)[1], ndimage.label(~np.pad(mask, 1))[1] - 1


def lettering(size, text="abdegsRGB468"):
    """Each letter in a square of its own, at another offset from the pixels."""
    side = 2 * size * SCALE
    image, font = Image.new("1", (side * len(text), side)), ImageFont.load_default(size * SCALE)
    for number, letter in enumerate(text):
        ImageDraw.Draw(image).text((side * number + side // 4 + number, side // 8 + 3 * number % 8), letter, 1, font)
    return np.asarray(image)


def whole_letters(true, got):
    count = true.shape[1] // len(true)
    return np.mean(
        [
            pieces_and_holes(one) == pieces_and_holes(other) and (one & other).sum() >= 0.7 * (one | other).sum()
            for one, other in zip(np.hsplit(true, count), np.hsplit(got, count), strict=True)
        ]
    )


@pytest.mark.parametrize(("ink", "ground"), [(NAVY, WHITE), (YELLOW, NAVY)])
@pytest.mark.parametrize(("size", "least"), [(11, 0.8), (14, 0.9), (20, 0.9)])
def test_small_letters_keep_their_pieces_holes_and_weight(size, least, ink, ground):
    letters = lettering(size)
    cover = shrunk(letters)
    got = enlarged(cut_out(mixed(cover, ink, ground), np.where(cover > 0.5, ink, ground).astype(np.uint8))) == ink
    assert whole_letters(letters, got) >= least
    assert got.sum() == pytest.approx(letters.sum(), rel=0.06)


@pytest.mark.parametrize("turn", [0, 0.03, 0.4, np.pi / 4, 1.5, "ring"])
@pytest.mark.parametrize(("width", "strength"), [(0.25, 1), (0.6, 1), (1, 0.3), (2, 0.4)])
def test_a_thin_or_faint_line_is_one_piece_from_end_to_end(width, strength, turn):
    places = X - 48.2 + 1j * (Y - 47.7)
    places = 1j * (abs(places) - 35) if turn == "ring" else places * complex(np.cos(turn), np.sin(turn))
    line, labeled = ((abs(places.imag) < wide / 2) & (abs(places.real) < 42) for wide in (width, max(width, 1.02)))
    indices = np.where(labeled[SCALE // 2 :: SCALE, SCALE // 2 :: SCALE], NAVY, WHITE).astype(np.uint8)
    got = enlarged(cut_out(mixed(shrunk(line) * strength), indices)) == NAVY
    assert pieces_and_holes(got) == (1, turn == "ring")
    assert ndimage.distance_transform_edt(~got)[line].max() < SCALE


def test_a_thin_outline_between_two_inks_keeps_them_apart():
    labels = np.where(ndimage.binary_erosion(DISC, iterations=SCALE), YELLOW, np.where(DISC, NAVY, WHITE))
    got = enlarged(cut_out(*drawn(labels)))
    assert pieces_and_holes(got == NAVY) == (1, 1)
    assert not (ndimage.binary_dilation(got == YELLOW) & (got == WHITE)).any()


def blurred(pixels, sigma):
    return ndimage.gaussian_filter(pixels.astype(float), (sigma, sigma, 0))


WEAR = {
    "ringing": lambda pixels: jpeg(pixels, 30),
    "grain": lambda pixels: blurred(pixels, 0.8) + np.random.default_rng(0).normal(0, 6, pixels.shape),
    "uneven light": lambda pixels: pixels * np.linspace(0.75, 1, SIDE)[:, None],
    "halos": lambda pixels: 2.0 * pixels - blurred(pixels, 1.5),
    "dither": lambda pixels: np.asarray(Image.fromarray(pixels).convert("P").convert("RGB")),
    "shadow": lambda pixels: pixels - 80 * blurred(np.roll(shrunk(DISC), 3, 0)[..., None], 3) * ~DISC[::8, ::8, None],
}


@pytest.mark.parametrize("kind", WEAR)
def test_wear_adds_no_outline_and_moves_none_far(kind):
    labels = emblem(WHITE)
    pixels, indices = drawn(labels)
    shapes = cut_out(np.clip(WEAR[kind](pixels[..., :3]), 0, 255).astype(np.uint8), indices)
    assert loops(shapes) == loops(cut_out(pixels, indices))
    edges = np.count_nonzero(np.diff(labels, axis=0)) + np.count_nonzero(np.diff(labels, axis=1))
    assert np.count_nonzero(enlarged(shapes) != labels) < 0.15 * SCALE * edges


@pytest.mark.parametrize("width", [1.2, 3, 9])
@pytest.mark.parametrize("ink", [NAVY, RED, WHITE, CLEAR])
def test_a_brush_stroke_holds_though_the_picture_does_not_show_it(ink, width):
    pixels, indices = drawn(np.where(SQUARE, NAVY, WHITE))
    indices[(abs(Y - 0.3 * X - 30) < width / 2)[SCALE // 2 :: SCALE, SCALE // 2 :: SCALE]] = ink
    got = enlarged(cut_out(jpeg(pixels, 85), indices))
    assert (got[abs(Y - 0.3 * X - 30) < max(width / 2 - 1, 0.1)] == ink).mean() > 0.97
    # A stroke of one pixel touches the square only at a corner, where the outline may part.
    assert pieces_and_holes(got == ink)[0] == 1 or (ink, width) == (NAVY, 1.2)


@pytest.mark.parametrize(("was", "now"), [(NAVY, RED), (NAVY, YELLOW), (YELLOW, NAVY), (WHITE, CLEAR)])
def test_filled_letters_and_a_cleared_background_keep_their_form(was, now):
    letters, ink = lettering(20), NAVY if was == WHITE else was
    indices = np.where(shrunk(letters) > 0.5, ink, WHITE).astype(np.uint8)
    indices[indices == was] = now
    got = enlarged(cut_out(mixed(shrunk(letters), ink), indices))
    assert whole_letters(letters, got == (ink if was == WHITE else now)) >= 0.9


def test_long_low_stairs_become_a_slope():
    y, x = np.indices((60, 400))
    indices = np.where(y > 20 + x / 30, NAVY, WHITE).astype(np.uint8)
    assert cut_out(INKS[indices], indices).outlines[0].verbs[1:].tolist() == [LINE] * 4


def test_only_tiles_near_a_border_are_stored():
    def stored(side):
        labels = np.zeros((side, side), np.int16)
        labels[side // 4 : side // 2, side // 4 : side // 2] = 1
        return Grid.of(np.pad(labels, 1, constant_values=OUTSIDE), 4).cells[1].nbytes

    assert stored(1600) < 5 * stored(400)


def traced_case(name, **options):
    return quantize(open_picture(CASES / name).pixels, edges="clean", **options)._origin[0]


def test_small_print_keeps_its_holes():
    result = traced_case("small-print.png", k="auto")
    svg = written(result.traced(0, Job()), result.palette).decode()
    dark = (
        np.asarray(Image.open(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=svg, width=1600)))).convert("L")) < 128
    )
    assert 0.9 * 66 <= pieces_and_holes(dark)[1] <= 1.1 * 66


def test_an_enlarged_triangle_has_three_straight_sides():
    result = traced_case("enlarged-logo-waves.png", palette=LOGO_INKS)
    triangle = next(outline for outline in result.traced(0, Job()).outlines if outline.entry == 2)
    is_long = abs(np.diff(triangle.points[:, 2])) > 8
    assert triangle.verbs[1:][is_long].tolist() == [LINE] * 3


def test_a_logo_without_anti_aliasing_gets_slants_and_the_length_of_a_smooth_one():
    def length(shapes):
        return sum(abs(np.diff(_chords(outline))).sum() for outline in shapes.outlines[1:]) / shapes.width

    jagged, smooth = (
        traced_case(name, palette=LOGO_INKS).traced(0, Job())
        for name in ("aliased-logo-stairs.png", "enlarged-logo-waves.png")
    )
    verbs = {outline.entry: outline.verbs[1:].tolist() for outline in jagged.outlines}
    assert (verbs[2], verbs[3]) == ([LINE] * 3, [LINE] * 5)
    assert length(jagged) == pytest.approx(length(smooth), rel=0.04)


def test_lettering_in_uneven_light_is_traced_from_its_shares():
    letters = lettering(14)
    pixels = (mixed(shrunk(letters)) * np.linspace(0.5, 1, letters.shape[1] // SCALE)[:, None]).astype(np.uint8)
    indices = np.where(shrunk(letters) > 0.5, NAVY, WHITE).astype(np.uint8)
    assert whole_letters(letters, enlarged(trace(pixels, indices, SWATCHES, Job(), stacked=False)) == NAVY) >= 0.9
