"""Colors with no header over them: HEX files, Paint.NET palettes, brand guides and whatever people paste."""

import re
from dataclasses import dataclass, field
from itertools import islice

from quantizer.base.colors import to_hex
from quantizer.files.palettes.channels import MODELS, Written, fourth_is_alpha, from_number_rows
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.lines import DATE, RGB_EXAMPLE, as_title, resembles_code
from quantizer.files.palettes.list_words import IS_FUNCTION, LINK, Line, lines_of
from quantizer.files.palettes.notations import BARE_HEX, MARKED_HEX, most_exact, parse_bare_hex, parse_color
from quantizer.files.palettes.palette import Palette, collect
from quantizer.files.palettes.problems import MAX_COLORS, PaletteProblem, Skipped, not_a_color, quoted, too_many_colors

_TITLE_COMMENT = re.compile(r"^[;#] ?Palette Name:(.*)", re.I | re.M)
_PAINT_NET_COMMENT = re.compile(r"^[ \t]*;[ \t]*paint\.net", re.I | re.M)
_CHANNEL = re.compile(r"-?[0-9]{1,3}(?:\.[0-9]{1,20})?[%°]?")
_NUMBER_CELLS = re.compile(r'(?:[,;\t|][ "]*+[0-9.]++[ "]*+){3}[,;\t|]')
_SPOT_COLOR = re.compile(r"(?:pantone|pms|ral|ncs|hks)\b", re.I)
_PROSE = re.compile(r"[^\W\d]{2}\W++(?:[0-9]++\W++)?[^\W\d]{2}")
_NAME_LABEL = re.compile(r"^(?:colou?r|name|colou?r name) ?: ?", re.I)
_NUMBERING = re.compile(r"#(?!([0-9])\1\1$)[1-9][0-9]{2,3}")
"""Not a gray such as #333."""
_MOST_NAME_WORDS = 5


@dataclass
class _Swatch:
    """One color, in all the notations that the list gives for it."""

    forms: list[Written]
    name: str
    line: Line
    above: list[Line] = field(default_factory=list)
    """The lines of plain text between it and the color before."""

    def takes(self, other: "_Swatch") -> bool:
        """Whether `other`, which comes next, is this color again in another notation."""
        (form,) = other.forms
        if other.above or other.name not in ("", self.name) or any(form.notation == f.notation for f in self.forms):
            return False
        is_headed, is_beside = bool(self.name or self.above), other.line is self.line
        is_headed |= self.line.labeled and "cmyk" in (form.notation, self.forms[0].notation)
        if (is_headed and other.line.labeled) or (is_beside and (self.name or self.line.labeled)):
            return True
        return most_exact(self.forms).agrees_with(form)


def recognizes_paint_net(source: Contents) -> bool:
    return bool(_PAINT_NET_COMMENT.search(source.text))


def read(source: Contents) -> Palette:
    lines = list(islice(lines_of(source), MAX_COLORS + 3))
    if len(lines) > MAX_COLORS + 2:
        raise too_many_colors()
    reader, skipped = _ListReader(source, lines), Skipped()
    swatches: list[_Swatch] = []
    texts: list[Line] = []
    has_labels = any(line.labeled for line in lines)
    for line in lines:
        found = reader.swatches(line)
        if not found and _SPOT_COLOR.match(line.text) and (swatches or texts):
            skipped.add(line.text, line.number, "is a spot color")
        elif not found:
            # A guide's prose may hold numbers; in a plain list they are a color gone wrong.
            if not has_labels or not _PROSE.search(line.text) or any(map(resembles_code, line.words)):
                as_title(line.text.lstrip("#"), line.number, "#e07a5f")
            texts.append(line)
        for swatch in found:
            swatch.above, texts = texts, []
            if not swatches or not swatches[-1].takes(swatch):
                swatches.append(swatch)
                continue
            if swatch.forms[0].notation != "cmyk" and not most_exact(swatches[-1].forms).agrees_with(swatch.forms[0]):
                skipped.add(line.text, line.number, "disagrees with the color's other notation")
            swatches[-1].forms += swatch.forms
    comment = _TITLE_COMMENT.search(source.text)
    title = _take_names(swatches, texts, skipped) or (comment[1].strip() if comment else "")
    return collect(((most_exact(swatch.forms).color, swatch.name) for swatch in swatches), title, skipped)


def write(palette: Palette) -> bytes:
    return "".join(f"{to_hex(color)[1:]}\n" for color in palette.colors).encode()


