"""Set-up for a fresh clone: the system libraries that Qt needs, and a virtual environment with the project in it.

Only the standard library is at hand here.
"""

import contextlib
import ctypes
import hashlib
import importlib.util
import os
import platform
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_MOST_LANES = 3
"""One for each sample that the window does not begin with."""

# Each library that Qt's wheels load from the system, and the Debian package that has it.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _missing_from_system() -> dict[str, str]:
    if sys.platform != "linux":
        return {}
    missing = {library: package for library, package in QT_LIBRARIES.items() if not _loads(library)}
    if shutil.which("apt-get") and not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        missing["a font"] = "fonts-dejavu-core"
    if not PYTHON.exists() and not importlib.util.find_spec("ensurepip"):
        missing["Python's venv module"] = f"python3.{sys.version_info.minor}-venv"
    return missing


def _install_system_packages(missing: dict[str, str]) -> None:
    if not shutil.which("apt-get"):
        sys.exit(f"Install these with your package manager, then run this again: {', '.join(missing)}")
    packages = sorted(missing.values())
    as_root = [] if os.geteuid() == 0 else ["sudo"]
    if as_root:
        by_hand = f"sudo apt-get install {' '.join(packages)}"
        can_ask = sys.stdin.isatty() and shutil.which("sudo")
        if not (
            can_ask and input(f"Some system packages are missing. Run `{by_hand}`? [y/N] ").lower() in ("y", "yes")
        ):
            sys.exit(f"Nothing was installed. Run this, then try again: {by_hand}")
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    # One unreachable source fails the update, though the packages may still be had.
    _step("Updating the list of system packages", [*apt, "update"], may_fail=True)
    _step(f"Installing {len(packages)} system packages for Qt", [*apt, "install", "-y", *packages])


def _step(title: str, command: list[str], may_fail: bool = False) -> None:
    """One line for the step, and the command's own output only if it fails."""
    print(f"{title}...", file=sys.stderr, flush=True)
    done = subprocess.run(command, cwd=ROOT, check=False, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode and not may_fail:
        sys.stderr.buffer.write(done.stdout)
        sys.stderr.buffer.flush()
        sys.exit(f"Set-up stopped, because this failed: {' '.join(command)}")


def prepare(*extras: str) -> Path:
    """The environment's Python. Does nothing that has been done since pyproject.toml last changed."""
    if sys.version_info < (3, 11):  # noqa: UP036 (any Python may run this script)
        sys.exit(f"Quantizer needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    if sys.platform == "darwin" and platform.machine() != "arm64":
        sys.exit("Quantizer needs a Mac with Apple silicon, and a Python made for it: numba has dropped Intel Macs.")
    if missing := _missing_from_system():
        _install_system_packages(missing)
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()[:16]
    stamps = [VENV / f"installed-{name}-{digest}" for name in ("app", *extras)]
    if not (PYTHON.exists() and all(stamp.exists() for stamp in stamps)):
        if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
            _step("Making .venv", [sys.executable, "-m", "venv", "--clear", str(VENV)])
        project = f".[{','.join(extras)}]" if extras else "."
        install = [str(PYTHON), "-m", "pip", "install", "--editable", project]
        _step("Installing Python packages; this takes a minute, once", install)
        for stamp in stamps:
            stamp.touch()
    return PYTHON


@contextlib.contextmanager
def compiling_behind(command: list[str]) -> Iterator[None]:
    """Runs `command LANE LANES` on the spare cores meanwhile, until that has ended well for this state of the source.

    The window compiles whatever it needs sooner, so the two never wait for each other.
    """
    sources = (path.read_bytes() for path in sorted((ROOT / "quantizer").rglob("*.py")))
    digest = hashlib.sha256(b"".join(source for source in sources if b"quantizer.base.jit" in source)).hexdigest()
    stamp = VENV / f"compiled-{digest[:16]}"
    lanes = 0 if stamp.exists() else min(max((os.cpu_count() or 1) - 1, 1), _MOST_LANES)
    processes = [_start_gently([*command, str(lane), str(lanes)]) for lane in range(lanes)]
    try:
        yield
    finally:
        if processes and all(process.poll() == 0 for process in processes):
            stamp.touch()
        for process in processes:
            process.kill()
            process.wait()


def _start_gently(command: list[str]) -> "subprocess.Popen[bytes]":
    """With the lowest priority, and no output: the window reports what fails when it gets there."""
    process = subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )
    if hasattr(os, "setpriority"):
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, 19)
    return process


def hand_over(command: list[str], cwd: "Path | None" = None) -> int:
    """Its exit status. Ctrl+C reaches both processes, and is left to the command: Windows has no exec."""
    before = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        return subprocess.call(command, cwd=cwd)
    finally:
        signal.signal(signal.SIGINT, before)


if __name__ == "__main__":
    prepare(*sys.argv[1:])
