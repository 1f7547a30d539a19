"""Under Logo, files as people have them come out in their own inks, without crumbs."""

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import binary_dilation, binary_erosion, gaussian_filter, label

from quantizer import open_picture, quantize
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.base.shapes import MOVE
from quantizer.engine.pipeline import Pipeline
from tests.drawn import GRAY, NAVY, RED, SCALE, WHITE, YELLOW, Drawn, logo, write
from tests.pictures import premultiplied, rgba, shown, texture
from tests.support import CASES, DATA, ROOT, needs_data
from tests.worn import as_bytes, jpeg, notes, photographed, pieces

FOUR_INKS = [WHITE, NAVY, RED, YELLOW]


def as_logo(pixels, k="auto", **options):
    return quantize(pixels, k, edges="clean", **options)


def worst_miss(inks, palette):
    offsets = premultiplied(rgba(np.array(inks, np.uint8)))[:, None] - premultiplied(palette)
    return np.linalg.norm(offsets, axis=-1).min(axis=1).max()


@pytest.mark.parametrize(
    ("name", "entries", "drawn_pieces"),
    [("ai-cartoon.png", 7, 17), ("dithered-clip-art.gif", 7, 17), ("signature-crumbs.png", 2, 9)],
)
def test_a_worn_drawing_has_its_inks_and_few_crumbs(name, entries, drawn_pieces):
    result = Pipeline(open_picture(CASES / name).pixels[None]).run(Settings(k="auto", edges="clean"), Job())
    outlines = sum(np.count_nonzero(outline.verbs == MOVE) for outline in result.traced(0, Job()).outlines)
    assert len(result.palette) == entries
    assert outlines <= 2 * drawn_pieces


def test_a_hazy_cut_out_is_solid_inks_on_a_clear_ground():
    pixels = open_picture(CASES / "cutout-haze.png").pixels
    result = as_logo(pixels)
    assert sorted(result.palette[:, 3]) == [0, 255, 255, 255]
    assert not shown(result)[pixels[..., 3] < 20, 3].any()


def test_a_cut_outs_pale_rim_takes_the_ink_that_it_belongs_to():
    result = quantize(open_picture(CASES / "cutout-rim.png").pixels, 4, transparency="binary")
    assert worst_miss(FOUR_INKS[1:], result.palette) == 0
    shapes, count = label(shown(result)[..., 3])
    # Only the disc holds a second ink.
    assert sorted(len(np.unique(result.indices[shapes == shape + 1])) for shape in range(count)) == [1] * (
        count - 1
    ) + [2]


def test_a_shadow_goes_and_the_inks_stay():
    pixels = open_picture(CASES / "shadow-takes-ink.png").pixels
    result = as_logo(pixels, 4)
    assert worst_miss(FOUR_INKS, result.palette) == 0
    is_drawn = (np.abs(pixels[..., None, :3].astype(int) - FOUR_INKS[1:]).max(axis=-1) < 40).any(axis=-1)
    assert (shown(result)[~binary_dilation(is_drawn, np.ones((3, 3)))] == 255).all()


@pytest.mark.parametrize("options", [{"k": 4}, {"k": "auto", "edges": "clean"}])
@pytest.mark.parametrize(
    ("paper", "pens"),
    [
        ((240, 236, 220), [(30, 30, 30), (200, 40, 40), (40, 60, 170)]),
        ((250, 240, 170), [(25, 40, 130), (20, 130, 60), (220, 60, 30)]),
        ((205, 225, 240), [(70, 70, 75), (130, 40, 150), (230, 120, 20)]),
        ((200, 170, 125), [(20, 20, 20), (170, 20, 30), (20, 90, 110)]),
        ((250, 215, 220), [(90, 50, 20), (0, 120, 190), (40, 150, 40)]),
    ],
)
def test_photographed_notes_are_one_paper_and_their_pens(paper, pens, options):
    drawn = notes(paper, pens)
    result = quantize(photographed(drawn.pixels(), sum(paper)), **options)
    assert len(result.palette) == 4
    cores = [binary_erosion(drawn.cover[0] == 1, iterations=2), *(drawn.cover[1:] > 0.9)]
    entries = [np.bincount(result.indices[core]) for core in cores]
    assert len({counts.argmax() for counts in entries}) == 4
    assert entries[0].max() == entries[0].sum()
    assert min(counts.max() / counts.sum() for counts in entries) > 0.95


