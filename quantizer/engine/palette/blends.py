"""Entries that are spare once the inks are seated become blends of two inks, and follow them when they change."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.colors import Color
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, Blend, Settings, Swatch, visible
from quantizer.clustering.medoids import swap_sites
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.flat_art.artwork import SHARES, Artwork
from quantizer.engine.analysis.flat_art.mixing import (
    between,
    lengths,
    mix_at,
    most_tint,
    most_tint_of,
    project,
    squared_gap,
    to_colors,
    to_mixes,
)
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.color.packing import OPAQUE, as_colors, pack, unpack
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import PERCEPTUAL, Space, with_chroma
from quantizer.engine.palette.swapping import without_clashes

_MOST_EDGES, _MOST_REST, _FEWEST_CELLS = 512, 128, 500
"""Kinds of edge pixel, unexplained pixels, and cells of the sample, that the spare entries are chosen for."""
_AS_SAMPLED = 0.06
"""The sample counts this much beside the edges, and less with noise: rules and tinted text are no mixes of inks."""
_MOST_MOVED = 64
"""With more spare entries than this, every edge has enough."""
_HIDING_CONTRAST = 15.0
"""Levels: an edge of this contrast hides half of its error."""
_SMOOTH_STEP, _MOST_STEPS = 28.0, 8
"""Levels from one blend to the next, below which an edge looks smooth; and the steps that suffice for any edge."""
_TINT = 2.0
"""An error of hue counts this much more: along an edge it adds up, where errors of share cancel."""
_NOT_ALLOWED = 1e6


@dataclass(frozen=True)
class _Edges:
    """The kinds of edge pixel, commonest first, with each ink shown as its entry."""

    firsts: Packed
    seconds: Packed
    colors: Packed
    amounts: Floats

    @staticmethod
    def of(artwork: Artwork, seats: Packed) -> "_Edges":
        inks, partners, bins = np.nonzero(artwork.edges * (seats[:, None] != seats)[..., None])
        amounts, mixes = artwork.edges[inks, partners, bins], to_mixes(seats)
        most = np.argsort(-amounts * (bins + 0.5), kind="stable")[:_MOST_EDGES]
        inks, partners, shares = inks[most], partners[most], (bins[most, None] + 0.5) / SHARES
        colors = to_colors(mixes[inks] + shares * (mixes[partners] - mixes[inks]))
        return _Edges(seats[inks], seats[partners], colors, amounts[most])


@kernel
def _forbid_tints(sites: Floats, starts: Floats, ends: Floats, costs: Floats) -> None:
    for edge in range(len(starts)):
        start, end = mix_at(starts, edge), mix_at(ends, edge)
        most = most_tint_of(np.sqrt(squared_gap(start, end)))
        for site in range(len(sites)):
            if between(mix_at(sites, site), start, end)[1] > most:
                costs[site, edge] = _NOT_ALLOWED


def _costs(sites: Packed, edges: _Edges, others: Packed, amounts: Floats) -> Floats:
    """(sites, edges and then others): the error of each on each site. An edge may take only a blend of its inks."""
    starts, ends, space = to_mixes(edges.firsts), to_mixes(edges.seconds), with_chroma(_TINT)
    costs = pairwise_distances(space.coordinates(sites).T, space.coordinates(np.append(edges.colors, others)).T)
    _forbid_tints(to_mixes(sites), starts, ends, costs)
    costs *= np.append(edges.amounts / (1 + lengths(ends - starts) / _HIDING_CONTRAST), amounts).astype(np.float32)
    return costs


def with_blends(colors: Packed, histogram: Histogram, is_fitted: bool, settings: Settings, job: Job) -> list[Swatch]:
    """Swatches for fitted colors. One that serves no ink, and mostly edges, is a blend of the pair that it serves most.

    K-means lets any edge take any entry. Where all is inks, the spare ones are chosen again for edges that cannot.
    """
    artwork, space = histogram.artwork, histogram.space
    assert artwork
    seats = colors[Targets.of(colors, space).nearest(artwork.colors)]
    is_spare = ~np.isin(colors, np.concatenate([pack(settings.fixed_colors), seats])) & (colors > 0)
    held, spare, edges = colors[~is_spare], colors[is_spare], _Edges.of(artwork, seats)
    if not (len(spare) and len(edges.colors)):
        return [Swatch.plain(color) for color in as_colors(unpack(colors))]
    may_move = is_fitted and artwork.is_all_inks and not settings.from_image and len(spare) <= _MOST_MOVED
    others = unexplained = artwork.rest[:: 1 + len(artwork.rest) // _MOST_REST]
    amounts = np.full(len(others), artwork.rest_area / max(len(others), 1))
    if is_fitted and artwork.is_all_inks:
        # Cleaning may leave a mean without pixels, and never takes an entry's very color from it.
        real = histogram.colors[Targets.of(histogram.colors, space).nearest(spare)]
        real = np.where((spare >= OPAQUE) & (real < OPAQUE), spare, real)
        spare = without_clashes(np.append(held, real), np.append(held, spare))[len(held) :]
    sites = np.append(held, spare)
    if may_move:
        sites = np.append(sites, np.setdiff1d(np.append(edges.colors, others), sites))
        cells = histogram.bins(_FEWEST_CELLS, 4)
        others = np.append(others, space.colors(cells.points.coordinates.T))
        amounts = np.append(amounts, _AS_SAMPLED * cells.shares / (1 + artwork.noise.ripple**2))
    costs = _costs(sites, edges, others, amounts)
    chosen = np.concatenate([np.arange(len(held)), swap_sites(costs, len(held), len(spare), job.quiet())])
    colors, entries = sites[chosen], costs[chosen].argmin(axis=0)
    edge_entries, rest_entries = entries[: len(edges.colors)], entries[len(edges.colors) :][: len(unexplained)]
    rest = np.bincount(rest_entries, minlength=len(colors)) * artwork.rest_area / max(len(rest_entries), 1)
    pairs, pair_of = np.unique(np.sort(np.stack([edges.firsts, edges.seconds], axis=1)), axis=0, return_inverse=True)
    served = np.zeros((len(colors), len(pairs)))
    np.add.at(served, (edge_entries, pair_of.ravel()), edges.amounts)
    starts, ends = to_mixes(pairs[:, 0]), to_mixes(pairs[:, 1])
    shares, misses = project(to_mixes(colors)[:, None], starts, ends)
    swatches = [Swatch.plain(color) for color in as_colors(unpack(colors))]
    # A color off its pair's line can serve other pairs too. In a JPEG, it is more likely smeared chroma.
    has_false_tints = may_move and artwork.noise.blurred_chroma
    for entry in range(len(held), len(colors)):
        # With many entries, some lie between the kinds of edge pixel that were counted.
        pair = int(served[entry].argmax() if served[entry].any() else misses[entry].argmin())
        if rest[entry] <= served[entry].sum() and misses[entry, pair] <= most_tint(lengths(ends[pair] - starts[pair])):
            first, second = as_colors(unpack(pairs[pair]))
            blend, color = Blend(first, second, float(shares[entry, pair])), swatches[entry].color
            if has_false_tints:
                pure = _mixed(first, second, blend.share)
                if all(each.color != pure for each in swatches):
                    color = pure
            swatches[entry] = replace(Swatch.plain(color), blend=blend)
    return swatches


def smoothing_blends(swatches: Sequence[Swatch], artwork: Artwork, space: Space) -> list[Swatch]:
    """Even steps between each two swatches whose inks meet, as many as the palette has room for."""
    plain = [swatch for swatch in swatches if not swatch.blend]
    colors = pack(swatch.color for swatch in plain)
    seats, borders = Targets.of(colors, space).nearest(artwork.colors), np.zeros((len(plain), len(plain)))
    np.add.at(borders, np.ix_(seats, seats), artwork.contacts)
    firsts, seconds = np.nonzero(np.triu(borders, 1))
    contrasts = lengths(to_mixes(colors[firsts]) - to_mixes(colors[seconds]))
    steps = np.clip(np.ceil(contrasts / _SMOOTH_STEP), 2, _MOST_STEPS).astype(np.int64)
    for _ in range(int(np.sum(steps - 1)) - (MAX_COLORS - sum(len(swatch.sources) for swatch in swatches))):
        # The pair whose edges would look least worse gives up a blend.
        steps[np.where(steps > 1, borders[firsts, seconds] * contrasts**2 / steps**3, np.inf).argmin()] -= 1
    blends = {swatch.color: swatch for swatch in swatches}
    for first, second, count in zip(firsts, seconds, steps.tolist(), strict=True):
        for share in (step / count for step in range(1, count)):
            blend = Blend(plain[first].sources[0], plain[second].sources[0], share)
            color = _mixed(plain[first].color, plain[second].color, share)
            blends.setdefault(color, replace(Swatch.plain(color), blend=blend))
    return [swatch for swatch in blends.values() if swatch not in swatches]


def _mixed(first: Color, second: Color, share: float) -> Color:
    start, end = to_mixes(pack([first, second]))
    return as_colors(unpack(to_colors((start + share * (end - start))[None])))[0]


def follow_inks(before: Sequence[Swatch], after: Sequence[Swatch]) -> list[Swatch]:
    """`after` is `before` with swatches replaced, merged or deleted. Gives it with its blends changed to match.

    A deleted ink's blends pass to the swatch that gets its pixels. A blend goes if both its ends are now one.
    """
    if not any(swatch.blend for swatch in after):
        return list(after)
    was = {visible(source): swatch.color for swatch in before if not swatch.blend for source in swatch.sources}
    owners = [(visible(source), swatch) for swatch in after if not swatch.blend for source in swatch.sources]
    if not owners:
        return [replace(swatch, blend=None) for swatch in after]
    heirs = Targets.of(pack(source for source, _ in owners), PERCEPTUAL)
    followed = []
    for swatch in after:
        if blend := swatch.blend:
            first, second = (owners[number][1] for number in heirs.nearest(pack([blend.first, blend.second])))
            if first is second:
                continue
            swatch = replace(swatch, blend=Blend(first.sources[0], second.sources[0], blend.share))
            if (first.color, second.color) != (was.get(visible(blend.first)), was.get(visible(blend.second))):
                color = _mixed(first.color, second.color, blend.share)
                swatch = replace(swatch, color=color, sources=(color,))
        followed.append(swatch)
    return followed
