"""Checks of arguments, with errors that name the argument and what it may be."""

import numbers
from collections.abc import Sequence

from quantizer.base.errors import SettingsError

MAX_SEED = 2**32 - 1


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    span = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise SettingsError(f"{name} must be a whole number {span}, not {value!r}.")


def one_of(name: str, value: object, choices: Sequence[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise SettingsError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
