"""Which ink each pixel belongs to. Entries of one color are one ink, and a blend is none."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers
from quantizer.base.parallel import spans
from quantizer.base.settings import Swatch, visible
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.color.packing import some_pixels, unpack

OUTSIDE = 256
"""The label beyond the picture's sides."""
AXES = np.array(
    [[0.299, 0.587, 0.114, 0], [-0.068, -0.132, 0.2, 0], [0.2, -0.168, -0.032, 0], [0, 0, 0, 0.7]],
)
"""From premultiplied levels, in which edges mix, to luma, chroma and alpha. Chroma counts less: JPEG blurs it."""
_STRIP_PIXELS = 1 << 20
_SHADED, _SAMPLE = 0.22, 2000
"""The mean ratio of a pixel's distances to its two nearest inks, above which a picture is shaded, not flat."""


def on_axes(colors: Bytes) -> Floats:
    """(n, 4) from (n, 3 or 4)."""
    levels = np.full((len(colors), 4), 255.0)
    levels[:, : colors.shape[1]] = colors
    levels[:, :3] *= levels[:, 3:] / 255
    return np.einsum("ij,kj->ik", levels, AXES)


def ink_entries(swatches: Sequence[Swatch]) -> list[int]:
    """For each swatch the first ink of its color. A blend gives itself."""
    firsts: dict[object, int] = {}
    return [n if swatch.blend else firsts.setdefault(visible(swatch.color), n) for n, swatch in enumerate(swatches)]


@dataclass(frozen=True, eq=False)
class Inks:
    labels: Integers
    """int16 places in the palette, with one pixel of `OUTSIDE` all round."""
    alphas: Integers
    """Of each label."""
    sources: Floats
    """The colors in the picture that the inks stand for, on `AXES`, ordered by label."""
    first_sources: Integers
    """Where each label's sources begin."""

    @staticmethod
    def of(pixels: Bytes, indices: Bytes, swatches: Sequence[Swatch]) -> "Inks":
        entries = np.array(ink_entries(swatches), np.int16)
        owned = sorted(
            (entries[n], source) for n, swatch in enumerate(swatches) if not swatch.blend for source in swatch.sources
        )
        owners = np.array([entry for entry, _ in owned])
        sources = on_axes(np.array([source for _, source in owned], np.uint8))
        ends = np.full((len(swatches), 2), -1)
        for n, swatch in enumerate(swatches):
            if swatch.blend:
                pair = on_axes(np.array([swatch.blend.first, swatch.blend.second], np.uint8))
                ends[n] = ((pair[:, None] - sources) ** 2).sum(axis=2).argmin(axis=1)
        is_blend = ends[:, 0] >= 0

        labels = np.full((indices.shape[0] + 2, indices.shape[1] + 2), OUTSIDE, np.int16)
        for top, bottom in spans(len(indices), 1 + _STRIP_PIXELS // indices.shape[1]):
            given, strip = indices[top:bottom], labels[top + 1 : bottom + 1, 1:-1]
            strip[:] = entries[given]
            if is_blend.any():
                mixed = np.nonzero(is_blend[given])
                pairs = ends[given[mixed]]
                misses = ((on_axes(pixels[top:bottom][mixed])[:, None] - sources[pairs]) ** 2).sum(axis=2)
                strip[mixed] = owners[np.where(misses[:, 0] <= misses[:, 1], *pairs.T)]
        alphas = np.zeros(OUTSIDE + 1, np.int64)
        alphas[: len(swatches)] = [swatch.color[3] for swatch in swatches]
        return Inks(labels, alphas, sources, np.searchsorted(owners, np.arange(OUTSIDE + 1)))

    def are_shades(self, pixels: Bytes) -> bool:
        """Whether they stand for ranges of color, as in a photo."""
        sources = np.unique(self.sources, axis=0)
        distances = np.sort(pairwise_distances(on_axes(unpack(some_pixels(pixels, _SAMPLE))), sources), axis=1)
        return len(sources) > 1 and bool(np.sqrt(distances[:, 0] / distances[:, 1]).mean() > _SHADED)
