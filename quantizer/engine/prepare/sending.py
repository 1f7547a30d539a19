"""Colors of the picture that the user has sent to entries of the palette.

The picture is repainted before it is analyzed, so the fit, edges, dither and tracing all follow without knowing of it.
What counts as the color depends on the picture: just it in pixel art, its ink in flat art, and in a photo all near it.
"""

from collections.abc import Sequence

import numpy as np

from quantizer.base.arrays import Bytes
from quantizer.base.colors import Color
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.color.packing import OPAQUE, as_colors, pack
from quantizer.engine.color.spaces import PERCEPTUAL
from quantizer.engine.prepare.areas import Inked, rim_of

_NEAR = 0.07
"""Black and white are 1 apart. This takes a patch with its grain and some of its shading, and not its neighbors."""
_NOISE = 24
"""Levels. A color that no pixel has, as in another picture of a batch, still names an ink that is this near."""
_CHUNK = 1 << 16
_NONE = 255


def repainted(
    frames: Bytes, sends: Sequence[tuple[Color, Color]], inked: Inked | None, is_exact: bool, job: Job
) -> Bytes:
    """Each send is a color and its paint. Pixels keep their opacity. Of two sends of a color the later counts."""
    paints = {color[:3]: paint for color, paint in sends}
    sent, painted = [(*color, 255) for color in paints], frames.copy()
    if inked and not is_exact:
        inks = {_ink_of(color, frames, inked, job): paint for color, paint in zip(sent, paints.values(), strict=True)}
        inks.pop(_NONE, None)
        for number, pixels in enumerate(painted if inks else ()):
            _paint_inks(frames[number], inks, inked.frame(number), pixels)
            job.check()
        return painted
    colors = list(paints.values())
    for first in range(0, len(sent), _NONE):
        nearest = _nearest(frames, sent[first : first + _NONE], 0 if is_exact else _NEAR, job)
        is_sent = nearest != _NONE
        painted[is_sent, :3] = np.array(colors[first:], np.uint8)[nearest[is_sent], :3]
    return painted


def _nearest(frames: Bytes, colors: Sequence[Color], reach: float, job: Job) -> Bytes:
    """For each pixel the nearest of `colors` within reach, whatever its opacity."""
    pixels, sent = frames.reshape(-1, frames.shape[-1]), PERCEPTUAL.coordinates(pack(colors))[:3]
    nearest = np.full(len(pixels), _NONE, np.uint8)

    def work(span: tuple[int, int]) -> None:
        red, green, blue = pixels[slice(*span), :3].T.astype(np.uint32)
        places = PERCEPTUAL.coordinates(red | green << 8 | blue << 16 | np.uint32(OPAQUE))[:3]
        least = np.full(len(red), reach**2, np.float32)
        for number, place in enumerate(sent.T):
            distances = np.square(places - place[:, None]).sum(axis=0)
            nearer = np.flatnonzero(distances <= least)
            nearest[span[0] + nearer], least[nearer] = number, distances[nearer]

    map_chunks(work, spans(len(pixels), _CHUNK), job)
    return nearest.reshape(frames.shape[:-1])


def _ink_of(color: Color, frames: Bytes, inked: Inked, job: Job) -> int:
    """The one that most pixels of this color have, so an edge's color stands for the ink that it has more of."""
    gaps = np.abs(inked.colors[:, :3] - np.array(color[:3])).max(axis=1)
    counts = np.bincount(inked.labels[_nearest(frames, [color], 0, job) == 0], minlength=len(gaps))
    ink = int(np.lexsort((gaps, -counts, inked.colors[:, 3] == 0))[0])
    return ink if counts[ink] or gaps[ink] <= _NOISE else _NONE


def _paint_inks(pixels: Bytes, paints: dict[int, Color], inked: Inked, painted: Bytes) -> None:
    """Their edges are mixed anew, in the same shares."""
    before, after = as_colors(inked.colors), inked.colors.copy()
    after[list(paints), :3] = [paint[:3] for paint in paints.values()]
    for ink, paint in paints.items():
        painted[inked.labels == ink, :3] = paint[:3]
    for ink in paints:
        rim = rim_of(pixels, inked.labels == ink, before[ink], inked)
        others = after[inked.labels[rim.partners]].astype(np.float32)
        own = (rim.shares * before[ink][3])[:, None]
        weights = (1 - rim.shares[:, None]) * others[:, 3:]
        mixes = (own * after[ink, :3] + weights * others[:, :3] + 1e-3 * after[ink, :3]) / (own + weights + 1e-3)
        painted[(*rim.places, slice(3))] = np.rint(mixes)
