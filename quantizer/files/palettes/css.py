"""Style sheets: custom properties are the palette, and other rules add the colors that are not yet in it."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from quantizer.base.colors import Color, parse_hex, to_hex
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.conversion import from_css
from quantizer.files.palettes.palette import Entry, Palette, collect
from quantizer.files.palettes.problems import MAX_COLORS, PaletteProblem, not_a_color, quoted, too_many_colors

_SIGNS = re.compile(r"^[ \t]*(?:--\w|[$@]\w)[\w-]*+[ \t]*:|\{\s*+(?:/\*|[\w-]++\s*+:)|:root\b", re.M | re.I)
_HEX_PROPERTY = re.compile(r"(?<![\w-])--[\w-]++\s*+:\s*+#")
_SASS_OR_LESS_VARIABLE = re.compile(r"^([ \t]*)[$@](?=[\w-]+[ \t]*:)", re.M)
_SASS_COMMENT = re.compile(r"(?:^|(?<=[;{}]))[ \t]*+//(?![^\n]*\*/)[^\n]*", re.M)
_COLOR_FUNCTION = re.compile(r"rgba?|hsla?|hwb|(?:ok)?l(?:ab|ch)|color|color-mix|device-cmyk")
_TAKES_COLOR_NAMES = re.compile(r"color|background|border|outline|shadow|fill|stroke")
_BARE_HEX = re.compile(r"(?![1-9][0-9]*$)(?:[0-9a-f]{6}|[0-9a-f]{8})", re.I)
_OUR_PROPERTY = re.compile(r"--color-[0-9]+", re.I)
_OUR_TITLE = re.compile(r"\s*/\* Palette: (.*?) \*/")
# Whatever could end a comment, a line or a surrounding <style> element, and the escape character itself.
_UNSAFE = re.compile(r"[\\*<{}\x00-\x1f\x7f-\x9f\u2028\u2029]")
_ESCAPE = re.compile(r"\\([0-9a-f]{1,2}|202[89]) ")


def recognizes(source: Contents) -> bool:
    return source.is_text and bool(_SIGNS.search(source.text))


def read(source: Contents) -> Palette:
    # Parsing is slow, so an oversized palette is caught beforehand.
    if next(islice(_HEX_PROPERTY.finditer(source.text), MAX_COLORS, None), None):
        raise too_many_colors()
    text = _SASS_COMMENT.sub("", _SASS_OR_LESS_VARIABLE.sub(r"\1--", source.text))
    entries: list[Entry] = []
    in_use: dict[Color, None] = {}
    try:
        for declaration, comment in _declarations(text):
            if color := _defined_color(declaration):
                is_ours = _OUR_PROPERTY.fullmatch(declaration.name)
                entries.append((color, _unescape(comment) if is_ours else declaration.name[2:]))
            else:
                takes_names = bool(_TAKES_COLOR_NAMES.search(declaration.lower_name))
                in_use.update(dict.fromkeys(_colors(declaration.value, takes_names)))
    except (RecursionError, ValueError) as error:
        raise PaletteProblem("is not a style sheet that can be read. Copy its colors to a new file.") from error
    defined = {color for color, _ in entries}
    entries += [(color, "") for color in in_use if color not in defined]
    title = _OUR_TITLE.match(source.text)
    return collect(entries, _unescape(title[1]) if title else "")


def write(palette: Palette) -> bytes:
    lines = [f"/* Palette: {_escape(palette.title)} */"] if palette.title else []
    lines.append(":root {")
    for number, (color, name) in enumerate(palette.entries, 1):
        lines.append(f"  --color-{number}: {to_hex(color)};" + (f" /* {_escape(name)} */" if name else ""))
    return "\n".join([*lines, "}", ""]).encode()


def _declarations(block: Any) -> Iterator[tuple[Any, str]]:
    """Every declaration at any depth, with the comment that follows it on its line."""
    import tinycss2

    nodes = tinycss2.parse_blocks_contents(block, skip_whitespace=True)
    for node, following in zip(nodes, [*nodes[1:], None], strict=False):
        if node.type == "error":
            raise PaletteProblem("This is not valid CSS. Write colors like --accent: #e07a5f;", node.source_line)
        if node.type == "declaration":
            is_label = following and following.type == "comment" and following.source_line == node.source_line
            comment = following.value if following and is_label else ""
            yield node, comment.removeprefix(" ").removesuffix(" ")
        elif getattr(node, "content", None):
            _check_selector(node)
            yield from _declarations(node.content)


def _check_selector(rule: Any) -> None:
    """A line that lacks its colon or semicolon would pass for the start of the next rule's selector."""
    words = [token for token in rule.prelude if token.type != "whitespace"]
    if rule.type == "qualified-rule" and words and words[0].type == "ident" and words[0].value.startswith("--"):
        raise not_a_color(words[0].value, rule.source_line, "--accent: #e07a5f;")


def _defined_color(declaration: Any) -> Color | None:
    """The color of a custom property whose whole value is one."""
    if not declaration.name.startswith("--"):
        return None
    tokens = [token for token in declaration.value if token.type not in ("whitespace", "comment")]
    if len(tokens) != 1:
        return None
    # Serializing would escape the "e" of 12e07a, to keep it from being an exponent.
    text = getattr(tokens[0], "representation", "") + getattr(tokens[0], "unit", "") or tokens[0].serialize()
    if _BARE_HEX.fullmatch(text):
        return parse_hex(text)
    color = _color(tokens[0], takes_names=True)
    if not color and tokens[0].type != "function" and _OUR_PROPERTY.fullmatch(declaration.name):
        try:
            return parse_hex(text)
        except ValueError:
            raise not_a_color(text, declaration.source_line) from None
    return color


def _colors(tokens: list[Any], takes_names: bool) -> Iterator[Color]:
    for token in tokens:
        if color := _color(token, takes_names):
            # "transparent" in an ordinary rule means no color at all.
            if token.type != "ident" or color[3]:
                yield color
        elif token.type == "function" and not _COLOR_FUNCTION.fullmatch(token.lower_name):
            yield from _colors(token.arguments, takes_names)


def _color(token: Any, takes_names: bool) -> Color | None:
    if token.type == "hash":
        try:
            return parse_hex(token.value)
        except ValueError:
            raise not_a_color(f"#{token.value}", token.source_line) from None
    if token.type == "ident" and takes_names and token.value.isalpha():
        return from_css(token.value)
    if token.type == "function" and _COLOR_FUNCTION.fullmatch(token.lower_name):
        text = token.serialize()
        # A color computed from variables depends on the page, and is not one of the sheet's own.
        if "var(" in text.lower() or "currentcolor" in text.lower():
            return None
        if color := from_css(text):
            return color
        raise PaletteProblem(f"{quoted(text)} cannot be read as a color. Write it like #e07a5f.", token.source_line)
    return None


def _escape(text: str) -> str:
    return _UNSAFE.sub(lambda match: f"\\{ord(match[0]):x} ", text)


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