def _take_names(swatches: list[_Swatch], below: list[Line], skipped: Skipped) -> str:
    """Make names of the lines between the colors, and return the title."""
    gaps = [swatch.above for swatch in swatches] + [below]
    inner = [line for gap in gaps[1:] for line in gap]
    is_guide = any(len(swatch.forms) > 1 or swatch.line.labeled for swatch in swatches)
    # In a plain list, one odd line is more likely a color gone wrong than a name.
    if odd := below if not swatches else inner if len(inner) == 1 and not gaps[0] and not is_guide else []:
        number, text = odd[0][:2]
        if LINK.fullmatch(text):
            raise PaletteProblem("This link has no colors in it. Open it, and copy or download the palette.", number)
        raise not_a_color(text, number)
    names_follow = all(gaps[1:]) and not gaps[0]
    for place, swatch in enumerate(swatches):
        gap = gaps[place + names_follow]
        # A heading over several colors is the name of none.
        is_alone = names_follow or (bool(gaps[place + 1]) if place + 1 < len(swatches) else place > 0 or is_guide)
        names = [line for line in gap if len(line.words) <= _MOST_NAME_WORDS and not line.text.endswith(".")]
        if names and is_alone and not swatch.name:
            gap.remove(name := names[0 if names_follow else -1])
            swatch.name = _NAME_LABEL.sub("", name.text).strip('",;:#* \t')
    title = gaps[0].pop(0).text.lstrip("#").strip('",; \t') if gaps[0] else ""
    for line in (line for gap in gaps for line in gap):
        skipped.add(line.text, line.number, "has no color")
    return title


class _ListReader:
    """Reads line by line, after settling from the whole list what a single line leaves open."""

    def __init__(self, source: Contents, lines: list[Line]) -> None:
        self._alpha_first = _puts_alpha_first(source, lines)
        self._marked = any(parse_color(word) for line in lines for word in line.words if word[0] == "#" or line.labeled)
        self._hex = any(
            MARKED_HEX.fullmatch(word) or (BARE_HEX.fullmatch(word) and not (word.isdecimal() and len(word) == 3))
            for line in lines
            for word in line.words
        )
        rows = {line.number: row for line in lines if (row := _decimal_row(line))}
        above = [line for line in lines if line.number < min(rows, default=0)]
        model = _model_named(above)
        # Below "CMYK 0 100 100 0", bare numbers need not be RGB.
        if not model and (labeled := [line for line in above if line.labeled]) and len(labeled[-1].words) == 1:
            model = MODELS.get(labeled[-1].words[0].partition("(")[0], "")
        # "255 128 100" is one color in decimal, or three in hex.
        self._decimal = bool(model) or any(
            len(number) != 3 or not number.isdecimal() for row in rows.values() for number in row[0]
        )
        self._rows = rows
        self._colors: dict[int, Written | None] = {}
        if self._decimal and rows:
            numbers = [row[0] for row in rows.values()]
            for line in lines[len(above) :]:
                if line.number not in rows and not line.labeled and _model_named([line]) not in ("", model or "rgb"):
                    raise PaletteProblem("The color model changes here. Give each model its own list.", line.number)
            model = model or _unnamed_model(numbers, [line for line in lines if line.number in rows], above)
            self._colors = dict(zip(rows, from_number_rows(model, numbers), strict=True))

    def swatches(self, line: Line) -> list[_Swatch]:
        if line.number in self._colors:
            if not (written := self._colors[line.number]):
                raise PaletteProblem(f"{quoted(line.text)} is out of range. For RGB, use 0 to 255.", line.number)
            return [_Swatch([written], self._rows[line.number][1], line)]
        if (row := self._rows.get(line.number)) and not self._hex and max(map(int, row[0])) <= 255:
            raise PaletteProblem(
                f"{quoted(line.text)} could be one color or several. "
                f"Write rgb({', '.join(row[0][:3])}) for one, or put # before each hex code.",
                line.number,
            )
        words, colors = line.words, [self._color(word) for word in line.words]
        for word, color in zip(words, colors, strict=True):
            if not color and _is_broken_code(word):
                raise not_a_color(line.text if line.labeled else word, line.number)
        # In "Thread #310 Black #000000", the short code is a number.
        if not all(colors) and sum(len(word) >= 7 for word, color in zip(words, colors, strict=True) if color) == 1:
            colors = [None if _NUMBERING.fullmatch(word) else color for word, color in zip(words, colors, strict=True)]
        sure = {index: color for index, color in enumerate(colors) if color and not _could_be_a_word(words[index])}
        is_one_color = len({color.notation for color in sure.values()}) == len(sure) > 0
        is_named = is_one_color and all(
            index in sure or not colors[index] or _reads_as_name(word) for index, word in enumerate(words)
        )
        if all(colors) and not is_named:
            return [_Swatch([color], "", line) for color in colors if color]
        if not sure:
            return []
        others = [word for index, word in enumerate(words) if index not in sure]
        if slips := [word for word in others if resembles_code(word) and not word.lstrip("#").isdecimal()]:
            raise not_a_color(slips[0], line.number)
        if not is_one_color:
            return _named_in_turn(line, sure)
        # In a row such as "Clay, #e07a5f, 224, 122, 95" the numbers are the color again.
        name = f" {' '.join(others)} ".replace(" {} {} {} ".format(*most_exact(sure.values()).color), " ").strip()
        return [_Swatch([color], name, line) for color in sure.values()]

    def _color(self, word: str) -> Written | None:
        # Among decimal rows, "255 128" is a row that lacks a number.
        if self._decimal and word.isdecimal() and len(word) == 3:
            return None
        # Where codes have their #, "bed" and "Facade" are words.
        if self._marked and word.isalpha() and len(set(word.lower())) > 2 and (len(word) == 3 or word.istitle()):
            return None
        return parse_color(word) or parse_bare_hex(word, self._alpha_first)


