"""Quantizer's own JSON, which keeps everything, and plain JSON lists or maps of hex codes."""

import json
import re
from typing import Any

from quantizer.base.colors import parse_hex, to_hex
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.palette import Entry, Palette, collect
from quantizer.files.palettes.problems import PaletteProblem, damaged, quoted

_FORMAT = "quantizer-palette"
# Saved palettes must open for good: a new layout gets a new number, and the old ones keep their readers.
_VERSION = 1
_START = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+[\[{"\]])')


def recognizes(source: Contents) -> bool:
    return bool(_START.match(source.text))


def read(source: Contents) -> Palette:
    document = load(source)
    title = ""
    if _maps_names_to_codes(document):
        document = [{"name": name, "hex": code} for name, code in document.items()]
    elif isinstance(document, dict):
        if document.get("format") == _FORMAT:
            _check_version(document.get("version"))
        title = text_field(document, "title") or text_field(document, "name")
        document = document.get("colors", document.get("palette"))
    if not isinstance(document, list):
        raise PaletteProblem('has no list of colors. Write it like {"colors": ["#e07a5f", "#3d405b"]}.')
    return collect((_entry(item, number) for number, item in enumerate(document, 1)), title)


def write(palette: Palette) -> bytes:
    colors = [{"hex": to_hex(color), "name": name} for color, name in palette.entries]
    document = {"format": _FORMAT, "version": _VERSION, "title": palette.title, "colors": colors}
    text = json.dumps(document, indent=2, ensure_ascii=False)
    # JSON lets these line ends stand inside a string, but editors and our own reader take them for line ends.
    return (re.sub("[\x85\u2028\u2029]", lambda match: f"\\u{ord(match[0]):04x}", text) + "\n").encode()


def load(source: Contents) -> Any:
    try:
        return json.loads(source.text, strict=False)
    except json.JSONDecodeError as error:
        raise PaletteProblem(
            f"This is not valid JSON at column {error.colno}. Correct it, or export the palette again.",
            error.lineno,
        ) from error
    except (ValueError, RecursionError) as error:
        raise damaged("its JSON cannot be read") from error


def text_field(fields: dict[str, Any], key: str) -> str:
    value = fields.get(key)
    return value if isinstance(value, str) else ""


def _maps_names_to_codes(document: object) -> bool:
    if not isinstance(document, dict) or "format" in document:
        return False
    return all(isinstance(value, str) for value in document.values())


def _check_version(version: object) -> None:
    if version in (_VERSION, str(_VERSION)):
        return
    if isinstance(version, int) and version > _VERSION:
        raise PaletteProblem("was saved by a newer Quantizer. Update Quantizer to open it.")
    raise damaged("its format version is missing or wrong")


def _entry(item: object, number: int) -> Entry:
    fields = item if isinstance(item, dict) else {"hex": item}
    try:
        return parse_hex(text_field(fields, "hex")), text_field(fields, "name")
    except ValueError:
        shown = quoted(text_field(fields, "hex")) if text_field(fields, "hex") else "no hex code"
        raise PaletteProblem(f'has {shown} for color {number}. Write it like "#e07a5f".') from None
