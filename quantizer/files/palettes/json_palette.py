"""Quantizer's own JSON, which keeps everything, and the way in for any other JSON."""

import json
import re
from contextlib import suppress
from typing import Any

from quantizer.base.colors import parse_hex, to_hex
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.palette import Entry, Palette, collect
from quantizer.files.palettes.problems import PaletteProblem, damaged, quoted
from quantizer.files.palettes.tree import read_tree

_FORMAT = "quantizer-palette"
# Saved palettes must open for good: a new layout gets a new number, and the old ones keep their readers.
_VERSION = 1
_BLANK = r"(?:\s|//[^\n]*+|/\*(?>.*?\*/))*+"
_START = re.compile(rf'{_BLANK}(?:\{{{_BLANK}["}}]|\[{_BLANK}[\[{{"\]])', re.S)
_STRING_OR_EXTRA = re.compile(rf'("(?:[^"\\]|\\.)*+"?)|//[^\n]*+|/\*.*?(?:\*/|\Z)|,(?={_BLANK}[\]}}])', re.S)
"""Comments and trailing commas, which JSON forbids and people write."""
STRING = r"""(?<!\\)"(?:[^"\\\n]|\\.)*+"|(?<![\w\\])'(?:[^'\\\n]|\\.)*+'|`[^`\n]*+`"""
_STRING_OR_BRACKET = re.compile(rf"{STRING}|[][{{}}()]")
_ATOM = re.compile(rf"(?:{STRING}|\([^()]*+\)|[^][{{}}(),:;])++(?=(:)?)|,(?=\s*+[]}}])")
"""A key, a value, or a trailing comma."""
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|(.))")


def recognizes(source: Contents) -> bool:
    return bool(_START.match(source.text))


def read(source: Contents) -> Palette:
    document = load(source)
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        return read_tree(document)
    if isinstance(version := document.get("version"), int) and version > _VERSION:
        raise PaletteProblem("was saved by a newer Quantizer. Update Quantizer to open it.")
    if version not in (_VERSION, str(_VERSION)):
        raise damaged("its format version is missing or wrong")
    if not isinstance(colors := document.get("colors"), list):
        raise damaged("it has no list of colors")
    return collect((_entry(item, number) for number, item in enumerate(colors, 1)), text_field(document, "title"))


def write(palette: Palette) -> bytes:
    colors = [{"hex": to_hex(color), "name": name} for color, name in palette.entries]
    document = {"format": _FORMAT, "version": _VERSION, "title": palette.title, "colors": colors}
    text = json.dumps(document, indent=2, ensure_ascii=False)
    # JSON lets these line ends stand inside a string, but editors and our own reader take them for line ends.
    return (re.sub("[\x85\u2028\u2029]", lambda match: f"\\u{ord(match[0]):04x}", text) + "\n").encode()


def load(source: Contents) -> Any:
    text = _STRING_OR_EXTRA.sub(lambda match: match[1] or re.sub(".", " ", match[0]), source.text)
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise PaletteProblem(
            f"This is not valid JSON at column {error.colno}. Correct it, or export the palette again.", error.lineno
        ) from error
    except (ValueError, RecursionError) as error:
        raise damaged("its JSON cannot be read") from error


def literal_at(text: str, start: int) -> tuple[Any, int]:
    """A script's object or array, or None, and its end. It is respelled as JSON, with expressions as strings."""
    depth = 0
    for mark in _STRING_OR_BRACKET.finditer(text, start):
        if not (depth := depth + (mark[0] in "[{(") - (mark[0] in "]})")):
            break
    with suppress(ValueError, RecursionError):
        return json.loads(_ATOM.sub(_as_json, text[start : mark.end()])), mark.end()
    return None, start


def _as_json(atom: re.Match[str]) -> str:
    text, is_key = atom[0].strip().removesuffix(" as const"), atom[1]
    if re.fullmatch(STRING, text):
        text = _ESCAPE.sub(lambda escape: escape[2] or chr(int(escape[1], 16)), text[1:-1])
    elif text in ("", ",") or (not is_key and re.fullmatch(r"null|-?[0-9]*\.?[0-9]+", text)):
        return re.sub(r"^(-?)\.", r"\g<1>0.", text.strip(","))
    # In a theme, "transparent" stands for no color at all.
    return "null" if text == "transparent" and not is_key else json.dumps(text)


def text_field(fields: dict[str, Any], key: str) -> str:
    value = fields.get(key)
    return value if isinstance(value, str) else ""


def _entry(item: object, number: int) -> Entry:
    fields = item if isinstance(item, dict) else {"hex": item}
    try:
        return parse_hex(text_field(fields, "hex")), text_field(fields, "name")
    except ValueError:
        shown = quoted(text_field(fields, "hex")) if text_field(fields, "hex") else "no hex code"
        raise PaletteProblem(f'has {shown} for color {number}. Write it like "#e07a5f".') from None
