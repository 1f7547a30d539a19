import io
import json
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from quantizer.base.colors import parse_hex
from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import PRESET_NAMES, Settings
from quantizer.cli import main
from quantizer.engine.pipeline import Pipeline
from quantizer.files.picture import Picture
from quantizer.files.reading import open_picture
from quantizer.files.source import Source
from quantizer.workflow import palette_edits
from quantizer.workflow.document import Document, Step
from quantizer.workflow.presets import PRESETS, find_start, preset_changes, preset_like
from tests.drawn import NAVY, RED, WHITE, YELLOW, Drawn, logo, write
from tests.pictures import distinct, rgba, texture
from tests.support import CASES, ROOT

PHOTO = texture(200, 300)
FOUR_INKS = logo([WHITE, NAVY, RED, YELLOW])


def pixel_art(colors=40, cells=30):
    random = np.random.default_rng(1)
    table = random.integers(0, 256, (colors, 3), np.uint8)
    return table[random.integers(0, colors, (cells, cells))].repeat(3, axis=0).repeat(3, axis=1)


def on_a_gradient(art):
    sheet = np.linspace(60, 200, 200).astype(np.uint8)[None, :, None].repeat(120, axis=0).repeat(3, axis=2)
    sheet[: len(art), : art.shape[1]] = art
    return sheet


def page_of_text():
    def draw(pen):
        pen.rectangle((0, 0, 6000, 200), 2)
        for line in range(12):
            write(pen, (10, 44 + 16 * line), 11, 1, "A line of small print, as in any screenshot. " * 3)

    return Drawn.of([WHITE, NAVY, RED], draw, 700, 250).pixels()


def in_few_colors(pixels, dither):
    image = Image.fromarray(pixels)
    return np.asarray((image.convert("P") if dither else image.quantize(256)).convert("RGB"))


def picture_of(pixels):
    return Picture(np.ascontiguousarray(pixels)[None])


class Work:
    def __init__(self, pixels, preset=None):
        self.picture = picture_of(pixels)
        self.document = Document(Source("picture", b""), self.picture, Step())
        start = find_start(self.picture, Job(), preset)
        self.document.start_in(start.preset, start.changes)

    def use(self, name):
        self.document.use_preset(name, preset_changes(name, self.picture, Job()))

    @property
    def result(self):
        return Pipeline(self.picture.frames).run(self.document.settings, Job())

    @property
    def pixels(self):
        return self.result.palette[self.result.indices[0]]


def test_the_command_line_offers_every_preset():
    assert tuple(PRESETS) == PRESET_NAMES


def test_an_unknown_preset_is_refused_by_name():
    with pytest.raises(SettingsError, match="photo, poster, logo"):
        preset_changes("icon", picture_of(PHOTO), Job())


@pytest.mark.parametrize(
    ("make", "preset"),
    [
        (lambda: PHOTO, "photo"),
        (lambda: in_few_colors(PHOTO, dither=False), "photo"),
        (lambda: in_few_colors(PHOTO, dither=True), "photo"),
        (lambda: PHOTO[..., :1].repeat(3, axis=2), "photo"),
        (page_of_text, "photo"),
        (lambda: np.zeros((1, 1, 3), np.uint8), "photo"),
        (lambda: np.zeros((40, 40, 4), np.uint8), "photo"),
        (FOUR_INKS.pixels, "logo"),
        (lambda: FOUR_INKS.pixels("jpeg"), "logo"),
        (lambda: FOUR_INKS.inks[FOUR_INKS.labels], "logo"),
        (lambda: open_picture(CASES / "jpeg-logo-halo.jpg").pixels, "logo"),
        (pixel_art, "sprite"),
        (lambda: on_a_gradient(pixel_art()), "sprite"),
        (lambda: pixel_art(6, 200), "sprite"),
        (lambda: pixel_art(3, 2), "sprite"),
    ],
)
def test_a_picture_starts_in_the_preset_that_suits_it(make, preset):
    assert Work(make()).document.preset == preset


