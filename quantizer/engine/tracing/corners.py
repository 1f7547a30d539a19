"""Getting a border's points ready for fitting: evenly spaced, with their corners restored and their noise smoothed."""

import math

from quantizer.base.arrays import Flags, Places
from quantizer.base.jit import helper
from quantizer.engine.tracing.fitting import cross, crossing, dot, length, unit

_ARMS = (7, 4)
"""Points on each side that must run straight up to a corner. Long arms are surer; short ones find the small."""
_SHARPEST_BEND = 0.55
"""Radians, for the long arms. Short ones need more, or the ends of round strokes would grow corners."""
_LEAST_TURN, _TURN_PER_TOLERANCE = 0.4, 1.1
"""Radians. Noise bends a doubtful border too, so there it takes more to make a corner."""
_MOST_ARM_TURN = 0.3
"""As a share of the corner's turn. On a circle it is about two thirds."""
_LONGEST_TIP = 2.8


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
def _angle(way: complex, next_way: complex) -> float:
    return math.atan2(cross(way, next_way), dot(way, next_way))


@helper
def turn_at(points: Places, i: int, arm: int) -> float:
    """Places wrap round, as on a ring."""
    n = len(points)
    return _angle(points[(i - 1) % n] - points[(i - arm) % n], points[(i + arm) % n] - points[(i + 1) % n])


@helper
def restore_corners(points: Places, is_ring: bool, tolerance: float, is_corner: Flags) -> None:
    """Pixels round a corner off. It goes back to where its two arms cross."""
    n = len(points)
    least_turn = _LEAST_TURN + _TURN_PER_TOLERANCE * min(tolerance, 0.55)
    for arm in _ARMS:
        least_turn = max(least_turn, _SHARPEST_BEND * (_ARMS[0] / arm))
        margin, half = 0 if is_ring else arm, (arm + 1) // 2
        for i in range(margin, n - margin if n > 3 * arm else 0):
            turn = turn_at(points, i, arm)
            if abs(turn) < least_turn:
                continue
            is_peak = True
            for j in range(i - arm + 1, i + arm):
                is_peak &= not is_corner[j % n]
            for j in range(max(i - 1, margin) if margin else i - 1, min(i + 2, n - margin) if margin else i + 2):
                is_peak &= abs(turn_at(points, j, half)) <= abs(turn_at(points, i, half))
            far, mid, near = points[(i - arm) % n], points[(i - half) % n], points[(i - 1) % n]
            next_near, next_mid, next_far = points[(i + 1) % n], points[(i + half) % n], points[(i + arm) % n]
            arm_turns = _angle(mid - far, near - mid) + _angle(next_mid - next_near, next_far - next_mid)
            if not is_peak or arm_turns / turn > _MOST_ARM_TURN + 0.08 * abs(turn):
                continue
            # Only the near part of an arm, as the far one may already be bent by the next corner.
            start, next_start, reach = points[(i - 2) % n], points[(i + 2) % n], half + 1 + (tolerance > 0.3)
            way, next_way = start - points[(i - reach) % n], points[(i + reach) % n] - next_start
            corner = crossing(start, unit(way), next_start, unit(next_way))
            # Farther than pixels alone could have cut it off, and it was drawn round.
            if length(corner - points[i]) > min(
                0.75 * math.tan(abs(turn) / 2) + 0.1 + tolerance / 2, _LONGEST_TIP * arm / _ARMS[0]
            ):
                continue
            points[i], is_corner[i] = corner, True
            points[(i - 1) % n] = (points[(i - 2) % n] + corner) / 2
            points[(i + 1) % n] = (points[(i + 2) % n] + corner) / 2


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
