"""Which ink each pixel of a window shows, or which two mix in it.

A color cannot tell: half navy and half white may look like a gray ink. Its place can. An ink is present where it has an
inside, or where a stroke too thin for one peaks toward it. Any other pixel takes the two inks whose mix comes closest,
at a price for each that grows with the distance to where it is present.
"""

from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.intrinsics import trailing_zeros
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.survey.flat_art.mixing import Mix, between, dot, minus, mix_at, mix_of, squared_gap, step
from quantizer.engine.survey.flat_art.window import CELL

MOST_INKS = 64
"""A set of inks is one 64-bit number."""
NO_INK = 255

_NEAR = 3
_PRICES = (0.0, 0.0, 4.0, 9.0, 16.0, 26.0)
"""In levels, for an ink that is this many pixels away; the last is for one that is only in a neighboring cell."""
_AFAR = len(_PRICES) - 1
_STROKE = 5
"""Pixels. The strongest pixel this near a peak speaks for it: a thin stroke reaches its ink only in places."""
_SHORTFALL = 0.12
"""Of two inks on one line from the ground, a stroke is taken for the one that it comes closer to."""
_WIDEST_EDGE = 3.0
"""A mix that is more than this many steps from both its inks is a gradient."""
_BUSY = 0.2
"""With more unexplained pixels than this in and around a cell, it is part of a photo or a gradient."""
_WIDEST_LINE = 1.3
_FAINTEST_CREST, _FAINTEST_LINE = 0.24, 0.4
"""A line keeps its middle pixel if that has the first share of the ink, and the line's whole width the second."""


class Inks(NamedTuple):
    mixes: Floats
    """(n, 4)."""
    colors: Packed
    tolerance: float
    """Levels by which a pixel inside an ink may differ from it."""
    ringing: float
    """The same beside an edge, as a part of that edge's contrast."""


class Planes(NamedTuple):
    """A value for each pixel."""

    like: Bytes
    """The ink that its color is within tolerance of."""
    inside: Bytes
    stroke: Bytes
    """The ink that it peaks toward."""
    ink: Bytes
    partner: Bytes
    share: Bytes
    """Of the partner, in 255ths."""
    odd: Bytes
    """Whether its inks explain it badly."""


class Cells(NamedTuple):
    solid: Bytes
    """Whether all of it is one color."""
    insides: Integers
    strokes: Integers
    unexplained: Integers
    peaks: Packed
    """(cells, 3): the color of its strongest thin stroke, the ground's ink, and the place."""


@helper
def _bit(ink: int) -> np.uint64:
    return np.uint64(1) << np.uint64(ink)


@kernel
def ink_like(color: np.uint32, inks: Inks) -> int:
    mix, best, least = mix_of(color), NO_INK, np.float32(inks.tolerance * inks.tolerance)
    for ink in range(len(inks.colors)):
        gap = squared_gap(mix, mix_at(inks.mixes, ink))
        if gap < least and _may_hold(color, inks.colors[ink]):
            best, least = ink, gap
    return best


@helper
def _may_hold(color: np.uint32, ink: np.uint32) -> bool:
    """Clear pixels stay clear, and opaque ones opaque."""
    return bool(ink == 0 if color == 0 else color < OPAQUE or ink >= OPAQUE)


@helper
def _set_cell(plane: Bytes, corner: int, width: int, value: int) -> None:
    for y in range(CELL):
        line = plane[corner + y * width :]
        for x in range(CELL):
            line[x] = value


@helper
def _around(sets: Integers, cell: int, across: int) -> np.uint64:
    found = np.uint64(0)
    for middle in (cell - across, cell, cell + across):
        found |= sets[middle - 1] | sets[middle] | sets[middle + 1]
    return found


