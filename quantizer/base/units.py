"""Numbers as people read them."""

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
