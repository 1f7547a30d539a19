"""Cutting the lines of a list into words, of which a color is one however it is written."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple
from urllib.parse import unquote

from quantizer.files.palettes.channels import MODELS, from_numbers, split_numbers
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.headings import CHANNEL_WORDS
from quantizer.files.palettes.lines import resembles_code
from quantizer.files.palettes.notations import FUNCTION, MARKED_HEX
from quantizer.files.palettes.problems import MAX_COLORS, too_many_colors

IS_FUNCTION = re.compile(FUNCTION, re.I)

# Full-width forms become ASCII; the invisible characters that come along from web pages go.
_PLAIN_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | dict.fromkeys(
    map(ord, "\u200b\u200e\u200f\u2060\ufeff")
)
_WORD = re.compile(rf"""{FUNCTION}[^()]*+\)|#*+[^\s,;:=|#"“”\[\]{{}}、]++|#++""", re.I)
_WRAPPING = "'‘’`().-–—•·*/"
_COMMENT_LINE = re.compile(r";|//|#(?![^\W_])|/\*.*\*/$|sep=.$")
_TRAILING_COMMENT = re.compile(r"\s(?://|/\*|#\s|;(?!\s*#?[0-9a-f]{3,8}\s*(?:;|$)))", re.I)
_JOINT = re.compile(r"(?<=[0-9a-f]{6})[-/+_](?=#?[0-9a-f]{6})", re.I)
LINK = re.compile(r"(?:https?://|\bwww\.|^)(?:[a-z0-9-]++\.)++[a-z]{2,}/(\S*+)", re.I)
_NUMBER = r"-?[0-9]{1,3}(?:\.[0-9]++)?(?: ?[%°])?(?![0-9])"
_AFTER_MODEL = re.compile(
    rf"\b({'|'.join(MODELS)})(?:[\s:=]++\(?)({_NUMBER}(?:(?:[\s,;/|]++|-){_NUMBER}){{2,4}})\)?(?!\w)", re.I
)
_AFTER_CHANNELS = [
    (model, re.compile(rf"\b(?:{model}[\s:]++)?" + r"[\s,;/|]*+".join(parts), re.I))
    for model, channels in CHANNEL_WORDS.items()
    for parts in [[rf"(?:{words.replace(' ', '|')})\*?[\s:=]*+({_NUMBER})" for words in channels]]
]
_AFTER_HEX = re.compile(r"\b(?:hex|html|web)(?: code)?[\s:=]++#?([0-9a-f]{6}|(?<=#)[0-9a-f]{3,8})\b", re.I)
_LABEL_OF_FUNCTION = re.compile(rf"\b(?:{'|'.join(MODELS)})[\s:=]++(?={FUNCTION})", re.I)
_ONE_CHANNEL = re.compile(rf"[rgbcmyk][\s:=]++{_NUMBER}", re.I)
_LABEL_ALONE = re.compile(rf"^[ \t]*+(?:hex|{'|'.join(MODELS)})[ \t]*+:?[ \t]*+$", re.I | re.M)
# Room for a long name beside every color.
_MOST_WORDS = 16 * MAX_COLORS


class Line(NamedTuple):
    number: int
    text: str
    words: list[str]
    labeled: bool
    """Whether a color stood behind a label, as in "RGB 31 78 95". It is a function among the words."""


def lines_of(source: Contents) -> Iterator[Line]:
    """The lines that say something, without their comments."""
    word_count = 0
    for number, line in _with_parts_joined(source):
        if _COMMENT_LINE.match(line):
            continue
        line = _TRAILING_COMMENT.split(line, maxsplit=1)[0]
        if link := LINK.search(line):
            line = _codes_in_link(link) or line
        plain = _without_labels(line)
        found = (_unwrapped(match[0]) for match in _WORD.finditer(_JOINT.sub(" ", plain)))
        words = list(islice(filter(None, found), MAX_COLORS + 1))
        word_count += len(words)
        if len(words) > MAX_COLORS or word_count > _MOST_WORDS:
            raise too_many_colors()
        if words and not _is_unspaced_comment(words):
            yield Line(number, line, words, plain != line)


def _with_parts_joined(source: Contents) -> Iterator[tuple[int, str]]:
    """Guides may give "R 31", "G 78" and "B 95" a line each, or put every label above its value."""
    has_labels_above = len(_LABEL_ALONE.findall(source.text)) > 1
    first, parts = 0, list[str]()
    for number, line in source.lines():
        line = line.translate(_PLAIN_FORMS).strip()
        first = first if parts else number
        parts.append(line)
        awaits_channel = _ONE_CHANNEL.fullmatch(line) and line[0] not in "bBkK"
        if not (awaits_channel or (has_labels_above and _LABEL_ALONE.match(line))):
            yield first, " ".join(parts)
            parts = []
    if parts:
        yield first, " ".join(parts)


def _codes_in_link(link: re.Match[str]) -> str:
    """Palette sites spell the colors out in their links. One code alone is more likely a page's number."""
    words = re.split(r"[\W_]+", unquote(link[1]))
    code = "(?:[0-9a-f]{6})+" if "palette" in words else "[0-9a-f]{6}"
    codes = [part for word in words if re.fullmatch(code, word, re.I) for part in re.findall("......", word)]
    return " ".join(f"#{part}" for part in codes) if len(codes) > 1 else ""


def _without_labels(line: str) -> str:
    def as_code(model: str, numbers: list[str]) -> str:
        # To CSS, rgb(0.5 0.2 0.1) is almost black.
        if model == "rgb" and (written := from_numbers(model, numbers)):
            return " rgb({} {} {} / {}) ".format(*written.color[:3], written.color[3] / 255)
        return f" {model}({' '.join(numbers).replace('°', '')}) " if model != "rgb" else " rgb() "

    for model, pattern in _AFTER_CHANNELS:
        line = pattern.sub(lambda match, model=model: as_code(model, split_numbers(" ".join(match.groups()))), line)  # type: ignore[misc]
    line = _AFTER_MODEL.sub(lambda match: as_code(MODELS[match[1].lower()], split_numbers(match[2])), line)
    return _AFTER_HEX.sub(r" #\1", _LABEL_OF_FUNCTION.sub(" ", line))


def _unwrapped(word: str) -> str:
    """Without the quotes, brackets and bullets around it. A negative or fractional number stays one."""
    if IS_FUNCTION.match(word) or (word[0] in "-." and word[1:].isdecimal()):
        return word
    return word.strip(_WRAPPING)


def _is_unspaced_comment(words: list[str]) -> bool:
    """Such as "#warm tones", which must be told from "#ff00zz red"."""
    first = words[0]
    is_prose = first[0] == "#" and first[1:].isalpha() and not MARKED_HEX.fullmatch(first)
    has_code = any(MARKED_HEX.fullmatch(word) or resembles_code(word.lstrip("#")) for word in words)
    return is_prose and not has_code and (len(words) > 1 or len(first[1:]) not in (3, 4, 6, 8))
