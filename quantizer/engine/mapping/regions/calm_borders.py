"""Borders that run through a calm gradient follow its faint mottling, and come out ragged. A blurred copy has none."""

import numpy as np

from quantizer.base.arrays import Bytes, Floats
from quantizer.engine.color.packing import pack, unpack
from quantizer.engine.color.search import Targets

_REACH = 0.05
"""Of the blur at full strength, as a part of the picture's side."""
_CALM = 0.3
"""Colors that spread by less than this part of the step between two entries are a gradient, and not an edge."""


def with_calm_borders(pixels: Bytes, given: Bytes, targets: Targets, strength: float) -> Bytes:
    """For a small copy of the picture: `given`, but in calm places the entry that is nearest to the blurred color."""
    radius, channels = round(_REACH * strength * given.size**0.5), pixels.shape[2]
    if not radius:
        return given
    levels = pixels.astype(np.float32)
    blurred = _blurred(np.dstack([levels, np.einsum("ijk,ijk->ij", levels, levels)]), radius)
    means = blurred[..., :channels]
    spreads = blurred[..., channels] - np.einsum("ijk,ijk->ij", means, means)
    smooth = np.full((given.size, 4), 255, np.uint8)
    smooth[:, :channels] = (means + 0.5).reshape(-1, channels)
    nearest, labels = targets.nearest(pack(smooth)), given.flatten()
    places, palette = np.flatnonzero(nearest != labels), unpack(targets.colors).astype(np.float32)
    old, new = palette[labels[places]], palette[nearest[places]]
    own = np.square((levels - means).reshape(-1, channels)[places]).sum(axis=1)
    is_calm = np.maximum(spreads.reshape(-1)[places], own) < _CALM**2 * np.square(new - old).sum(axis=1)
    places = places[is_calm & (old[:, 3] == new[:, 3])]
    labels[places] = nearest[places]
    return labels.reshape(given.shape)


def _blurred(planes: Floats, radius: int) -> Floats:
    """Twice with a box, down and across."""
    for _ in range(4):
        rows = np.arange(-radius - 1, len(planes) + radius).clip(0, len(planes) - 1)
        sums = np.cumsum(planes[rows], axis=0, dtype=np.float64)
        planes = ((sums[2 * radius + 1 :] - sums[: len(planes)]) / (2 * radius + 1)).swapaxes(0, 1)
    return planes
