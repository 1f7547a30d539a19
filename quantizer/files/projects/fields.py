"""`project.json`. Every field is written out by name, so that no change to a class can change the format."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from quantizer import __version__
from quantizer.base.colors import Color, parse_hex, to_hex
from quantizer.base.settings import MAX_COLORS, Blend, Edits, Mask, Send, Settings, Swatch
from quantizer.files.output_formats import FORMATS
from quantizer.files.projects.project import Project
from quantizer.files.source import Source

FORMAT, VERSION = "quantizer-project", 3
_LARGEST_NUMBER = 2**63 - 1
_CODE = re.compile("#[0-9a-f]{6}(?:[0-9a-f]{2})?", re.IGNORECASE)
_NULL = type(None)

_SINCE_VERSION_3: dict[str, tuple[type, ...]] = {
    "match": (str,),
    "shuffle": (int,),
    **dict.fromkeys(("vivid", "brightness", "contrast", "saturation"), (float, int)),
    "snap": (bool,),
    "cells": (int, _NULL),
    "scale": (int,),
    "print_width": (float, int, _NULL),
    "smooth_edges": (bool,),
}
"""Earlier projects meant their defaults."""
PLAIN_SETTINGS: dict[str, tuple[type, ...]] = {
    "k": (int, str, _NULL),
    "init": (str,),
    "trials": (int,),
    "seed": (int,),
    "sample": (int, str, _NULL),
    "space": (str,),
    "effort": (str,),
    "keep_accents": (bool,),
    "keep_flats": (bool,),
    "from_image": (bool,),
    "width": (int, _NULL),
    "height": (int, _NULL),
    "resample": (str,),
    "edges": (str,),
    "dither": (str,),
    "dither_strength": (float, int),
    "simplify": (float, int),
    "min_area": (int,),
    "transparency": (str,),
    "order": (str,),
    **_SINCE_VERSION_3,
}
"""The settings that JSON holds as they are, with the types that each may have."""

Item = TypeVar("Item")


class Damaged(Exception):
    """The message says what is wrong, as a clause."""


def to_fields(project: Project) -> dict[str, Any]:
    settings, edits = project.settings, project.settings.edits
    return {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"Quantizer {__version__}",
        "name": project.source.name,
        "keep_profile": project.keep_profile,
        "output_format": project.output_format.key,
        "frame": project.frame,
        "settings": {
            **{name: getattr(settings, name) for name in PLAIN_SETTINGS},
            "matte": to_hex(settings.matte),
            "lock": _codes(settings.lock),
            "palette": settings.palette and _codes(settings.palette),
            "names": list(settings.names),
            "importance": settings.importance is not None,
            "recolors": _swatch_fields(settings.recolors),
            "swatches": _swatch_fields(settings.swatches),
            "sends": [{"color": to_hex(send.color), "entry": to_hex(send.entry)} for send in settings.sends],
            "edits": edits
            and {
                "swatches": _swatch_fields(edits.swatches),
                "deleted": _codes(edits.deleted),
                "is_ordered": edits.is_ordered,
                "refits": edits.refits,
            },
        },
        "finished": _swatch_fields(project.finished),
    }


def _codes(colors: tuple[Color, ...]) -> list[str]:
    return [to_hex(color) for color in colors]


def _swatch_fields(swatches: tuple[Swatch, ...] | None) -> list[dict[str, Any]] | None:
    if swatches is None:
        return None
    return [
        {
            "color": to_hex(swatch.color),
            "sources": _codes(swatch.sources),
            "recolored": swatch.recolored,
            "blend": swatch.blend
            and {
                "first": to_hex(swatch.blend.first),
                "second": to_hex(swatch.blend.second),
                "share": swatch.blend.share,
            },
        }
        for swatch in swatches
    ]


class _Fields:
    """A JSON object whose fields are taken one by one. One that is missing, of another type or left over is damage."""

    def __init__(self, value: object, name: str) -> None:
        if not isinstance(value, dict):
            raise Damaged(f'"{name}" holds something that is not an object')
        self._left, self._name = dict(value), name

    def take(self, key: str, *types: type) -> Any:
        if key not in self._left:
            raise Damaged(f'"{key}" is missing from "{self._name}"')
        value = self._left.pop(key)
        if type(value) not in types or (isinstance(value, int) and not 0 <= value <= _LARGEST_NUMBER):
            raise Damaged(f'"{key}" has a value that it cannot have')
        return value

    def color(self, key: str) -> Color:
        return _color(self.take(key, str), key)

    def each(self, key: str, read: Callable[[Any, str], Item]) -> tuple[Item, ...]:
        return tuple(read(item, key) for item in self.take(key, list))

    def is_null(self, key: str) -> bool:
        """If it is, it counts as taken."""
        return self._left.get(key, True) is None and self.take(key, _NULL) is None

    def inner(self, key: str) -> "_Fields":
        return _Fields(self.take(key, dict), key)

    def done(self, made: Item) -> Item:
        if self._left:
            raise Damaged(f'"{self._name}" has an unknown field, {next(iter(self._left))[:40]!r}')
        return made


def version_of(value: object) -> int:
    fields = _Fields(value, "project.json")
    if fields.take("format", str) != FORMAT or (version := fields.take("version", int)) < 1:
        raise Damaged("project.json is not that of a Quantizer project")
    return int(version)


def from_fields(value: object, source: Callable[[str], Source], mask: Callable[[], Mask]) -> Project:
    """Raises `Damaged`, or a `SettingsError` for a value that is out of range."""
    fields = _Fields(value, "project.json")
    for key, kind in (("format", str), ("version", int), ("written_by", str)):
        fields.take(key, kind)
    name, format_key = fields.take("name", str), fields.take("output_format", str)
    if format_key not in FORMATS:
        raise Damaged('"output_format" names no format')
    # Results are named after the picture, so its name must not lead to another folder.
    name = re.sub(r"[/\\:\x00\ud800-\udfff]", "_", name) or "picture"
    project = Project(
        source(name),
        _settings(fields.inner("settings"), version_of(value), mask),
        FORMATS[format_key],
        fields.take("keep_profile", bool),
        fields.take("frame", int),
        None if fields.is_null("finished") else _palette(fields, "finished"),
    )
    return fields.done(project)


def _settings(fields: _Fields, version: int, mask: Callable[[], Mask]) -> Settings:
    plain = {name: types for name, types in PLAIN_SETTINGS.items() if version >= 3 or name not in _SINCE_VERSION_3}
    settings = Settings(
        **{name: fields.take(name, *types) for name, types in plain.items()},
        matte=fields.color("matte"),
        lock=fields.each("lock", _color),
        palette=None if fields.is_null("palette") else fields.each("palette", _color),
        names=fields.each("names", _text),
        importance=mask() if fields.take("importance", bool) else None,
        recolors=fields.each("recolors", _swatch),
        swatches=None if fields.is_null("swatches") else _palette(fields, "swatches"),
        edits=None if fields.is_null("edits") else _edits(fields.inner("edits")),
        sends=fields.each("sends", _send) if version >= 2 else (),
    )
    if any(len(swatch.sources) > 1 for swatch in settings.recolors):
        raise Damaged('a swatch in "recolors" has several sources')
    return fields.done(settings)


def _edits(fields: _Fields) -> Edits:
    swatches, deleted = _palette(fields, "swatches"), fields.each("deleted", _color)
    return fields.done(Edits(swatches, deleted, fields.take("is_ordered", bool), fields.take("refits", bool)))


def _send(value: object, key: str) -> Send:
    fields = _Fields(value, key)
    send = Send(fields.color("color"), fields.color("entry"))
    if not send.color[3] or send.entry[3] < 255:
        raise Damaged(f'"{key}" holds a clear color, or an entry that is not opaque')
    return fields.done(send)


def _palette(fields: _Fields, key: str) -> tuple[Swatch, ...]:
    swatches = fields.each(key, _swatch)
    if not 1 <= sum(len(swatch.sources) for swatch in swatches) <= MAX_COLORS:
        raise Damaged(f'"{key}" does not have 1 to {MAX_COLORS} colors')
    return swatches


def _swatch(value: object, key: str) -> Swatch:
    fields = _Fields(value, key)
    blend = None if fields.is_null("blend") else _blend(fields.inner("blend"))
    swatch = Swatch(fields.color("color"), fields.each("sources", _color), fields.take("recolored", bool), blend)
    if not swatch.sources:
        raise Damaged(f'a swatch in "{key}" has no sources')
    return fields.done(swatch)


def _blend(fields: _Fields) -> Blend:
    blend = Blend(fields.color("first"), fields.color("second"), float(fields.take("share", float, int)))
    if not 0 <= blend.share <= 1:
        raise Damaged('the "share" of a blend is not from 0 to 1')
    return fields.done(blend)


def _color(value: object, key: str) -> Color:
    if not _CODE.fullmatch(code := _text(value, key)):
        raise Damaged(f'"{key}" holds something that is not a hex color')
    return parse_hex(code)


def _text(value: object, key: str) -> str:
    if not isinstance(value, str):
        raise Damaged(f'"{key}" holds something that is not text')
    return value
