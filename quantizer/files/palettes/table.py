"""Tables with a header, which says what the columns hold. Those without one are lists."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

from quantizer.files.palettes.channels import NUMBER, Written, from_number_rows, split_numbers
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.headings import alpha_places, channel_places, heading_words, notation_of, with_alpha_last
from quantizer.files.palettes.notations import most_exact, parse_bare_hex, parse_color
from quantizer.files.palettes.palette import Entry, Palette, collect
from quantizer.files.palettes.problems import MAX_COLORS, PaletteProblem, Skipped, not_a_color, quoted, too_many_colors

_SEPARATORS = "\t;,| "
_MOST_LINES_ABOVE = 20
_SAMPLE_ROWS = 60
_MOST_COLUMNS = 256
_NAME_WORDS = ("name", "label", "title", "description", "swatch", "token", "color", "colour", "nom", "nombre", "farbe")
_CATALOG_WORDS = {"dmc", "anchor", "floss", "thread", "pantone", "pms", "ral", "sku", "code", "number"}
_REMARK_WORDS = {"note", "notes", "comment", "comments", "usage", "use", "date", "status"}
_SUMMARY = re.compile(
    r"(?:grand |sub-?)?(?:totals?|sum|summe|gesamt|average|mean|count)\b[\s:\d()]*(?:colou?rs)?", re.I
)
_RULE_OR_COMMENT = re.compile(r"[-+=:|\s]*$|sep=.$|//|# (?![,;|\t])|; \w[^;]*$")
_NOTHING = {"", "-", "–", "—", "n/a"}

_Row = tuple[int, list[str]]
"""A line's number and its cells."""


@dataclass
class _Source:
    """The columns that give a color in one notation, and what they give in each row."""

    places: list[int]
    colors: list[Written | None]


def recognizes(source: Contents) -> bool:
    return source.is_text and _find(source, _SAMPLE_ROWS) is not None


def read(source: Contents) -> Palette:
    table = _find(source, 2 * MAX_COLORS)
    if table is None:
        raise PaletteProblem("has no header over its colors. Name the columns, such as Name, R, G and B.")
    skipped = Skipped()
    entries = list(table.entries(skipped))
    return collect(entries, table.title, skipped)


