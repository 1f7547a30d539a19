"""One border as few lines and curves: lines where it is straight, and the longest curves that fit in between."""

from quantizer.base.arrays import Flags, Floats, Integers, Places
from quantizer.base.jit import helper, kernel
from quantizer.engine.tracing.corners import respace, restore_corners, smooth, turn_at
from quantizer.engine.tracing.fitting import (
    cross,
    crossing,
    dot,
    fit_circle,
    fit_cubic,
    fit_line,
    is_straight,
    length,
    unit,
)

_SPACING = 0.7
_SHORTEST_LINE = 12
"""In points, for a line that does not run from corner to corner."""
_VAGUE_PASSES = 20
"""Of smoothing. More gives more flowing outlines, and rounder eyes."""
_LEAST_ALIGNED = 0.4
"""The cosine of the sharpest joint that is made smooth."""
_QUARTER_HANDLE = 4 / 3 * (2**0.5 - 1)
_CIRCLE_SLACK = 1.5
"""Times the tolerance. A ring that is so nearly round was most likely drawn round."""
_SMOOTHING_SLACK = 2.5
"""Times the tolerance that a curve may miss by, for the sake of smooth joints."""


@helper
def _fits(points: Places, as_line: bool, tolerance: float, places: Floats) -> bool:
    if as_line:
        return is_straight(points, tolerance)
    # A curve bends toward noise where a line cannot, so it is allowed less of it.
    return fit_cubic(points, 0j, 0j, places)[2] <= min(tolerance, 0.04 + 0.65 * tolerance)


@helper
def _reach(points: Places, start: int, limit: int, as_line: bool, tolerance: float, places: Floats) -> int:
    """The farthest point toward `limit`, on either side, that one line or curve reaches from `start`."""
    most, sign = abs(limit - start), 1 if limit > start else -1
    good, bad = min(1, most), most + 1
    while bad - good > 1:
        span = min(2 * good + 6, most) if bad > most else (good + bad) // 2
        first = min(start, start + sign * span)
        good, bad = (span, bad) if _fits(points[first : first + span + 1], as_line, tolerance, places) else (good, span)
    return start + sign * good


@helper
def _line_end(points: Places, end: int, inner: int, limit: int, middle: complex, way: complex, tolerance: float) -> int:
    """A straight run goes on to a `limit` just ahead. Otherwise it gives back what belongs to the curve beyond."""
    if abs(limit - end) <= 2 and abs(cross(way, points[limit] - middle)) < 0.2 + tolerance:
        return limit
    inward = 1 if inner > end else -1
    for at in range(end, inner, inward):
        if abs(cross(way, points[at] - middle)) <= tolerance / 4:
            return at if at == end else at + inward
    return inner


@helper
def _next_line(points: Places, first: int, last: int, tolerance: float, places: Floats) -> tuple[int, int]:
    """The first straight run that is not just part of a gentle curve; failing that, the empty one at `last`."""
    # A few points between two corners are all bent a little by them.
    if is_straight(points[first : last + 1], tolerance * (2 if last - first < _SHORTEST_LINE else 1)):
        return first, last
    start = first
    while start < last:
        stop = _reach(points, start, last, True, tolerance, places)
        if stop - start >= _SHORTEST_LINE // 2:
            start = _reach(points, stop, first, True, tolerance, places)
            more = (stop - start) // 2
            around = points[max(start - more, first) : min(stop + more, last) + 1]
            if stop - start >= _SHORTEST_LINE and not _fits(around, False, tolerance, places):
                quarter = (stop - start) // 4
                middle, way = fit_line(points[start + quarter : stop - quarter + 1])
                return (
                    _line_end(points, start, start + quarter, first, middle, way, tolerance),
                    _line_end(points, stop, stop - quarter, last, middle, way, tolerance),
                )
        start = stop
    return last, last


@helper
def _divide(
    points: Places, first: int, last: int, tolerance: float, is_vague: bool, places: Floats, plan: Integers, count: int
) -> int:
    """Adds to `plan` the segments between two corners: where each starts, and whether it is a line."""
    while first < last:
        start, stop = (last, last) if is_vague else _next_line(points, first, last, tolerance, places)
        while first < start:
            plan[count, 0], plan[count, 1], count = first, False, count + 1
            reached = _reach(points, first, start, False, tolerance, places)
            # Two even curves join more smoothly than a long one and a stub.
            middle = (first + start) // 2
            if (
                reached < start
                and reached > middle > first
                and _fits(points[middle : start + 1], False, tolerance, places)
            ):
                reached = middle
            first = reached
        if stop > start:
            plan[count, 0], plan[count, 1], count = start, True, count + 1
        first = stop
    return count


