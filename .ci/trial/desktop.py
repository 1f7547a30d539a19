"""A keyboard for real windows. Keys have X11's names, and on macOS ctrl stands for Command."""

import ctypes
import subprocess
import sys
import time

from .checking import wait_for


class _X11:
    def activate(self, title: str) -> bool:
        command = ["xdotool", "search", "--onlyvisible", "--name", title, "windowfocus", "--sync"]
        return subprocess.run(command).returncode == 0

    def press(self, key: str, ctrl: bool) -> None:
        subprocess.run(["xdotool", "key", "ctrl+" * ctrl + key.replace(".", "period")], check=True)


class _Windows:
    _CONTROL, _RETURN, _F1, _RELEASE = 0x11, 0x0D, 0x70, 2

    def activate(self, title: str) -> bool:
        user32, text, window = ctypes.windll.user32, ctypes.create_unicode_buffer(500), 0
        while window := user32.FindWindowExW(0, window, None, None):
            if user32.IsWindowVisible(window) and user32.GetWindowTextW(window, text, 500) and title in text.value:
                user32.SetForegroundWindow(window)
                return user32.GetForegroundWindow() == window
        return False

    def press(self, key: str, ctrl: bool) -> None:
        user32 = ctypes.windll.user32
        if len(key) == 1:
            code = user32.VkKeyScanW(ord(key)) & 0xFF
        else:
            code = self._RETURN if key == "Return" else self._F1 + int(key[1:]) - 1
        codes = [self._CONTROL] * ctrl + [code]
        for each, flags in [*((each, 0) for each in codes), *((each, self._RELEASE) for each in reversed(codes))]:
            user32.keybd_event(each, user32.MapVirtualKeyW(each, 0), flags, 0)
            time.sleep(0.02)


class _MacOS:
    """The terminal that runs this needs the Accessibility permission."""

    def _tell(self, script: str) -> str:
        program = f'tell application "System Events" to tell process "quantizer"\n{script}\nend tell'
        return subprocess.run(["osascript", "-e", program], stdout=subprocess.PIPE, text=True).stdout

    def activate(self, title: str) -> bool:
        return title in self._tell("set frontmost to true\nget name of every window")

    def press(self, key: str, ctrl: bool) -> None:
        codes = {"Return": 36, "F4": 118, "F7": 98}
        stroke = f"key code {codes[key]}" if key in codes else f'keystroke "{key}"'
        self._tell(stroke + " using command down" * ctrl)


_DESKTOP = {"win32": _Windows, "darwin": _MacOS}.get(sys.platform, _X11)()


def focus(title: str) -> None:
    wait_for(lambda: _DESKTOP.activate(title), f"no window named {title} appeared")
    time.sleep(1)


def press(*chords: str) -> None:
    for chord in chords:
        _DESKTOP.press(chord.removeprefix("ctrl+"), chord.startswith("ctrl+"))


def type_text(text: str) -> None:
    """Lowercase letters and dots."""
    press(*text)
