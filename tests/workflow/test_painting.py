"""Fill, Brush and replaced colors: what they change, and what they outlast."""

import io
from functools import partial

import numpy as np
import pytest
import resvg_py
from PIL import Image
from scipy.ndimage import binary_dilation, binary_erosion

from quantizer.base.edits import Fill, Stroke
from quantizer.base.job import Job
from quantizer.base.view import Area, View
from quantizer.engine.drafting import draft
from quantizer.engine.mapping.painting import areas_of
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.prepare.areas import bounds
from quantizer.files.output_formats import FORMATS
from quantizer.workflow import export, palette_edits
from tests.drawn import NAVY, RED, WHITE, YELLOW, Drawn, logo, off_blends
from tests.pictures import over, premultiplied, shown, texture
from tests.workflow.test_lasting_edits import PICO, Desk
from tests.workflow.test_sending import sprite, where

LOGO, PURPLE = logo([WHITE, NAVY, RED, YELLOW]), (110, 30, 200, 255)
PENTAGON = LOGO.cover[3] == 1


class PaintingDesk(Desk):
    def entry(self, color):
        return color and min(self.swatches, key=lambda swatch: np.abs(np.subtract(swatch.color[:3], color[:3])).sum())

    def fill(self, x, y, color, frame=None):
        """At a pixel of the result. No color is clear."""
        result = self.result
        area = areas_of(result.undithered[frame or 0], result.table.swatches).around(y, x)
        rows, columns = bounds(area)
        step = np.array(result.box[2:]) / result.undithered.shape[:0:-1]
        corner, size = np.array([columns.start, rows.start]), np.array(area[rows, columns].shape[::-1])
        box = (*(result.box[:2] + corner * step).tolist(), *(size * step).tolist())
        mark = partial(Fill.of, box=box, mask=area[rows, columns], frame=frame)
        palette_edits.add_mark(self.document, "Fill", self.entry(color), mark, self.swatches)

    def brush(self, points, radius, color, frame=None):
        mark = partial(Stroke, points=tuple(points), radius=radius, frame=frame)
        palette_edits.add_mark(self.document, "Brush", self.entry(color), mark, self.swatches)

    def recolor(self, color, new, *along):
        palette_edits.recolor(self.document, self.entry(color), new, self.swatches, [*map(self.entry, along)])

    @property
    def pixels(self):
        return shown(self.result)[0]

    def saved(self, key):
        self.document.set_format(FORMATS[key])
        data = export.encode_result(self.result, self.document.picture, FORMATS[key], 0, Job())
        if key == "svg":
            data = bytes(resvg_py.svg_to_bytes(svg_string=data.decode(), width=self.result.indices.shape[2]))
        return np.asarray(Image.open(io.BytesIO(data)).convert("RGBA"))


@pytest.mark.parametrize(("k", "damage"), [(4, "none"), (16, "none"), (4, "jpeg"), (16, "jpeg")])
def test_a_fill_takes_its_area_and_its_edges_and_nothing_else(k, damage):
    desk = PaintingDesk(LOGO.pixels(damage), k=k)
    before, red = desk.pixels, desk.entry(RED).color
    desk.fill(46, 46, RED)
    near = binary_dilation(LOGO.cover[3] > 0, iterations=3)
    assert where(desk.pixels, red)[binary_erosion(PENTAGON)].all()
    assert off_blends(desk.pixels[near], [NAVY, RED]).max() < 25
    assert (desk.pixels != before).any(axis=-1)[~near].mean() < 0.001


def test_a_filled_edge_is_as_smooth_as_the_palette_allows():
    def draw(pen):
        pen.ellipse((60, 60, 500, 500), 1)
        pen.ellipse((600, 60, 1040, 500), 2)

    drawn = Drawn.of([WHITE, NAVY, RED], draw)
    desk = PaintingDesk(drawn.pixels(), k=14)
    desk.fill(46, 46, RED)
    assert np.abs(desk.pixels[:, :90].astype(int) - desk.pixels[:, 90:180]).max() < 50
    assert len(np.unique(desk.pixels[:, :90].reshape(-1, 4), axis=0)) > 4


