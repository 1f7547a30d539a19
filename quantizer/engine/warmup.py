"""Running every kernel once, so that the desktop build can ship them compiled."""

from typing import Any

import numpy as np

from quantizer.base.arrays import Bytes
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.color.packing import pack
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.preview import difference, halve_indexed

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


def load_common_kernels(job: Job) -> None:
    result = Pipeline(_picture()).run(Settings(k=3), job)
    halve_indexed(result.indices[0], result.palette, job)


def load_all_kernels(job: Job) -> None:
    load_common_kernels(job)
    for options in _RARER_PATHS:
        result = Pipeline(_picture()).run(Settings(**options), job)
    result.traced(0, job)
    difference(_picture()[0], result.indices[0], pack(result.palette), job)
