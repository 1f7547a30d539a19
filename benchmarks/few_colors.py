"""Posters, and pictures on a given palette. The measures can rise while a picture gets worse, so see the sheets."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageOps

from benchmarks import designer_metrics, metrics
from benchmarks.corpus import Corpus, load
from benchmarks.drawings import Drawing
from benchmarks.reporting import header, row
from quantizer.base.arrays import Bytes, Floats
from quantizer.base.job import Job
from quantizer.base.settings import MATCHES, Settings
from quantizer.engine.pipeline import Pipeline
from quantizer.files.palettes.built_in import BUILT_IN_PALETTES
from quantizer.files.picture import Picture
from quantizer.workflow.presets import preset_changes

_PALETTES = {
    "Game Boy": BUILT_IN_PALETTES["game-boy"].colors,
    "four brand colors": ("#14213d", "#e5383b", "#fcbf49", "#ffffff"),
    "five without a gray": ("#1f4e5f", "#2e9c8a", "#e8c15c", "#f29d55", "#d9573b"),
    "black, white, red, blue": ("#111111", "#f5f5f0", "#d62828", "#3a86c8"),
    "PICO-8": BUILT_IN_PALETTES["pico-8"].colors,
}
_THUMBNAIL = (300, 300)


def _reduced(pipeline: Pipeline, **options: Any) -> Bytes:
    result = pipeline.run(Settings(**options), Job())
    return np.asarray(result.palette[result.indices[0]])


def _posters(pixels: Bytes, choices: list[dict[str, Any]]) -> list[Bytes]:
    preset, pipeline = preset_changes("poster", Picture(pixels[None], ""), Job()), Pipeline(pixels[None])
    return [_reduced(pipeline, **{**preset, **choice})[..., :3] for choice in choices]


def _held_out(corpus: Corpus) -> list[Bytes]:
    paths = corpus.paths("kodak")
    return [load(path)[..., :3] for path in paths[1::2] or paths]


def _spread(values: Floats, form: str) -> str:
    return f"{values.mean():{form}} ({values.min():{form}} to {values.max():{form}})"


def vivid(corpus: Corpus) -> None:
    choices: list[dict[str, Any]] = [{"k": k, "vivid": level} for level in (0, 1) for k in (5, 8)]
    measures = designer_metrics.tonal_range, designer_metrics.vividness, metrics.hue_drift
    found = [
        [[measure(pixels, poster) for measure in measures] for poster in _posters(pixels, choices)]
        for pixels in _held_out(corpus)
    ]
    header("K", "Vivid", "tonal range", "vividness", "hue drift")
    for choice, scores in zip(choices, np.moveaxis(found, 0, 2), strict=True):
        row(*choice.values(), *map(_spread, scores, (".2f", ".2f", ".0f")))
    boxes = corpus.root / "portraits" / "faces.tsv"
    if not boxes.exists():
        return
    faces = []
    for name, *box in map(str.split, boxes.read_text().splitlines()[1:]):
        pixels = load(boxes.with_name(name))
        faces.append([designer_metrics.skin(pixels, each, list(map(int, box))) for each in _posters(pixels, choices)])
    header("K", "Vivid", "skin astray, %", "a face's change of lightness")
    for choice, scores in zip(choices, np.moveaxis(faces, 0, 2), strict=True):
        row(*choice.values(), *map(_spread, scores, (".1f", "+.1f")))


def _borders_lost(drawing: Drawing, result: Bytes) -> float:
    """The percentage of the borders between inks that has one color on both sides."""
    inks, codes = drawing.cover.argmax(0), np.ascontiguousarray(result).view(np.uint32)[..., 0]
    colors = np.unique(codes, return_inverse=True)[1].reshape(codes.shape)
    taken = np.array([np.bincount(colors[inks == ink], minlength=1).argmax() for ink in range(len(drawing.cover))])
    pairs = np.hstack([[inks[1:].ravel(), inks[:-1].ravel()], [inks[:, 1:].ravel(), inks[:, :-1].ravel()]])
    first, second = pairs[:, pairs[0] != pairs[1]]
    return float(100 * (taken[first] == taken[second]).mean())


def fitted(corpus: Corpus) -> None:
    photos = [(Pipeline(pixels[None]), designer_metrics.steps(pixels)) for pixels in _held_out(corpus)]
    drawings = [Drawing.of(path.read_text()) for path in corpus.drawings()[1::2]]
    drawn = [(Pipeline(drawing.picture()[None]), drawing) for drawing in drawings]
    header("palette", "match", "photos: edges shown, %", "false contours, %", "drawings: borders lost, %")
    for name, palette in _PALETTES.items():
        for match in MATCHES:
            shown = ((had, _reduced(pipeline, palette=palette, match=match)[..., :3]) for pipeline, had in photos)
            edges = np.array([designer_metrics.edges(had, designer_metrics.steps(each)) for had, each in shown]).T
            lost = [_borders_lost(drawing, _reduced(each, palette=palette, match=match)) for each, drawing in drawn]
            row(name, match, _spread(edges[0], ".0f"), _spread(edges[1], ".1f"), _spread(np.array(lost), ".1f"))


def contact_sheets(corpus: Corpus) -> None:
    """A row for each picture: itself, posters of 3, 5 and 8 colors, and the fitted match on three palettes."""
    folder = Path(tempfile.mkdtemp(prefix="contact-sheets-"))
    pictures = [load(path)[..., :3] for path in corpus.paths("portraits")[:6]] + _held_out(corpus)
    for first in range(0, len(pictures), 6):
        rows = []
        for pixels in pictures[first : first + 6]:
            pipeline, results = Pipeline(pixels[None]), _posters(pixels, [{"k": k, "vivid": 1} for k in (3, 5, 8)])
            for name in ("Game Boy", "four brand colors", "PICO-8"):
                results.append(_reduced(pipeline, palette=_PALETTES[name], match="fitted")[..., :3])
            rows.append(np.hstack([ImageOps.pad(Image.fromarray(each), _THUMBNAIL) for each in (pixels, *results)]))
        Image.fromarray(np.vstack(rows)).save(path := folder / f"sheet-{1 + first // 6}.png")
        print(path)