class _Table:
    def __init__(self, headings: list[str], rows: list[_Row], title: str) -> None:
        self.title, self._headings = title, headings
        self._words = [heading_words(heading) for heading in headings]
        # A long table may repeat its header.
        rows = [(number, cells) for number, cells in rows if cells != headings]
        self._summaries = [row for row in rows if _is_summary(row[1])]
        self._rows = [(number, cells + [""] * len(headings)) for number, cells in rows if not _is_summary(cells)]
        self.sources = [self._channels(*found) for found in channel_places(headings).items()]
        taken = {at for source in self.sources for at in source.places}
        self.sources += filter(None, (self._whole(at) for at in range(len(headings)) if at not in taken))
        # Where a heading names the notation, "Text color" is another matter, and "AB1234" an article's code.
        headed = [each for each in self.sources if len(each.places) > 1 or notation_of(headings[each.places[0]])]
        self._passed_over = [each.places[0] for each in self.sources if headed and each not in headed]
        self.sources = headed or self.sources
        self._add_opacity()
        self._name_places = self._find_names({at for source in self.sources for at in source.places})

    def _column(self, at: int) -> list[str]:
        return [cells[at] for _, cells in self._rows]

    def _channels(self, model: str, places: list[int]) -> _Source:
        def number(cells: list[str], at: int) -> str:
            text = re.sub(r"\s", "", unicodedata.normalize("NFKC", cells[at])).replace(",", ".").replace("−", "-")
            return text.rstrip("%") + "%" if text and "%" in self._headings[at] and model == "rgb" else text

        rows = [[number(cells, at) for at in places] for _, cells in self._rows]
        # An empty alpha cell is opaque.
        return _Source(places, from_number_rows(model, [row if row[-1] else row[: len(model)] for row in rows]))

    def _whole(self, at: int) -> _Source | None:
        """A column with a whole color in each cell, known by its heading or by what it holds."""
        cells = [with_alpha_last(cell, self._headings[at]) for cell in self._column(at)]
        notation = notation_of(self._headings[at])
        colors = [parse_color(cell) for cell in cells]
        filled = [cell for cell in cells if cell.lower() not in _NOTHING]
        codes = [cell for cell in filled if _is_full_code(cell)]
        are_numbers = self._words[at] == ("code",) and all(map(str.isdecimal, codes))
        holds_codes = 2 * len(codes) > len(filled) and not are_numbers
        if notation not in ("", "hex"):
            from_numbers = from_number_rows(notation, [split_numbers(cell) for cell in cells])
            colors = [color or other for color, other in zip(colors, from_numbers, strict=True)]
        is_plain = self._words[at] in [("color",), ("colour",), ("value",), ("code",)]
        if notation in ("hex", "rgb") or (holds_codes and is_plain):
            alpha_first = len(codes) > 0 and all(code.lower().removeprefix("0x")[:2] == "ff" for code in codes)
            alpha_first &= not all(code.lower().endswith("ff") for code in codes)
            colors = [
                color or (None if codes and _lost_zeros(cell) else parse_bare_hex(cell, alpha_first))
                for color, cell in zip(colors, cells, strict=True)
            ]
        # "#310" numbers a thread, unless the heading says otherwise.
        numbered = all(re.fullmatch("#[0-9]{1,4}", cell) for cell in filled)
        holds_colors = 2 * sum(map(bool, colors)) > len(filled) and not numbered
        return _Source([at], colors) if notation or holds_colors else None

    def _add_opacity(self) -> None:
        """A column of its own, beside colors that are whole in one cell."""
        places = [at for at in alpha_places(self._headings) if self._words[at] != ("a",)]
        if not places:
            return
        cells = (cell.replace(" ", "").replace(",", ".") for cell in self._column(places[0]))
        alphas = from_number_rows("rgb", [["0", "0", "0", cell] for cell in cells])
        for source in self.sources:
            for row, (form, alpha) in enumerate(zip(source.colors, alphas, strict=True)):
                if len(source.places) == 1 and form and alpha and form.color[3] == 255:
                    source.colors[row] = Written((*form.color[:3], alpha.color[3]), form.notation)

    def _find_names(self, taken: set[int]) -> list[int]:
        """A thread's number and its name, or whichever of them there is."""
        free = [at for at in range(len(self._headings)) if at not in taken]
        free = [at for at in free if not any(map(parse_color, self._column(at))) or at not in self._passed_over]
        texts = [at for at in free if not all(NUMBER.fullmatch(cell) for cell in self._column(at) if cell)]
        headed = ((word, at) for word in _NAME_WORDS for at in free if word in self._words[at])
        named = [at for word, at in headed if at in texts or word == "name"]
        listed = [at for at in free if _CATALOG_WORDS.intersection(self._words[at]) and at not in named[:1]]
        others = [at for at in texts if at not in listed and not _REMARK_WORDS.intersection(self._words[at])]
        # Under a heading that says nothing, names are what differs from row to row.
        others = [at for at in others if 2 * len(set(self._column(at))) > len(self._rows)]
        # Beside a name, Pantone and RAL only say which ink matches it.
        matches = [at for at in listed if named and {"pantone", "pms", "ral"}.intersection(self._words[at])]
        return [at for at in listed if at not in matches][:1] + (named or others)[:1]

    def has_colors(self, in_every_row: bool) -> bool:
        found = [any(source.colors[row] for source in self.sources) for row in range(len(self._rows))]
        return any(found) and (all(found) or not in_every_row)

    def entries(self, skipped: Skipped) -> Iterator[Entry]:
        for at in sorted(set(self._passed_over) - set(self._name_places)):
            skipped.add(self._headings[at], None, "is an extra column")
        for number, cells in self._summaries:
            skipped.add(" ".join(filter(None, cells)), number, "sums up the table")
        for row, (number, cells) in enumerate(self._rows):
            name = " ".join(filter(None, (cells[at] for at in self._name_places)))
            forms = [(form, source.places) for source in self.sources if (form := source.colors[row])]
            texts = (
                " ".join(cells[at] for at in source.places).strip() for source in self.sources if not source.colors[row]
            )
            faults = [text for text in texts if not _NOTHING.issuperset(text.lower().split())]
            if not forms:
                # A heading between the rows, or a line below them, has one cell and no code in it.
                if faults and (sum(map(bool, cells)) > 1 or not re.search(r"[^\W\d]{2}\s|^[^\W\d]+$", faults[0])):
                    raise not_a_color(faults[0], number)
                skipped.add(" ".join(filter(None, cells)), number, "has no color")
                continue
            best = most_exact(form for form, _ in forms)
            if any(cells[len(self._headings) :]) and best.notation != "hex":
                row_text = quoted(", ".join(filter(None, cells)))
                raise PaletteProblem(f"{row_text} has more cells than the header.", number)
            codes = [form.color[:3] for form, _ in forms if form.notation == "hex"]
            for form, places in forms:
                if codes and form.notation == "rgb" and form.color[:3] not in codes:
                    skipped.add(" ".join(cells[at] for at in places), number, "disagrees with the row's hex code")
            for fault in faults:
                skipped.add(fault, number, "is not a color")
            # Columns of one notation, such as Light and Dark, hold different colors.
            peers = {form.color: places[0] for form, places in reversed(forms) if form.notation == best.notation}
            for color, at in sorted(peers.items(), key=lambda peer: peer[1]):
                yield color, f"{name} {self._headings[at]}".strip() if len(peers) > 1 else name


