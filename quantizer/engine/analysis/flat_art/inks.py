"""Finding the inks: colors that have an inside, and those that end a line of blends, as thin text does."""

import numpy as np

from quantizer.base.arrays import Flags, Floats, Integers, Packed
from quantizer.engine.analysis.flat_art.mixing import lengths, project, to_colors, to_mixes
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.analysis.flat_art.patches import Blocks, Patches, find_patches
from quantizer.engine.analysis.flat_art.planes import MOST_INKS, Inks
from quantizer.engine.analysis.flat_art.unmixing import Unmixing
from quantizer.engine.color.packing import OPAQUE

_CALM, _RADIUS, _SAME = 0.7, 0.55, 0.8
"""As parts of the tolerance: a calm block's spread, a patch's range, and the gap between two patches of one ink."""
_BLEEDING, _SOFT_BLEEDING = 8.0, 30.0
"""Times the ripple: how far off a patch with no core may be, and the more for a soft border. It falls with size."""
_PURE_GAP = 0.6
_CHROMA_DOUBT = 0.15
"""JPEG gets a narrow patch's chroma wrong by this part of its contrast."""
_MOST_SOLID = 48
"""A picture with this many is shaded, and has no inks to speak of."""
_SOFTEST, _PURE, _LARGE = 0.75, 0.75, 600
"""A patch with a softer border is a stretch of a gradient, unless it is large and mostly one exact color."""
_EXACT = 0.3
"""An ink is its commonest color if this much of its largest patch has that color; otherwise its mean."""
_SMALLEST_NARROW, _NARROW_TRIES = 4, 48
_ROUNDING = 1.2
_REACHED = 0.6
"""A stroke that gets this far toward an ink is that ink, drawn thin."""
_TAPER = 20
_STROKE_RINGING = 0.7
_FAINTEST_STROKE = 14.0
_FEWEST_FAINT = 8
"""Strokes that it takes to make an ink of what could be a blend: tips and narrow gaps look the same."""
_TENTHS = np.linspace(0.1, 1, 10, dtype=np.float32)[:, None, None]
_CALM_SPOT, _WIDE_SPOT = 0.7, 40.0
"""Times the ripple: a blend with no more core than this is a calm spot on a blurred edge."""
_OVERSHOOT = 0.3
"""The ripple from which a stroke's strongest pixel may lie beyond its ink."""


def find_inks(blocks: Blocks, trusted: Flags, noise: Noise, has_clear: bool) -> Inks:
    """`blocks` are restored. `trusted` marks the places that have their real surroundings."""
    patches = find_patches(blocks, _CALM * noise.tolerance, _RADIUS * noise.tolerance)
    solid = _as_inks(_solid_inks(patches, noise, has_clear), noise)
    if len(solid.colors) in (0, _MOST_SOLID):
        return _as_inks(solid.colors[:0], noise)
    unmixing, trusted = Unmixing(blocks.pixels, solid), trusted.reshape(-1)
    peaks = unmixing.cells.peaks[np.unique(unmixing.cells.peaks[:, 2], return_index=True)[1]]
    # More noise and more pixels both bring more peaks by chance.
    fewest = 1 + int(noise.ripple > 1) + 2 * (noise.grain > 0) + int(trusted.size > 60_000)
    thin = _thin_inks(peaks[trusted[peaks[:, 2]]], blocks.pixels.shape[1], solid, noise, fewest)
    colors = _with_narrow_inks(patches, trusted, unmixing, solid, np.array(list(thin), np.uint32), noise)
    mixes, kept = to_mixes(colors), np.ones(len(colors), bool)
    # A few strokes may turn out to be the blend of an ink that was found after them.
    for number, strokes in enumerate(thin.values(), len(solid.colors)):
        kept[number] = False
        kept[number] = (
            strokes >= _FEWEST_FAINT or _off_blends(mixes[number], mixes[kept], mixes[kept]) > noise.tolerance
        )
    return _as_inks(colors[kept], noise)


def _as_inks(colors: Packed, noise: Noise) -> Inks:
    colors = colors[np.sort(np.unique(colors, return_index=True)[1])][:MOST_INKS]
    return Inks(to_mixes(colors), colors, noise.tolerance, noise.ringing)