@pytest.mark.parametrize(
    "changes",
    [{"k": 3}, {"k": 20}, {"width": 600}, {"width": 70}, {"simplify": 0.7}, {"dither": "diffusion"}, {"palette": PICO}],
    ids=str,
)
def test_paint_outlasts_other_settings(changes):
    desk = PaintingDesk(LOGO.pixels(), k=4)
    desk.fill(46, 46, RED)
    desk.brush([(160, 20), (185, 60)], 6, RED)
    desk.document.change("", **changes)
    pixels, red = desk.pixels, desk.entry(RED).color
    cover = np.asarray(Image.fromarray(LOGO.cover.argmax(axis=0).astype(np.uint8)).resize(pixels.shape[1::-1], 0))
    assert where(pixels, red)[binary_erosion(cover == 3, iterations=3)].all()
    assert where(pixels, red)[binary_erosion(cover == 1, iterations=3)].mean() < 0.001
    assert off_blends(pixels[binary_dilation(cover == 3)], [desk.entry(NAVY).color[:3], red[:3]]).max() < 40
    assert tuple(pixels[len(pixels) * 40 // 140, pixels.shape[1] * 172 // 200]) == red


def test_a_fill_does_not_flood_the_area_that_swallows_its_own():
    pixels = np.full((60, 90, 3), 250, np.uint8)
    pixels[20:40, 10:30], pixels[:, 60:75], pixels[:, 75:] = 235, RED, NAVY
    desk = PaintingDesk(pixels, k=4)
    desk.fill(15, 25, RED)
    desk.document.change("", k=3)
    assert np.array_equal(where(desk.pixels, (*RED, 255))[:, :60], pixels[:, :60, 0] == 235)


@pytest.mark.parametrize("changes", [{"k": 3}, {"k": 20}, {"simplify": 0.9}, {"width": 160}], ids=str)
def test_in_a_photo_all_that_was_filled_stays_filled(changes):
    desk = PaintingDesk(texture(60, 80), k=6, simplify=0.4)
    desk.fill(40, 30, None)
    filled = desk.pixels[..., 3] == 0
    desk.document.change("", **changes)
    step = desk.pixels.shape[1] // 80
    now = desk.pixels[::step, ::step, 3] == 0
    assert now[filled].all()
    assert now.sum() < 2 * filled.sum()


def test_paint_stays_in_its_place_under_a_crop():
    desk = PaintingDesk(LOGO.pixels(), k=4)
    desk.fill(46, 46, RED)
    desk.brush([(90, 80)], 4, NAVY)
    whole = desk.pixels
    desk.document.change("", crop=(30, 20, 110, 70))
    assert (desk.pixels != whole[20:90, 30:140]).any(axis=-1).mean() < 0.003


def test_paint_follows_its_swatch_through_replace_and_merge_and_ends_with_delete():
    desk = PaintingDesk(LOGO.pixels(), k=4)
    desk.fill(46, 46, RED)
    desk.recolor(RED, PURPLE)
    assert where(desk.pixels, PURPLE)[PENTAGON].all()
    desk.document.undo()
    navy = desk.entry(NAVY)
    palette_edits.merge(desk.document, {navy: 9, desk.entry(RED): 1}, desk.swatches, True)
    assert where(desk.pixels, navy.color)[PENTAGON].all()
    desk.document.undo()
    desk.delete(desk.swatches.index(desk.entry(RED)))
    assert where(desk.pixels, (*YELLOW, 255))[PENTAGON].all()


@pytest.mark.parametrize("key", ["png", "gif", "svg"])
def test_paint_and_clear_reach_every_format(key):
    desk = PaintingDesk(LOGO.pixels(), k=4)
    desk.fill(46, 46, None)
    desk.brush([(160, 20), (185, 60)], 6, NAVY)
    saved = desk.saved(key)
    assert not saved[binary_erosion(PENTAGON), 3].any()
    assert over(saved, 0)[binary_dilation(PENTAGON, iterations=3)].max() <= max(NAVY) + 2
    assert tuple(saved[40, 172]) == (*NAVY, 255)


def test_separations_have_the_paint(tmp_path):
    desk = PaintingDesk(LOGO.pixels(), k=4)
    desk.fill(46, 46, RED)
    assert export.write_separations(desk.result, desk.document.picture, FORMATS["png"], 0, tmp_path, False, Job()) == 3
    assert np.asarray(Image.open(next(tmp_path.glob("*e5383b*"))).convert("RGBA"))[PENTAGON, 3].all()


def test_the_smallest_brush_paints_one_pixel_of_a_sprite():
    desk = PaintingDesk(sprite(), k=6)
    before = desk.pixels
    color = next(swatch.color for swatch in desk.swatches if swatch.color[3] and swatch.color != tuple(before[7, 4]))
    desk.brush([(4.5, 7.5)], 0.5, color)
    assert np.argwhere((desk.pixels != before).any(axis=-1)).tolist() == [[7, 4]]


def test_paint_is_on_one_frame_or_on_all():
    desk = PaintingDesk(LOGO.pixels(), k=4)
    desk.pipeline = Pipeline(np.stack([LOGO.pixels()] * 3))
    desk.fill(46, 46, RED, frame=1)
    desk.brush([(180, 20)], 3, NAVY)
    frames = shown(desk.result)
    assert [tuple(frame[46, 46, :3]) for frame in frames] == [YELLOW, RED, YELLOW]
    assert (frames[:, 20, 180, :3] == NAVY).all()


def test_a_draft_has_the_paint():
    desk = PaintingDesk(texture(60, 80), k=6, crop=(10, 5, 60, 50))
    desk.fill(20, 20, None)
    desk.brush([(50, 30), (60, 40)], 4, WHITE)
    made = draft(desk.pipeline.fork(), desk.document.settings, View(Area(0.2, 0.2, 1, 1), 60), 0, None, Job())
    assert (shown(made.result)[0] != desk.pixels[10:, 12:]).any(axis=-1).mean() < 0.01


def test_the_error_leaves_out_what_was_painted_or_made_clear():
    photo = texture(60, 80)
    desk = PaintingDesk(photo, k=6)
    lightest = desk.swatches[-1]
    desk.recolor(lightest.color, (255, 255, 255, 0))
    before, psnr = desk.pixels, desk.result.psnr
    desk.brush([(10, 10), (70, 10)], 5, (0, 0, 0))
    counted = before[..., 3] > 0
    counted &= np.hypot(np.arange(60)[:, None] - 9.5, (np.abs(np.arange(80) - 39.5) - 30).clip(0)) > 5
    assert desk.result.wcss == pytest.approx(((premultiplied(photo) - desk.pixels)[counted] ** 2).sum())
    assert desk.result.psnr == pytest.approx(psnr, abs=1)
    assert psnr > 18


@pytest.mark.parametrize("is_gif_first", [False, True])
def test_a_gif_of_an_ink_made_clear_has_its_preview_and_the_strokes_weight(is_gif_first):
    desk = PaintingDesk(LOGO.pixels("jpeg"), k=4)
    desk.recolor(WHITE, (255, 255, 255, 0))
    desk.document.change("", k=12)
    if not is_gif_first:
        desk.recolor(RED, (225, 60, 60, 255))
    saved = desk.saved("gif")
    assert np.array_equal(premultiplied(saved), premultiplied(desk.pixels))
    assert len(np.unique(premultiplied(desk.result.palette), axis=0)) == len(desk.swatches)
    assert saved[92:, :, 3].mean() / 255 == pytest.approx(LOGO.cover[1, 92:].mean(), rel=0.15)
    assert desk.result.psnr > 20


def shaded_balls():
    light = np.linspace(0.45, 1, 60)[:, None, None]
    return (np.repeat([[(220, 40, 30), (40, 170, 60), (150, 150, 150)]], 30, axis=1) * light).astype(np.uint8)


def test_a_replaced_color_takes_its_shades_along_and_gives_them_back():
    desk, blue = PaintingDesk(shaded_balls(), k=3), (30, 70, 200, 255)
    desk.recolor((160, 30, 20), blue)
    desk.document.change("", k=12)
    ball, others = desk.pixels[:, :30].astype(int), desk.pixels[:, 30:].astype(int)
    assert (ball[..., 2] > ball[..., 0] + 60).all()
    assert (others[..., 2] < others[..., 0] + 40).all()
    assert len(steps := list(dict.fromkeys(ball[:, 0].sum(axis=1).tolist()))) >= 3
    assert steps == sorted(steps)
    desk.recolor(blue, (200, 180, 0, 255))
    assert (desk.pixels[:, :30, 2] < desk.pixels[:, :30, 1]).all()
    palette_edits.restore(desk.document, [swatch for swatch in desk.swatches if swatch.recolored], desk.swatches)
    assert np.abs(desk.pixels[..., :3].astype(int) - shaded_balls()).max() < 40


def test_several_swatches_are_recolored_together_in_their_steps_of_lightness():
    desk = PaintingDesk(shaded_balls(), k=9)
    reds = list(dict.fromkeys(map(tuple, desk.pixels[:, 0].tolist())))
    desk.recolor(reds[0], (20, 40, 130, 255), *reds[1:])
    blues = list(dict.fromkeys(map(tuple, desk.pixels[:, 0].tolist())))
    assert blues[0] == (20, 40, 130, 255)
    assert len(blues) == len(reds) > 2
    assert blues == sorted(blues, key=sum)
    assert all(blue > red + 60 for red, _, blue, _ in blues)


def test_with_smooth_edges_colors_counts_the_inks_through_every_edit():
    desk = PaintingDesk(LOGO.pixels(), k=4, smooth_edges=True)
    edits = [
        (lambda: desk.recolor(RED, PURPLE), 4),
        (lambda: desk.fill(46, 46, None), 5),
        (lambda: desk.document.change("", width=150), 5),
        (lambda: desk.delete(desk.swatches.index(desk.entry(YELLOW))), 4),
        (lambda: desk.document.change("", k=3), 3),
    ]
    for edit, inks in edits:
        edit()
        assert desk.document.settings.k == sum(not swatch.blend for swatch in desk.swatches) == inks
        assert any(swatch.blend for swatch in desk.swatches)
