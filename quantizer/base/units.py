"""Numbers as people read and type them."""

import numbers
import re

from quantizer.base.errors import SettingsError

Dpi = tuple[float, float]
"""Across and down."""

MILLIMETERS = {"mm": 1.0, "cm": 10.0, "in": 25.4}
SCREEN_DPI = 96.0
"""At which an SVG without a physical size opens in browsers and in Inkscape."""
_NARROWEST, _WIDEST = 1, 100_000
"""Millimeters."""
_SPELLINGS = {'"': "in", "″": "in", "”": "in", "inch": "in", "inches": "in"}
_LENGTH = re.compile(r"(\d+\.?\d*|\.\d+|\d+,\d\d?)\s*(\D*)")
"""A comma before three digits could be a decimal mark or a thousands mark, so it does not match."""
_STEP = 1000


def file_size(count: float) -> str:
    """Decimal units, as file managers on macOS and Linux show them."""
    if count < _STEP:
        return f"{count:.0f} bytes"
    for unit in ("KB", "MB", "GB"):  # noqa: B007
        count /= _STEP
        if count < _STEP - 0.5:
            break
    return f"{count:.{1 if count < 99.95 else 0}f} {unit}"


def change(before: int, after: int) -> str:
    percent = round(100 * (after - before) / max(before, 1))
    return f"−{min(-percent, 99)}%" if percent < 0 else f"+{percent}%"


def share(fraction: float) -> str:
    return "<0.1%" if 0 < fraction < 0.001 else f"{fraction:.1%}"


def large_number(value: float) -> str:
    if value < 100_000:
        return f"{value:,.0f}"
    digits, exponent = f"{value:.2e}".split("e")
    return f"{digits}e{int(exponent)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def parse_print_width(value: object, unit: str | None = None) -> float:
    """Millimeters, from text such as `80mm`, `8,5 cm` or `3in`. A bare number is in `unit`, and refused without one."""
    text = f"{float(value):f}" if isinstance(value, numbers.Real) and not isinstance(value, bool) else value
    match = _LENGTH.fullmatch(text.strip().lower()) if isinstance(text, str) else None
    unit = match and (_SPELLINGS.get(match[2], match[2]) or unit)
    if not match or unit not in MILLIMETERS:
        raise SettingsError(f"The print width must be a number and a unit, such as 80mm, 8cm or 3in, not {value!r}.")
    millimeters = round(float(match[1].replace(",", ".")) * MILLIMETERS[unit], 6)
    if not _NARROWEST <= millimeters <= _WIDEST:
        raise SettingsError(f"The print width must be from {_NARROWEST} mm to {_WIDEST // 1000} m, not {value!r}.")
    return millimeters


def print_dpi(width: int, print_width: float | None, dpi: Dpi | None) -> Dpi | None:
    """The DPI at which `width` pixels print `print_width` mm wide. Pixels keep the proportions that `dpi` gave them."""
    if print_width is None:
        return dpi
    across = width * MILLIMETERS["in"] / print_width
    return across, across * (dpi[1] / dpi[0] if dpi else 1)


def print_size(width: int, height: int, dpi: Dpi | None) -> tuple[float, float]:
    """Millimeters."""
    across, down = dpi or (SCREEN_DPI, SCREEN_DPI)
    return width / across * MILLIMETERS["in"], height / down * MILLIMETERS["in"]


def lengths(millimeters: tuple[float, ...], unit: str) -> str:
    """Such as `80 × 26.7 mm`."""
    digits = 1 if unit == "mm" else 2
    return " × ".join(f"{round(length / MILLIMETERS[unit], digits):g}" for length in millimeters) + f" {unit}"
