"""Unpacking, mounting or installing a download, and taking it away again."""

import contextlib
import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from .checking import check, wait_for

Placed = Iterator[tuple[Path, Path]]
"""The whole application, and the folder that has its programs."""

_LISTING = r"Microsoft\Windows\CurrentVersion\Uninstall\Quantizer"


def placed(download: Path, place: Path) -> contextlib.AbstractContextManager[tuple[Path, Path]]:
    return {".exe": _installed, ".dmg": _mounted}.get(download.suffix, _unpacked)(download, place)


@contextlib.contextmanager
def _unpacked(archive: Path, place: Path) -> Placed:
    if archive.suffix == ".zip":
        shutil.unpack_archive(archive, place)
    else:
        subprocess.run(["tar", "-xzf", archive, "-C", place], check=True)
        subprocess.run(["chmod", "-R", "a-w", place / "Quantizer"], check=True)
    yield place / "Quantizer", place / "Quantizer"


@contextlib.contextmanager
def _mounted(image: Path, place: Path) -> Placed:
    subprocess.run(["hdiutil", "attach", "-readonly", "-nobrowse", "-mountpoint", place, image], check=True)
    try:
        app = place / "Quantizer.app"
        check((place / "Applications").is_symlink(), "the disk image has no link to Applications")
        subprocess.run(["codesign", "--verify", "--deep", "--strict", app], check=True)
        yield app, app / "Contents" / "MacOS"
    finally:
        subprocess.run(["hdiutil", "detach", "-force", place], check=True)


def _registered(key: str, name: str = "") -> str | None:
    import winreg

    with contextlib.suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, rf"Software\{key}") as opened:
        return winreg.QueryValueEx(opened, name)[0]
    return None


def _traces() -> list[object]:
    """What an installation leaves outside its folder. None for each that is absent."""
    return [
        _registered(_LISTING, "InstallLocation"),
        _registered(r"Classes\.quantizer"),
        _registered(r"Classes\Quantizer.Project\shell\open\command"),
        _registered(r"Classes\.png\OpenWithProgids", "Quantizer.Picture"),
        _registered(r"Classes\Quantizer.Picture\shell\open\command"),
        Path(os.environ["APPDATA"], r"Microsoft\Windows\Start Menu\Programs\Quantizer.lnk").exists() or None,
    ]


@contextlib.contextmanager
def _installed(setup: Path, place: Path) -> Placed:
    def install() -> int:
        # NSIS wants the folder last and without quotes.
        return subprocess.run(f'"{setup}" /S /D={app}').returncode

    app, png_program = place / "Quantizer", _registered(r"Classes\.png")
    check(set(_traces()) == {None}, "Quantizer is installed for this user, and the trial would remove it")
    check(install() == 0, "the installer failed")
    theirs = [app / "mine.png", app / "_internal" / "mine.png"]
    try:
        for file in theirs:
            file.touch()
        with _locked(app / "quantizer.exe"):
            check(install() == 2, "the installer went on though the program was in use")
        (app / "LICENSE").write_text("old")
        check(install() == 0 and (app / "LICENSE").read_text() != "old", "the upgrade failed")
        command = f'"{app / "quantizer.exe"}" "%1"'
        check(_traces() == [str(app), "Quantizer.Project", command, "", command, True], f"registered {_traces()}")
        check(_registered(r"Classes\.png") == png_program, "the installer took over PNG files")
        yield app, app
    finally:
        # It starts a copy of itself and returns at once.
        subprocess.run([app / "uninstall.exe", "/S"])
        wait_for(lambda: set(_traces()) == {None}, "the uninstaller left entries behind")
    left = set(app.rglob("*")) - {app / "_internal"}
    check(left == set(theirs), f"the uninstaller left {left}, and should leave just the user's files")


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Against writing, as Windows locks a program that is running."""
    import _winapi

    share_reading = 1
    handle = _winapi.CreateFile(str(path), _winapi.GENERIC_READ, share_reading, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)
