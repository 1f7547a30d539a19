"""How our defaults look beside pngquant's best setting."""

import functools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import quantizer
from benchmarks import metrics
from benchmarks.corpus import Corpus, load, megapixels
from benchmarks.peers import pngquant
from benchmarks.reporting import header, row
from quantizer.base.arrays import Floats

_BACKGROUNDS = {"black": 0, "white": 255}
_MOST_MEGAPIXELS, _CROP = 5, 1800
"""A larger picture is reduced whole and scored on its middle, since SSIMULACRA2 would take minutes."""
_TITLES = tuple(f"{name}: ours, pngquant" for name in metrics.NAMES)


def _compare(path: Path, k: int, dither: str) -> Floats:
    """(backgrounds, ours and theirs, metrics)."""
    pixels = load(path)
    ours = quantizer.quantize(pixels, k, dither=dither)
    results = [ours.palette[ours.indices], pngquant(pixels, k, dither != "none")]
    if megapixels(pixels) > _MOST_MEGAPIXELS:
        top, left = (max(0, side - _CROP) // 2 for side in pixels.shape[:2])
        pixels, *results = (each[top : top + _CROP, left : left + _CROP] for each in (pixels, *results))
    levels = list(_BACKGROUNDS.values())[: 2 if pixels.shape[2] == 4 else 1]
    found = [[metrics.scores(metrics.over(pixels, x), metrics.over(each, x)) for each in results] for x in levels]
    return np.broadcast_to(found, (2, 2, len(metrics.NAMES)))


def _compare_all(paths: list[Path], k: int, dither: str) -> Floats:
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        return np.array(list(pool.map(functools.partial(_compare, k=k, dither=dither), paths)))


def _cells(scores: Floats) -> list[str]:
    """Of (pictures, ours and theirs, metrics)."""
    ours, theirs = scores.mean(axis=0)
    lead = f"{ours[0]:.1f}, {theirs[0]:.1f} ({ours[0] - theirs[0]:+.1f})"
    return [lead, *(f"{ours[i]:.2f}, {theirs[i]:.2f} ({ours[i] / theirs[i]:.3f}×)" for i in range(1, len(ours)))]


def _losses(scores: Floats) -> str:
    behind = np.sign(scores[:, 0] - scores[:, 1]) * (-1, 1, 1, 1) > 0
    return ", ".join(map(str, behind.sum(axis=0)))


def photos(corpus: Corpus) -> None:
    header("K", "dither", *_TITLES, "pictures lost", "every second picture only")
    for dither in ("none", "diffusion"):
        for k in (8, 16, 32, 64, 256):
            scores = _compare_all(corpus.paths("kodak"), k, dither)[:, 0]
            held_out = _cells(scores[1::2]) if len(scores) > 1 else []
            gaps = ", ".join(cell.partition("(")[2].rstrip(")") for cell in held_out)
            row(k, dither, *_cells(scores), _losses(scores), gaps)


def design(corpus: Corpus) -> None:
    header("K", "dither", "over", *_TITLES, "pictures lost")
    for dither in ("none", "diffusion"):
        for k in (8, 32):
            scores = _compare_all(corpus.paths("design"), k, dither)
            for number, name in enumerate(_BACKGROUNDS):
                row(k, dither, name, *_cells(scores[:, number]), _losses(scores[:, number]))