def _off_blends(mix: Floats, starts: Floats, ends: Floats) -> float:
    return float(project(mix, starts[:, None], ends)[1].min(initial=np.inf))


def _doubts(patches: Patches, noise: Noise) -> Floats:
    """How far each patch may be from the ink that it belongs to."""
    bleeding = noise.ripple * (_BLEEDING + _SOFT_BLEEDING * patches.softness)
    return _RADIUS * noise.tolerance + bleeding / np.sqrt(patches.cores + 3)


def _color_of(patches: Patches, same: Flags, noise: Noise) -> int:
    first = int(same.argmax())
    color = int(patches.colors[first])
    if patches.purity[first] >= _EXACT + 4 * noise.ripple / patches.sizes[first]:
        return color
    mean = np.average(patches.means[same], axis=0, weights=patches.depths[same])
    extremes = np.array([OPAQUE, 0xFFFFFFFF], np.uint32)
    if (gaps := lengths(to_mixes(extremes) - mean)).min() < _PURE_GAP * noise.tolerance:
        # Noise is clipped at black and white, so their means fall short.
        return int(extremes[gaps.argmin()])
    return int(to_colors(mean[None])[0]) | (OPAQUE if color >= OPAQUE else 0)


def _solid_inks(patches: Patches, noise: Noise, has_clear: bool) -> Packed:
    """Those that are somewhere three pixels thick."""
    pure, doubts = patches.purity >= _PURE, _doubts(patches, noise)
    left = (patches.cores > 0) & (patches.softness <= _SOFTEST) & (pure | (not noise.is_clean))
    left |= (patches.cores > _LARGE) & pure if noise.is_clean else patches.cores > _LARGE / 10
    colors = [0] * has_clear
    if has_clear:
        left &= lengths(patches.means) > doubts
    while left.any() and len(colors) < _MOST_SOLID:
        mean = patches.means[left.argmax()]
        gaps = lengths(patches.means - mean)
        same = left & (gaps <= _SAME * noise.tolerance)
        left &= gaps > doubts
        if not _is_on_an_edge(mean, patches.cores[same].sum(), to_mixes(np.array(colors, np.uint32)), noise):
            colors.append(_color_of(patches, same, noise))
    return np.array(colors, np.uint32)


def _is_on_an_edge(mix: Floats, core: float, inks: Floats, noise: Noise) -> bool:
    """A blurred edge has calm spots too, and JPEG blurs it widely if only chroma changes there."""
    if noise.is_clean:
        return False
    wide = noise.blurred_chroma & (np.abs(inks[:, None, 0] - inks[:, 0]) < noise.tolerance)
    off = project(mix, inks[:, None], inks)[1]
    return bool(
        (off < np.where(wide, 0.5, 1) * noise.tolerance)[
            core <= noise.ripple * np.where(wide, _WIDE_SPOT, _CALM_SPOT)
        ].any()
    )


