"""Warm calls, on pixels that are already in memory."""

import itertools
import statistics
from collections.abc import Iterator
from functools import partial

import imagequant
import numpy as np
from PIL import Image
from skimage.color import deltaE_ciede2000, rgb2lab

import quantizer
from benchmarks.corpus import Corpus, load, megapixels, resized
from benchmarks.reporting import header, median_seconds, ms, row
from quantizer.base.arrays import Bytes
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.palette.wcss_curve import error_curve
from quantizer.engine.pipeline import Pipeline


def _every_size(corpus: Corpus) -> Iterator[tuple[str, Bytes]]:
    """Each large photo at 2, 10 and 24 megapixels, as far as it has them."""
    for path in corpus.paths("large"):
        pixels = load(path)
        for wanted in (2, 10, 24):
            if wanted == 2 or megapixels(pixels) > 0.9 * wanted:
                yield path.stem, resized(pixels, wanted) if megapixels(pixels) > 1.1 * wanted else pixels


def against_imagequant(corpus: Corpus) -> None:
    photos = list(_every_size(corpus))
    quantizer.quantize(photos[0][1], dither="diffusion")
    header("dither", "picture", "megapixels", "K", "ours", "imagequant", "faster")
    for dither, level in (("none", 0.0), ("diffusion", 1.0)):
        ratios = []
        for name, pixels in photos:
            rgba, (height, width) = Image.fromarray(pixels).convert("RGBA").tobytes(), pixels.shape[:2]
            for k in (16, 256):
                ours = median_seconds(partial(quantizer.quantize, pixels, k, dither=dither), 7)
                theirs = median_seconds(partial(imagequant.quantize_raw_rgba_bytes, rgba, width, height, level, k), 3)
                ratios.append(theirs / ours)
                row(dither, name, f"{megapixels(pixels):.0f}", k, ms(ours), ms(theirs), f"{ratios[-1]:.1f}×")
        row(
            dither,
            "geometric mean, least",
            *[""] * 4,
            f"**{statistics.geometric_mean(ratios):.1f}×, {min(ratios):.1f}×**",
        )


def slowest(corpus: Corpus) -> None:
    """No photo should take much longer than the others of its size."""
    kodak = ((path.stem, load(path)) for path in corpus.paths("kodak"))
    times: dict[str, dict[str, float]] = {}
    for name, pixels in itertools.chain(kodak, _every_size(corpus)):
        size = (
            f"{megapixels(pixels):.1f}"
            if megapixels(pixels) < 1
            else str(min((2, 10, 24), key=lambda n: abs(n - megapixels(pixels))))
        )
        times.setdefault(size, {})[name] = median_seconds(partial(quantizer.quantize, pixels, 16), 7)
    header("megapixels", "pictures", "median", "slowest", "against the median")
    for size, each in times.items():
        median, worst = statistics.median(each.values()), max(each, key=lambda name: each[name])
        row(size, len(each), ms(median), f"{worst}, {ms(each[worst])}", f"{each[worst] / median:.1f}×")


def against_octree(corpus: Corpus) -> None:
    """Pillow's crudest method, and the limit: one pass that reads each pixel and writes a byte."""
    header("picture", "megapixels", "K", "ours", "Pillow's fast octree", "one bare pass", "CIEDE2000: ours, octree")
    for name, pixels in _every_size(corpus):
        image, bare = Image.fromarray(pixels), median_seconds(partial(np.ascontiguousarray, pixels[..., 1]), 7)
        for k in (16, 256):
            runs = partial(quantizer.quantize, pixels, k), partial(image.quantize, k, Image.Quantize.FASTOCTREE)
            result, some = runs[0](), np.s_[::8, ::8]
            shown = result.palette[result.indices[some]][..., :3], np.asarray(runs[1]().convert("RGB"))[some]
            errors = (deltaE_ciede2000(rgb2lab(pixels[some]), rgb2lab(each)).mean() for each in shown)
            times = (ms(median_seconds(run, 7)) for run in runs)
            row(name, f"{megapixels(pixels):.0f}", k, *times, ms(bare), ", ".join(f"{error:.1f}" for error in errors))


def options(corpus: Corpus) -> None:
    """Each against a plain run of our own at K=16."""
    photos = corpus.large()
    colors = np.random.RandomState(0).randint(0, 256, (4096, 3)).tolist()
    header("option", *(f"{megapixels(pixels):.0f} megapixels" for pixels in photos))
    plain = [median_seconds(partial(quantizer.quantize, pixels, 16), 7) for pixels in photos]
    row("plain", *map(ms, plain))

    def report(name: str, durations: list[float]) -> None:
        row(name, *(f"{ours / base:.1f}× ({ms(ours)})" for ours, base in zip(durations, plain, strict=True)))

    choices = {
        "4 locks": {"k": 16, "lock": colors[:4]},
        "importance": {"k": 16},
        "a palette of 16": {"palette": colors[:16]},
        "the best 16 of 4,096": {"k": 16, "palette": colors},
        "only colors from the picture": {"k": 16, "from_image": True},
        "a palette of 16, fitted": {"palette": colors[:16], "match": "fitted"},
        "vivid": {"k": 16, "vivid": 1},
        "brightness, contrast and saturation": {"k": 16, "brightness": 0.2, "contrast": 0.2, "saturation": 0.2},
        "best effort": {"k": 16, "effort": "best"},
        "auto": {"k": "auto"},
    }
    for name, chosen in choices.items():
        masks = [{"importance": pixels[::8, ::8, 0].copy()} if name == "importance" else {} for pixels in photos]
        calls = [partial(quantizer.quantize, p, **chosen, **mask) for p, mask in zip(photos, masks, strict=True)]
        report(name, [median_seconds(call, 5) for call in calls])
    surveys = [Pipeline(pixels[None]).survey(Settings(), Job()) for pixels in photos]
    curves = [partial(lambda survey: list(error_curve(survey, Settings(), Job())), survey) for survey in surveys]
    report("the WCSS curve, K=2 to 256", [median_seconds(curve, 3) for curve in curves])
