"""Finding the inks of flat art, and not finding any in photos."""

import io

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import binary_erosion

from quantizer import open_picture, quantize
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.pipeline import Pipeline
from tests.drawn import NAVY, WHITE, YELLOW, Drawn, logo, write
from tests.pictures import case, premultiplied, shown, texture
from tests.support import CASES, DATA, ROOT, needs_data


def some_inks(count, seed):
    random, inks = np.random.default_rng(seed), []
    while len(inks) < count:
        ink = random.integers(0, 256, 3)
        if all(np.linalg.norm(ink - other) > 70 for other in inks):
            inks.append(ink)
    return [tuple(ink) for ink in inks]


def worst_miss(inks, palette):
    return np.linalg.norm(premultiplied(inks)[:, None] - premultiplied(palette), axis=-1).min(axis=1).max()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("damage", "within"), [("none", 0), ("clear", 0), ("lanczos", 2), ("jpeg", 8)])
def test_auto_gives_just_the_inks(damage, within, seed):
    inks = some_inks(5, seed)
    drawn = logo([(0, 0, 0, 0), *inks[1:]] if damage == "clear" else inks, turn=7 * seed)
    palette = quantize(drawn.pixels(damage), "auto").palette
    assert len(palette) == 5
    assert worst_miss(drawn.inks, palette) <= within


@pytest.mark.parametrize("size", [11, 13, 20])
@pytest.mark.parametrize("inks", [(NAVY, YELLOW), (WHITE, (0, 0, 0)), (WHITE, (200, 30, 90)), ((0, 0, 0, 0), NAVY)])
def test_text_with_no_inside_has_its_exact_ink_and_keeps_its_weight(inks, size):
    drawn = Drawn.of(inks, lambda pen: [write(pen, (4.3, top), size, 1) for top in (10.2, 50.5, 90.9)], width=260)
    result = quantize(drawn.pixels(), 2)
    assert worst_miss(drawn.inks, result.palette) == 0
    assert (drawn.numbers(shown(result)) == 1).sum() == pytest.approx(drawn.cover[1].sum(), rel=0.15)


def test_gray_text_beside_a_black_heading_is_an_ink_of_its_own():
    def draw(pen):
        write(pen, (5, 2), 40, 1, "Heading")
        for top in (75, 95, 115):
            write(pen, (5, top), 13, 2)

    drawn = Drawn.of([WHITE, (0, 0, 0), (150, 150, 150)], draw)
    assert quantize(drawn.pixels(), "auto").palette.tolist() == drawn.inks[[1, 2, 0]].tolist()


def test_a_small_ink_is_found_in_a_large_picture():
    pixels = np.pad(logo().pixels(), ((1500, 900), (700, 1100), (0, 0)), constant_values=255)
    assert worst_miss(logo().inks, quantize(pixels, 5).palette) == 0


def test_a_grainy_map_gets_its_four_inks_and_whole_fills():
    result = quantize(case("scanned-map-speckles"), 4)
    _, green, orange, _ = result.palette[:, :3].astype(int)
    assert green[1] > green[0] + 20
    assert orange[0] > orange[1] + 20
    for entry in (1, 2, 3):
        area = result.indices == entry
        # A speck in a fill would be eroded to a hole, and one outside it would vanish.
        inside = binary_erosion(area, np.ones((3, 3)), border_value=1)
        assert inside.sum() > 0.8 * area.sum()
    assert len(np.unique(result.indices[20:55, 20:75])) == 1


def test_unevenly_lit_paper_is_one_color_and_both_pens_keep_theirs():
    pixels = case("scanned-notes")
    result = quantize(pixels, 4)
    red, _, blue = result.palette[:, :3].T.astype(int)
    assert (red - blue).max() > 80
    assert (blue - red).max() > 80
    margins = np.concatenate(
        [result.indices[:15].ravel(), result.indices[-25:].ravel(), result.indices[:, -20:].ravel()]
    )
    assert set(margins) == {3}


def test_a_jpeg_logo_has_four_inks():
    palette = quantize(open_picture(CASES / "jpeg-logo-halo.jpg").pixels, "auto").palette
    assert len(palette) == 4
    assert worst_miss(logo().inks[:4], palette) <= 3


