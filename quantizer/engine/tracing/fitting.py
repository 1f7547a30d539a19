"""A line, a circle or a cubic Bézier curve through points, by least squares. Points are complex numbers."""

import math
from typing import NamedTuple

from quantizer.base.arrays import Floats, Places
from quantizer.base.jit import helper, inlined

Cubic = tuple[complex, complex, complex, complex]
"""A start, two handles and an end."""

_ROUNDS = 4
"""Of fitting a curve and sliding each point's place along it."""


class Samples(NamedTuple):
    """Points of one run of a border."""

    points: Places
    weights: Floats
    """The length that each stands for."""
    places: Floats
    """How far along the run each lies, from 0 to 1."""
    slid: Floats
    """Scratch: the same along a curve."""


@helper
def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


@helper
def cross(a: complex, b: complex) -> float:
    return a.real * b.imag - a.imag * b.real


@helper
def length(way: complex) -> float:
    return math.sqrt(dot(way, way))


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


@inlined
def fit_line(samples: Samples, count: int) -> tuple[complex, complex]:
    """A point on it, and its direction."""
    middle, spread, total = 0j, 0j, 0.0
    for i in range(count):
        middle, total = middle + samples.points[i] * samples.weights[i], total + samples.weights[i]
    middle *= 1 / total
    for i in range(count):
        spread += (samples.points[i] - middle) * (samples.points[i] - middle) * samples.weights[i]
    # Squaring doubled each angle, so that points on both sides of the middle agree. This halves it again.
    way = unit(spread + length(spread)) if spread.real > -0.999999 * length(spread) else 1j
    return middle, way if dot(way, samples.points[count - 1] - samples.points[0]) >= 0 else -way


@inlined
def line_error(
    samples: Samples, count: int, start: complex, way: complex, span: float, leeway: float
) -> tuple[float, float]:
    """The squared misses summed along the run: the parts beyond `leeway`, and the whole."""
    error, whole = 0.0, 0.0
    for i in range(count):
        offset = samples.points[i] - start
        miss = abs(cross(way, offset)) + max(-dot(way, offset), dot(way, offset) - span, 0.0)
        error += samples.weights[i] * max(miss - leeway, 0.0) ** 2
        whole += samples.weights[i] * miss**2
    return error, whole


@helper
def fit_circle(points: Places) -> tuple[complex, float, float]:
    """Its middle, its radius and its worst miss, for points all the way round."""
    middle, radius, worst = 0j, 0.0, 0.0
    for point in points:
        middle += point * (1 / len(points))
    for _ in range(_ROUNDS):
        radius, drift, worst = 0.0, 0j, 0.0
        for point in points:
            radius += length(point - middle) / len(points)
        for point in points:
            miss = length(point - middle) - radius
            drift, worst = drift + unit(point - middle) * miss, max(worst, abs(miss))
        middle += drift * (2 / len(points))
    return middle, radius, worst


@inlined
def _slide(samples: Samples, count: int, curve: Cubic, leeway: float) -> float:
    """Moves each point's place toward the nearest on the curve. Sums the squared misses beyond `leeway`."""
    start, first, second, end = curve
    a, b, c = 3 * (first - start), 3 * (second - 2 * first + start), end - start + 3 * (first - second)
    slowest, error = (length(first - start) + length(second - first) + length(end - second)) ** 2 / 16 + 1e-9, 0.0
    for i in range(count):
        t, offset = samples.slid[i], samples.points[i] - start
        way = a + b * (2 * t) + c * (3 * t * t)
        slide = dot(offset - (a + (b + c * t) * t) * t, way) / max(dot(way, way), slowest)
        # Sliding too far on purpose: the next fit takes most of it back.
        samples.slid[i], t = min(max(t + 1.6 * slide, 0.0), 1.0), min(max(t + slide, 0.0), 1.0)
        error += samples.weights[i] * max(length(offset - (a + (b + c * t) * t) * t) - leeway, 0.0) ** 2
    return error


