"""The names of inks, on the groups of a written SVG."""

import re
from collections.abc import Sequence
from html import escape

_GROUP = re.compile(r'<g id="(ink-(\d+)-\w+)" inkscape:label="[^"]*"([^>]*)>')
_ID_WORD = re.compile(
    "[0-9A-Za-z\xc0-\xd6\xd8-\xf6\xf8-\u037d\u037f-\u1fff\u3005-\ud7ff\uf900-\ufdcf\U00010000-\U000effff]+"
)
"""Letters of any script, with their combining marks, from the ranges that XML allows in a name."""


def labeled(drawing: bytes, names: Sequence[str]) -> bytes:
    """`names` has one for each palette entry. Editors differ in where they look for a name, so it stands in all."""

    def label(group: re.Match[str]) -> str:
        name = "".join(letter if letter.isprintable() else " " for letter in names[int(group[2]) - 1]).strip()
        if not name:
            return group[0]
        identifier = "-".join([group[1], *_ID_WORD.findall(name)])
        text = escape(name)
        return f'<g id="{identifier}" inkscape:label="{text}" data-name="{text}"{group[3]}><title>{text}</title>'

    return _GROUP.sub(label, drawing.decode()).encode() if any(names) else drawing