def _thin_inks(peaks: Packed, width: int, solid: Inks, noise: Noise, fewest: int) -> dict[int, int]:
    """Those that strokes peak toward, each with the number of its strokes."""
    tops, grounds = to_mixes(peaks[:, 0]), solid.mixes[peaks[:, 1]]
    heights = lengths(tops - grounds)
    allowed = noise.tolerance + (0.03 + _STROKE_RINGING * noise.ringing) * heights

    rows, columns = np.divmod(peaks[:, 2].astype(np.int32), width)

    def reach(ends: Floats, least: float = _REACHED) -> Flags:
        """(strokes, ends)."""
        beyond = ends + noise.ringing * (ends - grounds[:, None])
        along, off = project(tops[:, None], grounds[:, None], beyond)
        return (along * (1 + noise.ringing) >= least) & (off <= allowed[:, None])

    def strike_off(ends: Floats) -> None:
        """The strokes of these inks, and the fainter ones beside them, which are their tapering ends."""
        reaching = reach(ends)
        left[reaching.any(axis=1)] = False
        for strong, faint in zip(reaching.T, reach(ends, 0).T, strict=True):
            if strong.any() and (faint := faint & left).any():
                apart = np.maximum(abs(rows[faint, None] - rows[strong]), abs(columns[faint, None] - columns[strong]))
                left[faint] = apart.min(axis=1) > _TAPER

    left = heights > max(_FAINTEST_STROKE, 2.5 * noise.tolerance)
    strike_off(solid.mixes)
    strokes, inks = dict[int, int](), solid.mixes
    for _ in range(MOST_INKS - _MOST_SOLID):
        tried = np.flatnonzero(left)
        if not len(tried):
            break
        tried = tried[np.argsort(-heights[tried], kind="stable")[:: 1 + len(tried) // 32]]
        votes = reach(tops[tried]) & left[:, None]
        members = np.flatnonzero(votes[:, np.einsum("ij,i->j", votes, heights**2).argmax()])
        members = members[np.argsort(-heights[members], kind="stable")]
        left[members] = False
        color = to_colors(tops[_telling(members, noise)].mean(axis=0)[None])
        end = to_mixes(color)
        ground, needed = grounds[members[0]], fewest
        if _off_blends(end[0], ground[None], inks) <= allowed[members[0]]:
            needed = _FEWEST_FAINT
        elif _off_blends(end[0], (ground + _TENTHS * (inks - ground)).reshape(-1, 4), inks) <= noise.tolerance + 4:
            needed = _FEWEST_FAINT // 2
        if len(members) >= needed:
            strokes[int(color[0])] = len(members)
            inks = np.vstack([inks, end])
            strike_off(end)
    return strokes


def _telling(strongest_first: Integers, noise: Noise) -> Integers:
    """The strokes that show their ink best."""
    third = len(strongest_first) // 3
    if noise.ripple < _OVERSHOOT:
        return strongest_first[:1]
    # A scanner and JPEG weaken a stroke, and sharp resampling overdoes it.
    return strongest_first[: third + 1] if noise.grain or noise.blurred_chroma else strongest_first[third:]


def _with_narrow_inks(
    patches: Patches, trusted: Flags, unmixing: Unmixing, solid: Inks, thin: Packed, noise: Noise
) -> Packed:
    """All the inks. Patches two pixels thick tell a thin ink's value better than peaks do, and need no peak."""
    colors, doubts = [*solid.colors.tolist(), *thin.tolist()], _doubts(patches, noise)
    rough = set(range(len(solid.colors), len(colors))) if noise.ripple >= _OVERSHOOT else set()
    left = trusted[patches.places] & (patches.softness <= _SOFTEST) & ((patches.purity >= _PURE) | (not noise.is_clean))
    left &= lengths(patches.means[:, None] - solid.mixes).min(axis=1) > doubts
    for _ in range(_NARROW_TRIES):
        if not left.any():
            break
        first = int(left.argmax())
        mean = patches.means[first]
        same = left & (lengths(patches.means - mean) <= 1.2 * noise.tolerance)
        left &= ~same
        if patches.sizes[same].sum() < (_SMALLEST_NARROW // 2 if noise.is_clean else _SMALLEST_NARROW):
            continue
        inks = to_mixes(np.array(colors, np.uint32))
        numbers, off_mixtures = unmixing.surroundings(int(patches.places[first]), mean)
        if not len(numbers):
            continue
        around, gaps = solid.mixes[numbers], lengths(inks - mean)
        nearest, unsure = int(gaps.argmin()), _ROUNDING
        if not noise.is_clean:
            unsure = max(2 * _ROUNDING, noise.tolerance * np.sqrt(_SMALLEST_NARROW / patches.sizes[same].sum()))
            unsure += noise.blurred_chroma * _CHROMA_DOUBT * lengths((around - mean)[:, 1:3]).max()
            if off_mixtures <= 0.6 * unsure:
                continue
        if nearest in rough and gaps[nearest] <= noise.tolerance + noise.ringing * lengths(around - mean).max():
            colors[nearest] = _color_of(patches, same, noise)
            rough.remove(nearest)
        elif gaps[nearest] > doubts[first] and _off_blends(mean, around, inks) > unsure:
            colors.append(_color_of(patches, same, noise))
    return np.array(colors, np.uint32)
