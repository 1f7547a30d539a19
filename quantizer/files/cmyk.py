"""CMYK that names no profile, in a swatch or a picture, shown as a press would print them on coated paper.

The textbook formula, 1 - ink, turns process cyan into the screen's neon #00ffff. This is Neugebauer's model
instead: a color is the mean of the solid overprints, each weighted by the area that it covers.
"""

from collections.abc import Sequence
from typing import Any

# The familiar sRGB values of the solids, by (cyan, magenta, yellow): without black, then under it.
# A negative channel marks an ink beyond sRGB, whose tints reach zero before the ink is solid.
_OVERPRINTS = {
    (0, 0, 0): ((255, 255, 255), (35, 31, 32)),
    (1, 0, 0): ((-110, 174, 239), (-40, 20, 30)),
    (0, 1, 0): ((236, 0, 140), (35, -30, 0)),
    (0, 0, 1): ((255, 242, 0), (28, 25, -20)),
    (0, 1, 1): ((237, 28, 36), (34, -20, -20)),
    (1, 0, 1): ((-70, 166, 81), (-40, 17, 0)),
    (1, 1, 0): ((46, 49, 146), (0, -20, 0)),
    (1, 1, 1): ((54, 54, 57), (0, 0, 0)),
}
# How far a 50% tint lies from halfway to its solid, in red, green and blue, for each ink.
_MIDTONE_GAINS = ((-0.08, 0.08, 0.05), (0.05, -0.10, 0.04), (0.0, 0.05, -0.10), (-0.01, -0.02, -0.03))


def printed(inks: Sequence[Any], channel: int) -> Any:
    """The sRGB level, not yet clipped, of four inks from 0 (none) to 1 (solid). They are numbers or arrays."""
    levels = [overprint[channel] for inks_used in sorted(_OVERPRINTS) for overprint in _OVERPRINTS[inks_used]]
    # Each ink in turn, from black to cyan, blends the overprints that differ only in it.
    for ink, gains in zip(inks[::-1], _MIDTONE_GAINS[::-1], strict=True):
        area = ink + 4 * gains[channel] * ink * (1 - ink)
        levels = [bare + (inked - bare) * area for bare, inked in zip(levels[::2], levels[1::2], strict=True)]
    return levels[0]
