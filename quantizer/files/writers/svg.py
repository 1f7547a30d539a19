"""SVG 1.1: one group for each ink, holding one path. Inkscape opens the groups as layers."""

import re
from html import escape

import numpy as np

from quantizer.base.job import Job
from quantizer.base.shapes import CURVE, LINE, MOVE, Outline, Shapes
from quantizer.base.units import Dpi, print_size
from quantizer.files.strips import Bytes

_NAMESPACES = 'xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
_SMALL_SIDE = 600
"""Points are written to a hundredth of a pixel up to this size, and to a tenth beyond it."""
_NOT_XML = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def write(shapes: Shapes, palette: Bytes, title: str, dpi: Dpi | None, job: Job) -> bytes:
    width, height = shapes.width, shapes.height
    size = f'width="{width}" height="{height}"'
    if dpi:
        across, down = (round(side, 4) for side in print_size(width, height, dpi))
        size = f'width="{across:.10g}mm" height="{down:.10g}mm"' + ' preserveAspectRatio="none"' * (dpi[0] != dpi[1])
    crisp = ' shape-rendering="crispEdges"' * shapes.squares
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg {_NAMESPACES} {size} viewBox="0 0 {width} {height}"{crisp}>',
        f"<title>{escape(_NOT_XML.sub(' ', title))}</title>",
    ]
    for outline in shapes.outlines:
        job.check()
        *color, alpha = palette[outline.entry].tolist()
        code, opacity = bytes(color).hex(), f' fill-opacity="{alpha / 255:.3f}"' * (alpha < 255)
        path = _path_data(outline, 100 if max(width, height) <= _SMALL_SIDE else 10)
        layer = f'inkscape:label="#{code}" inkscape:groupmode="layer"'
        lines.append(f'<g id="ink-{outline.entry + 1}-{code}" {layer} fill="#{code}"{opacity}><path d="{path}"/></g>')
    return "\n".join([*lines, "</svg>", ""]).encode()


def _path_data(outline: Outline, parts: int) -> str:
    """Steps are relative, which is shorter. They are taken between rounded points, so no error adds up."""
    points = np.rint(outline.points * parts)
    is_move = outline.verbs == MOVE
    steps = points - np.where(is_move, 0, np.roll(points[:, 2], 1))[:, None]
    closes = np.append(is_move[1:], True)
    words = []
    for verb, is_last, step in zip(
        outline.verbs.tolist(), closes.tolist(), (steps.view(float) / parts + 0).tolist(), strict=True
    ):
        x, y = step[4:]
        if verb == MOVE:
            words.append(f"M{x:.10g} {y:.10g}")
        elif verb == CURVE:
            words.append("c" + " ".join(f"{number:.10g}" for number in step))
        elif verb == LINE and not is_last and (x or y):
            words.append(f"h{x:.10g}" if not y else f"v{y:.10g}" if not x else f"l{x:.10g} {y:.10g}")
        if is_last:
            words.append("z")
    data = re.sub(r"(?<!\d)0\.", ".", "".join(words)).replace(" -", "-")
    # A sign or a second point starts a new number by itself.
    return re.sub(r"(\.\d+) (?=\.)", r"\1", data)