@helper
def _straighten(points: Places, tolerance: float) -> tuple[complex, complex]:
    """The line through them, level or upright if they all but say so."""
    trim = min(len(points) // 5, 3)
    middle, way = fit_line(points[trim : len(points) - trim])
    span = length(points[-1] - points[0])
    if abs(way.imag) * span < min(tolerance, span / 30):
        return middle, complex(1 if way.real > 0 else -1, 0)
    if abs(way.real) * span < min(tolerance, span / 30):
        return middle, complex(0, 1 if way.imag > 0 else -1)
    return middle, way


@helper
def _join(points: Places, plan: Integers, is_ring: bool, tolerance: float, lines: Places) -> None:
    """Moves each joint onto the lines that end there. `lines` gets a point and a direction for each."""
    count = len(plan) - 1
    for n in range(count):
        if plan[n, 1]:
            lines[n, 0], lines[n, 1] = _straighten(points[plan[n, 0] : plan[n + 1, 0] + 1], tolerance)
    for n in range(count + 1):
        before, after = (n - 1) % count, n % count
        ends_line, starts_line = plan[before, 1] and (n > 0 or is_ring), plan[after, 1] and (n < count or is_ring)
        joint = points[plan[n, 0]]
        if ends_line or starts_line:
            middle, way = lines[before if ends_line else after, 0], lines[before if ends_line else after, 1]
            joint = middle + way * dot(way, joint - middle)
        if ends_line and starts_line:
            corner = crossing(lines[before, 0], lines[before, 1], lines[after, 0], lines[after, 1])
            if length(corner - joint) < 1.5:
                joint = corner
        points[plan[n, 0]] = joint


@helper
def _shape(
    points: Places,
    is_corner: Flags,
    plan: Integers,
    is_ring: bool,
    tolerance: float,
    places: Floats,
    ways: Places,
    segments: Places,
) -> None:
    """Fits each curve freely, then again with the directions that it shares with its neighbors."""
    count = len(plan) - 1
    for n in range(count):
        run = points[plan[n, 0] : plan[n + 1, 0] + 1]
        first, second = (run[0] * 2 + run[-1]) / 3, (run[0] + run[-1] * 2) / 3
        if not plan[n, 1]:
            first, second, _ = fit_cubic(run, 0j, 0j, places)
        segments[n, 0], segments[n, 1], segments[n, 2], segments[n, 3] = run[0], first, second, run[-1]
        ways[n, 0], ways[n, 1] = unit(first - run[0]), unit(run[-1] - second)
    for n in range(0 if is_ring else 1, count):
        before = (n - 1) % count
        arriving, leaving = ways[before, 1], ways[n, 0]
        if not is_corner[plan[n, 0]] and dot(arriving, leaving) > _LEAST_ALIGNED:
            ways[before, 1] = ways[n, 0] = (
                arriving if plan[before, 1] else leaving if plan[n, 1] else unit(arriving + leaving)
            )
    for n in range(count):
        if not plan[n, 1]:
            first, second, miss = fit_cubic(points[plan[n, 0] : plan[n + 1, 0] + 1], ways[n, 0], ways[n, 1], places)
            if miss <= _SMOOTHING_SLACK * tolerance:
                segments[n, 1], segments[n, 2] = first, second


@helper
def _open_ring(points: Places, is_corner: Flags, spare: Places, marks: Floats) -> None:
    """Turns a ring to start at a corner, or where it bends most: not in the middle of a line."""
    count, start, most = len(points) - 1, 0, -1.0
    for i in range(count):
        spare[i], marks[i] = points[i], is_corner[i]
        bend = abs(turn_at(points[:count], i, 3)) + 10 * is_corner[i]
        if bend > most:
            start, most = i, bend
    for i in range(count + 1):
        points[i], is_corner[i] = spare[(start + i) % count], marks[(start + i) % count] > 0


@helper
def _as_circle(points: Places, tolerance: float, segments: Places) -> bool:
    """Writes its four quarters, if the ring is one."""
    middle, radius, miss = fit_circle(points)
    turn = 1j if cross(points[0] - middle, points[len(points) // 4] - middle) > 0 else -1j
    spoke = complex(radius, 0)
    for quarter in segments[:4]:
        quarter[0], quarter[1] = middle + spoke, middle + spoke + spoke * turn * _QUARTER_HANDLE
        quarter[3], quarter[2] = middle + spoke * turn, middle + spoke * turn + spoke * _QUARTER_HANDLE
        spoke *= turn
    return miss <= min(_CIRCLE_SLACK * tolerance, 0.08 + 0.1 * radius)


@kernel
def fit_borders(
    placed: Places,
    firsts: Integers,
    is_ring: Flags,
    tolerances: Floats,
    is_vague: Flags,
    scratch: Places,
    places: Floats,
    is_corner: Flags,
    plan: Integers,
    ways: Places,
    segments: Places,
    is_line: Flags,
    counts: Integers,
) -> None:
    """A border that ends at junctions stops short of them, as a third ink taints the shares there."""
    total = 0
    for border in range(len(counts)):
        raw, ring = placed[firsts[border] : firsts[border + 1]], is_ring[border]
        trim = 0 if ring or len(raw) < 5 else 1
        # Or a speck or a sliver would collapse into a line.
        tolerance = min(tolerances[border], 0.06 + 0.015 * len(raw))
        spacing = max(_SPACING, 1.3 * tolerance)
        points = scratch[0, : respace(raw[trim : len(raw) - trim], ring, spacing, scratch[0, : 2 * len(raw) + 9])]
        last = len(points) - 1
        if ring and _as_circle(points[:last], tolerance, segments[total:]):
            is_line[total : total + 4] = False
            counts[border], total = 4, total + 4
            continue
        is_corner[: last + 1] = False
        if not is_vague[border]:
            restore_corners(points[: len(points) - ring], ring, tolerance, is_corner)
        passes = min(_VAGUE_PASSES, last * last // 100) if is_vague[border] else min(int(10 * tolerance), 5)
        if ring:
            _open_ring(points, is_corner, scratch[1], places)
        count, first = 0, 0
        for i in range(1, last + 1):
            if i == last or is_corner[i]:
                smooth(points[first : i + 1], ring and not is_corner[0], passes, scratch[1])
                count, first = _divide(points, first, i, tolerance, is_vague[border], places, plan, count), i
        plan[count, 0] = last
        _join(points, plan[: count + 1], ring, tolerance, ways)
        _shape(points, is_corner, plan[: count + 1], ring, tolerance, places, ways, segments[total:])
        for n in range(count):
            is_line[total + n] = plan[n, 1]
        counts[border], total = count, total + count
