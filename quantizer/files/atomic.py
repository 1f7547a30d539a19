"""Saving that either happens whole or changes nothing."""

import contextlib
import errno
import os
import stat
import threading
import time
from collections.abc import Callable
from pathlib import Path

from quantizer.base.errors import FileError
from quantizer.base.paths import name_fault, real_path, unlimited
from quantizer.files.access import is_held

_CAUSES = {
    errno.ENOSPC: "the disk is full. Free some space or save somewhere else.",
    errno.EDQUOT: "your disk quota is used up. Free some space or save somewhere else.",
    errno.EFBIG: "it is larger than this disk allows. Save somewhere else.",
    errno.EROFS: "the disk is read-only. Save somewhere else.",
    errno.EACCES: "you may not write to that folder. Save somewhere else.",
    errno.EPERM: "you may not write there. Save somewhere else.",
    errno.ENOENT: "its folder does not exist. Create the folder or choose another.",
    errno.ENOTDIR: "part of its path is a file, not a folder. Choose another folder.",
    errno.ENAMETOOLONG: "the name is too long. Choose a shorter one.",
    errno.ELOOP: "it is a link that leads back to itself. Choose another name.",
    errno.EEXIST: "it already exists. Choose another name, or allow replacing it.",
    errno.EBUSY: "another program has it open. Close it there, or choose another name.",
}
_WINDOWS_CODES = {19: errno.EROFS, 206: errno.ENAMETOOLONG}
"""Those that Python gives a misleading errno."""
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4)
"""Seconds between tries. On Windows, virus scanners and thumbnailers hold a file for a moment."""

_one_at_a_time = threading.RLock()


def whole_files() -> contextlib.AbstractContextManager[bool]:
    """While this is held, no file is half written."""
    return _one_at_a_time


def write_file(path: str | os.PathLike[str], data: bytes, overwrite: bool) -> None:
    """Write `data` to `path`, or to the file that it links to. A failure is a `FileError`."""
    if fault := name_fault(Path(path).name):
        raise FileError(f"{Path(path).name} cannot be saved: {fault}. Choose another name.")
    try:
        target = unlimited(real_path(path))
        with whole_files():
            _write_beside_and_rename(target, data, _replaceable(target, overwrite), overwrite)
    except OSError as error:
        code = _WINDOWS_CODES.get(getattr(error, "winerror", 0), error.errno or 0)
        cause = _CAUSES.get(code) or f"{error.strerror or error}. Save somewhere else."
        raise FileError(f"{Path(path).name or path} cannot be saved: {cause}") from error
    except ValueError as error:
        raise FileError(f"{Path(path).name!r} is not a valid file name. Choose another.") from error


def _replaceable(target: Path, overwrite: bool) -> os.stat_result | None:
    """The file that is about to be replaced, if there is one. Raises if it has to stay."""
    try:
        old = target.stat()
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(old.st_mode):
        raise OSError("it is a folder")
    if not stat.S_ISREG(old.st_mode):
        raise OSError("it is a device or a pipe, not a file")
    if not overwrite:
        raise FileExistsError(errno.EEXIST, "exists")
    # A rename asks only the folder, so the file's own protection has to be honored here.
    if not old.st_mode & 0o222 or not os.access(target, os.W_OK):
        raise OSError("the file is read-only")
    return old


def _write_beside_and_rename(target: Path, data: bytes, old: os.stat_result | None, overwrite: bool) -> None:
    # The target's name is no part of this one, because it may already be as long as names can be.
    temporary = target.with_name(f".quantizer-{os.urandom(8).hex()}.tmp")
    mode = 0o600 if old else 0o666
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(data)
            file.flush()
            if old:
                _copy_permissions(target, old, temporary)
            os.fsync(file.fileno())
        _patiently(os.replace if overwrite else _claim_name, temporary, target)
    finally:
        with contextlib.suppress(OSError):
            temporary.unlink()
    _sync_folder(target.parent)


def _patiently(rename: Callable[[Path, Path], None], temporary: Path, target: Path) -> None:
    for pause in _PAUSES:
        try:
            return rename(temporary, target)
        except PermissionError:
            time.sleep(pause)
    try:
        rename(temporary, target)
    except PermissionError as error:
        # Windows replaces no file that is open, even one whose program would let it be deleted.
        if is_held(target):
            raise OSError(errno.EBUSY, "in use") from error
        raise


def _copy_permissions(target: Path, old: os.stat_result, temporary: Path) -> None:
    """Copy as much as the user may, and the file system can hold."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(temporary, owner, group)
    if hasattr(os, "listxattr"):
        # Access control lists are extended attributes.
        with contextlib.suppress(OSError):
            for name in os.listxattr(target):
                with contextlib.suppress(OSError):
                    os.setxattr(temporary, name, os.getxattr(target, name))
    with contextlib.suppress(OSError):
        os.chmod(temporary, stat.S_IMODE(old.st_mode))


def _claim_name(temporary: Path, target: Path) -> None:
    """Give the file its name unless another has it, in one step."""
    try:
        (os.rename if os.name == "nt" else os.link)(temporary, target)
    except FileExistsError:
        raise
    except OSError:
        # FAT and some network shares have no hard links; an empty file reserves the name there.
        target.touch(exist_ok=False)
        try:
            os.replace(temporary, target)
        except BaseException:
            if temporary.exists():
                target.unlink()
            raise


def _sync_folder(folder: Path) -> None:
    """Make the new name survive a power cut, where folders can be synced."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