@kernel
def _find_insides(pixels: Packed, width: int, inks: Inks, planes: Planes, cells: Cells) -> None:
    """A pixel is inside an ink if it is one of 2×2 that are like that ink."""
    like, inside, across = planes.like, planes.inside, width // CELL
    last = pixels[0]
    last_ink = ink_like(last, inks)
    for cell in range(len(cells.solid)):
        corner = cell // across * CELL * width + cell % across * CELL
        first, differences = pixels[corner], np.uint32(0)
        for y in range(CELL):
            line = pixels[corner + y * width :]
            for x in range(CELL):
                differences = np.uint32(differences | line[x] ^ first)
        cells.solid[cell] = differences == 0
        for i in range(CELL * CELL if differences else 1):
            at = np.uint64(corner + i // CELL * width + i % CELL)
            if pixels[at] != last:
                last = pixels[at]
                last_ink = ink_like(last, inks)
            like[at] = last_ink
        if not differences:
            _set_cell(like, corner, width, last_ink)
    # In `odd` for now: the ink of the 2×2 that starts at each pixel.
    right, below, across_below, blocks = like[1:], like[width:], like[width + 1 :], planes.odd
    for i in range(len(across_below)):
        same = (like[i] == right[i]) & (like[i] == below[i]) & (like[i] == across_below[i])
        blocks[i] = like[i] if same else np.uint8(NO_INK)
    right, below, across_below, target = blocks[1:], blocks[width:], blocks[width + 1 :], inside[width + 1 :]
    for i in range(len(target) - width - 1):
        target[i] = blocks[i] & right[i] & below[i] & across_below[i]
    for cell in range(len(cells.solid)):
        corner = cell // across * CELL * width + cell % across * CELL
        found, gaps = np.uint64(0), 0
        for i in range(1 if cells.solid[cell] else CELL * CELL):
            ink = (like if cells.solid[cell] else inside)[np.uint64(corner + i // CELL * width + i % CELL)]
            found |= _bit(ink & 63) * np.uint64(ink != NO_INK)
            gaps += ink == NO_INK
        cells.insides[cell] = found
        if cells.solid[cell]:
            cells.unexplained[cell] = CELL * CELL * gaps
        cells.solid[cell] |= gaps == 0


@helper
def _rings(plane: Bytes, at: int, width: int) -> tuple[np.uint64, np.uint64, np.uint64]:
    """The inks within one, two and three pixels."""
    one = two = three = np.uint64(0)
    for y in range(-_NEAR, _NEAR + 1):
        line = plane[at + y * width - _NEAR :]
        for x in range(2 * _NEAR + 1):
            bit = _bit(line[x] & 63) * np.uint64(line[x] != NO_INK)
            distance = max(abs(y), abs(x - _NEAR))
            three |= bit
            if distance <= 2:
                two |= bit
            if distance <= 1:
                one |= bit
    return one, two, three


@helper
def _best_pair(mix: Mix, offered: np.uint64, prices: Floats, inks: Inks) -> tuple[int, int, float, float]:
    """The ink, its partner, the partner's share, and the miss."""
    best, least = (NO_INK, NO_INK, np.float32(0), np.float32(np.inf)), np.float32(np.inf)
    while offered:
        ink = np.int64(trailing_zeros(offered))
        others = offered
        offered &= offered - np.uint64(1)
        while others:
            partner = np.int64(trailing_zeros(others))
            others &= others - np.uint64(1)
            price = prices[ink] + prices[partner]
            if price < least:
                share, miss = between(mix, mix_at(inks.mixes, ink), mix_at(inks.mixes, partner))
                if miss + price < least:
                    best, least = (ink, partner, share, miss), miss + price  # type: ignore[assignment]
    if best[2] > 0.5:
        return best[1], best[0], np.float32(1) - best[2], best[3]  # type: ignore[return-value]
    return best  # type: ignore[return-value]


@helper
def _with_third(mix: Mix, ink: int, partner: int, offered: np.uint64, inks: Inks) -> Mix:
    """The nearest mix of these two and any third: where three inks meet, a pixel lies off every line between two."""
    start, end = mix_at(inks.mixes, ink), mix_at(inks.mixes, partner)
    way, offset = minus(end, start), minus(mix, start)
    share, miss = between(mix, start, end)
    best, least = step(start, way, share), miss * miss
    while offered:
        other = minus(mix_at(inks.mixes, trailing_zeros(offered)), start)
        offered &= offered - np.uint64(1)
        ways, others, both = dot(way, way) + np.float32(1), dot(other, other) + np.float32(1), dot(way, other)
        area = ways * others - both * both
        first = max((others * dot(offset, way) - both * dot(offset, other)) / area, np.float32(0))
        second = max((ways * dot(offset, other) - both * dot(offset, way)) / area, np.float32(0))
        whole = max(first + second, np.float32(1))
        point = step(step(start, way, first / whole), other, second / whole)
        if squared_gap(mix, point) < least:
            best, least = point, squared_gap(mix, point)
    return best


@kernel
def _off_mixtures(mix: Mix, offered: np.uint64, inks: Inks) -> float:
    """The distance from every mix of up to three of these inks."""
    least, firsts = np.float32(np.inf), offered
    while firsts:
        ink, seconds = np.int64(trailing_zeros(firsts)), firsts
        firsts &= firsts - np.uint64(1)
        while seconds:
            partner = np.int64(trailing_zeros(seconds))
            seconds &= seconds - np.uint64(1)
            least = min(least, squared_gap(mix, _with_third(mix, ink, partner, seconds, inks)))
    return np.sqrt(least)  # type: ignore[no-any-return]


@helper
def _is_peak(pixels: Packed, at: int, width: int, mix: Mix, way: Mix) -> bool:
    """Across a stroke, not along it: of the four lines through the pixel, one must fall to both sides."""
    height = dot(mix, way)
    for offset in (1, width, width + 1, width - 1):
        before, after = dot(mix_of(pixels[at - offset]), way), dot(mix_of(pixels[at + offset]), way)
        if max(before, after) <= height and min(before, after) < height - np.float32(0.1) * dot(way, way):
            return True
    return False


@helper
def _strongest_near(pixels: Packed, at: int, width: int, ground: Mix, way: Mix, skip: Bytes) -> tuple[int, float]:
    """The place that lies farthest along `way` from the ground, and the highest contrast with the ground."""
    best, farthest, contrast = at, np.float32(0), np.float32(0)
    scale = np.float32(1) / dot(way, way)
    for y in range(-_STROKE, _STROKE + 1):
        for place in range(at + y * width - _STROKE, at + y * width + _STROKE + 1):
            offset = minus(mix_of(pixels[np.uint64(place)]), ground)
            along, length = dot(offset, way), dot(offset, offset)
            contrast = max(contrast, length)
            if along > farthest and along * along * scale > np.float32(0.95) * length and skip[place] == NO_INK:
                best, farthest = place, along  # type: ignore[assignment]
    return best, np.sqrt(contrast)


@helper
def _is_thin(pixels: Packed, at: int, width: int, ground: Mix) -> bool:
    way = minus(mix_of(pixels[at]), ground)
    for offset in (1, width):
        before = after = False
        for distance in range(1, _STROKE):
            before |= dot(minus(mix_of(pixels[at - distance * offset]), ground), way) < 0.25 * dot(way, way)
            after |= dot(minus(mix_of(pixels[at + distance * offset]), ground), way) < 0.25 * dot(way, way)
        if before and after:
            return True
    return False


@helper
def _ink_of_stroke(color: np.uint32, one: Mix, other: Mix, inks: Inks) -> int:
    """Of a stroke that reaches this color, on or between two grounds."""
    mix, best, least = mix_of(color), NO_INK, np.float32(np.inf)
    for ink in range(len(inks.colors)):
        end = mix_at(inks.mixes, ink)
        miss = min(between(mix, one, end)[1], between(mix, other, end)[1])
        cost = miss + np.float32(_SHORTFALL) * np.sqrt(squared_gap(mix, end))
        if cost < least and _may_hold(color, inks.colors[ink]):
            best, least = ink, cost
    return best


@helper
def _is_inner(cell: int, across: int, count: int, depth: int) -> bool:
    return depth <= cell % across < across - depth and depth * across <= cell < count - depth * across


@kernel
def _find_strokes(pixels: Packed, width: int, inks: Inks, planes: Planes, cells: Cells, free: Floats) -> None:
    across = width // CELL
    for cell in range(len(cells.solid)):
        if cells.solid[cell] or not _is_inner(cell, across, len(cells.solid), 1):
            continue
        corner = cell // across * CELL * width + cell % across * CELL
        afar, strongest = _around(cells.insides, cell, across), np.float32(0)
        last, last_way, top, contrast = -CELL * CELL, mix_at(inks.mixes, np.int64(0)), corner, np.float32(0)
        for i in range(CELL * CELL if afar else 0):
            at = corner + i // CELL * width + i % CELL
            if planes.inside[at] != NO_INK:
                continue
            mix, near = mix_of(pixels[at]), _rings(planes.inside, at, width)[2] or afar
            ink, partner, _, miss = _best_pair(mix, near, free, inks)
            if miss <= inks.tolerance:
                continue
            ground = _with_third(mix, ink, partner, near, inks)
            way = minus(mix, ground)
            if dot(way, way) <= inks.tolerance * inks.tolerance or not _is_peak(pixels, at, width, mix, way):
                continue
            # The next peak of a stroke has the same answer, and the search is slow.
            again = abs(i % CELL - last % CELL) <= _NEAR >= i // CELL - last // CELL
            if not (again and dot(way, last_way) > 0.98 * np.sqrt(dot(way, way) * dot(last_way, last_way))):
                top, contrast = _strongest_near(pixels, at, width, ground, way, planes.inside)
                last, last_way = i, way
            if np.sqrt(dot(way, way)) <= inks.tolerance + inks.ringing * contrast:
                continue
            found = _ink_of_stroke(pixels[top], mix_at(inks.mixes, ink), mix_at(inks.mixes, partner), inks)
            if found != NO_INK:
                planes.stroke[at] = found
                cells.strokes[cell] |= _bit(found)
            strength = squared_gap(mix_of(pixels[top]), ground)
            if strength <= strongest or not _is_thin(pixels, at, width, ground):
                continue
            # A sliver of an ink that lies close by is no sign of a new one.
            if _off_mixtures(mix_of(pixels[top]), afar, inks) > inks.tolerance:
                strongest = strength  # type: ignore[assignment]
                cells.peaks[cell, 0], cells.peaks[cell, 1], cells.peaks[cell, 2] = pixels[top], ink, top


@helper
def _share_at(pixels: Packed, at: int, ground: Mix, line: Mix) -> float:
    way = minus(line, ground)
    return dot(minus(mix_of(pixels[at]), ground), way) / dot(way, way)


@helper
def _line_width(pixels: Packed, at: int, offset: int, ground: Mix, line: Mix) -> tuple[float, bool]:
    """Of a line that lies within this pixel and one neighbor, or else 0; and whether this pixel has more of it."""
    own = _share_at(pixels, at, ground, line)
    before, after = _share_at(pixels, at - offset, ground, line), _share_at(pixels, at + offset, ground, line)
    beyond = _share_at(pixels, at + (2 * offset if after > before else -2 * offset), ground, line)
    narrow = max(abs(min(before, after)), abs(beyond)) < np.float32(0.5) * min(own, np.float32(0.5))
    return (own + max(before, after)) * np.float32(narrow), before < own >= after


@helper
def _changes_sides(pixels: Packed, at: int, width: int, own: Mix, other: Mix, share: float) -> bool:
    """A line about a pixel wide keeps just its middle pixel. By shares alone it would vanish or double in places."""
    for offset in (1, width):
        thickness, is_middle = _line_width(pixels, at, offset, own, other)
        if is_middle and thickness >= _FAINTEST_LINE:
            along = width + 1 - offset
            one = two = np.float32(0)
            for beside in (at - offset, at, at + offset):
                one = max(one, _share_at(pixels, beside - along, own, other))
                two = max(two, _share_at(pixels, beside + along, own, other))
            # The tip of a thick shape is no line: nothing goes on beyond it.
            if max(one, two) < 0.6 or min(one, two) > 0.5 * share:
                return True
        thickness, is_middle = _line_width(pixels, at, offset, other, own)
        if not is_middle and 1 < thickness < _WIDEST_LINE:
            # Only across the line: along a slanted one, two pixels in a row are its step.
            across, is_middle = _line_width(pixels, at, width + 1 - offset, other, own)
            if not (is_middle and 0 < across < thickness):
                return True
    return False


@helper
def _steepest_step(pixels: Packed, at: int, width: int, mix: Mix) -> float:
    steepest = np.float32(0)
    for offset in (-1, 1, -width, width, -2, 2, -2 * width, 2 * width):
        steepest = max(steepest, squared_gap(mix, mix_of(pixels[at + offset])))
    return np.sqrt(steepest)  # type: ignore[no-any-return]


@kernel
def _find_mixes(pixels: Packed, width: int, inks: Inks, planes: Planes, cells: Cells, prices: Floats) -> None:
    across, opaque, clear = width // CELL, np.uint64(0), np.uint64(0)
    for ink in range(len(inks.colors)):
        opaque |= _bit(ink) * np.uint64(inks.colors[ink] >= OPAQUE)
        clear |= _bit(ink) * np.uint64(inks.colors[ink] == 0)
    for cell in range(len(cells.solid)):
        if cells.solid[cell] or not _is_inner(cell, across, len(cells.solid), 1):
            continue
        corner = cell // across * CELL * width + cell % across * CELL
        has_strokes = _around(cells.strokes, cell, across)
        afar = _around(cells.insides, cell, across) | has_strokes
        for i in range(CELL * CELL):
            at = corner + i // CELL * width + i % CELL
            if planes.inside[at] != NO_INK:
                continue
            color, none = pixels[at], np.uint64(0)
            offered = clear if color == 0 else afar & opaque if color >= OPAQUE else afar
            one, two, three = _rings(planes.inside, at, width)
            thin = _rings(planes.stroke, at, width) if has_strokes else (none, none, none)
            left = offered
            while left:
                ink = trailing_zeros(left)
                left &= left - np.uint64(1)
                bit, distance = _bit(ink), _AFAR
                for number, ring in ((4, thin[2]), (3, three | thin[1]), (2, two | thin[0]), (1, one)):
                    distance = number if ring & bit else distance
                prices[ink] = _PRICES[distance] + (0.5 if distance > 1 else 0)
            if planes.stroke[at] != NO_INK:
                prices[planes.stroke[at]] = 0
            mix = mix_of(color)
            ink, partner, share, miss = _best_pair(mix, offered, prices, inks)
            if ink == NO_INK:
                cells.unexplained[cell] += 1
                continue
            own, other = mix_at(inks.mixes, ink), mix_at(inks.mixes, partner)
            slope, odd = _steepest_step(pixels, at, width, mix), False
            if miss > inks.tolerance:
                nearest = _with_third(mix, ink, partner, offered & (three | thin[2]), inks)
                contrast = max(slope, np.sqrt(squared_gap(own, other)))
                odd = np.sqrt(squared_gap(mix, nearest)) > inks.tolerance + (0.05 + inks.ringing) * contrast
            odd |= np.sqrt(squared_gap(mix, own)) > inks.tolerance + _WIDEST_EDGE * slope
            cells.unexplained[cell] += odd
            if share >= _FAINTEST_CREST and not odd and _changes_sides(pixels, at, width, own, other, share):
                ink, partner, share = partner, ink, 1 - share
            planes.ink[at], planes.partner[at], planes.odd[at] = ink, partner, odd
            planes.share[at] = np.uint8(share * 255 + 0.5)


@kernel
def _collect(
    width: int, planes: Planes, cells: Cells, first: int, stride: int, own: Bytes, places: Packed, mixes: Bytes
) -> int:
    """Write the block's inks to `own`, and list the pixels that are not inside one. `first` is the block's place."""
    across, count = width // CELL, 0
    rows, columns = own.shape
    for row in range(rows):
        source, target = planes.inside[(row + 2 * CELL) * width + 2 * CELL :], own[row]
        for column in range(columns):
            target[column] = source[column]
    for cell in range(len(cells.solid)):
        if cells.solid[cell] or not _is_inner(cell, across, len(cells.solid), 2):
            continue
        unexplained = 0
        for middle in (cell - across, cell, cell + across):
            unexplained += cells.unexplained[middle - 1] + cells.unexplained[middle] + cells.unexplained[middle + 1]
        if unexplained > _BUSY * 9 * CELL * CELL:
            continue
        top, left = (cell // across - 2) * CELL, (cell % across - 2) * CELL
        for row in range(top, min(top + CELL, rows)):
            for column in range(left, min(left + CELL, columns)):
                at = np.uint64((row + 2 * CELL) * width + column + 2 * CELL)
                if planes.inside[at] == NO_INK and planes.ink[at] != NO_INK:
                    own[row, column], places[count] = planes.ink[at], first + row * stride + column
                    mixes[count, 0], mixes[count, 1] = planes.ink[at], planes.partner[at]
                    mixes[count, 2], mixes[count, 3] = planes.share[at], planes.odd[at]
                    count += 1
    return count


class Unmixing:
    """Of one window."""

    def __init__(self, pixels: Packed, inks: Inks) -> None:
        count = pixels.size // CELL**2
        self.planes = Planes(*np.full((len(Planes._fields), pixels.size), NO_INK, np.uint8))
        insides, strokes = np.zeros((2, count), np.uint64)
        self.cells = Cells(
            np.empty(count, np.uint8), insides, strokes, np.zeros(count, np.int32), np.zeros((count, 3), np.uint32)
        )
        self._width, self._inks = pixels.shape[1], inks
        self._arguments = pixels.reshape(-1), self._width, inks, self.planes, self.cells
        _find_insides(*self._arguments)
        _find_strokes(*self._arguments, np.zeros(MOST_INKS, np.float32))

    def surroundings(self, place: int, mix: Floats) -> tuple[Integers, float]:
        """The inks with an inside in this place's cell or the next, and how far a mix is from any mixture of them."""
        row, column = (n // CELL for n in divmod(place, self._width))
        sets = self.cells.insides.reshape(-1, self._width // CELL)[row - 1 : row + 2, column - 1 : column + 2]
        found = np.bitwise_or.reduce(sets, axis=None)
        inks = np.flatnonzero(found >> np.arange(MOST_INKS, dtype=np.uint64) & np.uint64(1))
        return inks, _off_mixtures(tuple(mix.astype(np.float32)), found, self._inks)

    def finish(self, own: Bytes, first: int, stride: int) -> tuple[Packed, Bytes]:
        """Fill `own` with each pixel's main ink. Gives the edges: places, and rows of ink, partner, share and odd."""
        _find_mixes(*self._arguments, np.zeros(MOST_INKS, np.float32))
        most = CELL**2 * (len(self.cells.solid) - np.count_nonzero(self.cells.solid))
        places, mixes = np.empty(most, np.uint32), np.empty((most, 4), np.uint8)
        count = _collect(self._width, self.planes, self.cells, first, stride, own, places, mixes)
        return places[:count].copy(), mixes[:count].copy()
