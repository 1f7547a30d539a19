"""A line, a circle or a cubic Bézier curve through a run of points, by least squares. Points are complex numbers."""

import cmath

from quantizer.base.arrays import Floats, Places
from quantizer.base.jit import helper

_ROUNDS = 5
"""Of fitting a curve and sliding each point's place along it."""


@helper
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@helper
def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@helper
def length(way: complex) -> float:
    return dot(way, way) ** 0.5


@helper
def unit(way: complex) -> complex:
    return way * (1 / max(length(way), 1e-12))


@helper
def crossing(start: complex, way: complex, other_start: complex, other_way: complex) -> complex:
    """Of two lines. Far away if they are parallel."""
    sine = cross(way, other_way)
    return start + way * (cross(other_start - start, other_way) / (sine if abs(sine) > 1e-9 else 1e-9))


@helper
def on_curve(start: complex, first: complex, second: complex, end: complex, t: float) -> complex:
    s = 1 - t
    return start * (s * s * s) + first * (3 * s * s * t) + second * (3 * s * t * t) + end * (t * t * t)


@helper
def fit_line(points: Places) -> tuple[complex, complex]:
    """A point on it, and its direction."""
    middle, spread = 0j, 0j
    for point in points:
        middle += point * (1 / len(points))
    for point in points:
        spread += (point - middle) * (point - middle)
    # Squaring doubled each angle, so that points on both sides of the middle agree. This halves it again.
    way = cmath.sqrt(unit(spread))
    return middle, way if dot(way, points[-1] - points[0]) >= 0 else -way


@helper
def is_straight(points: Places, tolerance: float) -> bool:
    """A slight bow is told from noise by all its middle lying on one side."""
    middle, way = fit_line(points)
    bow, third = 0.0, len(points) // 3
    for i in range(len(points)):
        miss = cross(way, points[i] - middle)
        turns_back = min(dot(way, points[i] - points[0]), dot(way, points[-1] - points[i])) < -tolerance
        if abs(miss) > tolerance or turns_back:
            return False
        bow += miss if third <= i < len(points) - third else 0.0
    return abs(bow) <= 0.25 * tolerance * (len(points) - 2 * third)


@helper
def fit_circle(points: Places) -> tuple[complex, float, float]:
    """Its middle, its radius and its worst miss, for points all the way round."""
    middle, radius, worst = fit_line(points)[0], 0.0, 0.0
    for _ in range(_ROUNDS):
        radius, drift, worst = 0.0, 0j, 0.0
        for point in points:
            radius += length(point - middle) / len(points)
        for point in points:
            miss = length(point - middle) - radius
            drift, worst = drift + unit(point - middle) * miss, max(worst, abs(miss))
        middle += drift * (2 / len(points))
    return middle, radius, worst


@helper
def fit_cubic(points: Places, leaving: complex, arriving: complex, places: Floats) -> tuple[complex, complex, float]:
    """Its two handles and its worst miss. It starts and ends on the points, in the directions that are not zero."""
    count, start, end = len(points), points[0], points[-1]
    places[0] = 0
    for i in range(1, count):
        places[i] = places[i - 1] + length(points[i] - points[i - 1])
    total = max(places[count - 1], 1e-9)
    for i in range(count):
        places[i] /= total
    first, second, worst = start, end, 0.0
    for _ in range(_ROUNDS):
        # The handles lean a little toward a straight line's, which settles a run of too few points.
        aa, ab, bb, to_first, to_second = 1e-3, 0.0, 1e-3, (end - start) * (1e-3 / 3), (start - end) * (1e-3 / 3)
        for i in range(1, count - 1):
            t = places[i]
            a, b = 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t)
            rest = points[i] - on_curve(start, start, end, end, t)
            aa, ab, bb = aa + a * a, ab + a * b, bb + b * b
            to_first, to_second = to_first + rest * a, to_second + rest * b
        if leaving != 0:
            ab *= -dot(leaving, arriving)
            out, back = dot(to_first, leaving), -dot(to_second, arriving)
            out, back = (out * bb - back * ab) / (aa * bb - ab * ab), (back * aa - out * ab) / (aa * bb - ab * ab)
            first = start + leaving * min(max(out, total / 12), total)
            second = end - arriving * min(max(back, total / 12), total)
        else:
            first = start + (to_first * bb - to_second * ab) * (1 / (aa * bb - ab * ab))
            second = end + (to_second * aa - to_first * ab) * (1 / (aa * bb - ab * ab))
        worst = 0.0
        for i in range(1, count - 1):
            t = places[i]
            way = (
                (first - start) * (3 * (1 - t) ** 2)
                + (second - first) * (6 * t * (1 - t))
                + (end - second) * (3 * t * t)
            )
            slide = dot(points[i] - on_curve(start, first, second, end, t), way) / max(
                dot(way, way), total * total / 16
            )
            miss = points[i] - on_curve(start, first, second, end, min(max(t + slide, 0.0), 1.0))
            # Sliding too far on purpose: the next fit takes most of it back.
            places[i] = min(max(t + 1.6 * slide, 0.0), 1.0)
            worst = max(worst, dot(miss, miss))
    # A curve that turns by more than a half circle may fit, but with a kink or a loop.
    return first, second, worst**0.5 if length(first - start) + length(end - second) < 1.2 * total + 1e-6 else total
