"""Cutting alpha to on or off, with or without a matte under soft edges, and flattening it on a matte."""

import numpy as np

from quantizer.base.arrays import Bytes, read_only
from quantizer.base.colors import Color
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans

_CHUNK = 1 << 20


@kernel
def _cut(pixels: Bytes, cut: Bytes) -> None:
    for i in range(len(pixels) // 4):
        for number in range(3):
            cut[4 * i + number] = pixels[4 * i + number]
        cut[4 * i + 3] = 255 if pixels[4 * i + 3] >= 128 else 0


@kernel
def _flatten(pixels: Bytes, matte: Color, flat: Bytes) -> None:
    for i in range(len(pixels) // 4):
        alpha = pixels[4 * i + 3]
        for number in range(3):
            flat[3 * i + number] = (pixels[4 * i + number] * alpha + matte[number] * (255 - alpha) + 127) // 255


@kernel
def _on_matte(pixels: Bytes, matte: Color, matted: Bytes) -> None:
    for i in range(len(pixels) // 4):
        alpha = pixels[4 * i + 3]
        for number in range(3):
            matted[4 * i + number] = (pixels[4 * i + number] * alpha + matte[number] * (255 - alpha) + 127) // 255
        matted[4 * i + 3] = 255 if alpha else 0


def apply_transparency(frames: Bytes, transparency: str, matte: Color, job: Job) -> Bytes:
    if frames.shape[-1] == 3 or transparency == "keep":
        return frames
    channels = 3 if transparency == "flatten" else 4
    changed = np.empty((*frames.shape[:-1], channels), np.uint8)

    def work(span: tuple[int, int]) -> None:
        source = read_only(frames).reshape(-1, 4)[slice(*span)].reshape(-1)
        target = changed.reshape(-1, channels)[slice(*span)].reshape(-1)
        if transparency == "binary":
            _cut(source, target)
        else:
            (_flatten if transparency == "flatten" else _on_matte)(source, matte, target)

    map_chunks(work, spans(frames.size // 4, _CHUNK), job)
    return changed
