"""Tracing, judged by what two outside renderers make of the file."""

import io
import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import resvg_py
from PIL import Image
from scipy import ndimage

from quantizer import open_picture, quantize, save_result
from quantizer.base.errors import TooManyShapes
from quantizer.base.job import Job
from quantizer.base.settings import Blend, Swatch
from quantizer.base.shapes import CURVE, LINE
from quantizer.engine.color.packing import as_colors
from quantizer.engine.tracing import trace
from quantizer.files.output_formats import encode_shapes
from quantizer.files.picture import Picture
from quantizer.files.writers.svg_labels import labeled
from tests.pictures import premultiplied, texture
from tests.support import CASES

INKS = np.array(
    [(20, 33, 61, 255), (229, 56, 59, 255), (252, 191, 73, 255), (255, 255, 255, 255), (0, 0, 0, 0)], np.uint8
)
NAVY, RED, YELLOW, WHITE, CLEAR = range(5)
SWATCHES = [Swatch.plain(color) for color in as_colors(INKS)]
SIDE, SCALE = 96, 8
Y, X = (np.indices((SIDE * SCALE, SIDE * SCALE)) + 0.5) / SCALE
TURN = complex(np.cos(0.4), np.sin(0.4))
TILTED = (X + 1j * Y - (48.3 + 47.6j)) * TURN
SQUARE, DISC = np.maximum(abs(TILTED.real), abs(TILTED.imag)) < 25, abs(TILTED) < 40.3


def resvg(svg, width):
    return resvg_py.svg_to_bytes(svg_string=svg.decode(), width=width)


def rsvg(svg, width):
    if not shutil.which("rsvg-convert"):
        pytest.skip("rsvg-convert is not installed")
    return subprocess.run(["rsvg-convert", "-w", str(width)], input=svg, capture_output=True, check=True).stdout


@pytest.fixture(params=[resvg, rsvg])
def render(request):
    return lambda svg, width: np.asarray(Image.open(io.BytesIO(bytes(request.param(svg, width)))).convert("RGBA"))


def nearest_ink(pixels):
    return ((premultiplied(pixels)[:, :, None] - premultiplied(INKS)) ** 2).sum(axis=3).argmin(axis=2)


def drawn(labels):
    """The anti-aliased pixels, and the ink that covers most of each."""
    cover = [(labels == ink).reshape(SIDE, SCALE, SIDE, SCALE).sum(axis=(1, 3)) for ink in range(len(INKS))]
    pixels = Image.fromarray(INKS[labels]).resize((SIDE, SIDE), Image.BOX)
    return np.asarray(pixels), np.argmax(cover, axis=0).astype(np.uint8)


def traced(labels, **options):
    return trace(*drawn(labels), SWATCHES, Job(), **options)


def written(shapes, palette=INKS, **facts):
    return encode_shapes(palette, shapes, Picture(np.zeros((1, 1, 1, 3), np.uint8), **facts), Job())


