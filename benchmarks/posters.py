"""What Simplify trades, what it costs, and how true the traced outlines are."""

import re
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import vtracer
from PIL import Image, ImageDraw, ImageFont
from skimage.color import deltaE_ciede2000, rgb2lab
from skimage.measure import label

import quantizer
from benchmarks.corpus import Corpus, load, megapixels
from benchmarks.drawings import Drawing
from benchmarks.lettering import Line
from benchmarks.reporting import header, median_seconds, ms, row
from quantizer.base.arrays import Bytes
from quantizer.base.job import Job

_AMOUNTS = (0, 0.25, 0.5, 0.75, 1)
_INPUTS = {"clean": {}, "Lanczos": {"resample": Image.LANCZOS}, "JPEG 75": {"jpeg": 75}}
_FONTS = {
    "tuned on": ("DejaVuSans.ttf", "DejaVuSerif.ttf", "DejaVuSansMono.ttf", "LiberationSerif-Regular.ttf"),
    "held out": ("LiberationSans-Regular.ttf", "LiberationMono-Regular.ttf", "P052-Roman.otf", "URWGothic-Book.otf"),
}
"""The network that places subpixels has seen none of them. The fit's prices were set on the first four."""
_LETTERS = "abcdefghijklmnopqrstuvwxyz ABCDEFGHIJKLMNOPQRSTUVWXYZ 0123456789"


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


def _svgs(pixels: Bytes, inks: Bytes) -> tuple[str, str]:
    """Ours, which is told the number of inks; and vtracer's, which is told their colors. Cut out, it misses least."""
    with tempfile.TemporaryDirectory() as folder:
        quantizer.save_result(quantizer.quantize(pixels, len(inks)), ours := Path(folder, "ours.svg"))
        svg = ours.read_text("utf-8")
    theirs = vtracer.Config(hierarchical="cutout", palette=[f"#{bytes(ink[:3]).hex()}" for ink in inks])
    return svg, theirs.convert_pixels(Image.fromarray(pixels).convert("RGBA").tobytes(), *pixels.shape[1::-1])


def _tracings(drawing: Drawing, pixels: Bytes) -> list[tuple[float, int, float]]:
    """Ours and vtracer's: the outline error, the bytes, and the fills for each ink."""
    return [
        (drawing.outline_error(svg), len(svg), len(set(re.findall(r'fill="(#\w+)"', svg))) / len(drawing.inks))
        for svg in _svgs(pixels, drawing.inks)
    ]


def tracing(corpus: Corpus) -> None:
    """Tuned on every other drawing, from the first."""
    header("drawings", "input", "tracer", "outline error: mean, median, worst", "bytes", "fills for each ink")
    paths = corpus.drawings()
    for name, half in (("tuned on", paths[::2]), ("held out", paths[1::2])):
        drawings = [Drawing.of(path.read_text("utf-8")) for path in half]
        for kind, options in _INPUTS.items():
            figures = np.array([_tracings(drawing, drawing.picture(**options)) for drawing in drawings])
            for tracer, (errors, sizes, fills) in zip(("ours", "vtracer"), figures.transpose(1, 2, 0), strict=True):
                cells = (
                    f"{errors.mean():.3f}, {np.median(errors):.3f}, {errors.max():.3f}",
                    f"{sizes.mean():,.0f}",
                    f"{fills.mean():.1f}",
                )
                row(name, kind, tracer, *cells)


def lettering(corpus: Corpus) -> None:
    header("fonts", "type size", "whole letters: mean, worst font", "vtracer", "bytes", "vtracer")
    inks = np.array([(20, 33, 61), (255, 255, 255)], np.uint8)
    for name, fonts in _FONTS.items():
        for size in (11, 14, 20):
            try:
                lines = [Line.of(font, size, _LETTERS) for font in fonts]
            except OSError:
                raise SystemExit(f"These fonts must be installed: {', '.join(fonts)}.") from None
            figures = [
                [(line.whole(line.inked(svg)), len(svg)) for svg in _svgs(line.picture(), inks)] for line in lines
            ]
            wholes, sizes = np.transpose(figures)
            cells = [f"{whole.mean():.0f}%, {whole.min():.0f}%" for whole in wholes]
            row(name, size, *cells, *(f"{size:,.0f}" for size in sizes.mean(axis=1)))


def tracing_speed(corpus: Corpus) -> None:
    """A drawing at two sizes, and with small print beside it."""
    header("megapixels", "letters", "pixels of outline", "tracing", "its arrays at most", "vtracer")
    drawing = Drawing.of(corpus.drawings()[0].read_text("utf-8"), 480)
    for side, lines in ((1414, 0), (1414, 2), (1414, 16), (2828, 0)):
        image = Image.fromarray(drawing.inks[drawing.labels]).resize((side, side), Image.BOX).convert("RGB")
        for line in range(lines):
            ImageDraw.Draw(image).text(
                (20, 26 * line), _LETTERS, tuple(drawing.inks[0, :3]), ImageFont.load_default(22)
            )
        result = quantizer.quantize(np.asarray(image), len(drawing.inks))
        outline = sum(np.count_nonzero(np.diff(result.indices, axis=axis)) for axis in (0, 1))
        ours = partial(result._origin[0].traced, 0, Job())
        theirs = partial(vtracer.convert_pixels, image.convert("RGBA").tobytes(), side, side)
        seconds = [ms(median_seconds(run, 3)) for run in (ours, theirs)]
        tracemalloc.start()
        ours()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        letters = lines * len(_LETTERS.replace(" ", ""))
        row(f"{side**2 / 1e6:.0f}", letters, f"{outline:,}", seconds[0], f"{peak / 1e6:.0f} MB", seconds[1])
