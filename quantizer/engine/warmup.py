"""Running every kernel once, so that the desktop build can ship them compiled."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from quantizer.base.arrays import Bytes
from quantizer.base.job import Job
from quantizer.base.settings import MATTED, Settings
from quantizer.engine.analysis.flat_art.restoring import with_sharp_chroma
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.prepare.areas import Regions
from quantizer.engine.preview import difference, halve_indexed
from quantizer.engine.result import Reduction
from quantizer.engine.shrinking.flat_art import shrink_inks

_RARER_PATHS: tuple[dict[str, Any], ...] = (
    {"dither": "diffusion", "transparency": "binary"},
    {"dither": "ordered", "transparency": "flatten", "order": "use"},
    {"transparency": MATTED, "contrast": 0.5},
    {"width": 12, "resample": "crisp"},
    {"init": "kmeans++", "effort": "best"},
    {"snap": True, "cells": 8},
    {"simplify": 1, "min_area": 4},
    {"k": 4, "palette": [(level, level, level) for level in range(0, 256, 16)]},
)


def _picture() -> Bytes:
    down, across = 4 * np.indices((48, 48))
    ramps = np.stack([down, across, 188 - down, across], axis=-1)
    pixels = (np.random.RandomState(0).randint(0, 20, (1, 48, 48, 4)) + ramps).astype(np.uint8)
    pixels[..., 3] = 255
    pixels[0, 0, :2] = (255, 0, 0, 255), (0, 0, 0, 0)
    return pixels


def _drawing() -> Bytes:
    """Soft stripes in two inks, and a patch of a third that is too narrow to have an inside."""
    pixels = np.full((1, 48, 48, 3), 200, np.uint8)
    pixels[0, :, :, 1] = np.tile([200] * 9 + [150] + [20] * 5 + [90], 3)
    pixels[0, 10:20, 3:5] = (200, 200, 0)
    return pixels


def _scan() -> Bytes:
    sheet = np.pad(_drawing(), ((0, 0), (0, 152), (0, 152), (0, 0)), constant_values=200)
    grain = np.random.RandomState(0).normal(0, 2, sheet.shape)
    return ((sheet + grain) * np.linspace(0.9, 1, 200)[:, None, None]).astype(np.uint8)


def load_common_kernels(job: Job) -> None:
    result = Pipeline(_picture()).run(Settings(k=3), job)
    halve_indexed(result.indices[0], result.palette, job)
    Regions(result.indices[0])


def load_all_kernels(job: Job) -> None:
    def run(frames: Bytes, **options: Any) -> Reduction:
        return Pipeline(frames).run(Settings(**options), job.quiet())

    steps: list[Callable[[], object]] = [
        lambda: load_common_kernels(job.quiet()),
        *(partial(run, _picture(), **options) for options in _RARER_PATHS),
        lambda: run(np.pad(_drawing(), ((0, 0), (0, 400), (0, 0), (0, 0))), k=4),
        lambda: shrink_inks(_drawing()[0, 0, 8:11], _drawing()[..., 1] // 100, 12, 12, job.quiet()),
        lambda: run(_scan(), k=4),
        lambda: with_sharp_chroma(_drawing(), job.quiet()),
        lambda: run(_drawing(), k=3, edges="clean", resample="crisp", width=99),
        lambda: run(np.concatenate([np.roll(_picture(), shift, axis=2) for shift in range(3)]), k=8),
        lambda: run(_drawing(), k=3).traced(0, job.quiet()),
        lambda: run(_picture()).traced(0, job.quiet()),
        lambda: difference(_picture()[0], run(_picture()).indices[0], np.zeros(256, np.uint32), job.quiet()),
    ]
    for number, step in enumerate(steps, 1):
        step()
        job.report(number / len(steps))
