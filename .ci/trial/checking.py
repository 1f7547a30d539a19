"""Ending the trial with a reason."""

import sys
import time
from collections.abc import Callable

_PATIENCE_SECONDS = 120


def check(holds: object, fault: str) -> None:
    if not holds:
        sys.exit(f"try-build: {fault}")


def wait_for(condition: Callable[[], object], fault: str) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not condition():
        check(time.monotonic() < deadline, fault)
        time.sleep(0.2)
