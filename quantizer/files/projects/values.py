"""Taking JSON values apart, so that anything missing, of another type or left over is reported as damage."""

import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from quantizer.base.colors import Color, parse_hex, to_hex

_LARGEST_NUMBER = 2**63 - 1
_CODE = re.compile("#[0-9a-f]{6}(?:[0-9a-f]{2})?", re.IGNORECASE)

Item = TypeVar("Item")


class Damaged(Exception):
    """The message says what is wrong, as a clause."""


class Fields:
    """A JSON object whose fields are taken one by one."""

    def __init__(self, value: object, name: str) -> None:
        if not isinstance(value, dict):
            raise Damaged(f'"{name}" holds something that is not an object')
        self._left, self._name = dict(value), name

    def take(self, key: str, *types: type) -> Any:
        if key not in self._left:
            raise Damaged(f'"{key}" is missing from "{self._name}"')
        value = self._left.pop(key)
        if type(value) not in types or (isinstance(value, int) and abs(value) > _LARGEST_NUMBER):
            raise Damaged(f'"{key}" has a value that it cannot have')
        return value

    def has(self, key: str) -> bool:
        return key in self._left

    def count(self, key: str) -> int:
        if (value := self.take(key, int)) < 0:
            raise Damaged(f'"{key}" is negative')
        return int(value)

    def color(self, key: str) -> Color:
        return as_color(self.take(key, str), key)

    def each(self, key: str, read: Callable[[Any, str], Item]) -> tuple[Item, ...]:
        return tuple(read(item, key) for item in self.take(key, list))

    def is_null(self, key: str) -> bool:
        """If it is, it counts as taken."""
        return self._left.get(key, True) is None and self.take(key, type(None)) is None

    def inner(self, key: str) -> "Fields":
        return Fields(self.take(key, dict), key)

    def done(self, made: Item) -> Item:
        if self._left:
            raise Damaged(f'"{self._name}" has an unknown field, {next(iter(self._left))[:40]!r}')
        return made


def as_color(value: object, key: str) -> Color:
    if not _CODE.fullmatch(code := as_text(value, key)):
        raise Damaged(f'"{key}" holds something that is not a hex color')
    return parse_hex(code)


def as_text(value: object, key: str) -> str:
    if not isinstance(value, str):
        raise Damaged(f'"{key}" holds something that is not text')
    return value


def codes(colors: Iterable[Color]) -> list[str]:
    return [to_hex(color) for color in colors]
