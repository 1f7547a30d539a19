"""Sending a color of the picture to a chosen entry of the palette."""

import numpy as np
import pytest
from scipy.ndimage import maximum_filter

from quantizer.base.colors import CLEAR
from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.view import Area, View
from quantizer.engine.drafting import draft
from quantizer.engine.pipeline import Pipeline
from quantizer.files.output_formats import FORMATS
from quantizer.files.projects import Project
from quantizer.files.source import Source, as_png
from quantizer.workflow import export, palette_edits
from quantizer.workflow.kept_work import KeptWork, key_of
from quantizer.workflow.opening import open_source
from quantizer.workflow.revising import for_other_pictures, with_palette_of
from tests.drawn import NAVY, RED, WHITE, YELLOW, logo
from tests.pictures import rgba, texture
from tests.workflow.test_lasting_edits import PICO, Desk

FOREST, PINK, LIME = PICO[3], PICO[14], PICO[11]
GREEN, TWIN = (20, 215, 60, 255), (23, 219, 60, 255)
"""So alike that only an exact match tells them apart."""


def sprite():
    table = np.array([CLEAR, GREEN, TWIN, (250, 10, 70, 255), (30, 40, 80, 255), (255, 240, 230, 255)], np.uint8)
    return table[np.random.default_rng(0).integers(0, len(table), (12, 12))].repeat(2, axis=0).repeat(2, axis=1)


def where(pixels, color):
    return (rgba(pixels) == color).all(axis=-1)


class SendingDesk(Desk):
    def __init__(self, pixels, **options):
        super().__init__(pixels, **{"palette": PICO, **options})

    def entry(self, color):
        return next(swatch for swatch in self.swatches if swatch.color == color)

    def send(self, color, entry):
        palette_edits.send_color(self.document, color, self.entry(entry), self.swatches)

    @property
    def pixels(self):
        result = self.result
        return result.palette[result.indices[0]]


@pytest.fixture
def sent():
    desk = SendingDesk(sprite())
    desk.send(TWIN, PINK)
    return desk


def test_of_two_greens_on_one_entry_only_the_one_that_is_sent_moves():
    desk = SendingDesk(sprite())
    before, twins = desk.pixels, where(sprite(), TWIN)
    assert where(before, LIME)[twins | where(sprite(), GREEN)].all()
    desk.send(TWIN, FOREST)
    assert np.array_equal(desk.pixels, np.where(twins[..., None], FOREST, before))
    assert palette_edits.sent_to(desk.document.settings, desk.entry(FOREST)) == [TWIN]
    desk.document.undo()
    assert np.array_equal(desk.pixels, before)


def test_the_error_is_still_measured_against_the_picture(sent):
    assert sent.result.wcss == ((sent.pixels.astype(int) - sprite()) ** 2).sum()


def test_sending_again_changes_the_entry_and_taking_back_ends_it(sent):
    sent.send(TWIN, FOREST)
    assert not palette_edits.sent_to(sent.document.settings, sent.entry(PINK))
    assert where(sent.pixels, FOREST)[where(sprite(), TWIN)].all()
    palette_edits.take_back(sent.document, [sent.entry(FOREST)], sent.swatches)
    assert np.array_equal(sent.pixels, SendingDesk(sprite()).pixels)


@pytest.mark.parametrize(
    "changes",
    [
        {"k": 3},
        {"k": 5, "order": "use"},
        {"order": "hue"},
        {"dither": "diffusion"},
        {"dither": "ordered"},
        {"dither": "blue-noise", "dither_strength": 1},
        {"space": "rgb", "edges": "nearest"},
        {"transparency": "flatten"},
    ],
)
@pytest.mark.parametrize("is_reordered", [False, True])
def test_a_sent_color_stays_sent(sent, changes, is_reordered):
    if is_reordered:
        sent.reverse()
    sent.document.change("", **changes)
    assert where(sent.pixels, PINK)[where(sprite(), TWIN)].all()
    assert len(sent.swatches) == changes.get("k", len(sent.swatches))


def test_it_follows_its_entry_through_replace_and_merge_and_ends_with_delete(sent):
    twins, gold = where(sprite(), TWIN), (200, 160, 0, 255)
    palette_edits.recolor(sent.document, sent.entry(PINK), gold, sent.swatches)
    assert np.array_equal(where(sent.pixels, gold), twins)
    sent.document.undo()
    sent.merge(14, 12)
    sent.document.change("", k=4)
    (heir,) = [swatch for swatch in sent.swatches if PINK in swatch.sources]
    assert where(sent.pixels, heir.color)[twins].all()
    sent.delete(sent.swatches.index(heir))
    assert not sent.document.settings.sends


def test_another_palette_ends_it_with_a_word(sent):
    sent.document.change("", palette=PICO[:8])
    assert not sent.document.settings.sends
    assert "you sent" in sent.document.take_remark()


def test_it_goes_to_other_pictures_only_with_the_palette(sent):
    settings = sent.document.settings
    assert not for_other_pictures(settings).sends
    result = Pipeline(sprite()[None, ::-1].copy()).run(with_palette_of(settings, tuple(sent.swatches)), Job())
    assert np.array_equal(result.palette[result.indices[0]], sent.pixels[::-1])


