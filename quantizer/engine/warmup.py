"""Running every kernel once, so that the desktop build can ship them compiled."""

from typing import Any

import numpy as np

from quantizer.base.arrays import Bytes
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.color.packing import pack
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.preview import difference, halve_indexed
from quantizer.engine.survey.flat_art.restoring import restore

_RARER_PATHS: tuple[dict[str, Any], ...] = (
    {"dither": "diffusion", "transparency": "binary"},
    {"dither": "ordered", "transparency": "flatten", "order": "use"},
    {"simplify": 1, "min_area": 4},
    {"k": 4, "palette": [(level, level, level) for level in range(0, 256, 16)]},
)


def _picture() -> Bytes:
    pixels = np.random.RandomState(0).randint(0, 100, (1, 48, 48, 4)).astype(np.uint8)
    pixels[..., 3] = 255
    pixels[0, 0, 0] = (255, 0, 0, 255)
    return pixels


def _drawing() -> Bytes:
    """Soft stripes in two inks, and a patch of a third that is too narrow to have an inside."""
    pixels = np.full((1, 48, 48, 3), 200, np.uint8)
    pixels[0, :, :, 1] = np.tile([200] * 9 + [150] + [20] * 5 + [90], 3)
    pixels[0, 10:20, 3:5] = (200, 200, 0)
    return pixels


def _scan() -> Bytes:
    grain = np.random.RandomState(0).normal(0, 2, (1, 48, 48, 3))
    return ((_drawing() + grain) * np.linspace(0.9, 1, 48)[:, None, None]).astype(np.uint8)


def load_common_kernels(job: Job) -> None:
    result = Pipeline(_picture()).run(Settings(k=3), job)
    halve_indexed(result.indices[0], result.palette, job)


def load_all_kernels(job: Job) -> None:
    load_common_kernels(job)
    for options in _RARER_PATHS:
        result = Pipeline(_picture()).run(Settings(**options), job)
    result.traced(0, job)
    for frames in (_drawing(), _scan(), np.pad(_drawing(), ((0, 0), (0, 400), (0, 0), (0, 0)))):
        Pipeline(frames).run(Settings(k=4), job)
    restore(np.zeros((40, 40), np.uint32), 1.0, True)
    difference(_picture()[0], result.indices[0], pack(result.palette), job)
