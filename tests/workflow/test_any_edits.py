"""After any run of edits, settings, presets and formats, the file is the preview, and undo and projects are exact."""

import io
import random

import numpy as np
import pytest
import resvg_py
from PIL import Image
from scipy.ndimage import maximum_filter, minimum_filter

from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import PRESET_NAMES
from quantizer.cli import main
from quantizer.engine.pipeline import Pipeline
from quantizer.files.output_formats import FORMATS
from quantizer.files.projects import Project, encode_project
from quantizer.files.source import Source, as_png
from quantizer.workflow import export, palette_edits
from quantizer.workflow.presets import preset_changes
from tests.drawn import logo
from tests.pictures import case, premultiplied, rgba, texture
from tests.workflow.test_lasting_edits import PICO
from tests.workflow.test_painting import PaintingDesk
from tests.workflow.test_sending import sprite

PICTURES = {
    "jpeg": lambda: logo().pixels("jpeg"),
    "photo": lambda: texture(60, 80),
    "soft": lambda: np.ascontiguousarray(case("soft-shadow")[::2, ::2]),
    "sprite": sprite,
}


def moves_of(desk, generator):
    document, choice, below = desk.document, generator.choice, generator.randrange
    height, width = document.picture.pixels.shape[:2]

    def swatch():
        return choice(desk.swatches)

    def paint():
        return choice([swatch().color, swatch().color, None])

    def place():
        return generator.uniform(0, width), generator.uniform(0, height)

    def change(**choices):
        return lambda: document.change("", **{name: choice(values) for name, values in choices.items()})

    def send():
        color = tuple(rgba(document.picture.pixels)[below(height), below(width)].tolist())
        palette_edits.send_color(document, color, swatch(), desk.swatches)

    return [
        lambda: desk.merge(*(below(len(desk.swatches)) for _ in range(2))),
        lambda: desk.delete(below(len(desk.swatches))),
        desk.reverse,
        send,
        lambda: palette_edits.set_locked(document, [swatch()], choice([True, False]), desk.swatches),
        lambda: palette_edits.add_lock(document, choice([*PICO, (9, 99, 9, 99)]), desk.swatches),
        lambda: palette_edits.recolor(document, swatch(), choice(PICO), desk.swatches, [swatch()][: below(2)]),
        lambda: palette_edits.recolor(document, swatch(), (255, 255, 255, choice([0, 90, 200])), desk.swatches),
        lambda: palette_edits.restore(document, [swatch()], desk.swatches),
        lambda: palette_edits.take_back(document, [swatch()], desk.swatches),
        lambda: desk.fill(*map(below, desk.result.undithered.shape[:0:-1]), paint()),
        lambda: desk.brush([place(), place()], choice([0.5, 2, 9]), paint()),
        change(k=[3, 5, 8, 12, 40]),
        change(k=[6, 12], order=["natural", "use", "hue"]),
        change(background=["keep", "remove", "remove-all"]),
        change(crop=[None, (3, 2, width // 2, height - 5), (width // 3, 0, width // 2, height // 2)]),
        change(width=[None, width // 2, width + 9], scale=[1, 1, 2]),
        change(dither=["none", "diffusion", "ordered"], simplify=[0, 0, 0.5], smooth_edges=[False, False, True]),
        change(transparency=["keep", "keep", "binary", "flatten"]),
        change(palette=[None, None, PICO], match=["nearest", "fitted"]),
        change(vivid=[0, 0.7], contrast=[0, 0, 0.4]),
        lambda: document.use_preset(name := choice(PRESET_NAMES), preset_changes(name, document.picture, Job())),
        *[lambda: document.set_format(FORMATS[choice(["png", "png", "gif", "gif", "webp", "bmp", "svg"])])] * 2,
    ]


def check_file(data, output_format, preview):
    if not output_format.is_traced:
        assert np.array_equal(premultiplied(np.asarray(Image.open(io.BytesIO(data)).convert("RGBA"))), preview)
        return
    drawn = resvg_py.svg_to_bytes(svg_string=data.decode(), width=preview.shape[1], height=len(preview))
    drawn = np.asarray(Image.open(io.BytesIO(bytes(drawn))).convert("RGBA").resize(preview.shape[1::-1]))
    # Curves part from the pixels at their edges.
    is_inside = (maximum_filter(preview, (5, 5, 1)) == minimum_filter(preview, (5, 5, 1))).all(axis=-1)
    assert (np.abs(premultiplied(drawn) - preview).max(axis=-1)[is_inside] > 3).sum() <= 0.02 * is_inside.size


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", PICTURES)
def test_the_file_is_the_preview_and_undo_and_a_project_give_it_again(name, seed, tmp_path):
    generator, pixels = random.Random(f"{name}{seed}"), PICTURES[name]()
    desk, path = PaintingDesk(pixels, k=6), tmp_path / "picture.quantizer"
    document, moves = desk.document, moves_of(desk, generator)
    picture = Source("picture.png", as_png(pixels)).picture(False, Job())

    def encoded():
        return export.encode_result(desk.result, picture, document.step.output_format, 0, Job())

    files = [encoded()]
    while len(files) < 25:
        step = document.step
        try:
            generator.choice(moves)()
            data = encoded()
        except SettingsError:
            document.return_to(step.settings, step.output_format)
            continue
        if document.step is step:
            continue
        files.append(data)
        output_format = document.step.output_format
        scale = document.settings.scale
        check_file(data, output_format, premultiplied(desk.pixels.repeat(scale, axis=0).repeat(scale, axis=1)))
        assert {mark.entry for mark in document.settings.edits.marks} <= {swatch.id for swatch in desk.swatches}
        if len(files) % 3 == 0:
            source, finished = Source("picture.png", as_png(pixels)), tuple(desk.swatches)
            path.write_bytes(encode_project(Project(source, document.settings, output_format, finished=finished)))
            target = path.with_suffix(output_format.suffixes[0])
            assert main([str(path), "-o", str(target), "--force"]) == 0
            assert target.read_bytes() == data
    for data in files[-2::-1]:
        document.undo()
        desk.pipeline = generator.choice([desk.pipeline, Pipeline(pixels[None])])
        assert encoded() == data
