"""The limits on a palette file, and the words for what is wrong with one."""

from quantizer.base.errors import FileError

MAX_BYTES = 16 * 1024 * 1024
MAX_COLORS = 65_536

_QUOTED_LENGTH = 40
_MOST_NOTES = 5


class PaletteProblem(Exception):
    """What a format's reader found wrong. The caller knows the file's name and adds it."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        """`cause` continues a sentence that begins with the name; with `line` it is a sentence of its own."""
        super().__init__(cause)
        self.line = line

    def about(self, name: str) -> FileError:
        return FileError(f"{name} {self}" if self.line is None else f"{name}, line {self.line}: {self}")


class Skipped:
    """What a reader left out, for the notes on its palette."""

    def __init__(self) -> None:
        self._sentences: list[str] = []
        self._count = 0

    def add(self, text: str, line: int | None, reason: str) -> None:
        self._count += 1
        if self._count <= _MOST_NOTES:
            self._sentences.append(f"Skipped {quoted(text.strip())}{f' on line {line}' if line else ''}: it {reason}.")

    @property
    def notes(self) -> tuple[str, ...]:
        more = self._count - _MOST_NOTES
        return (*self._sentences, *([f"Skipped {more:,} more."] if more > 0 else []))


def damaged(detail: str) -> PaletteProblem:
    return PaletteProblem(f"is damaged: {detail}. Export or download it again.")


def too_large() -> PaletteProblem:
    return PaletteProblem(f"holds over {MAX_BYTES >> 20} MB, too much for a palette. Choose a smaller file.")


def too_many_colors() -> PaletteProblem:
    return PaletteProblem(f"has more than {MAX_COLORS:,} colors. Choose a smaller palette.")


def not_a_color(text: str, line: int, example: str = "#e07a5f") -> PaletteProblem:
    return PaletteProblem(f"{quoted(text)} is not a color. Write it like {example}, or remove it.", line)


def quoted(text: str) -> str:
    """A piece of the file, made short and printable for a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:_QUOTED_LENGTH])
    return f'"{shown}…"' if len(text) > _QUOTED_LENGTH else f'"{shown}"'
