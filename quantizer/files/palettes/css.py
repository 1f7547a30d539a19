"""The style sheets that Quantizer writes, whose comments hold the title and the names."""

import re

from quantizer.base.colors import to_hex
from quantizer.files.palettes.palette import Palette

OUR_PROPERTY = re.compile(r"(?:--)?color-[0-9]+", re.I)
_OUR_NAME = re.compile(r";[ \t]*+/\* ?([^\n]*?) ?\*/")
_OUR_TITLE = re.compile(r"\s*/\* Palette: (.*?) \*/")
# Whatever could end a comment, a line or a surrounding <style> element, and the escape character itself.
_UNSAFE = re.compile(r"[\\*<{}\x00-\x1f\x7f-\x9f\u2028\u2029]")
_ESCAPE = re.compile(r"\\([0-9a-f]{1,2}|202[89]) ")


def write(palette: Palette) -> bytes:
    lines = [f"/* Palette: {_escape(palette.title)} */"] if palette.title else []
    lines.append(":root {")
    for number, (color, name) in enumerate(palette.entries, 1):
        lines.append(f"  --color-{number}: {to_hex(color)};" + (f" /* {_escape(name)} */" if name else ""))
    return "\n".join([*lines, "}", ""]).encode()


def title_of(text: str) -> str:
    title = _OUR_TITLE.match(text)
    return _unescape(title[1]) if title else ""


def name_after(key: str, text: str, end: int) -> str | None:
    """The name in the comment behind a value that stops at `end`; None if the key is not one of ours."""
    if not OUR_PROPERTY.fullmatch(key):
        return None
    comment = _OUR_NAME.match(text, end)
    return _unescape(comment[1]) if comment else ""


def _escape(text: str) -> str:
    return _UNSAFE.sub(lambda match: f"\\{ord(match[0]):x} ", text)


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
