"""The one analysis of a picture, which every stage and preset reads. Each part is worked out when first needed."""

import functools
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, Mask, Settings
from quantizer.engine.analysis.distinct_colors import ENOUGH, DistinctColors, find_distinct_colors
from quantizer.engine.analysis.flat_art.artwork import Artwork, describe
from quantizer.engine.analysis.flat_art.ink_map import InkMap, map_inks
from quantizer.engine.analysis.flat_art.inks import FoundInks, find_inks
from quantizer.engine.analysis.flat_art.interiors import Inks
from quantizer.engine.analysis.flat_art.lighting import Lighting, find_lighting
from quantizer.engine.analysis.flat_art.mixing import lengths, project, to_mixes
from quantizer.engine.analysis.flat_art.objective import PRICE
from quantizer.engine.analysis.flat_art.probing import Probes, is_photo, probe
from quantizer.engine.analysis.flat_art.restoring import Restored, restore
from quantizer.engine.analysis.flat_art.search import MOST_INKS
from quantizer.engine.analysis.runs import Runs
from quantizer.engine.color.packing import OPAQUE, pack

_MOST_LITERAL = 32
"""Pixel art with more colors is shaded, and K-means serves it better than a choice among them."""
_FLAT, _SHADED = 0.82, 0.6
"""The flatness from which all of the measured noise is forgiven, and below which none is."""
_HAZE = 8
"""Levels by which an ink may be made opaque."""
_LEAST_CLEANED = 0.05
"""Of the subject. With less in inks, a pass over all the pixels would change next to nothing."""


@dataclass(eq=False)
class FlatArt:
    """A picture as some of its inks."""

    artwork: Artwork
    inks: Inks
    analysis: "Analysis"
    _ink_map: InkMap | None = None

    def ink_map(self, job: Job) -> InkMap | None:
        """None where there are no edges to clean."""
        artwork, analysis = self.artwork, self.analysis
        is_hard = (
            not self.inks.everywhere and len(analysis.distinct.colors) <= _MOST_LITERAL and analysis.has_hard_edges
        )
        if is_hard or analysis.is_pixel_art or artwork.rest_share > 1 - _LEAST_CLEANED:
            return None
        frames = analysis.found(job, self.inks.everywhere).picture.frames
        self._ink_map = self._ink_map or map_inks(frames, self.inks, artwork.noise, job)
        return self._ink_map