def test_a_jpeg_logo_starts_in_its_own_inks():
    result = Work(FOUR_INKS.pixels("jpeg")).result
    assert len(result.palette) == 4
    assert sorted(FOUR_INKS.numbers(result.palette)) == [0, 1, 2, 3]


def test_pixel_art_keeps_every_cell_as_it_is():
    art = rgba(pixel_art())
    art[:9, :9], art[9:18, :9, 3] = 0, 90
    assert np.array_equal(Work(art).pixels, art[::3, ::3])


def test_indexed_pixel_art_keeps_its_table_with_the_unused_entries():
    image = Image.fromarray((pixel_art()[..., 0] % 4 * 6).astype(np.uint8))
    image.putpalette(np.random.default_rng(0).integers(0, 256, 3 * 24).tolist())
    image.save(file := io.BytesIO(), "PNG")
    picture = Source("art.png", file.getvalue()).picture(False, Job())
    result = Pipeline(picture.frames, picture.indexed).run(Settings(**find_start(picture, Job()).changes), Job())
    assert np.array_equal(result.indices[0], np.asarray(image)[::3, ::3])


def test_a_sprite_of_another_picture_is_small_and_has_hard_transparency():
    fading = rgba(PHOTO)
    fading[..., 3] = np.linspace(0, 255, 300)
    pixels = Work(fading, "sprite").pixels
    assert (pixels.shape[:2], set(pixels[..., 3].flat)) == ((43, 64), {0, 255})
    assert Work(PHOTO[:20, :30], "sprite").pixels.shape[:2] == (20, 30)


def test_a_poster_has_few_colors_and_less_outline_than_they_alone_give():
    def outline(pixels):
        return np.count_nonzero((pixels[1:] != pixels[:-1]).any(axis=-1))

    grainy = np.clip(PHOTO + np.random.default_rng(0).normal(0, 6, PHOTO.shape), 0, 255).astype(np.uint8)
    plain = Work(grainy)
    plain.document.change("", k=8)
    poster = Work(grainy, "poster").pixels
    assert distinct(poster) <= 8
    assert outline(poster) < 0.5 * outline(plain.pixels)


@pytest.mark.parametrize("name", PRESET_NAMES)
def test_a_preset_owes_nothing_to_the_controls_before_it(name):
    work = Work(PHOTO, "sprite")
    work.document.change("", k=90, dither="ordered", simplify=0.2, space="rgb", keep_flats=False, edges="nearest")
    work.use(name)
    assert work.document.settings == Work(PHOTO, name).document.settings
    assert preset_like(work.document.settings) == name


def test_photo_is_the_defaults():
    assert Work(FOUR_INKS.pixels(), "photo").document.settings == Settings()


def test_a_preset_is_one_step_that_later_steps_stand_on():
    work = Work(PHOTO)
    document = work.document
    work.use("poster")
    document.change("Change Colors", k=5)
    assert document.preset == "poster"
    document.undo()
    assert (document.preset, document.undo_name) == ("poster", "Use Poster Preset")
    document.undo()
    assert (document.preset, document.settings, document.undo_name) == ("photo", Settings(), None)
    document.redo()
    assert document.preset == "poster"
    document.start_afresh()
    assert (document.preset, document.settings) == ("photo", Settings())


def test_a_preset_is_marked_even_if_the_controls_were_there_already():
    work = Work(PHOTO)
    work.document.change("", **preset_changes("poster", work.picture, Job()))
    work.use("poster")
    assert work.document.preset == "poster"


@pytest.mark.parametrize("name", PRESET_NAMES)
def test_a_preset_keeps_locks_and_replaced_colors_however_many(name):
    work = Work(PHOTO)
    locks = [(level, 0, 255, 255) for level in range(0, 200, 10)]
    work.document.change("", k=30, lock=locks)
    swatches = work.result.table.swatches
    palette_edits.recolor(work.document, swatches[-1], parse_hex("#00ff00"), swatches)
    work.use(name)
    assert {*locks, parse_hex("#00ff00")} <= {swatch.color for swatch in work.result.table.swatches}


