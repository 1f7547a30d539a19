"""The names of inks, on the groups of a written SVG."""

import re
from collections.abc import Sequence
from html import escape

_GROUP = re.compile(r'<g id="(ink-(\d+)-\w+)"([^>]*)>')


def labeled(drawing: bytes, names: Sequence[str]) -> bytes:
    """`names` has one for each palette entry. Editors differ in where they look for a name, so it stands thrice."""

    def label(group: re.Match[str]) -> str:
        name = "".join(letter if letter.isprintable() else " " for letter in names[int(group[2]) - 1]).strip()
        if not name:
            return group[0]
        identifier = "-".join([group[1], *re.findall("[A-Za-z0-9]+", name)])
        return f'<g id="{identifier}" data-name="{escape(name)}"{group[3]}><title>{escape(name)}</title>'

    return _GROUP.sub(label, drawing.decode()).encode() if any(names) else drawing
