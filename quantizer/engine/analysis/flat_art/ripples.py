"""The last pass of unmixing: JPEG's ripples look like faint mixes, and given a blend each would be a speck."""

from quantizer.base.jit import helper, kernel
from quantizer.engine.analysis.flat_art.planes import NO_INK, Cells, Planes, is_inner
from quantizer.engine.analysis.flat_art.window import CELL


@helper
def _touches(planes: Planes, at: int, width: int, ink: int) -> bool:
    """Whether this pixel or one of the eight around is mainly of this ink, or a stroke of it."""
    for middle in (at - width, at, at + width):
        for beside in range(middle - 1, middle + 2):
            main = planes.ink[beside] if planes.inside[beside] == NO_INK else planes.inside[beside]
            if main == ink or planes.stroke[beside] == ink:
                return True
    return False


@kernel
def drop_ripples(width: int, planes: Planes, cells: Cells, most_share: int) -> None:
    """A faint share of an ink that the pixel does not touch is noise."""
    across = width // CELL
    for cell in range(len(cells.solid)):
        if cells.solid[cell] or not is_inner(cell, across, len(cells.solid), 2):
            continue
        corner = cell // across * CELL * width + cell % across * CELL
        for i in range(CELL * CELL):
            at = corner + i // CELL * width + i % CELL
            if 0 < planes.share[at] <= most_share and not _touches(planes, at, width, planes.partner[at]):
                planes.share[at] = 0