def _is_summary(cells: list[str]) -> bool:
    has_code = any(parse_color(cell) or (_is_full_code(cell) and not cell.isdecimal()) for cell in cells)
    return bool(_SUMMARY.fullmatch(next(filter(None, cells), ""))) and not has_code


def _is_full_code(text: str) -> bool:
    return len(text) >= 6 and bool(parse_bare_hex(text))


def _lost_zeros(code: str) -> bool:
    """A spreadsheet turns 000123 into 123, which is another color as a short code."""
    return len(code) == 3 and code.isdecimal() and len(set(code)) > 1


def _find(source: Contents, most_rows: int) -> _Table | None:
    # Lines keep the blanks at their start, since a tab there is an empty cell.
    numbered = enumerate(source.text.split("\n"), 1)
    lines = list(islice((line for line in numbered if not _RULE_OR_COMMENT.match(line[1])), most_rows))
    if len(lines) == 2 * MAX_COLORS:
        raise too_many_colors()
    # A header that names its notation is believed before a line that only stands over colors.
    for labeled in (True, False):
        for above in range(min(_MOST_LINES_ABOVE, len(lines) - 1)):
            title = lines[0][1].strip(_SEPARATORS + '"#') if above else ""
            for separator in _SEPARATORS:
                if table := _table_from(lines[above:], separator, title, labeled):
                    return table
            if re.search("#[0-9a-f]{6}", lines[above][1], re.I):
                break
    return None


def _table_from(lines: list[tuple[int, str]], separator: str, title: str, labeled: bool) -> _Table | None:
    headings = next(_rows(lines[:1], separator), (0, []))[1]
    if not 2 <= len(headings) <= _MOST_COLUMNS or any(map(parse_color, headings)):
        return None
    if any(split_numbers(heading) or _is_full_code(heading) for heading in headings):
        return None
    has_channels, has_notation = bool(channel_places(headings)), any(map(notation_of, headings))
    if separator == " " and not has_channels and not (has_notation and ("name",) in map(heading_words, headings)):
        return None
    rows = list(_rows(lines[1:], separator))
    if labeled and channel_places([cells[0] for _, cells in rows[:_MOST_COLUMNS]]) and not has_channels:
        # The table lies on its side, with a color in each column.
        columns = [list(cells) for cells in zip_longest(headings, *(cells for _, cells in rows), fillvalue="")]
        turned = _Table(columns[0], [(lines[0][0], cells) for cells in columns[1:]], title)
        if turned.has_colors(in_every_row=True):
            return turned
    if labeled != (has_channels or has_notation):
        return None
    if not labeled and any(len(cells) != len(headings) for _, cells in rows):
        return None
    table = _Table(headings, [(number, _with_whole_name(cells, headings, separator)) for number, cells in rows], title)
    return table if table.has_colors(in_every_row=not labeled) else None


def _rows(lines: list[tuple[int, str]], separator: str) -> Iterator[_Row]:
    # Between brackets a separator belongs to the color, quoted or not.
    texts = (re.sub(r"\([^()]*\)", lambda call: call[0].replace(separator, "\x1f"), line) for _, line in lines)
    if separator == " ":
        texts = (" ".join(re.split("[ \t]+", text.strip())) for text in texts)
    reader = csv.reader((text + "\n" for text in texts), delimiter=separator, skipinitialspace=separator != " ")
    try:
        for cells in reader:
            cells = [" ".join(cell.replace("\x1f", separator).split()).strip("`") for cell in cells]
            if any(cells):
                yield lines[reader.line_num - 1][0], cells
    except csv.Error as error:
        raise PaletteProblem("This row is too long, or a quote is left open.", lines[reader.line_num - 1][0]) from error


def _with_whole_name(cells: list[str], headings: list[str], separator: str) -> list[str]:
    """A name that holds the separator, and was not quoted, has come apart."""
    surplus = len(cells) - len(headings)
    at = next((at for at, heading in enumerate(headings) if "name" in heading_words(heading)), None)
    if surplus <= 0 or at is None:
        return cells
    parts = cells[at : at + surplus + 1]
    if separator != " " and not all(part[:1].isalpha() and not _is_full_code(part) for part in parts):
        return cells
    return [*cells[:at], f"{separator.strip()} ".join(parts), *cells[at + surplus + 1 :]]