class Analysis:
    def __init__(self, frames: Bytes, distinct: DistinctColors, mask: Mask | None = None) -> None:
        self.frames, self.distinct, self._mask = frames, distinct, mask
        self._found: dict[Lighting | None, FoundInks] = {}
        self._last: dict[bool, tuple[bytes, FlatArt | None]] = {}

    @functools.cached_property
    def _runs(self) -> Runs:
        return Runs(self.frames)

    @functools.cached_property
    def has_hard_edges(self) -> bool:
        """Few colors, and no anti-aliasing."""
        return len(self.distinct.colors) < ENOUGH and self._runs.has_hard_edges

    @functools.cached_property
    def is_pixel_art(self) -> bool:
        return self.has_hard_edges and self._runs.is_pixel_art

    @functools.cached_property
    def _probes(self) -> Probes:
        return probe(self.frames)

    @property
    def _is_literal(self) -> bool:
        return len(self.distinct.colors) <= _MOST_LITERAL and self.is_pixel_art

    @functools.cached_property
    def _may_be_flat(self) -> bool:
        return self._is_literal if self.is_pixel_art else not is_photo(self._probes, self.frames.shape)

    def found(self, job: Job, everywhere: bool = True) -> FoundInks:
        # Unless all is to be drawn in inks, only a scan has its light evened. Elsewhere that is a gradient, and stays.
        lighting = self.lighting if everywhere or self.has_grain else None
        evened = self._search(lighting, job)
        return evened if everywhere or evened.count > 1 else self._search(None, job)

    def _search(self, lighting: Lighting | None, job: Job) -> FoundInks:
        if lighting not in self._found:
            if lighting:
                frames = lighting.even(self.frames, job.quiet())
                picture, probes = restore(frames, job.quiet()), probe(frames)
            else:
                picture, probes = self._restored, self._probes
            literal = self.distinct.colors if self._is_literal else None
            self._found[lighting] = find_inks(picture, probes.drift, self._mask, literal, job)
        return self._found[lighting]

    @functools.cached_property
    def lighting(self) -> Lighting | None:
        return None if self._is_literal else find_lighting(self._probes)

    @functools.cached_property
    def _restored(self) -> Restored:
        return restore(self.frames, Job())

    @property
    def has_grain(self) -> bool:
        return self._restored.noise.grain > 0

    def is_drawing(self, job: Job) -> bool:
        """Whether little is lost if it is drawn in its inks."""
        return self._may_be_flat and (found := self.found(job, False)).flatness >= _FLAT and found.count > 1

    @functools.cached_property
    def is_small_print(self) -> bool:
        return self._runs.is_small_print

    def flat_art(self, settings: Settings, job: Job) -> FlatArt | None:
        """With clean edges any picture is drawn in inks. Otherwise only what they explain is; a photo gives None."""
        everywhere = settings.edges == "clean"
        if not everywhere and not self._may_be_flat:
            return None
        colors, losses = self._wanted(settings, job)
        key, last = colors.tobytes(), self._last.get(everywhere)
        if not last or last[0] != key:
            last = key, self._in_inks(colors, losses, None, job) if everywhere else self._explained(colors, losses, job)
            self._last[everywhere] = last
        return last[1]

    def _wanted(self, settings: Settings, job: Job) -> tuple[Packed, Floats]:
        """More colors bring the next inks, while those explain anything."""
        found = self.found(job, settings.edges == "clean")
        asked = settings.k if isinstance(settings.k, int) else len(settings.palette or ())
        # One that is a mix of two inks is better made a blend, unless it explains more.
        mixes = to_mixes(found.colors)
        is_mix = project(mixes[:, None, None], mixes[: found.count, None], mixes[: found.count])[1].min(axis=(1, 2)) < 2
        is_worth = (found.losses > np.where(is_mix, PRICE / 6, PRICE / 20)) | (np.arange(len(mixes)) < found.count)
        chosen = np.flatnonzero(is_worth)[: min(max(found.count, asked), MOST_INKS - 2)]
        colors = found.colors[chosen]
        if colors.max() < OPAQUE <= self.distinct.highest:
            # Opaque pixels need an ink that they may take.
            opaque = np.array([self.distinct.highest], np.uint32)
            gaps = lengths(to_mixes(colors) - to_mixes(opaque))
            colors = (
                np.where(gaps == gaps.min(), colors | OPAQUE, colors)
                if gaps.min() < _HAZE
                else np.append(colors, opaque)
            )
        if self.distinct.has_clear and colors.min():
            colors = np.append(colors, np.uint32(0))
        if settings.edges == "clean" and not self._is_literal:
            # A lock that is like no ink is one too.
            locks = pack(settings.fixed_colors)
            gaps = lengths(to_mixes(locks)[:, None] - to_mixes(colors)).min(axis=1)
            colors = np.append(colors, locks[gaps > 2 * found.picture.noise.tolerance])[:MOST_INKS]
        return colors, np.append(found.losses[chosen], np.zeros(MOST_INKS))[: len(colors)]

    def _explained(self, colors: Packed, losses: Floats, job: Job) -> FlatArt | None:
        found = self.found(job, everywhere=False)
        if found.picture.noise.is_dither and len(self.distinct.colors) <= MAX_COLORS:
            return None
        # A wide tolerance would cut any photo into steps.
        trust = float(np.clip((found.flatness - _SHADED) / (_FLAT - _SHADED), 0, 1))
        kept = ~np.isin(colors, found.colors[found.flatnesses < _SHADED * (1 - trust)])
        while kept.any():
            flat_art = self._in_inks(colors[kept], losses[kept], trust, job)
            artwork = flat_art.artwork
            if artwork.is_all_inks or not (trust or artwork.shading.any()):
                return flat_art
            if artwork.shading.any():
                kept[kept] = ~artwork.shading
            else:
                # Beside a photo or a gradient, what measured as noise may be shading.
                trust = 0.0
        return None

    def _in_inks(self, colors: Packed, losses: Floats, trust: float | None, job: Job) -> FlatArt:
        """`trust` is how much of the noise is forgiven; with None, everything is."""
        found = self.found(job, trust is None)
        noise = found.picture.noise if trust is None else found.picture.noise.scaled(trust)
        inks = Inks.of(colors, noise, found.picture.overview.reach, trust is None)
        return FlatArt(describe(found.picture, inks, losses, noise, self._is_literal, job), inks, self)


def analyze(frames: Bytes, job: Job, mask: Mask | None = None) -> Analysis:
    return Analysis(frames, find_distinct_colors(frames, job), mask)