@pytest.mark.parametrize("name", PRESET_NAMES)
def test_a_preset_keeps_an_imported_palette_whole(name):
    work = Work(PHOTO)
    work.document.change("", palette=[(level,) * 3 for level in range(0, 240, 20)])
    work.use(name)
    assert work.result.palette[:, 0].tolist() == list(range(0, 240, 20))


def test_what_was_changed_before_the_start_was_found_stays():
    picture = picture_of(FOUR_INKS.pixels())
    document, start = Document(Source("picture", b""), picture, Step()), find_start(picture, Job())
    document.change("Change Colors", k=9)
    document.start_in(start.preset, start.changes)
    assert document.settings == Settings(k=9)
    document.undo()
    assert (document.preset, document.settings.k, document.step) == ("logo", 4, document.fresh)


def test_opening_does_not_wait_for_the_compiler(tmp_path):
    code = f"""
import sys
from pathlib import Path
from quantizer.base.job import Job
from quantizer.files.source import read_source
from quantizer.workflow.kept_work import KeptWork
from quantizer.workflow.opening import open_source
open_source(read_source(Path({str(CASES / "logo-halo.png")!r})), False, KeptWork(Path({str(tmp_path)!r})), Job())
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


@pytest.fixture
def batch(tmp_path, capsys):
    def run(pictures, *flags):
        for number, pixels in enumerate(pictures):
            Image.fromarray(pixels).save(tmp_path / f"{number}.png")
        assert main([str(tmp_path), "-o", f"{tmp_path}/out/", "--json", *flags]) == 0
        return [json.loads(line) for line in capsys.readouterr().out.splitlines()]

    return run


def test_each_picture_of_a_batch_gets_its_own_version_of_a_preset(batch):
    records = batch([FOUR_INKS.pixels(), logo().pixels()], "--preset", "logo")
    assert [len(record["palette"]) for record in records] == [4, 5]


def test_logos_on_one_palette_get_all_their_inks(batch):
    other = logo([WHITE, NAVY, (0, 150, 90), (120, 60, 200)])
    first, second = batch([FOUR_INKS.pixels(), other.pixels()], "--preset", "logo", "--shared-palette")
    assert first["palette"] == second["palette"]
    assert len(first["palette"]) == 6


def test_sprites_on_one_palette_each_get_their_own_size(batch):
    records = batch([PHOTO, pixel_art()], "--preset", "sprite", "--shared-palette")
    assert records[0]["palette"] == records[1]["palette"]
    assert [open_picture(record["output"]).pixels.shape[:2] for record in records] == [(43, 64), (30, 30)]


def test_a_preset_applies_over_a_project_and_its_settings(batch, tmp_path):
    project = str(tmp_path / "work.quantizer")
    batch([PHOTO], "-k", "40", "--lock", "#ff00ff", "--save-project", project)
    for number, inputs in enumerate([[project], [str(tmp_path / "0.png"), "--settings", project]]):
        target = tmp_path / f"{number}.gif"
        assert main([*inputs, "--preset", "sprite", "-o", str(target)]) == 0
        with Image.open(target) as image:
            assert image.size == (64, 43)
            assert [255, 0, 255] in np.reshape(image.getpalette(), (-1, 3)).tolist()
            assert len(image.getpalette()) == 3 * 16


@pytest.mark.parametrize(("name", "k"), [("photo", None), ("logo", 4), ("sprite", 17)])
def test_a_sample_is_of_the_kind_that_its_preset_is_for(name, k):
    start = find_start(open_picture(PRESETS[name].sample), Job())
    assert (start.preset, start.changes["k"]) == (name, k)