def test_a_small_subject_on_a_plain_ground_keeps_its_colors():
    pixels = case("plain-background-auto")
    subject = (pixels != 255).any(axis=2)
    errors = (shown(quantize(pixels, "auto"))[subject, :3] - pixels[subject].astype(float)) ** 2
    assert 10 * np.log10(255**2 / errors.mean()) >= 26


@pytest.mark.parametrize("quality", [None, 50])
@pytest.mark.parametrize("width", [48, 150, 400])
@pytest.mark.parametrize("margin", [0, 60])
def test_a_photo_is_not_taken_for_inks_at_any_size_or_on_a_margin(margin, width, quality):
    with Image.open(ROOT / "resources" / "sample.jpg") as sample:
        photos = [np.asarray(sample.resize((width, 2 * width // 3), Image.LANCZOS)), texture(width, width)]
    for photo in photos:
        pixels = np.pad(photo, ((margin, margin), (margin, margin), (0, 0)), constant_values=255)
        if quality:
            Image.fromarray(pixels).save(saved := io.BytesIO(), "JPEG", quality=quality)
            pixels = np.asarray(Image.open(saved))
        flat_art = Pipeline(pixels[None]).flat_art(Settings(), Job())
        assert flat_art is None or (flat_art.artwork.noise.is_clean and not flat_art.artwork.is_all_inks)


@pytest.mark.parametrize("shape", [(1, 900), (900, 1), (8, 8), (9, 700), (700, 9), (8, 30000), (193, 257)])
def test_any_shape_of_flat_art_is_taken(shape):
    pixels = np.resize(logo().pixels()[100:108], (shape[0] * shape[1], 3)).reshape(*shape, 3)
    assert quantize(pixels, 2).indices.shape == shape


@pytest.mark.parametrize("place", [(20, 60), (500, 333), (777, 1500), (1001, 12)])
def test_a_dot_is_found_wherever_it_lies_in_a_large_picture(place):
    pixels = np.pad(logo().pixels(), ((800, 122), (600, 846), (0, 0)), constant_values=255)
    pixels[place[0] : place[0] + 16, place[1] : place[1] + 16] = (0, 150, 90)
    assert [0, 150, 90, 255] in quantize(pixels, "auto").palette.tolist()


def test_with_two_colors_gray_text_is_drawn_in_the_headings_black():
    def draw(pen):
        write(pen, (5, 2), 24, 1, "Hi")
        for top in range(40, 130, 15):
            write(pen, (5, top), 12, 2)

    pixels = Drawn.of([WHITE, (0, 0, 0), (130, 130, 130)], draw).pixels()
    assert quantize(pixels, 2).palette[:, 0].tolist() == [0, 255]


@needs_data
def test_a_screenshots_bold_text_keeps_its_exact_ink_and_not_that_of_its_halos():
    palette = quantize(open_picture(DATA / "design" / "ui_gmessages.png").pixels, 32).palette
    assert [220, 226, 238, 255] in palette.tolist()


@needs_data
def test_a_hard_edged_screen_is_not_redrawn():
    pixels = open_picture(DATA / "design" / "ui_windows95.png").pixels
    assert np.array_equal(quantize(pixels, 8).indices, quantize(pixels, 8, edges="nearest").indices)


@needs_data
@pytest.mark.parametrize("k", [2, 3])
def test_opaque_pixels_get_an_opaque_entry_though_translucent_inks_come_first(k):
    with Image.open(DATA / "design" / "emoji_noto_bubbles.png") as image:
        pixels = np.asarray(image.convert("RGBA").resize((90, 90), Image.NEAREST))
    assert shown(quantize(pixels, k))[pixels[..., 3] == 255, 3].min() == 255


@pytest.mark.parametrize("k", [8, 16])
@pytest.mark.parametrize("quality", [60, 90])
def test_an_ink_that_no_pixel_of_its_strokes_reaches_is_used_all_the_same(quality, k):
    drawn = Drawn.of([WHITE, NAVY], lambda pen: [write(pen, (4.3, top), 8, 1) for top in (10.2, 50.5, 90.9)])
    Image.fromarray(drawn.pixels()).save(saved := io.BytesIO(), "JPEG", quality=quality)
    assert len(np.unique(quantize(np.asarray(Image.open(saved)), k).indices)) == k
