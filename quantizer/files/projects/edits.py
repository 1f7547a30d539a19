"""The edits in `project.json`: palette entries and marks."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

from quantizer.base.colors import to_hex
from quantizer.base.edits import REFITS, Blend, Edits, Fill, Mark, Send, Stroke, Swatch
from quantizer.base.settings import MAX_COLORS, MAX_PIXELS
from quantizer.files.projects.values import Damaged, Fields, as_color, codes


def edits_fields(edits: Edits) -> dict[str, Any]:
    return {
        "entries": swatch_fields(edits.entries),
        "marks": [_mark_fields(mark) for mark in edits.marks],
        "deleted": codes(edits.deleted),
        "is_ordered": edits.is_ordered,
        "refits": edits.refits,
    }


def swatch_fields(swatches: Sequence[Swatch]) -> list[dict[str, Any]]:
    return [
        {
            "color": to_hex(swatch.color),
            "sources": codes(swatch.sources),
            "recolored": swatch.recolored,
            "blend": (blend := swatch.blend)
            and {"first": to_hex(blend.first), "second": to_hex(blend.second), "share": blend.share},
            "id": swatch.id,
            "shade_of": swatch.shade_of,
        }
        for swatch in swatches
    ]


def _mark_fields(mark: Mark) -> dict[str, Any]:
    if isinstance(mark, Send):
        return {"kind": "send", "entry": mark.entry, "color": to_hex(mark.color)}
    common = {"entry": mark.entry, "frame": mark.frame}
    if isinstance(mark, Stroke):
        points = [float(value) for point in mark.points for value in point]
        return {"kind": "stroke", **common, "points": points, "radius": float(mark.radius)}
    box, bits = [float(side) for side in mark.box], base64.b64encode(mark.bits).decode()
    return {"kind": "fill", **common, "box": box, "rows": mark.shape[0], "columns": mark.shape[1], "mask": bits}


def read_edits(fields: Fields) -> Edits:
    entries, marks = read_palette(fields, "entries", fewest=0), fields.each("marks", _mark)
    check_marks(marks, entries)
    if (refits := fields.take("refits", str)) not in REFITS:
        raise Damaged('"refits" has a value that it cannot have')
    return fields.done(Edits(entries, marks, fields.each("deleted", as_color), fields.take("is_ordered", bool), refits))


def check_marks(marks: Sequence[Mark], entries: Sequence[Swatch]) -> None:
    ids = [entry.id for entry in entries if entry.id]
    if len(set(ids)) < len(ids) or any(mark.entry not in ids for mark in marks):
        raise Damaged("two entries have one id, or a mark names an entry that is not there")


def read_palette(fields: Fields, key: str, fewest: int = 1) -> tuple[Swatch, ...]:
    swatches = fields.each(key, _swatch)
    if not fewest <= sum(len(swatch.sources) for swatch in swatches) <= MAX_COLORS:
        raise Damaged(f'"{key}" does not have 1 to {MAX_COLORS} colors')
    return swatches


def _swatch(value: object, key: str) -> Swatch:
    fields = Fields(value, key)
    blend = None if fields.is_null("blend") else _blend(fields.inner("blend"))
    number, parent = (fields.count(name) if fields.has(name) else 0 for name in ("id", "shade_of"))
    sources = fields.each("sources", as_color)
    if not sources:
        raise Damaged(f'a swatch in "{key}" has no sources')
    return fields.done(Swatch(fields.color("color"), sources, fields.take("recolored", bool), blend, number, parent))


def _blend(fields: Fields) -> Blend:
    blend = Blend(fields.color("first"), fields.color("second"), float(fields.take("share", float, int)))
    if not 0 <= blend.share <= 1:
        raise Damaged('the "share" of a blend is not from 0 to 1')
    return fields.done(blend)


def _mark(value: object, key: str) -> Mark:
    fields = Fields(value, key)
    kind, entry = fields.take("kind", str), fields.count("entry")
    if kind == "send":
        return fields.done(Send(entry, fields.color("color")))
    frame = None if fields.is_null("frame") else fields.count("frame")
    if kind == "stroke":
        values, radius = fields.each("points", _length), _length(fields.take("radius", float, int), "radius")
        if not values or len(values) % 2 or radius < 0:
            raise Damaged("a stroke has no points, half of one, or a negative radius")
        return fields.done(Stroke(entry, tuple(zip(values[::2], values[1::2], strict=True)), radius, frame))
    if kind != "fill":
        raise Damaged('"kind" names no kind of mark')
    box, shape = fields.each("box", _length), (fields.count("rows"), fields.count("columns"))
    if len(box) != 4 or min(box[2:]) < 1 / MAX_PIXELS or not 0 < shape[0] * shape[1] <= MAX_PIXELS:
        raise Damaged("a fill has no proper box")
    size, unpacker = (shape[0] * shape[1] + 7) // 8, zlib.decompressobj()
    bits = base64.b64decode(fields.take("mask", str), validate=True)
    if len(unpacker.decompress(bits, size + 1)) != size or not unpacker.eof:
        raise Damaged("the mask of a fill does not have its size")
    return fields.done(Fill(entry, (box[0], box[1], box[2], box[3]), shape, bits, frame))


def _length(value: object, key: str) -> float:
    if not (isinstance(value, float | int) and type(value) is not bool and abs(value) <= MAX_PIXELS):
        raise Damaged(f'"{key}" holds something that is not a number of pixels')
    return float(value)
