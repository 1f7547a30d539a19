"""What Simplify trades, what it costs, and how true the traced outlines are."""

import re
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import vtracer
from PIL import Image
from skimage.color import deltaE_ciede2000, rgb2lab
from skimage.measure import label

import quantizer
from benchmarks.corpus import Corpus, load, megapixels, save_png
from benchmarks.drawings import Drawing
from benchmarks.reporting import header, median_seconds, ms, row
from quantizer.base.arrays import Bytes

_AMOUNTS = (0, 0.25, 0.5, 0.75, 1)
_INPUTS = {"clean": {}, "Lanczos": {"resample": Image.LANCZOS}, "JPEG 75": {"jpeg": 75}}


def _poster(pixels: Bytes, amount: float) -> tuple[int, float, int]:
    """The outline length, the mean CIEDE2000 and the number of islands."""
    result = quantizer.quantize(pixels, 6, simplify=amount)
    indices = result.indices
    outline = np.count_nonzero(indices[1:] != indices[:-1]) + np.count_nonzero(indices[:, 1:] != indices[:, :-1])
    error = deltaE_ciede2000(rgb2lab(pixels[::2, ::2, :3]), rgb2lab(result.palette[indices[::2, ::2], :3])).mean()
    return outline, error, label(indices, background=-1, connectivity=2).max()


def simplifying(corpus: Corpus) -> None:
    header("photos", "simplify", "outline: mean, worst", "color error: mean, worst", "median islands")
    paths = corpus.paths("kodak")
    for name, half in (("odd", paths[::2]), ("even", paths[1::2])):
        figures = np.array([[_poster(pixels, amount) for amount in _AMOUNTS] for pixels in map(load, half)])
        for number, amount in enumerate(_AMOUNTS):
            outlines, errors, _ = (figures[:, number] / figures[:, 0]).T
            cells = f"{outlines.mean():.0%}, {outlines.max():.0%}", f"{errors.mean() - 1:+.1%}, {errors.max() - 1:+.1%}"
            row(name, amount, *cells, f"{np.median(figures[:, number, 2]):,.0f}")


def speed(corpus: Corpus) -> None:
    header("megapixels", "K", "plain", "simplify 0.5", "its arrays at most", "smallest area 50")
    for pixels in corpus.large():
        for k in (6, 16):
            runs = [
                partial(quantizer.quantize, pixels, k, **more) for more in ({}, {"simplify": 0.5}, {"min_area": 50})
            ]
            plain, simplified, dissolved = (ms(median_seconds(run, 3)) for run in runs)
            tracemalloc.start()
            runs[1]()
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            row(f"{megapixels(pixels):.0f}", k, plain, simplified, f"{peak / 1e6:.0f} MB", dissolved)


def _tracings(drawing: Drawing, pixels: Bytes) -> list[tuple[float, int, float]]:
    """Ours and vtracer's: the outline error, the bytes, and the fills for each ink."""
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "ours.svg"), Path(folder, "theirs.svg")
        quantizer.save_result(quantizer.quantize(pixels, len(drawing.inks)), ours)
        vtracer.convert_image_to_svg_py(str(save_png(pixels, Path(folder, "in.png"))), str(theirs), path_precision=2)
        files = ours.read_text("utf-8"), theirs.read_text("utf-8")
    return [
        (drawing.outline_error(svg), len(svg), len(set(re.findall(r'fill="(#\w+)"', svg))) / len(drawing.inks))
        for svg in files
    ]


def tracing(corpus: Corpus) -> None:
    """Tuned on every other drawing, from the first."""
    header("drawings", "input", "tracer", "outline error: mean, median", "bytes", "fills for each ink")
    paths = corpus.drawings()
    for name, half in (("tuned on", paths[::2]), ("held out", paths[1::2])):
        drawings = [Drawing.of(path.read_text("utf-8")) for path in half]
        for kind, options in _INPUTS.items():
            figures = np.array([_tracings(drawing, drawing.picture(**options)) for drawing in drawings])
            for tracer, (errors, sizes, fills) in zip(("ours", "vtracer"), figures.transpose(1, 2, 0), strict=True):
                cells = f"{errors.mean():.3f}, {np.median(errors):.3f}", f"{sizes.mean():,.0f}", f"{fills.mean():.1f}"
                row(name, kind, tracer, *cells)
