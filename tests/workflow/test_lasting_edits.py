"""Merges, deletions and a dragged order, under every later change of settings."""

import random

import numpy as np
import pytest

from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import Mask, Settings
from quantizer.base.view import Area, View
from quantizer.engine.drafting import draft
from quantizer.engine.pipeline import Pipeline
from quantizer.files.output_formats import FORMATS
from quantizer.files.palettes import BUILT_IN_PALETTES
from quantizer.files.picture import Picture
from quantizer.files.source import Source
from quantizer.workflow import export, palette_edits
from quantizer.workflow.document import Document, Step
from quantizer.workflow.projects import finished_palette
from tests.pictures import case, texture

PICO = BUILT_IN_PALETTES["pico-8"].colors
PICTURES = {
    "photo": lambda: texture(60, 80),
    "soft": lambda: case("soft-shadow"),
    "text": lambda: case("two-color-text"),
}


class Desk:
    def __init__(self, pixels, **options):
        picture = Picture(pixels[None])
        self.document = Document(Source("picture", b""), picture, Step(Settings(**options)))
        self.pipeline = Pipeline(picture.frames)

    @property
    def result(self):
        step = self.document.step
        return self.pipeline.run(export.settings_for(step.output_format, step.settings), Job())

    @property
    def swatches(self):
        return list(finished_palette(self.document.settings, self.result))

    def merge(self, *rows):
        shown, counts = self.swatches, self.result.counts
        palette_edits.merge(self.document, {shown[row]: int(counts[row]) for row in rows}, shown, False)

    def delete(self, row):
        palette_edits.delete(self.document, [self.swatches[row]], self.swatches)

    def reverse(self):
        palette_edits.arrange(self.document, "Move", self.swatches[::-1], None)


def edited(**options):
    desk = Desk(texture(60, 80), **{"k": 10, **options})
    deleted = desk.swatches[7].color
    desk.delete(7)
    desk.merge(2, 3)
    desk.reverse()
    return desk, next(swatch for swatch in desk.swatches if len(swatch.sources) == 2), deleted


@pytest.mark.parametrize(
    "options", [{}, {"dither": "diffusion"}, {"simplify": 0.4}, {"palette": PICO}, {"from_image": True}]
)
def test_a_step_of_k_adds_or_takes_one_swatch_and_moves_no_other(options):
    desk, merged, deleted = edited(**options)
    before = desk.swatches
    desk.document.change("", k=9)
    assert len(desk.swatches) == 9
    assert [swatch for swatch in desk.swatches if swatch in before] == before
    assert deleted not in [swatch.color for swatch in desk.swatches]
    desk.document.change("", k=7)
    assert len(desk.swatches) == 7
    assert merged in desk.swatches
    assert [swatch for swatch in before if swatch in desk.swatches] == desk.swatches
    desk.document.change("", k=8)
    assert desk.swatches == before


@pytest.mark.parametrize("changes", [{"simplify": 0.6}, {"min_area": 9}, {"dither": "ordered"}, {"k": 9}])
def test_a_draft_of_an_edited_palette_is_the_result(changes):
    desk = edited()[0]
    desk.document.change("", **changes)
    drafted = draft(desk.pipeline.fork(), desk.document.settings, View(Area(), 80), 0, None, Job()).result
    assert np.array_equal(drafted.palette[drafted.indices], desk.result.palette[desk.result.indices])


@pytest.mark.parametrize(
    "changes",
    [
        {"space": "rgb"},
        {"init": "random"},
        {"sample": 300},
        {"width": 30},
        {"importance": Mask(np.pad(np.full((10, 10), 255, np.uint8), ((0, 50), (0, 70))))},
        {"k": 4},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_other_settings_take_effect_and_keep_the_edits(changes):
    desk, merged, deleted = edited()
    before = desk.swatches
    desk.document.change("", **changes)
    after = desk.swatches
    assert len(after) == changes.get("k", 8)
    assert merged in after
    assert set(after) - set(before)
    assert min(np.abs(np.subtract(swatch.color, deleted)).max() for swatch in after) > 8
    assert sum(after[0].color) > sum(after[-1].color)


def test_a_palette_with_nothing_else_to_give_gets_a_deleted_color_back():
    desk = Desk(texture(60, 80), palette=PICO[:4])
    desk.delete(1)
    desk.document.change("", k=4)
    assert {swatch.color for swatch in desk.swatches} == set(PICO[:4])


def test_flattening_takes_the_transparent_entries_and_keeps_the_count():
    desk = Desk(case("feathered-edge"), k=8)
    desk.merge(2, 3)
    desk.document.change("", transparency="flatten")
    assert {swatch.color[3] for swatch in desk.swatches} == {255}
    assert len(desk.swatches) == 7


@pytest.mark.parametrize("name", PICTURES)
def test_any_run_of_edits_and_changes_gives_a_sound_palette(name):
    choice, pixels = random.Random(0).choice, PICTURES[name]()
    desk = Desk(np.ascontiguousarray(pixels[:120, :160]), k=8)
    document = desk.document

    def row():
        return choice(range(len(desk.swatches)))

    moves = [
        lambda: desk.merge(row(), row()),
        lambda: desk.delete(row()),
        desk.reverse,
        lambda: palette_edits.set_locked(document, [desk.swatches[row()]], choice([True, False]), desk.swatches),
        lambda: palette_edits.recolor(document, desk.swatches[row()], choice(PICO), desk.swatches),
        lambda: palette_edits.add_lock(document, choice(PICO), desk.swatches),
        lambda: document.change("", k=len(desk.swatches) + choice([1, -1])),
        lambda: document.change("", k=choice([3, 12, 40, 256])),
        lambda: document.change("", space=choice(["rgb", "perceptual"]), dither=choice(["none", "ordered"])),
        lambda: document.change("", transparency=choice(["keep", "binary", "flatten"])),
        lambda: document.change("", palette=choice([None, None, PICO])),
        lambda: document.set_format(FORMATS[choice(["png", "gif", "bmp"])]),
    ]
    carried = 0
    for _ in range(150):
        step = document.step
        try:
            choice(moves)()
            swatches = desk.swatches
        except SettingsError:
            document.return_to(step.settings, step.output_format)
            continue
        settings = export.settings_for(document.step.output_format, document.settings)
        carried += bool(settings.edits and not settings.edits.finished)
        shown = {swatch.color for swatch in desk.result.table.swatches}
        # A finished palette gets a clear entry on top when the format comes to need one.
        assert len(settings.edits.finished or swatches) <= settings.most_colors
        assert set(settings.lock) <= shown
    assert carried > 20
