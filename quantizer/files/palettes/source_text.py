"""Style sheets and scripts. Colors are picked out of the text, and literals go to the tree reader. Nothing is run."""

import re
from collections.abc import Iterator

from quantizer.base.colors import Color
from quantizer.files.palettes import css, json_palette, markup
from quantizer.files.palettes.channels import Written, from_numbers, split_numbers
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.headings import notation_of
from quantizer.files.palettes.json_palette import STRING, literal_at
from quantizer.files.palettes.names import OwnName, is_wording, name_from_path, takes_color_names
from quantizer.files.palettes.notations import FUNCTION, most_exact, parse_bare_hex, parse_color, parse_name
from quantizer.files.palettes.palette import Palette, collect
from quantizer.files.palettes.problems import MAX_COLORS, PaletteProblem, Skipped, too_many_colors
from quantizer.files.palettes.tree import read_tree

_KEY = rf"(?:{STRING}|(?<![\w.$@#-])[$@]?[\w.-]++)"
_SIGNS = re.compile(
    r"^[ \t]*+(?:(?:--|[$@])\w[\w-]*+[ \t]*+:|module\.exports|(?:export|const|let|var|val|static) [\w ]++[:={])"
    rf"|\{{\s*+(?:/\*|{_KEY}\s*+:)|:root\b|-gradient\(",
    re.M | re.I,
)
_XML = re.compile(r"\A\s*+<\?xml|<(?:[\w-]++:)?(?:colou?rs?|resources|palette|swatch(?:es)?)\b", re.I)
_DRAWING_OR_PAGE = re.compile(r"\s*+(?=<).*?<(?:svg|html|!doctype)\b", re.I | re.S)
_COMMENT = re.compile(rf"({STRING}|url\([^()\n]*+\))|/\*.*?(?:\*/|\Z)|<!--.*?(?:-->|\Z)|//[^\n]*+", re.S | re.I)
_TOKEN = re.compile(
    rf"(?P<key>{_KEY})[ \t]*+(?::[ \t]*+[A-Z][\w<>\[\], ]{{0,80}}+(?==))?(?P<sign>[:=])[ \t]*+"
    rf"|(?P<string>{STRING})|(?P<open>[{{(\[])|(?P<close>[}})\]])"
    rf"|(?P<stray>#[0-9a-fA-F]{{3,8}}\b(?=[ \t]*+(?:[;)]|$)))",
    re.M,
)
_VALUE_PART = re.compile(
    rf"{STRING}|url\([^()\n]*+\)|[#@$]\{{[^{{}}\n]*+\}}|(?P<open>\()|(?P<close>\))"
    rf"|(?P<end>[;{{}}\]]|\n(?=[ \t]*+{_KEY}[ \t]*+:))|(?P<pause>,(?=\s*+{_KEY}\s*+[:=])|(?<![,:\s])[ \t]*+\n)"
)
_PIECE = re.compile(rf"{STRING}|(?P<function>[\w.-]++)\(|[#$@]?[\w-]++")
_BRACKET = re.compile("[()]")
_BEFORE_A_LITERAL = re.compile(r"(?:^|[=(\[,:]|\bdefault|\breturn)\s*$")
_SHOWS_ITS_ARGUMENTS = re.compile(r".*gradient|light-dark|drop-shadow|var", re.I)
_DERIVES_A_COLOR = re.compile(
    rf"{FUNCTION}|(?!url)[\w.-]++\((?:.*[ ,])?#\w"
    r"|(?=[\w.-]++\()[\w.-]*(?:color|mix|darken|lighten|saturate|fade|tint|shade|opacify|transparentize|hue|spin)",
    re.I,
)
_WRAPPED_CODE = re.compile(r"(?:const )?[\w.]*colou?r\(\s*(?:\w+:\s*)?([^()]*)\)", re.I)
_ALIAS = re.compile(r"var\(\s*--([\w-]+)\s*\)|[$@]([\w-]+)")
_CHANNELS = re.compile(r"""\[\s*+[0-9.]|\b(?:[gsm]|green)["']?\s*+:\s*+[0-9.]""", re.I)
_HEX_KEY = re.compile(r"""\bhex["']?\s*+:""", re.I)
_DEEPEST_LITERAL = 6
_NOTATION_SUFFIX = re.compile(r"[-_](?:rgb|hsl|hex)a?$", re.I)


def recognizes(source: Contents) -> bool:
    if not source.is_text or _DRAWING_OR_PAGE.match(source.text) or json_palette.recognizes(source):
        return False
    return bool(_SIGNS.search(source.text) or _XML.search(source.text))