@inlined
def _regress(samples: Samples, count: int) -> Cubic:
    """The cubic polynomial that is nearest to the points at their places."""
    m0 = m1 = m2 = m3 = m4 = m5 = m6 = 0.0
    p0 = p1 = p2 = p3 = 0j
    for i in range(count):
        t, w0, point = samples.slid[i] - 0.5, samples.weights[i], samples.points[i]
        w1, w2, w3 = w0 * t, w0 * t * t, w0 * t * t * t
        m0, m1, m2, m3, m4, m5, m6 = (
            m0 + w0,
            m1 + w1,
            m2 + w2,
            m3 + w3,
            m4 + w3 * t,
            m5 + w3 * t * t,
            m6 + w3 * t * t * t,
        )
        p0, p1, p2, p3 = p0 + point * w0, p1 + point * w1, p2 + point * w2, p3 + point * w3
    # Gaussian elimination. The small terms lean toward a straight line, which settles a run of too few points.
    l1, l2, l3 = m1 / m0, m2 / m0, m3 / m0
    d1 = m2 - l1 * m1 + 1e-9 * m0
    k2, k3 = (m3 - l2 * m1) / d1, (m4 - l3 * m1) / d1
    d2 = m4 - l2 * m2 - k2 * k2 * d1 + 1e-6 * m0
    j3 = (m5 - l3 * m2 - k3 * k2 * d1) / d2
    d3 = m6 - l3 * m3 - k3 * k3 * d1 - j3 * j3 * d2 + 1e-6 * m0
    p1 -= p0 * l1
    p2 -= p0 * l2 + p1 * k2
    c3 = (p3 - p0 * l3 - p1 * k3 - p2 * j3) * (1 / d3)
    c2 = p2 * (1 / d2) - c3 * j3
    c1 = p1 * (1 / d1) - c2 * k2 - c3 * k3
    c0 = p0 * (1 / m0) - c1 * l1 - c2 * l2 - c3 * l3
    start, end = c0 - c1 * 0.5 + c2 * 0.25 - c3 * 0.125, c0 + c1 * 0.5 + c2 * 0.25 + c3 * 0.125
    return start, start + (c1 - c2 + c3 * 0.75) * (1 / 3), end - (c1 + c2 + c3 * 0.75) * (1 / 3), end


@helper
def fit_cubic(samples: Samples, count: int, leeway: float, enough: float) -> tuple[Cubic, float]:
    """With its error. It gives up early if that will not get below `enough`."""
    for i in range(count):
        samples.slid[i] = samples.places[i]
    for done in range(1, _ROUNDS + 1):
        curve = _regress(samples, count)
        error = _slide(samples, count, curve, leeway)
        if error > enough * 4 ** (_ROUNDS - done):
            break
    return curve, error


@helper
def fit_handles(samples: Samples, count: int, given: Cubic, span: float) -> tuple[Cubic, float]:
    """Keeps the ends and the handles' directions, and fits their lengths for a run that is `span` long."""
    start, end = given[0], given[3]
    leaving, arriving = unit(given[1] - start), unit(end - given[2])
    for i in range(count):
        samples.slid[i] = samples.places[i]
    for _ in range(2 * _ROUNDS):
        aa, ab, bb = 1e-4 * span, 0.0, 1e-4 * span
        out, back = aa * span / 3, bb * span / 3
        for i in range(count):
            t, weight = samples.slid[i], samples.weights[i]
            a, b = 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t)
            rest = (samples.points[i] - on_curve(start, start, end, end, t)) * weight
            aa, ab, bb = aa + a * a * weight, ab - a * b * weight * dot(leaving, arriving), bb + b * b * weight
            out, back = out + a * dot(rest, leaving), back - b * dot(rest, arriving)
        out, back = (out * bb - back * ab) / (aa * bb - ab * ab), (back * aa - out * ab) / (aa * bb - ab * ab)
        curve = (
            start,
            start + leaving * min(max(out, span / 12), span),
            end - arriving * min(max(back, span / 12), span),
            end,
        )
        error = _slide(samples, count, curve, 0.0)
    return curve, error