def test_a_file_whose_own_table_is_the_palette_obeys_too():
    table = np.array([*PICO, PICO[0]], np.uint8)
    indices = np.random.default_rng(0).integers(0, 17, (8, 8), np.uint8).repeat(3, axis=0).repeat(3, axis=1)
    desk = SendingDesk(table[indices], palette=table.tolist())
    desk.pipeline = Pipeline(table[indices][None], (table, indices))
    desk.send(LIME, PINK)
    assert where(desk.pixels, PINK)[indices == 11].all()


@pytest.mark.parametrize("damage", ["none", "jpeg"])
@pytest.mark.parametrize("dither", ["none", "diffusion"])
def test_an_ink_goes_with_its_edges(damage, dither):
    drawn, purple = logo([WHITE, NAVY, RED, YELLOW]), (120, 60, 200, 255)
    pixels = drawn.pixels(damage)
    desk = SendingDesk(pixels, palette=[WHITE, NAVY, RED, YELLOW, purple], dither=dither)
    desk.send(tuple(rgba(pixels)[46, 120].tolist()), purple)
    assert not where(desk.pixels, (*RED, 255)).any()
    assert where(desk.pixels, purple)[drawn.cover[2] > 0.8].mean() > 0.995
    assert drawn.strays(desk.pixels, [WHITE, NAVY, purple[:3], YELLOW]) < 0.02


def test_an_edge_pixel_stands_for_the_ink_that_it_has_more_of():
    drawn = logo([WHITE, NAVY, RED, YELLOW])
    edge = tuple(rgba(drawn.pixels())[(drawn.cover[2] > 0.65) & (drawn.cover[2] < 0.8)][0].tolist())
    desk = SendingDesk(drawn.pixels())
    desk.send(edge, LIME)
    assert where(desk.pixels, LIME)[drawn.cover[2] == 1].all()
    assert not where(desk.pixels, LIME)[~maximum_filter(drawn.cover[2] > 0, 3)].any()


def test_a_traced_file_has_the_entry_in_place_of_the_ink():
    desk = SendingDesk(logo([WHITE, NAVY, RED, YELLOW]).pixels(), palette=[WHITE, NAVY, RED, YELLOW, LIME])
    desk.send((*RED, 255), LIME)
    drawing = export.encode_result(desk.result, desk.document.picture, FORMATS["svg"], 0, Job())
    assert (b"#00e436" in drawing, b"#e5383b" in drawing) == (True, False)


@pytest.mark.parametrize("dither", ["none", "diffusion", "ordered"])
def test_in_a_photo_the_colors_near_it_go_too(dither):
    photo, magenta = texture(120, 160), (255, 0, 255, 255)
    color = tuple(rgba(photo)[60, 80].tolist())
    desk = SendingDesk(photo, palette=[*PICO, magenta], dither=dither)
    desk.send(color, magenta)
    gaps, moved = np.abs(photo.astype(int) - color[:3]).max(axis=-1), where(desk.pixels, magenta)
    assert moved[gaps <= 4].all()
    assert moved[gaps > 60].mean() < 0.002


def test_a_draft_sends_each_color_once():
    desk = SendingDesk(sprite())
    desk.send(TWIN, PINK)
    desk.send(PINK, FOREST)
    made = draft(desk.pipeline.fork(), desk.document.settings, View(Area(), 1000), 0, None, Job()).result
    assert np.array_equal(made.palette[made.indices[0]], desk.pixels)
    assert where(desk.pixels, PINK).any()


def test_kept_work_restores_it(sent, tmp_path):
    source, kept = Source("sprite.png", as_png(sprite())), KeptWork(tmp_path)
    project = Project(source, sent.document.settings, FORMATS["png"], finished=tuple(sent.swatches))
    kept.keep(key_of(None, [source.data]), project, with_source=False)
    assert open_source(source, False, kept, Job()).document.settings == sent.document.settings


def test_what_cannot_be_sent_is_refused_with_the_cause(sent):
    for color, entry in ((CLEAR, PINK), (GREEN, CLEAR)):
        with pytest.raises(SettingsError, match="opacity"):
            sent.send(color, entry)
    sent.send(GREEN, FOREST)
    sent.send(PICO[8], LIME)
    with pytest.raises(SettingsError, match="3 colors are locked, replaced, painted with or sent to"):
        sent.document.change("", k=2)


@pytest.mark.parametrize("k", [4, 9])
def test_a_color_is_sent_on_a_fitted_palette_too(k):
    drawn = logo([WHITE, NAVY, RED, YELLOW])
    desk = SendingDesk(drawn.pixels(), palette=None, k=4)
    desk.send((*RED, 255), (*NAVY, 255))
    desk.document.change("", k=k)
    assert where(desk.pixels, (*NAVY, 255))[drawn.cover[2] == 1].all()
    assert not where(desk.pixels, (*RED, 255)).any()


def test_a_picture_that_lacks_the_color_is_left_alone():
    desk, other = SendingDesk(logo([WHITE, NAVY, RED, YELLOW]).pixels()), logo([WHITE, NAVY, GREEN, YELLOW]).pixels()
    desk.send((*RED, 255), PINK)
    result = Pipeline(other[None]).run(with_palette_of(desk.document.settings, tuple(desk.swatches)), Job())
    assert np.array_equal(result.palette[result.indices[0]], SendingDesk(other).pixels)
