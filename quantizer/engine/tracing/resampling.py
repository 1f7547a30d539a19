"""Getting a border's points ready for fitting: evenly spaced, smoothed, and with the places where it may be cut."""

from quantizer.base.arrays import Integers, Places
from quantizer.base.jit import helper
from quantizer.engine.tracing.fitting import cross, dot, length, unit

_LONGEST_CHORD = 256
"""Points. Cutting this often bounds the search for cuts on a long border."""


@helper
def respace(points: Places, is_ring: bool, spacing: float, spaced: Places) -> int:
    """Gives their number. A ring's first point is repeated at its end."""
    links, total = len(points) - 1 + is_ring, 0.0
    for i in range(links):
        total += length(points[(i + 1) % len(points)] - points[i])
    gaps = min(max(round(total / spacing), 8 if is_ring else 1), len(spaced) - 1)
    count, covered = 0, 0.0
    for i in range(links):
        way = points[(i + 1) % len(points)] - points[i]
        while count < gaps and count * total / gaps <= covered + length(way):
            spaced[count] = points[i] + unit(way) * (count * total / gaps - covered)
            count += 1
        covered += length(way)
    spaced[count : gaps + 1] = points[0 if is_ring else -1]
    return gaps + 1


@helper
def _blur(points: Places, is_ring: bool, passes: int) -> None:
    for _ in range(passes):
        before, seam = points[0], (points[-2] + points[0] * 2 + points[1]) * 0.25
        for i in range(1, len(points) - 1):
            before, points[i] = points[i], (before + points[i] * 2 + points[i + 1]) * 0.25
        if is_ring:
            points[0] = points[-1] = seam


@helper
def smooth(points: Places, is_ring: bool, passes: int, lost: Places) -> None:
    """Any ends stay. What a blur takes off is blurred and put back, so that curves do not shrink."""
    for i in range(len(points)):
        lost[i] = points[i]
    _blur(points, is_ring, passes)
    for i in range(len(points)):
        lost[i] -= points[i]
    _blur(lost[: len(points)], is_ring, passes)
    for i in range(len(points)):
        points[i] += lost[i]


@helper
def turn_ring(points: Places, cuts: Integers, spare: Places, spare_cuts: Integers) -> None:
    """Starts a ring at the cut across from its start, which was cut only by chance and can now be judged like any."""
    count, gaps = len(points) - 1, len(cuts) - 1
    start = cuts[gaps // 2]
    for i in range(count):
        spare[i] = points[(start + i) % count]
    for i in range(count + 1):
        points[i] = spare[i % count]
    for n in range(gaps):
        spare_cuts[n] = (cuts[(gaps // 2 + n) % gaps] - start) % count
    for n in range(gaps):
        cuts[n] = spare_cuts[n]


@helper
def find_cuts(points: Places, tolerance: float, cuts: Integers) -> int:
    """The corners of a polygon that follows the points (Douglas-Peucker), with both ends. Gives their number."""
    count, cuts[0] = 1, 0
    while cuts[count - 1] < len(points) - 1:
        first = cuts[count - 1]
        last, farthest = -1, min(first + _LONGEST_CHORD, len(points) - 1)
        while farthest != last:
            last, most = farthest, tolerance**2
            way, span = unit(points[last] - points[first]), length(points[last] - points[first])
            for i in range(first + 1, last):
                offset = points[i] - points[first]
                miss = offset - way * min(max(dot(offset, way), 0.0), span)
                if dot(miss, miss) > most:
                    farthest, most = i, dot(miss, miss)
        cuts[count], count = last, count + 1
    return count


@helper
def add_tips(points: Places, cuts: Integers, count: int, spare_cuts: Integers) -> int:
    """A short segment between two long ones may stand for a corner, so its tip becomes a cut. Gives their number."""
    total = 0
    for n in range(count - 1):
        first, last = cuts[n], cuts[n + 1]
        spare_cuts[total], total = first, total + 1
        if 0 < n < count - 2 and 1 < last - first < min(first - cuts[n - 1], cuts[n + 2] - last) / 3:
            way, most = points[last] - points[first], -1.0
            for i in range(first + 1, last):
                if abs(cross(way, points[i] - points[first])) > most:
                    spare_cuts[total], most = i, abs(cross(way, points[i] - points[first]))
            total += 1
    cuts[total] = cuts[count - 1]
    for n in range(total):
        cuts[n] = spare_cuts[n]
    return total + 1
