"""What the command line prints, and where."""

import contextlib
import errno
import io
import json
import os
import sys
import threading
from typing import TextIO

from quantizer.base.errors import FileError

_CONTROL_CHARACTERS = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160))}
_READER_LEFT = (errno.EPIPE, errno.EINVAL)
"""Windows reports a closed pipe as an invalid argument."""


def redirect_as_utf8() -> None:
    """Windows would take a legacy code page, which lacks the minus sign and most letters of the world."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty() and not os.environ.get("PYTHONIOENCODING"):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)


def _print(line: str, stream: TextIO) -> None:
    try:
        print(line, file=stream, flush=True)
    except OSError as error:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        # A reader that has seen enough still wants the files.
        if stream is sys.stdout and error.errno not in _READER_LEFT:
            raise FileError(f"The JSON report cannot be written: {error.strerror}.") from error


def say(message: str) -> None:
    # A file's name must not be able to steer the terminal.
    _print(message.translate(_CONTROL_CHARACTERS), sys.stderr)


class Terminal:
    """Messages on stderr, around a progress bar if stderr is a terminal."""

    def __init__(self) -> None:
        self._bar = None
        if sys.stderr.isatty():
            from tqdm import tqdm

            # On macOS its own lock would start a helper process, which in the desktop build is this program again.
            tqdm.set_lock(threading.RLock())
            self._bar = tqdm(total=1.0, leave=False, bar_format="{percentage:3.0f}%|{bar}| {remaining} left")

    def show_progress(self, fraction: float) -> None:
        if self._bar is not None:
            self._bar.update(max(0.0, min(fraction, 0.999) - self._bar.n))

    def say(self, message: str) -> None:
        with self._bar_hidden():
            say(message)

    def emit(self, record: dict[str, object]) -> None:
        with self._bar_hidden():
            _print(json.dumps(record), sys.stdout)

    def _bar_hidden(self) -> contextlib.AbstractContextManager[None]:
        return self._bar.external_write_mode() if self._bar is not None else contextlib.nullcontext()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