def read(source: Contents) -> Palette:
    scanner = _Scanner(source.text)
    if _XML.search(source.text) and not _SIGNS.search(source.text):
        entries = read_tree(markup.records(source.text), scanner.skipped, "").entries
    else:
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
        self._has_codes = bool(re.search(rf"#[0-9a-f]{{3}}|0x[0-9a-f]{{6}}|{FUNCTION}\s*+[0-9]", self._text, re.I))
        self._line, self._counted, self._definitions = 1, 0, 0

    def scan(self) -> None:
        path: list[str] = []
        place = 0
        while token := _TOKEN.search(self._text, place):
            self._line += self._text.count("\n", self._counted, token.start())
            self._counted, place = token.start(), token.end()
            key = _plain(token["key"] or "")
            if token["open"] or (token["key"] and self._text.startswith(("{", "(", "["), place)):
                place -= bool(token["open"])
                if end := len(path) < _DEEPEST_LITERAL and self._literal([*path, key], place):
                    place = end
                else:
                    path.append(key)
                    place += 1
            elif token["key"]:
                end = self._value_end(place)
                # Before a brace it was a selector, as in "a:hover {".
                if not self._text.startswith("{", end):
                    self._binding(token, path[-8:], " ".join(self._text[place:end].split()), end)
                place = end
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

    def _literal(self, path: list[str], start: int) -> int:
        """Where it ends, or 0. Arrays and records need the tree reader; a plain map of codes is like Sass's."""
        is_value = _BEFORE_A_LITERAL.search(self._text[max(start - 200, 0) : start])
        value, end = literal_at(self._text, start) if is_value else (None, start)
        text, is_placed = self._text[start:end], takes_color_names(*path)
        has_codes, is_bare = (
            re.search("#[0-9a-f]{6}", text, re.I),
            not re.search(r"[#'\"]|\b[bkl]\w*+:|rgb", text, re.I),
        )
        is_data = isinstance(value, list) or (value and (_HEX_KEY if has_codes else _CHANNELS).search(text))
        if not is_data or (is_bare and self._has_codes and not is_placed):
            return 0
        expected = "color" if has_codes or takes_color_names(path[-1]) else ""
        tree = {path[-1]: value} if isinstance(value, dict) else value
        for color, name in read_tree(tree, self.skipped, expected).entries:
            name = name_from_path([*path[:-1], OwnName(name)]) if isinstance(tree, dict) else name
            self._define(name, Written(color, "hex"), name or str(color))
        return end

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
        is_quoted = bool(re.fullmatch(STRING, value))
        value = value[1:-1] if is_quoted else value
        is_variable = token["key"].startswith(("--", "$", "@"))
        if not (is_variable or is_quoted or token["sign"] == "=" or any(path)):
            # In YAML, "color: Coral" may stand beside the code.
            self._use(key, value, takes_names=bool(path or not value.istitle() or not self._has_codes))
        elif written := self._whole_color([*path, key], value, is_variable, is_quoted):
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
            if takes_color_names(key + value):
                self._aliases.append((alias[1] or alias[2], f"{key}: {value}", self._line))
        elif re.fullmatch(r"colors\.[\w.\[\]'\"]+", value) or (is_variable and len(split_numbers(value)) == 3):
            self._skip(f"{key}: {value}", "cannot be worked out")
        else:
            self._use(key, value, takes_names=not is_quoted)

    def _whole_color(self, keys: list[str], value: str, is_variable: bool, is_quoted: bool) -> Written | None:
        key = keys[-1]
        if written := parse_color(value):
            return written
        if wrapped := _WRAPPED_CODE.fullmatch(value):
            code = wrapped[1].strip("'\" ")
            return parse_color(code) or (parse_bare_hex(code, alpha_first=True) if len(code) >= 6 else None)
        is_number = value.isdecimal() and value[0] != "0" and not is_quoted
        is_code = css.OUR_PROPERTY.fullmatch(key) or (len(value) >= 6 and not is_number)
        if is_code and (written := parse_bare_hex(value, value.startswith("0x"))):
            return written
        numbers = split_numbers(value) if is_variable else []
        # Themes keep bare channels, to add alpha where they are used.
        if [number[-1] == "%" for number in numbers[:3]] == [False, True, True]:
            return from_numbers("hsl", numbers)
        is_rgb = key in self._taken_as_rgb or re.search("rgb|color", key, re.I) or not self._has_codes
        if is_rgb and len(numbers) == 3 and all(map(str.isdecimal, numbers)):
            return from_numbers("rgb", numbers)
        # In quotes, "Coral" is a word unless its place says that it is a color. Keywords are in lower case.
        is_placed = takes_color_names(*keys[-2:]) or (not is_wording(*keys[-2:]) and (value.islower() or not is_quoted))
        is_placed |= value.islower() and not is_quoted and not re.search("font|family|weight|name", key, re.I)
        return parse_name(value) if is_placed and not (is_quoted and value == "transparent") else None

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
            written = parse_color(piece) or (parse_name(piece) if takes_names and takes_color_names(key) else None)
            if written:
                # "transparent" in an ordinary rule means no color at all.
                if written.color[3] or not piece.isalpha():
                    self.in_use[written.color] = None
            elif piece.startswith("#"):
                self._skip(f"{key}: {piece}", "is not a color")
            elif _DERIVES_A_COLOR.match(piece):
                self._skip(f"{key}: {piece}", "cannot be worked out")

    def _skip(self, text: str, reason: str) -> None:
        self.skipped.add(text, self._line, reason)


def _plain(key: str) -> str:
    return key[1:-1] if key.startswith(tuple("\"'`")) else key.removeprefix("--").lstrip("$@")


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
