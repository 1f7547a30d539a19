"""What a reader is given: a file's bytes, and its text however that was saved."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_LENGTH = 4096
# Random bytes are a tenth control codes; text with a stray one stays well below this.
_MOST_CONTROL_SHARE = 0.04
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_LINE_END = re.compile(r"\r{0,2}\n|[\r\x85\u2028\u2029]")
_FENCE = re.compile(r"^```\w*+[ \t]*+$", re.M)
"""Around code that was copied from a chat or a README."""
_FILLED_LINE = re.compile(r"\S[^\n]*")


@dataclass(frozen=True)
class Contents:
    data: bytes
    path: Path | None = None
    """None for pasted text."""

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower() if self.path else ""

    @cached_property
    def text(self) -> str:
        """The content with "\\n" for every line end, and without marks or padding."""
        text = _decode(self.data).rstrip("\x00\x1a")
        # Joining files leaves a byte-order mark at the start of each part.
        return _FENCE.sub("", _LINE_END.sub("\n", text).lstrip("\ufeff").replace("\n\ufeff", "\n"))

    @cached_property
    def is_text(self) -> bool:
        sample = self.text[:_SAMPLE_LENGTH]
        return bool(sample) and len(_CONTROL.findall(sample)) <= len(sample) * _MOST_CONTROL_SHARE

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not blank, trimmed, with its number."""
        number, counted = 1, 0
        for match in _FILLED_LINE.finditer(self.text):
            number += self.text.count("\n", counted, match.start())
            counted = match.start()
            yield number, match[0].rstrip()


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    if encoding := _unmarked_utf16(data[:_SAMPLE_LENGTH]):
        return data.decode(encoding, "replace")
    text = data.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    # A stray byte in UTF-8 spoils one letter; in a code page nearly every letter beyond ASCII fails.
    if faults * 2 <= beyond_ascii or data.startswith(codecs.BOM_UTF8):
        return text
    # Colors are ASCII in every code page, so a wrong guess can garble only names.
    return data.decode("cp1252", "replace")


def _unmarked_utf16(sample: bytes) -> str:
    """Text that is largely ASCII has zeros in every other byte as UTF-16."""
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= len(sample) / 8 or min(even, odd) > max(even, odd) / 4:
        return ""
    return "utf-16-be" if even > odd else "utf-16-le"
