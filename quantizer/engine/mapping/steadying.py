"""Undithered indices of an animation, with fewer changes from frame to frame: it flickers less and packs better.

A pixel that stands still keeps its entry. So does one that moves within a texture, which hides small errors, while that
entry is nearly as good as the nearest and a neighbor has it too.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.clustering.tile import squared_length
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.search import Targets
from quantizer.engine.mapping.stillness import grown, packed_frame, still_pixels

_SLACK = 0.25
"""How far a moving pixel may lie past the border between its last entry and the nearest, as a part of the way from one
to the other. More gives smaller files, and smears textures."""
_BAND_PIXELS = 1 << 16


def steadied(frames: Bytes, plain: Bytes, targets: Targets, is_flat_art: bool, job: Job) -> Bytes:
    indices = plain.copy()
    for number, still in still_pixels(frames, job):
        if is_flat_art:
            # An edge's entry depends on the inks around it, and slack would break thin lines.
            keeps = ~grown(~still)
        else:
            keeps = _with_slack(still, frames[number], indices[number - 1], plain[number], targets, job)
        np.copyto(indices[number], indices[number - 1], where=keeps)
    return indices


def _with_slack(still: Flags, frame: Bytes, last: Bytes, nearest: Bytes, targets: Targets, job: Job) -> Flags:
    keeps = still | (last == nearest)

    def work(span: tuple[int, int]) -> None:
        rows = slice(*span)
        if not keeps[rows].all():
            colors = packed_frame(frame[rows])
            places = targets.space.coordinates(colors.reshape(-1))
            _keep_more(colors, places, span[0], last, nearest, targets.colors, targets.coordinates, keeps)

    map_chunks(work, spans(len(frame), max(1, _BAND_PIXELS // frame.shape[1])), job)
    return keeps


@helper
def _squared_gap(these: Floats, this: int, those: Floats, that: int) -> float:
    x, y = these[0, this] - those[0, that], these[1, this] - those[1, that]
    z, w = these[2, this] - those[2, that], these[3, this] - those[3, that]
    return squared_length(x, y, z, w)  # type: ignore[no-any-return]


@helper
def _is_around(entry: int, indices: Bytes, y: int, x: int) -> bool:
    for row in range(max(y - 1, 0), min(y + 2, len(indices))):
        for column in range(x - 1, x + 2):
            if indices[row, column] == entry:
                return True
    return False


@kernel
def _keep_more(
    colors: Packed,
    places: Floats,
    top: int,
    last: Bytes,
    nearest: Bytes,
    palette: Packed,
    entries: Floats,
    keeps: Flags,
) -> None:
    """`colors` and their `places` are the rows from `top` on; the other pictures are whole."""
    height, width = colors.shape
    for y in range(top, top + height):
        for x in range(1, width - 1):
            color, old, new, at = colors[y - top, x], last[y, x], nearest[y, x], (y - top) * width + x
            if keeps[y, x] or min(color, palette[old]) < OPAQUE or color == palette[new]:
                continue
            gap = np.sqrt(_squared_gap(entries, old, entries, new))
            past = (_squared_gap(places, at, entries, old) - _squared_gap(places, at, entries, new)) / (2 * gap)
            # Fills and smooth shading have no grain, so nothing leaves a trail on them.
            grain = np.sqrt(min(_squared_gap(places, at, places, at - 1), _squared_gap(places, at, places, at + 1)))
            keeps[y, x] = past < min(_SLACK * gap, grain) and _is_around(old, nearest, y, x)
