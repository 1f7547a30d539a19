"""The Logo preset on files as people have them: real ones, and drawings that were worn on purpose."""

import csv

import numpy as np

import quantizer
from benchmarks import wear
from benchmarks.corpus import Corpus, load
from benchmarks.drawings import Drawing
from benchmarks.reporting import header, row
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.base.shapes import MOVE
from quantizer.engine.pipeline import Pipeline

_HALVES = {"tuned on": np.s_[::2], "the others": np.s_[1::2]}


def real(corpus: Corpus) -> None:
    """`real/inks.tsv` gives each file's fewest and most inks."""
    with (corpus.root / "real" / "inks.tsv").open(encoding="utf-8") as file:
        labels = list(csv.DictReader(file, delimiter="\t"))
    scores = []
    for label in labels:
        result = Pipeline(load(corpus.root / "real" / label["file"])[None]).run(
            Settings(k="auto", edges="clean"), Job()
        )
        count, shapes = len(result.palette), result.traced(0, Job())
        outlines = sum(np.count_nonzero(outline.verbs == MOVE) for outline in shapes.outlines)
        scores.append((max(int(label["fewest"]) - count, count - int(label["most"]), 0), outlines))
    header("files", "count in the range", "within one", "worst miss", "outlines: geometric mean, most")
    for name, half in {**_HALVES, "all": np.s_[:]}.items():
        misses, outlines = np.array(scores[half]).T
        figures = f"{np.exp(np.log(outlines).mean()):.0f}, {outlines.max()}"
        row(name, f"{np.sum(misses == 0)} of {len(misses)}", np.sum(misses <= 1), misses.max(), figures)


def worn(corpus: Corpus) -> None:
    usable = []
    for number, path in enumerate(corpus.drawings()):
        drawing = Drawing.of(path.read_text("utf-8"), wear.WIDTH)
        pictures = (kind(drawing, np.random.default_rng(number)) for kind in wear.KINDS)
        results = (quantizer.quantize(pixels, "auto", edges="clean") for pixels in pictures)
        usable.append([wear.is_usable(drawing, result.palette[result.indices]) for result in results])
    header("drawings", *(kind.__name__.replace("_", " ") for kind in wear.KINDS))
    for name, half in _HALVES.items():
        row(name, *(f"{share:.0%}" for share in np.mean(usable[half], axis=0)))
