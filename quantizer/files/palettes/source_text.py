"""Style sheets, scripts and resource files. Colors are picked out of the text; nothing is run or fetched."""

import html
import re
from collections.abc import Iterator

from quantizer.base.colors import Color
from quantizer.files.palettes import css, json_palette
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.headings import channel_places, name_from_path, notation_of
from quantizer.files.palettes.notations import (
    FUNCTION,
    Written,
    from_numbers,
    most_exact,
    parse_bare_hex,
    parse_color,
    parse_name,
    split_numbers,
)
from quantizer.files.palettes.palette import Palette, collect
from quantizer.files.palettes.problems import MAX_COLORS, PaletteProblem, Skipped, too_many_colors

_STRING = r"""(?<!\\)"(?:[^"\\\n]|\\.)*+"|(?<![\w\\])'(?:[^'\\\n]|\\.)*+'|`[^`\n]*+`"""
_KEY = rf"(?:{_STRING}|(?<![\w.$@#-])[$@]?[\w.-]++)"
_SIGNS = re.compile(
    r"^[ \t]*+(?:(?:--|[$@])\w[\w-]*+[ \t]*+:|module\.exports|(?:export|const|let|var|val|static) [\w ]++[:={])"
    rf"|\{{\s*+(?:/\*|{_KEY}\s*+:)|:root\b|-gradient\(|<(?:[\w-]++:)?(?:color|resources)\b",
    re.M | re.I,
)
_DRAWING_OR_PAGE = re.compile(r"<(?:svg|html|!doctype)\b", re.I)
_COMMENT = re.compile(rf"({_STRING}|url\([^()\n]*+\))|/\*.*?(?:\*/|\Z)|<!--.*?(?:-->|\Z)|//[^\n]*+", re.S | re.I)
_TOKEN = re.compile(
    r"<(?P<tag>[\w:.-]++)(?P<attributes>[^<>]*+)>(?P<text>[^<>]*+(?=</))?"
    rf"|(?P<key>{_KEY})[ \t]*+(?::[ \t]*+[A-Z]\w*+[ \t]*+(?==))?(?P<sign>[:=])[ \t]*+"
    rf"|(?P<string>{_STRING})|(?P<open>[{{(\[])|(?P<close>[}})\]])"
    rf"|(?P<stray>#[0-9a-fA-F]{{3,8}}\b(?=[ \t]*+(?:[;)]|$)))",
    re.M,
)
_VALUE_PART = re.compile(
    rf"{_STRING}|url\([^()\n]*+\)|[#@$]\{{[^{{}}\n]*+\}}|(?P<open>\()|(?P<close>\))"
    rf"|(?P<end>[;{{}}\]]|\n(?=[ \t]*+{_KEY}[ \t]*+:))|(?P<pause>,(?=\s*+{_KEY}\s*+[:=])|(?<![,:\s])[ \t]*+\n)"
)
_PIECE = re.compile(rf"{_STRING}|(?P<function>[\w.-]++)\(|[#$@]?[\w-]++")
_BRACKET = re.compile("[()]")
_ATTRIBUTE = re.compile(r"""(?<![\w-])([\w-]++)\s*+=\s*+(["'])(.*?)\2""")
_SHOWS_ITS_ARGUMENTS = re.compile(r".*gradient|light-dark|drop-shadow|var", re.I)
_DERIVES_A_COLOR = re.compile(
    rf"{FUNCTION}|(?!url)[\w.-]++\((?:.*[ ,])?#\w"
    r"|(?=[\w.-]++\()[\w.-]*(?:color|mix|darken|lighten|saturate|fade|tint|shade|opacify|transparentize|hue|spin)",
    re.I,
)
_WRAPPED_CODE = re.compile(r"(?:const )?[\w.]*colou?r\(\s*(?:\w+:\s*)?([^()]*)\)", re.I)
_ALIAS = re.compile(r"var\(\s*--([\w-]+)\s*\)|[$@](?:color/)?([\w-]+)|@android:color/\w+")
_TAKES_COLOR_NAMES = re.compile(r"color|background|border|outline|shadow|fill|stroke", re.I)
_NOTATION_SUFFIX = re.compile(r"[-_](?:rgb|hsl|hex)a?$", re.I)


def recognizes(source: Contents) -> bool:
    is_markup = source.text.lstrip().startswith("<") and _DRAWING_OR_PAGE.search(source.text)
    return source.is_text and not is_markup and not json_palette.recognizes(source) and bool(_SIGNS.search(source.text))


