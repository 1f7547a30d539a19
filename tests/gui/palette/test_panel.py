"""The palette panel's keys, fields and labels."""

import numpy as np
import pytest
from PySide6.QtGui import QFontMetrics

from quantizer.gui.kit import theme
from tests.gui.canvas.test_tools import RED
from tests.gui.canvas.test_tools import drawer as drawer
from tests.gui.user import LEFT, pixels_of


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("S", "Select the one swatch"),
        ("Del", "Select a swatch"),
        ("Ctrl+M", "two or more"),
        ("Ctrl+Y", "nothing to redo"),
    ],
)
def test_a_key_that_cannot_act_says_why(drawer, keys, words):
    drawer.press(keys)
    assert words in drawer.window.banner.text.text()


@pytest.mark.parametrize("ending", ["Return", "Esc"])
@pytest.mark.parametrize("typed", ["", "123456"])
def test_the_hex_field_lets_go_of_the_keys(drawer, typed, ending):
    drawer.select(1)
    drawer.press("Ctrl+R")
    drawer.qtbot.keyClicks(drawer.find("Hex code"), typed)
    drawer.press(ending)
    drawer.press("B")
    assert drawer.window.tools.active == "brush"
    assert ("#123456" in drawer.codes) == (typed != "" and ending == "Return")


def test_a_swatch_is_made_transparent_by_a_key_or_by_the_opacity_strip(drawer):
    row = drawer.codes.index("#e5383b")
    drawer.select(row)
    strip = drawer.find("Opacity")
    drawer.qtbot.mouseClick(strip, LEFT, pos=strip.rect().center())
    drawer.wait()
    assert drawer.result[46, 120].tolist() == pytest.approx([*RED[:3], 127], abs=3)
    drawer.press("T")
    assert drawer.result[46, 120, 3] == 0


def test_blends_lie_under_their_own_ink_when_the_background_is_made_clear(drawer):
    drawer.type("Colors", 12)
    drawer.select(drawer.codes.index("#ffffff"))
    drawer.press("T")
    soft = [chip for chip in drawer.grid.chips if 0 < chip.on_screen.alpha() < 255]
    assert len(soft) > 2
    assert all(chip.code[:7] == drawer.codes[chip.ink] for chip in soft)


@pytest.mark.parametrize("level", [0, 100, 128, 175, 235, 255])
def test_the_checkerboard_hides_no_gray(user, level):
    pixels = np.zeros((64, 64, 4), np.uint8)
    pixels[20:44, 20:44] = level, level, level, 255
    user.open(pixels)
    assert np.abs(user.on_screen()[:16, :16, :3].astype(int) - level).min() > 40


def test_hex_labels_stand_apart_at_any_count(user):
    user.window.resize(1280, 720)
    user.open()
    metrics = QFontMetrics(theme.font(theme.SMALL))
    for k in range(12, 28, 3):
        user.type("Colors", k)
        assert user.grid.arrangement.label_lines
        for row, cell in user.grid.arrangement.cells.items():
            assert cell.width() - metrics.horizontalAdvance(user.grid.chips[row].label) >= 8


def test_a_dragged_swatch_follows_the_pointer(drawer):
    view, row = drawer.grid.viewport(), drawer.codes.index("#e5383b")
    target = drawer.swatch_point(drawer.codes.index("#ffffff"))
    drawer.qtbot.mousePress(view, LEFT, pos=drawer.swatch_point(row))
    drawer.qtbot.mouseMove(view, target)
    assert tuple(pixels_of(view.grab().toImage())[target.y(), target.x()]) == RED
    drawer.qtbot.mouseRelease(view, LEFT, pos=target)


def test_the_swatches_follow_a_slider_before_the_exact_result_does(user):
    user.open()
    counts = []
    user.controller.drafts.changed.connect(lambda: counts.append((len(user.grid.in_view()), len(user.codes))))
    for k in (5, 6, 7):
        user.controller.change("Change Colors", k=k)
    user.wait()
    assert (7, 16) in counts
    assert len(user.grid.in_view()) == 7


@pytest.mark.parametrize("code", ["#ffffff", "#e5383b"])
def test_deleting_the_background_points_to_remove_background(drawer, code):
    drawer.select(drawer.codes.index(code))
    drawer.press("Del")
    assert ("Remove Background" in drawer.window.banner.text.text()) == (code == "#ffffff")
