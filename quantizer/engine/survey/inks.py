"""Counting the inks of flat art, through JPEG noise and anti-aliasing.

Patches that lie inside a fill average to its ink, so the inks are the tight groups among calm patches. The
picture is flat art only if those inks, and blends of two of them, explain nearly all of it.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Floats
from quantizer.clustering.points import pairwise_distances

_PATCHES, _SIDE = 12_000, 5
_SMALLEST_INK = 0.001
"""As a share of all patches."""
_MOST_INKS = 24
_RADIUS = 10.0
"""Levels: how far noise moves a calm patch's mean. Inks that are closer count as one."""
_STRAY = 70.0
"""Levels: a pixel this far from every blend of two inks is more than JPEG ringing."""
_MOST_STRAYS = 0.0015
_THIN_INKS = 6


def _patches(frames: Bytes) -> Floats:
    """(patches, pixels, channels), premultiplied."""
    count, height, width, _ = frames.shape
    random, steps = np.random.RandomState(0), np.arange(_SIDE) - _SIDE // 2
    numbers, ys, xs = (random.randint(0, limit, (_PATCHES, 1, 1)) for limit in (count, height, width))
    patches = frames[numbers, np.clip(ys + steps[:, None], 0, height - 1), np.clip(xs + steps, 0, width - 1)]
    levels = patches.reshape(_PATCHES, _SIDE**2, -1).astype(np.float32)
    if levels.shape[2] == 4:
        levels[..., :3] *= levels[..., 3:] / 255
    return levels


def _tight_groups(means: Floats) -> tuple[Floats, float]:
    """Their middles, and the share of `means` that lie in them."""
    inks: list[Floats] = []
    left, grouped = means, 0
    while len(left) and len(inks) <= _MOST_INKS:
        probes = left[:: 1 + len(left) // 64]
        middle = probes[(pairwise_distances(probes, left) <= _RADIUS**2 / 2).sum(axis=1).argmax()]
        for _ in range(3):
            distances = ((left - middle) ** 2).sum(axis=1)
            middle = left[distances <= _RADIUS**2].mean(axis=0)
        size = np.count_nonzero(distances <= _RADIUS**2)
        if size < _SMALLEST_INK * _PATCHES:
            break
        everyone = ((means - middle) ** 2).sum(axis=1)
        near_ink = inks and ((np.array(inks) - middle) ** 2).sum(axis=1).min() < (3.5 * _RADIUS) ** 2
        # Beside a large ink, a small group is that ink's fringe; and a stretch of a gradient is not tight.
        fringe = near_ink and size < 0.15 * np.count_nonzero(everyone <= (3.5 * _RADIUS) ** 2)
        tight = np.count_nonzero(everyone <= _RADIUS**2) >= 0.72 * np.count_nonzero(distances <= (1.8 * _RADIUS) ** 2)
        if tight and not fringe:
            inks.append(middle)
            grouped += int(np.count_nonzero(distances <= (1.8 * _RADIUS) ** 2))
        left = left[distances > (1.8 * _RADIUS) ** 2]
    return np.array(inks), grouped / len(means)


def _distance_from_blends(colors: Floats, inks: Floats) -> Floats:
    nearest = pairwise_distances(colors, inks).min(axis=1)
    far = np.flatnonzero(nearest > _STRAY**2)
    for number, ink in enumerate(inks[:-1]):
        ways, offsets = inks[number + 1 :] - ink, (colors[far] - ink)[:, None]
        along = np.clip((offsets * ways).sum(axis=2) / (ways**2).sum(axis=1), 0, 1)
        nearest[far] = np.minimum(nearest[far], ((offsets - along[..., None] * ways) ** 2).sum(axis=2).min(axis=1))
    return np.sqrt(nearest)


def count_inks(frames: Bytes) -> int | None:
    """None if the picture is not flat art."""
    patches = _patches(frames)
    means, centers = patches.mean(axis=1), patches[:, _SIDE**2 // 2]
    spreads = np.sqrt(patches.var(axis=1).sum(axis=1))
    noise = float(np.quantile(spreads, 0.25))
    inks, grouped = _tight_groups(means[spreads <= 1.7 * noise + 6])
    if not 0 < len(inks) <= _MOST_INKS or grouped < 0.9:
        return None
    # What lies off the inks must be edges, not a picture of its own.
    off_ink = pairwise_distances(means, inks).min(axis=1) > (2 * _RADIUS) ** 2
    if off_ink.mean() > 0.55 or (off_ink & (spreads < 1.7 * noise + 15)).mean() > 0.04:
        return None
    # Text and hairlines have no inside: they show as sharp pixels that no blend explains.
    for _ in range(_THIN_INKS + 1):
        distances = _distance_from_blends(centers, inks)
        strays = distances > _STRAY + noise
        if strays.mean() <= _MOST_STRAYS:
            return len(inks)
        farthest = centers[np.argsort(distances, kind="stable")[-np.count_nonzero(strays) // 10]]
        inks = np.vstack([inks, farthest])
    return None