def read(source: Contents) -> Palette:
    scanner = _Scanner(source.text)
    scanner.scan()
    entries = [(most_exact(forms).color, name) for name, forms in scanner.defined]
    named = {color for color, _ in entries}
    entries += [(color, "") for color in scanner.in_use if color not in named]
    if not entries and not scanner.skipped.notes:
        raise PaletteProblem("has no colors that can be read. Write them like --accent: #e07a5f;")
    return collect(entries, css.title_of(source.text), scanner.skipped)


class _Scanner:
    """Goes from one "key: value" to the next, so that a line that it cannot follow costs only itself."""

    def __init__(self, text: str) -> None:
        self.defined: list[tuple[str, list[Written]]] = []
        self.in_use: dict[Color, None] = {}
        self.skipped = Skipped()
        self._original = text
        # Comments become blanks, so places stay as they are.
        self._text = _COMMENT.sub(lambda match: match[1] or re.sub(".", " ", match[0]), text)
        self._forms: dict[str, list[list[Written]]] = {}
        self._keys: set[str] = set()
        self._aliases: list[tuple[str, str, int]] = []
        self._taken_as_rgb = set(re.findall(r"rgba?\(\s*+var\(--([\w-]++)", self._text))
        self._has_codes = bool(re.search(rf"#[0-9a-f]{{3}}|{FUNCTION}\s*+[0-9]", self._text, re.I))
        self._line, self._counted, self._definitions = 1, 0, 0

    def scan(self) -> None:
        path: list[str] = []
        place = 0
        while token := _TOKEN.search(self._text, place):
            self._line += self._text.count("\n", self._counted, token.start())
            self._counted, place = token.start(), token.end()
            if token["tag"]:
                self._element(token)
            elif token["key"] and self._text.startswith(("{", "(", "["), place):
                path.append(_plain(token["key"]))
                place += 1
            elif token["key"]:
                end = self._value_end(place)
                # Before a brace it was a selector, as in "a:hover {".
                if not self._text.startswith("{", end):
                    self._binding(token, path[-8:], " ".join(self._text[place:end].split()), end)
                place = end
            elif token["open"]:
                path.append("")
            elif token["close"]:
                del path[-1:]
            elif token["stray"]:
                self._skip(self._text[max(0, place - 200) : place].rpartition("\n")[2].strip(), "cannot be worked out")
            elif written := parse_color(token["string"][1:-1]):
                self.in_use[written.color] = None
            if max(self._definitions, len(self.in_use)) > MAX_COLORS:
                raise too_many_colors()
        for target, text, line in self._aliases:
            if target not in self._keys:
                self.skipped.add(text, line, "points to a color that is not in the file")

    def _value_end(self, start: int) -> int:
        depth = 0
        for part in _VALUE_PART.finditer(self._text, start):
            depth += bool(part["open"]) - bool(part["close"])
            if part["end"] or depth < 0 or (part["pause"] and not depth):
                return part.start()
        return len(self._text)

    def _binding(self, token: re.Match[str], path: list[str], value: str, end: int) -> None:
        key = _plain(token["key"])
        self._keys.add(key)
        value = re.sub(r"(?: ?! ?\w+| as const|,)+$", "", value[:4096])
        is_quoted = bool(re.fullmatch(_STRING, value))
        value = value[1:-1] if is_quoted else value
        is_variable = token["key"].startswith(("--", "$", "@"))
        if not (is_variable or is_quoted or token["sign"] == "=" or any(path)):
            self._use(key, value, takes_names=bool(_TAKES_COLOR_NAMES.search(key)))
        elif written := self._whole_color(key, value, is_variable, is_quoted):
            own_name = css.name_after(token["key"], self._original, end)
            if own_name is not None:
                self._define(own_name, written, key)
            elif name := name_from_path([*path, "" if notation_of(key) or key == "value" else key]):
                self._define(name, written, name)
            elif is_variable:
                self._define(key, written, key)
            else:
                self.in_use[written.color] = None
        elif alias := _ALIAS.fullmatch(value):
            if _TAKES_COLOR_NAMES.search(key + value):
                self._aliases.append((alias[1] or alias[2], f"{key}: {value}", self._line))
        elif re.fullmatch(r"colors\.[\w.\[\]'\"]+", value) or (is_variable and len(split_numbers(value)) == 3):
            self._skip(f"{key}: {value}", "cannot be worked out")
        else:
            self._use(key, value, takes_names=bool(_TAKES_COLOR_NAMES.search(key)) and not is_quoted)

    def _whole_color(self, key: str, value: str, is_variable: bool, is_quoted: bool) -> Written | None:
        if written := parse_color(value):
            return written
        if wrapped := _WRAPPED_CODE.fullmatch(value):
            code = wrapped[1].strip("'\" ")
            return parse_color(code) or (parse_bare_hex(code, alpha_first=True) if len(code) >= 6 else None)
        is_number = value.isdecimal() and value[0] != "0" and not is_quoted
        is_code = css.is_ours(key) or (len(value) >= 6 and not is_number)
        if is_code and (written := parse_bare_hex(value, value.startswith("0x"))):
            return written
        numbers = split_numbers(value) if is_variable else []
        # Themes keep bare channels, to add alpha where they are used.
        if [number[-1] == "%" for number in numbers[:3]] == [False, True, True]:
            return from_numbers("hsl", numbers)
        is_rgb = key in self._taken_as_rgb or re.search("rgb|color", key, re.I) or not self._has_codes
        if is_rgb and len(numbers) == 3 and all(map(str.isdecimal, numbers)):
            return from_numbers("rgb", numbers)
        is_wording = re.search("font|family|weight|name", key, re.I) or (is_quoted and value == "transparent")
        return None if is_wording else parse_name(value)

    def _define(self, name: str, written: Written, key: str) -> None:
        """A key that comes again with the same color, in whichever notation, is the same entry."""
        self._definitions += 1
        earlier = self._forms.setdefault(_NOTATION_SUFFIX.sub("", key).lower(), [])
        for forms in earlier[-8:]:
            if forms[0].agrees_with(written):
                forms.append(written)
                return
        earlier.append([written])
        self.defined.append((name, earlier[-1]))

    def _use(self, key: str, value: str, takes_names: bool) -> None:
        for piece in _pieces(value):
            written = parse_color(piece) or (parse_name(piece) if takes_names else None)
            if written:
                # "transparent" in an ordinary rule means no color at all.
                if written.color[3] or not piece.isalpha():
                    self.in_use[written.color] = None
            elif piece.startswith("#"):
                self._skip(f"{key}: {piece}", "is not a color")
            elif _DERIVES_A_COLOR.match(piece):
                self._skip(f"{key}: {piece}", "cannot be worked out")

    def _element(self, token: re.Match[str]) -> None:
        """<color name="a">#1f4e5f</color>, or the same with the color in attributes."""
        fields = {key.lower(): html.unescape(value) for key, _, value in _ATTRIBUTE.findall(token["attributes"])}
        name, text = fields.get("name", fields.get("key", "")), (token["text"] or "").strip()
        self._keys.add(name)
        is_color = "color" in token["tag"].lower()
        value = text or next((fields[key] for key in ("hex", "color", "value", "rgb") if key in fields), "")
        if value.startswith("#") and len(value) in (5, 9) and "hex" not in fields:
            # Android and XAML put alpha first.
            width = len(value) // 4
            value = f"#{value[1 + width :]}{value[1 : 1 + width]}"
        written = parse_color(value) or (parse_bare_hex(value) or parse_name(value) if is_color else None)
        values = list(fields.values())
        for model, places in channel_places(list(fields)).items():
            written = written or from_numbers(model, [values[at] for at in places])
        if written and name:
            self._define(name, written, name)
        elif written:
            self.in_use[written.color] = None
        elif is_color and (alias := _ALIAS.fullmatch(value)):
            self._aliases.append((alias[2], f"{name}: {value}", self._line))
        elif is_color and (name or value):
            self._skip(f"{name}: {value}", "cannot be worked out")

    def _skip(self, text: str, reason: str) -> None:
        self.skipped.add(text, self._line, reason)


def _plain(key: str) -> str:
    return key[1:-1] if key[0] in "\"'`" else key.removeprefix("--").lstrip("$@")


def _pieces(value: str) -> Iterator[str]:
    """The words and whole functions of a value. Gradients are opened up."""
    place = 0
    while piece := _PIECE.search(value, place):
        place = piece.end()
        if not piece["function"]:
            yield piece[0].strip("\"'`") if parse_color(piece[0][1:-1]) else piece[0]
        elif not _SHOWS_ITS_ARGUMENTS.fullmatch(piece["function"]):
            depth = 1
            while depth and (bracket := _BRACKET.search(value, place)):
                depth, place = depth + (1 if bracket[0] == "(" else -1), bracket.end()
            place = len(value) if depth else place
            yield value[piece.start() : place]