def _named_in_turn(line: Line, colors: dict[int, Written]) -> list[_Swatch]:
    """Several colors on a line, each behind its name, or all behind one heading."""
    starts = [0, *(index + 1 for index in colors)]
    names = [" ".join(line.words[start:end]) for start, end in zip(starts, colors, strict=False)]
    if odd := [name for name in names[1:] if name and not all(names)] + line.words[starts[-1] :]:
        raise not_a_color(odd[0], line.number)
    names = names if all(names) else [""] * len(names)
    return [_Swatch([color], name, line) for name, color in zip(names, colors.values(), strict=True)]


def _model_named(lines: list[Line]) -> str:
    """The model that a title such as "Inks (CMYK)" gives to the bare numbers below. "Lab" alone may be a place."""
    words = (word for line in lines for word in line.words if word != "Lab" or len(line.words) == 1)
    return next(filter(None, (MODELS.get(word.lower()) for word in words)), "")


def _unnamed_model(rows: list[list[str]], lines: list[Line], above: list[Line]) -> str:
    """Bare numbers are RGB, unless something speaks against it."""
    for line in above[-1:]:
        is_header = all(len(re.findall(r"[^,;\t]+", text)) > 2 for text in (line.text, lines[0].text))
        if is_header and sum(bool(_CHANNEL.fullmatch(word)) for word in line.words) > 1:
            raise not_a_color(line.text, line.number, RGB_EXAMPLE)
        if is_header or (len(line.words) > 2 and max(map(len, line.words)) == 1):
            raise PaletteProblem("These columns name no color model. Head them R, G, B or the like.", line.number)
    if all([number[-1] == "%" for number in row] == [False, True, True] for row in rows):
        raise PaletteProblem(f"{quoted(lines[0].text)} could be HSL or HSB. Write which above it.", lines[0].number)
    fours = [[float(number.rstrip("%°")) for number in row] for row in rows if len(row) == 4]
    if fours and not fourth_is_alpha(fours):
        line = next(line for line, row in zip(lines, rows, strict=True) if len(row) == 4)
        raise PaletteProblem(
            f"{quoted(line.text)} could be RGBA, CMYK, or RGB with an index or a count. Add a header that names them.",
            line.number,
        )
    return "rgb"


def _is_broken_code(word: str) -> bool:
    if word.startswith("#"):
        # "#2" numbers something, as in "Blue #2".
        return not (word[1:].isdecimal() and len(word) <= 3) and not (word[1:].istitle() and word[1:].isalpha())
    return bool(IS_FUNCTION.match(word))


def _could_be_a_word(code: str) -> bool:
    """Such as "Decade", "bed", "500" or a date, which count as colors only in the company of colors."""
    return (len(code) == 3 and code[0] != "#") or (code.isalpha() and code.istitle()) or bool(DATE.fullmatch(code))


def _reads_as_name(code: str) -> bool:
    """Whether such a word, beside one sure color, is its name, as in "500 #f44336"."""
    return (code.isdecimal() and len(set(code)) > 1) or (code.isalpha() and code.istitle())


def _decimal_row(line: Line) -> tuple[list[str], str] | None:
    """Three or four numbers with perhaps a name before or after them: the numbers, and the name."""
    words = line.words
    if any(parse_color(word) or (len(word) >= 6 and resembles_code(word) and "." not in word) for word in words):
        return None
    kinds = "".join("n" if _CHANNEL.fullmatch(word) else "w" for word in words)
    # Numbers between words are a color only in a row of cells, not in a sentence.
    among = _NUMBER_CELLS.search(line.text) and re.search("(?<=w)nnn(?=w)", kinds)
    if not (run := re.search("^n{3,4}(?=$|.*w)|(?<=w)n{3,4}$", kinds) or among):
        return None
    return words[run.start() : run.end()], " ".join(words[: run.start()] or words[run.end() :])


def _puts_alpha_first(source: Contents, lines: list[Line]) -> bool:
    """Eight digits without '#' are aarrggbb to Paint.NET and rrggbbaa to everyone else."""
    if recognizes_paint_net(source):
        return True
    if source.suffix == ".hex":
        return False
    matches = (BARE_HEX.fullmatch(word) for line in lines for word in line.words)
    codes = [match[1].lower() for match in matches if match and len(match[1]) == 8]
    # Palettes are mostly opaque, so alpha is at the end where "ff" is more common.
    lead = sum(code.startswith("ff") - code.endswith("ff") for code in codes)
    return lead > 0 if abs(lead) * 2 > len(codes) else source.suffix == ".txt"
