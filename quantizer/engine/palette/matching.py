"""Fitting a photo to a given palette, where the nearest color would waste most of the entries.

The picture is left as it is. Each entry gets an anchor, the color of the picture that it stands for, and pixels go to
their nearest anchor. So the match costs nothing for each pixel, and is the same in every frame.
"""

import numpy as np

from quantizer.base.arrays import Floats, Integers, Packed
from quantizer.base.job import Job
from quantizer.clustering.points import Points, pairwise_distances, partition
from quantizer.clustering.seeding import spread_picks
from quantizer.clustering.splitting import split_clusters
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.color.spaces import PERCEPTUAL, Space, with_chroma, within_gamut

NEUTRAL = 0.045
"""Up to this chroma a color is a gray, black and white being 1 apart."""
_COVERED, _UNCOVERED = 0.05, 0.075
"""The error beyond that of a palette made for the picture. Below the first, the match is the nearest color."""
_TONES, _EQUALIZED = 64, 0.5
"""Entries are spread by this power of each tone's share. At 1 a plain wall would take several; at 0 empty tones."""
_END, _DITHERED_END = 0.45, 0.02
"""The darkest and lightest anchors lie this part of an entry's range inside the picture's ends. A dither cannot reach
beyond them, so with one they lie this part of the whole range inside."""
_GRAYS = (1, 2, 4)
"""How many distinct grays the palette has. The more, the less its colors are needed as tones."""
_CHROMA_WEIGHTS, _KNEES, _SQUEEZES = (1.0, 1.2, 1.5), (0.06, 0.06, 0.08), (0.5, 0.15, 0.45)
"""For each of those: how much hue counts beside tone; and a chroma beyond which an anchor's grows only by a power,
since a palette's colors are more vivid than a photo's."""
_SPREADS = (1, 1, 0.55)
"""And how far the tones are spread. A rich palette would turn garish."""
_KNEE_AT_TONE = (-0.5, 0.1), (0.25, 1)
"""Dark colors have less chroma: the part of the knee that is left, from black to a middle tone."""
_TINTS = 0.035 * np.array([[0, 1, 0, 0], [0, -1, 0, 0], [0, 0, 1, 0], [0, 0, -1, 0]])
"""The faint tints around a gray, for which a color stands when it serves as a tone."""
_AS_TONE = (2.5, 3), (0.5, 0.11)
"""For these numbers of grays: up to which chroma a color serves as a tone."""
_COLORFUL, _STRAYS = 0.06, 8
"""Colors with more chroma should not turn gray. They get up to this many anchors of their own."""
_SAME_HUE, _RELATED = 0.2, 1.6
"""Squared chords between two hues on a unit circle: 25° and 80°. Related hues lie between those."""
_RELATED_TONE = 0.25
"""A difference of tone that makes two colors as unrelated as 60° of hue do."""
_LOUDER = 2.0
"""An entry with more than this many times a color's chroma is no relative: a pale tint would turn neon."""
_PALEST = 0.3
"""The lightest tone to which a color's anchor is raised, white being 0.5."""
_GRAY_STEP = 0.2
"""Grays that are this far apart in tone are distinct."""
_MOST_NUDGED, _NUDGES = 8, np.array([0, -0.1, 0.1, -0.2, 0.2, -0.35, 0.35, -0.5, 0.5])
"""Parts of the usual step in tone between anchors."""
_CALM_PIXELS = 300
_CALM_BORDER, _SPRING = 0.25, 0.012
"""Calm pixels within this part of a step from a border show a false contour. Their share weighs against the nudges."""


def misfit(entries: Packed, histogram: Histogram, job: Job) -> float:
    """0 if the palette covers the picture, up to 1 if it does not."""
    points = Points(PERCEPTUAL.coordinates(histogram.colors), histogram.shares)
    own, ideal = PERCEPTUAL.positions(entries), split_clusters(points, len(entries))
    excess = (partition(points, own, job).error - partition(points, ideal, job).error) / points.weights.sum()
    return float(np.interp(np.sqrt(max(excess, 0)), (_COVERED, _UNCOVERED), (0, 1)))


def photo_anchors(entries: Packed, histogram: Histogram, strength: float, dithers: bool) -> tuple[list[Packed], Space]:
    """Each opaque entry's anchors, and the space in which to find the nearest."""
    own, pixels = PERCEPTUAL.positions(entries), PERCEPTUAL.coordinates(histogram.colors)
    chromas = np.sqrt(np.square(own[:, 1:3]).sum(axis=1)) + 1e-9
    is_gray = chromas < NEUTRAL
    grays = 1 + np.minimum(np.diff(np.sort(own[is_gray, 0])) / _GRAY_STEP, 1).sum()
    weight, knee, squeeze = (np.interp(grays, _GRAYS, each) for each in (_CHROMA_WEIGHTS, _KNEES, _SQUEEZES))
    weight = 1 + strength * (weight - 1)

    goals = own.copy()
    tones = _spread(own[:, 0], pixels[0], histogram.shares, _DITHERED_END if dithers else _END / len(own))
    goals[:, 0] += np.interp(grays, _GRAYS, _SPREADS) * (tones - own[:, 0])
    knee *= np.interp(goals[:, 0], *_KNEE_AT_TONE)
    goals[:, 1:3] *= np.where(is_gray, 0, np.minimum(knee / chromas, 1) ** (1 - squeeze))[:, None]
    places = own + strength * (goals - own)
    owners = follows = np.arange(len(own))
    # A dither evens its colors out to gray by itself.
    if grays >= _GRAYS[1] and not dithers:
        places, owners, follows = _with_grays_and_tints(places, chromas, grays, pixels.T, histogram.shares)
    if len(own) <= _MOST_NUDGED and not dithers:
        stretch = np.array([1, weight, weight, 1])
        places[:, 0] += _nudges(places * stretch, owners, follows, pixels.T * stretch, histogram)[follows]
    if len(places) > len(own):
        # Nearer to white, sRGB has no room for a color's chroma, and it would take the palest grays.
        places[:, 0] = np.minimum(places[:, 0], np.where(is_gray, np.inf, np.maximum(own[:, 0], _PALEST))[follows])
    anchors = within_gamut(places)
    return [anchors[owners == entry][::-1] for entry in range(len(own))], with_chroma(float(weight))