def test_a_lower_k_drops_a_second_shade_of_paper_before_a_pen():
    pixels = notes((240, 236, 220), [(30, 30, 30), (200, 40, 40), (40, 60, 170)]).pixels().astype(float)
    pixels[:, 200:] *= 0.9
    red, _, blue = as_logo(as_bytes(pixels), 4).palette[:, :3].T.astype(int)
    assert min((red - blue).max(), (blue - red).max()) > 100


def with_inset(side):
    pixels = np.pad(logo(FOUR_INKS).pixels(), ((0, 130), (0, 60), (0, 0)), constant_values=255)
    with Image.open(ROOT / "resources" / "sample.jpg") as sample:
        pixels[140 : 140 + side, 20 : 20 + side] = np.asarray(sample.resize((side, side), Image.LANCZOS))
    return pixels


def at_width(width):
    drawn = logo(FOUR_INKS)
    large = Image.fromarray(drawn.inks[drawn.labels][..., :3])
    return jpeg(np.asarray(large.resize((width, width * 7 // 10), Image.LANCZOS)), 80)


def with_noise(spread):
    pixels = logo([(235, 235, 235), *FOUR_INKS[1:]]).pixels()
    return as_bytes(pixels + np.random.default_rng(0).normal(0, spread, pixels.shape))


@pytest.mark.parametrize(
    ("make", "values"),
    [
        (lambda quality: jpeg(open_picture(ROOT / "resources" / "sample-logo.jpg").pixels, quality), range(95, 9, -6)),
        (at_width, np.geomspace(1200, 60, 14).astype(int).tolist()),
        (with_noise, range(0, 21, 2)),
        (with_inset, range(4, 125, 6)),
    ],
    ids=["quality", "size", "noise", "inset"],
)
def test_the_count_has_no_cliff(make, values):
    counts = np.array([len(as_logo(make(value)).palette) for value in values])
    assert np.abs(np.diff(counts)).max() <= 2, counts
    assert counts.max() <= counts[0] + (12 if make is with_inset else 2), counts


@pytest.mark.parametrize("quality", [None, 70])
def test_dots_and_highlights_stay_and_grain_goes(quality):
    def draw(pen):
        pen.ellipse((100, 100, 400, 400), 1)
        pen.ellipse((200, 200, 218, 218), 0)
        write(pen, (80, 30), 18, 1, "iiii")

    drawn = Drawn.of([(235, 235, 235), NAVY], draw)
    pixels = as_bytes(drawn.pixels() + np.random.default_rng(0).normal(0, 7, (140, 200, 3)))
    assert pieces(as_logo(jpeg(pixels, quality) if quality else pixels).indices) == 11


def test_any_picture_is_drawn_in_inks_and_more_colors_bring_more_of_them():
    pixels = texture(150, 200)
    few, plain = as_logo(pixels, 6), quantize(pixels, 6)
    assert pieces(few.indices) < 0.8 * pieces(plain.indices)
    more = Pipeline(pixels[None]).run(Settings(k=12, edges="clean"), Job())
    assert not any(swatch.blend for swatch in more.table.swatches)
    assert more.wcss < few.wcss


def test_an_ink_that_the_sample_missed_gets_its_pixels_once_it_is_locked():
    pixels = np.pad(logo(FOUR_INKS).pixels(), ((0, 2000), (0, 2000), (0, 0)), constant_values=255)
    pixels[1500:1502, 900:902] = (0, 150, 90)
    assert len(as_logo(pixels).palette) == 4
    assert (shown(as_logo(pixels, 5, lock=["#00965a"]))[1500:1502, 900:902, :3] == (0, 150, 90)).all()


@pytest.mark.parametrize("gap", [4, 8])
def test_close_and_tiny_inks_of_clean_art_stay_exact(gap):
    close = tuple(level + gap for level in NAVY)

    def draw(pen):
        pen.ellipse((60, 60, 700, 700), 1)
        pen.ellipse((200, 200, 400, 400), 2)
        pen.ellipse((900, 300, 930, 330), 3)

    drawn = Drawn.of([WHITE, NAVY, close, RED], draw)
    palette = as_logo(drawn.pixels()).palette
    assert (len(palette), worst_miss(drawn.inks, palette)) == (4, 0)


@pytest.mark.parametrize("slant", [0, 5, 40])
@pytest.mark.parametrize(("ink", "width"), [(1, 2), (1, 6), (2, 4), (2, 6)])
def test_a_faint_or_gray_line_is_unbroken_and_in_one_ink(ink, width, slant):
    def draw(pen):
        pen.ellipse((20, 600, 200, 780), 1)
        pen.ellipse((300, 600, 480, 780), 2)
        pen.line((60, 103, 1150, 103 + SCALE * slant), ink, width)

    drawn = Drawn.of([WHITE, NAVY, GRAY], draw)
    line = drawn.numbers(shown(as_logo(drawn.pixels(), 3)))[:90, 14:188]
    assert (line > 0).any(axis=0).all()
    assert len(np.unique(line)) == 2


@pytest.mark.parametrize("ground", [WHITE, (0, 0, 0, 0)])
def test_smooth_edges_add_blends_to_the_inks(ground):
    drawn = logo([ground, *FOUR_INKS[1:]])
    pipeline = Pipeline(drawn.pixels()[None])
    hard, smooth = (pipeline.run(Settings(k=4, edges="clean", smooth_edges=on), Job()) for on in (False, True))
    inks = [swatch.color for swatch in smooth.table.swatches if not swatch.blend]
    assert inks == [swatch.color for swatch in hard.table.swatches]
    assert smooth.wcss < 0.1 * hard.wcss
    assert ((smooth.palette[:, 3] % 255) > 0).any() == (ground != WHITE)


def test_smooth_edges_stay_within_256_entries():
    random = np.random.default_rng(0)
    blocks = (
        random.integers(0, 256, (40, 3)).astype(float)[random.integers(0, 40, (14, 14))].repeat(14, 0).repeat(14, 1)
    )
    pixels = as_bytes(gaussian_filter(blocks, (0.6, 0.6, 0)))
    result = Pipeline(pixels[None]).run(Settings(k=30, edges="clean", smooth_edges=True), Job())
    assert sum(not swatch.blend for swatch in result.table.swatches) == 30
    assert 240 < len(result.palette) <= 256


@needs_data
def test_real_files_get_about_their_inks():
    labels = [line.split("\t") for line in (DATA / "real" / "inks.tsv").read_text().splitlines()[1:]]
    counts = [len(as_logo(open_picture(DATA / "real" / name).pixels).palette) for name, _, _ in labels]
    misses = np.array([max(int(low) - n, n - int(high), 0) for n, (_, low, high) in zip(counts, labels, strict=True)])
    assert np.count_nonzero(misses == 0) >= 24
    assert np.count_nonzero(misses <= 1) >= 29


def two_discs(inks):
    def draw(pen):
        pen.ellipse((90, 120, 690, 720), 1)
        pen.ellipse((240, 270, 540, 570), 2)
        pen.ellipse((780, 240, 1110, 570), len(inks) - 1)

    return Drawn.of(inks, draw)


@pytest.mark.parametrize("banded", [False, True])
@pytest.mark.parametrize("ink", [(190, 30, 30), (50, 110, 170), (90, 90, 90)])
def test_a_gradient_is_one_ink_near_its_middle_color(ink, banded):
    drawn = two_discs([WHITE, ink, YELLOW])
    slope = np.linspace(-24, 24, 140)[:, None, None]
    pixels = as_bytes(drawn.pixels() + drawn.cover[1, ..., None] * (4 * np.rint(slope / 4) if banded else slope))
    palette = as_logo(pixels).palette
    assert len(palette) == 3
    assert worst_miss([ink], palette) < 16


@pytest.mark.parametrize("inks", [((60, 110, 170), (82, 132, 192)), ((200, 200, 200), (175, 175, 175))])
def test_close_inks_with_a_border_between_them_stay_apart_in_a_scan(inks):
    drawn = two_discs([WHITE, *inks, RED])
    soft = gaussian_filter(drawn.pixels().astype(float), (0.8, 0.8, 0))
    result = as_logo(jpeg(as_bytes(soft + np.random.default_rng(0).normal(0, 4, soft.shape)), 85))
    assert (len(result.palette), pieces(result.indices)) == (4, 4)


def test_a_sharpened_gray_has_no_line_of_paper_along_its_halo():
    drawn = two_discs([WHITE, (155, 155, 155), (99, 99, 99), RED])
    pixels = drawn.pixels().astype(float)
    result = as_logo(as_bytes(pixels + 0.8 * (pixels - gaussian_filter(pixels, (1.5, 1.5, 0)))))
    assert (drawn.numbers(shown(result))[drawn.cover[1] == 1] == 1).all()


def test_faint_pencil_keeps_its_strokes_beside_a_paler_ruling():
    def draw(pen):
        for across in range(30, 1200, 60):
            pen.line((across, 0, across, 840), 2, 9)
        write(pen, (20, 40), 30, 1, "Dull lead")

    drawn = Drawn.of([(237, 235, 195), (130, 130, 118), (222, 224, 192)], draw)
    soft = gaussian_filter(drawn.pixels().astype(float), (0.8, 0.8, 0))
    result = as_logo(jpeg(as_bytes(soft + np.random.default_rng(0).normal(0, 2, soft.shape)), 80))
    assert (shown(result)[drawn.cover[1] == 1, 0] < 160).mean() > 0.97


def test_many_close_fills_of_clean_art_all_stay():
    pixels = texture(3, 4).repeat(40, 0).repeat(40, 1)
    assert np.array_equal(shown(as_logo(pixels))[..., :3], pixels)


@pytest.mark.parametrize("gray", [220, 210])
def test_a_pale_face_within_a_ring_is_not_evened_away_as_uneven_light(gray):
    def draw(pen):
        pen.ellipse((200, 20, 1000, 820), 1)
        pen.ellipse((280, 100, 920, 740), 2)

    drawn = Drawn.of([WHITE, (99, 99, 99), (gray,) * 3], draw)
    lit = drawn.pixels() * np.linspace(0.93, 1, 200)[:, None]
    result = as_logo(jpeg(as_bytes(lit + np.random.default_rng(0).normal(0, 3, lit.shape)), 85))
    assert (len(result.palette), pieces(result.indices)) == (3, 3)


@pytest.mark.parametrize("shade", [(237, 146, 0), (241, 161, 30)])
@pytest.mark.parametrize("quality", [50, 75])
def test_a_small_shade_beside_its_fill_is_an_ink_in_a_jpeg(quality, shade):
    def draw(pen):
        pen.ellipse((240, 60, 960, 780), 1)
        pen.ellipse((550, 380, 650, 480), 2)
        pen.ellipse((400, 240, 480, 320), 3)

    drawn = Drawn.of([WHITE, (255, 200, 61), shade, NAVY], draw)
    palette = as_logo(jpeg(drawn.pixels(), quality)).palette
    assert len(palette) == 4
    assert worst_miss(drawn.inks, palette) < 20


@pytest.mark.parametrize("edges", ["auto", "clean"])
@pytest.mark.parametrize("ink", [1, 2])
def test_small_text_stays_in_one_ink_beside_a_darker_or_a_paler_one(ink, edges):
    def draw(pen):
        pen.ellipse((20, 600, 200, 780), 1)
        pen.ellipse((300, 600, 480, 780), 2)
        for top in (10.2, 35.5, 60.9):
            write(pen, (4.3, top), 13, ink)

    drawn = Drawn.of([WHITE, (0, 0, 0), (110, 110, 110)], draw)
    counts = np.bincount(drawn.numbers(shown(quantize(drawn.pixels(), 3, edges=edges)))[:90].ravel(), minlength=3)
    assert counts[ink] > 0.98 * counts[1:].sum()
