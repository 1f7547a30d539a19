"""Opening a file to read it, and the words for why that fails."""

import errno
import stat
import sys
from pathlib import Path
from typing import IO

from quantizer.base.errors import FileError
from quantizer.base.paths import reachable

_MISSING = "does not exist. Check its name and folder."
_CAUSES = {
    errno.ENOENT: _MISSING,
    errno.ENOTDIR: _MISSING,
    errno.EACCES: "cannot be opened: you may not read it. Check its permissions.",
}
_INVALID_NAME, _SHARING_VIOLATION = 123, 32
"""Windows' error codes."""


def is_held(path: Path) -> bool:
    """Whether another program has the file open. Where Windows minds that, Python reports a lack of permission."""
    if sys.platform == "win32":
        import _winapi

        # Asking to have it alone fails if anybody else has it.
        try:
            _winapi.CloseHandle(_winapi.CreateFile(str(path), _winapi.GENERIC_READ, 0, 0, _winapi.OPEN_EXISTING, 0, 0))
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
    return False


def open_file(path: Path, kind: str) -> IO[bytes]:
    """`kind` is what it should hold, such as "picture". A failure is a `FileError`."""
    name = path.name or str(path)
    try:
        path = reachable(path)
        # Opening a pipe would wait for a writer, so look first.
        mode = path.stat().st_mode
        if stat.S_ISREG(mode):
            return path.open("rb")
    except OSError as error:
        if isinstance(error, PermissionError) and is_held(path):
            raise FileError(f"{name} cannot be opened: another program has it open. Close it there.") from error
        raise read_failure(name, error) from error
    except ValueError as error:
        raise FileError(f"{name!r} is not a valid file name. Check the name.") from error
    found = "a folder" if stat.S_ISDIR(mode) else "a device or a pipe"
    raise FileError(f"{name} is {found}, not a {kind}. Choose a {kind} file.")


def read_failure(name: str, error: OSError) -> FileError:
    cause = _MISSING if getattr(error, "winerror", None) == _INVALID_NAME else _CAUSES.get(error.errno or 0)
    return FileError(f"{name} {cause or f'cannot be read: {error.strerror}. Check the path and the disk.'}")