def emblem(ground):
    """A disc in three slices, under a ring."""
    slices = np.where(DISC, np.angle(TILTED, deg=True) % 360 // 120, ground).astype(int)
    return np.where(abs(abs(TILTED - 6) - 15) < 2, WHITE, slices)


@pytest.mark.parametrize("ground", [WHITE, CLEAR])
def test_outlines_run_within_a_tenth_of_a_pixel(render, ground):
    labels = emblem(ground)
    svg = written(traced(labels))
    length = (np.count_nonzero(np.diff(labels, axis=0)) + np.count_nonzero(np.diff(labels, axis=1))) * np.pi / 4 / SCALE
    assert np.count_nonzero(nearest_ink(render(svg, SIDE * SCALE)) != labels) / SCALE**2 < 0.1 * length
    assert len(svg) < 3000


@pytest.mark.parametrize("width", [SIDE, 137, 500])
@pytest.mark.parametrize("ground", [WHITE, CLEAR])
def test_the_page_shows_through_no_seam_and_clear_stays_empty(render, ground, width):
    alpha = render(written(traced(emblem(ground))), width)[..., 3]
    y, x = (np.indices(alpha.shape) + 0.5) * SIDE / width
    distance = np.hypot(x - 48.3, y - 47.6)
    assert alpha[distance < 38].min() == 255
    assert (alpha[distance > 42] == INKS[ground, 3]).all()


def test_a_square_is_four_lines_with_true_corners():
    _, square = traced(np.where(SQUARE, NAVY, WHITE)).outlines
    assert square.verbs[1:].tolist() == [LINE] * 4
    corners = (square.points[1:, 2] - (48.3 + 47.6j)) * TURN
    assert np.abs([corners.real, corners.imag]) == pytest.approx(25, abs=0.1)


def test_a_disc_is_four_curves():
    _, disc = traced(np.where(DISC, RED, WHITE)).outlines
    assert disc.verbs[1:].tolist() == [CURVE] * 4
    assert abs(disc.points[:, 2] - (48.3 + 47.6j)) == pytest.approx(40.3, abs=0.05)


def test_a_rounded_box_has_level_sides_and_round_corners():
    beyond = np.hypot(np.maximum(abs(X - 48.25) - 30, 0), np.maximum(abs(Y - 48.5) - 15, 0))
    _, box = traced(np.where(beyond < 8, NAVY, WHITE)).outlines
    sides = np.diff(box.points[:, 2])[box.verbs[1:] == LINE]
    assert [side.real * side.imag for side in sides] == pytest.approx([0] * 4, abs=1e-6)
    assert 4 <= np.count_nonzero(box.verbs == CURVE) <= 8


@pytest.mark.parametrize("width", [0.8, 1.5])
def test_a_slanted_hairline_is_one_shape_of_its_own_weight(render, width):
    labels = np.where((abs(TILTED.imag) < width / 2) & (abs(TILTED.real) < 40), NAVY, CLEAR)
    pixels, indices = drawn(labels)
    indices[(pixels[..., 3] == pixels[..., 3].max(axis=0)) & (pixels[..., 3] > 80)] = NAVY
    covered = render(written(trace(pixels, indices, SWATCHES, Job())), SIDE * SCALE)[..., 3] > 127
    assert ndimage.label(covered)[1] == 1
    assert covered.sum() == pytest.approx((labels == NAVY).sum(), rel=0.15)


@pytest.mark.parametrize("enlarged", [1, 7])
def test_pixel_art_is_exact_squares(render, enlarged):
    indices = np.random.default_rng(0).integers(0, 5, (24, 24), np.uint8).repeat(enlarged, 0).repeat(enlarged, 1)
    svg = written(trace(INKS[indices], indices, SWATCHES, Job()))
    assert np.array_equal(render(svg, 3 * len(indices)), INKS[indices].repeat(3, 0).repeat(3, 1))


def test_enlarged_pixel_art_stays_square_beside_a_smooth_emblem():
    pixels, indices = (np.tile(part, (3, 3, 1)[: part.ndim]) for part in drawn(np.where(DISC, RED, WHITE)))
    indices[SIDE:] = np.random.default_rng(0).integers(0, 4, (SIDE, SIDE * 3 // 2)).repeat(2, 0).repeat(2, 1)
    pixels[SIDE:] = INKS[indices[SIDE:]]
    assert trace(pixels, indices, SWATCHES, Job()).squares


def test_large_art_without_anti_aliasing_is_smooth():
    indices = np.where(DISC, RED, WHITE).astype(np.uint8)
    assert len(written(trace(INKS[indices], indices, SWATCHES, Job()))) < 1000


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (2, 2), (40, 50)])
@pytest.mark.parametrize("seed", range(3))
def test_any_labels_give_whole_outlines_near_their_pixels(shape, seed):
    coarse = np.random.default_rng(seed).integers(0, 5, shape, np.uint8)
    indices = ndimage.median_filter(coarse, 1 + 2 * seed)
    for outline in trace(INKS[indices], indices, SWATCHES, Job(), smooth=True).outlines:
        assert (abs(outline.points[:, 2].real - shape[1] / 2) < shape[1] / 2 + 2).all()
        assert (abs(outline.points[:, 2].imag - shape[0] / 2) < shape[0] / 2 + 2).all()
        assert np.isfinite(outline.points).all()


@pytest.mark.parametrize(("name", "k"), [("jpeg-logo-halo.jpg", 4), ("logo-halo.png", 16)])
def test_a_logo_becomes_four_inks_in_a_small_file(tmp_path, name, k):
    save_result(quantize(open_picture(CASES / name).pixels, k), tmp_path / "logo.svg")
    svg = (tmp_path / "logo.svg").read_bytes()
    assert len(fills(svg)) == 4
    assert len(svg) < 12_000


def test_a_poster_shows_its_regions(render, tmp_path):
    result = quantize(texture(150, 200), 6, simplify=0.4)
    save_result(result, tmp_path / "poster.svg")
    pixels = render((tmp_path / "poster.svg").read_bytes(), 600)
    assert (pixels[..., 3] == 255).all()
    inside = ndimage.minimum_filter(result.indices, 3) == ndimage.maximum_filter(result.indices, 3)
    assert (pixels[1::3, 1::3] == result.palette[result.indices]).all(axis=2)[inside].mean() > 0.998


def test_a_result_that_the_caller_made_can_be_traced(render, tmp_path):
    indices = np.eye(8, dtype=np.uint8)
    save_result(replace(quantize(texture(9, 9), 4), palette=INKS[:2], indices=indices), tmp_path / "own.svg")
    assert np.array_equal(render((tmp_path / "own.svg").read_bytes(), 8), INKS[indices])


def fills(svg):
    return [group.get("fill") for group in ElementTree.fromstring(svg).findall("{*}g")]


def test_groups_follow_the_palette_unless_one_ink_lies_inside_another():
    stripes = np.array([YELLOW, NAVY, WHITE, RED])[(X // 24.1).astype(int)]
    assert fills(written(traced(stripes))) == ["#14213d", "#e5383b", "#fcbf49", "#ffffff"]
    assert fills(written(traced(np.where(SQUARE, NAVY, YELLOW)))) == ["#fcbf49", "#14213d"]


def test_blends_get_no_shapes_and_replaced_inks_keep_theirs():
    pixels, indices = drawn(np.where(DISC, NAVY, WHITE))
    indices[pixels[..., 0] > 137] = WHITE
    plain = written(trace(pixels, indices, SWATCHES, Job()))
    indices[(pixels[..., 0] > 70) & (pixels[..., 0] < 200)] = len(SWATCHES)
    gray = (138, 144, 158, 255)
    blend = Swatch(gray, (gray,), blend=Blend(SWATCHES[NAVY].color, SWATCHES[WHITE].color, 0.5))
    swatches = [replace(SWATCHES[NAVY], color=(0, 255, 0, 255), recolored=True), *SWATCHES[1:], blend]
    svg = written(trace(pixels, indices, swatches, Job()), np.array([swatch.color for swatch in swatches], np.uint8))
    assert svg == plain.replace(b"14213d", b"00ff00")


def test_a_translucent_ink_lies_over_nothing(render):
    palette = np.array([(255, 0, 0, 255), (0, 0, 255, 100)], np.uint8)
    indices = DISC[::SCALE, ::SCALE].astype(np.uint8)
    shapes = trace(palette[indices], indices, [Swatch.plain(color) for color in as_colors(palette)], Job())
    assert render(written(shapes, palette), SIDE)[48, 48].tolist() == [0, 0, 255, 100]


def test_cut_out_shapes_meet_without_overlap(render):
    shapes = traced(emblem(WHITE), stacked=False)
    alphas = [render(written(replace(shapes, outlines=(one,))), 400)[..., 3] / 255 for one in shapes.outlines]
    assert np.sum(alphas, axis=0) == pytest.approx(1, abs=0.35)


def test_the_size_follows_the_dpi_and_the_name_stays_text():
    svg = written(traced(emblem(WHITE)), name="<b>R&D \x07\udcff.png", dpi=(96, 48))
    drawing = ElementTree.fromstring(svg)
    assert (drawing.get("width"), drawing.get("height")) == ("25.4mm", "50.8mm")
    assert drawing.findtext("{*}title").strip() == "<b>R&D"
    assert set(re.findall(rb"<(\w+)", svg)) == {b"svg", b"title", b"g", b"path"}


@pytest.mark.parametrize(
    ("name", "in_id"),
    [("Rouge écarlate", "Rouge-écarlate"), ("紅色 2", "紅色-2"), ("लाल", "लाल"), ('<a> & "b" ×\\1', "a-b-1")],
)
def test_groups_are_layers_that_keep_their_names(render, name, in_id):
    plain = written(traced(np.where(DISC, RED, WHITE)))
    svg = labeled(plain, ["", name, "", "", ""])
    ground, disc = ElementTree.fromstring(svg).findall("{*}g")
    inkscape = "{http://www.inkscape.org/namespaces/inkscape}"
    assert [group.get(inkscape + "groupmode") for group in (ground, disc)] == ["layer", "layer"]
    assert [group.get(inkscape + "label") for group in (ground, disc)] == ["#ffffff", name]
    assert disc.get("id") == f"ink-2-e5383b-{in_id}"
    assert np.array_equal(render(svg, SIDE), render(plain, SIDE))


@pytest.mark.parametrize("kind", ["noise", "dots"])
def test_too_many_shapes_are_refused(kind):
    indices = np.random.default_rng(0).integers(0, 4, (400, 400), np.uint8)
    if kind == "dots":
        indices = (np.indices((400, 400)) % 2).prod(axis=0).astype(np.uint8)
    with pytest.raises(TooManyShapes, match=r"30,000 shapes.*Simplify"):
        trace(INKS[indices], indices, SWATCHES, Job())