def _with_grays_and_tints(
    places: Floats, chromas: Floats, grays: float, pixels: Floats, shares: Floats
) -> tuple[Floats, Integers, Integers]:
    """The entries' own anchors and more. For each: the entry that it stands for, and the one that it moves with."""
    entries, colors, neutrals = np.arange(len(places)), *map(np.flatnonzero, (chromas >= NEUTRAL, chromas < NEUTRAL))
    # A gray anchor at the tone of each color keeps the picture's grays from it.
    owners = np.append(entries, neutrals[np.abs(places[colors, 0, None] - places[neutrals, 0]).argmin(axis=1)])
    places = np.vstack([places, places[colors] * (1, 0, 0, 1)])
    strays, relatives = _hues_between(places, chromas[owners], pixels, shares)
    # Grays alone have too few tones, so a color also stands for any faint tint of its tone.
    tinted = colors[chromas[colors] < np.interp(grays, *_AS_TONE)].repeat(len(_TINTS))
    tints = places[tinted] * (1, 0, 0, 1) + np.resize(_TINTS, (len(tinted), 4))
    follows = np.concatenate([entries, colors, relatives, tinted])
    return np.vstack([places, strays, tints]), np.concatenate([owners, relatives, tinted]), follows


def _spread(own: Floats, tones: Floats, shares: Floats, end: float) -> Floats:
    """The tone of the picture for each of the palette's `own`."""
    density = np.bincount(((tones + 0.5) * _TONES).clip(0, _TONES - 1).astype(np.intp), shares, _TONES) ** _EQUALIZED
    running = np.append(0, np.cumsum(density + 1e-9))
    along = (own - own.min() + 1e-9) / (np.ptp(own) + 2e-9)
    return np.interp(end + along * (1 - 2 * end), running / running[-1], np.linspace(-0.5, 0.5, _TONES + 1))


def _hues_between(places: Floats, chromas: Floats, pixels: Floats, shares: Floats) -> tuple[Floats, Integers]:
    """Anchors for the hues that lie between the palette's and would turn gray, and the related entry for each."""
    is_gray = chromas < NEUTRAL
    is_stray = np.square(pixels[:, 1:3]).sum(axis=1) > _COLORFUL**2
    is_stray &= is_gray[pairwise_distances(pixels, places).argmin(axis=1)]
    if not is_stray.any():
        return places[:0], np.zeros(0, np.intp)
    strays = split_clusters(Points(np.ascontiguousarray(pixels[is_stray].T), shares[is_stray]), _STRAYS)
    had, has = (each[:, 1:3] / (np.hypot(each[:, 1], each[:, 2])[:, None] + 1e-9) for each in (strays, places))
    turns = pairwise_distances(had, has)
    costs = turns + np.square((strays[:, 0, None] - places[:, 0]) / _RELATED_TONE)
    costs[is_gray | (chromas > _LOUDER * np.hypot(strays[:, 1], strays[:, 2])[:, None])] = np.inf
    # A darker or lighter shade of an entry's own hue goes by its tone, or shadows would vanish.
    is_related = (costs.min(axis=1) < _RELATED) & (turns[np.arange(len(strays)), costs.argmin(axis=1)] > _SAME_HUE)
    return strays[is_related], costs.argmin(axis=1)[is_related]


def _nudges(places: Floats, owners: Integers, follows: Integers, pixels: Floats, histogram: Histogram) -> Floats:
    """For each entry, a change of tone that takes its borders out of calm areas."""
    calm = histogram.shares * np.minimum(histogram.weights / histogram.shares, 1) ** 4
    pixels, count = pixels[spread_picks(calm, _CALM_PIXELS)].astype(np.float32), owners.max() + 1
    across = pairwise_distances(places[:, 1:].astype(np.float32), pixels[:, 1:])
    nudges, ranks = np.zeros(count), np.sign(places[:count, 0, None] - places[:count, 0])
    step = np.ptp(places[:, 0]) / min(count - 1, 4) + 1e-6
    for entry in np.tile(np.arange(count), 2):
        tried = np.tile(nudges, (len(_NUDGES), 1))
        tried[:, entry] = _NUDGES * step
        tones = (places[:, 0] + tried[:, follows]).astype(np.float32)
        distances = across + np.square(tones[..., None] - pixels[:, 0])
        nearest = owners[distances.argmin(axis=1)]
        others = np.where(owners[:, None] == nearest[:, None], np.float32(np.inf), distances)
        margins = np.sqrt(others.min(axis=1)) - np.sqrt(distances.min(axis=1))
        costs = calm.sum() * np.maximum(1 - margins / (_CALM_BORDER * step), 0).mean(axis=1) + _SPRING * _NUDGES**2
        keeps_order = (ranks[entry] * (tones[:, entry, None] - tones[:, :count]) >= 0).all(axis=1)
        nudges = tried[np.where(keeps_order, costs, np.inf).argmin()]
    return nudges
