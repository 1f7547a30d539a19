"""Files that releases wrote, a folder for each. They are never written again, and must always open whole."""

import os
import shutil
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import pytest
from PySide6.QtWidgets import QMainWindow

from quantizer.files.palettes import read_palette
from quantizer.gui.kit.preferences import Preferences

FIRST = Path(__file__).parent / "1.0.0"


@pytest.mark.parametrize("name", ["palette.json", "sheet.png"])
def test_a_palette_of_format_1_opens_whole(name):
    palette = read_palette(FIRST / name)
    clay = (224, 122, 95, 255)
    assert palette.colors == (clay, (61, 64, 91, 128), (0, 0, 0, 0), clay, (255, 255, 255, 255))
    assert palette.names == ("Clay", "Nuit d’été <b>", "", "Clay again", "紙")
    assert palette.title == "Sunset"


def test_preferences_of_format_1_open_whole(qtbot, tmp_path):
    preferences = Preferences(shutil.copy(FIRST / "preferences.ini", tmp_path))
    assert preferences.folder == Path("/")
    assert preferences.recent == [Path("/pictures/logo, final.png"), Path("/pictures/café.jpg")]
    panels = ("advanced", "choose_k", "convergence", "cloud")
    assert [preferences.is_open(panel) for panel in panels] == [True, False, True, False]
    assert not preferences.layout("sidebar").isEmpty()
    window = QMainWindow()
    qtbot.addWidget(window)
    assert window.restoreGeometry(preferences.layout("window"))
    assert (window.width(), window.height()) == (760, 640)
