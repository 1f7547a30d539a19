"""What holds for the whole window: it fits, it is named, its focus shows, and it follows the theme."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from coloraide import Color
from PIL import Image
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QFontInfo
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLabel,
    QScrollArea,
    QSlider,
    QToolButton,
    QWidget,
)

from quantizer.gui.kit import theme
from quantizer.gui.kit.theme import Theme
from quantizer.gui.kit.widgets import OneLine
from quantizer.workflow.presets import PRESETS
from tests.gui.user import pixels_of
from tests.pictures import rgba, texture

SCREENS = [((1280, 720), False), ((960, 540), True)]
"""And whether the controls may scroll there."""


@pytest.fixture(
    params=[(None, 1), (None, 1.25), ("DejaVu Sans", 1.25), ("Noto Sans", 1.25), ("Liberation Sans", 1.25)], ids=str
)
def font_scale(request, qapp):
    """The system's font, and the widest, the tallest and the smallest that Linux desktops use."""
    (family, scale), usual = request.param, qapp.font()
    if family and (family not in QFontDatabase.families() or family == QFontInfo(usual).family()):
        pytest.skip(f"{family} is not installed, or is the system's")
    larger = QFont(family or usual)
    larger.setPointSizeF(usual.pointSizeF() * scale)
    qapp.setFont(larger)
    Theme.current().apply()
    yield
    qapp.setFont(usual)
    Theme.current().apply()


def visible(window, kind=QWidget):
    return [widget for widget in window.findChildren(kind) if widget.isVisible() and widget.window() is window]


def cut_off(window, may_scroll=False):
    """What scrolls, lies outside its parent, or has less room than it needs."""
    for _ in range(4):  # A change of size passes through one layout at a time.
        QApplication.processEvents()
    faults = [
        area
        for area in visible(window, QAbstractScrollArea)
        if (area.verticalScrollBar().isVisible() and not may_scroll) or area.horizontalScrollBar().isVisible()
    ]
    for widget in visible(window):
        if may_scroll and isinstance(widget.parent().parent(), QScrollArea):
            faults += [widget] * (widget.width() > widget.parent().width())
        elif not widget.parentWidget().rect().contains(widget.geometry()) and not widget.size().isEmpty():
            faults.append(widget)
        elif isinstance(widget, QLabel) and widget.wordWrap():
            faults += [widget] * (widget.height() < widget.heightForWidth(widget.width()))
        elif (
            isinstance(widget, QLabel | QToolButton)
            and widget.text()
            and not (may_scroll and isinstance(widget, OneLine))
        ):
            faults += [widget] * (widget.width() < widget.sizeHint().width())
        elif isinstance(widget, QAbstractSpinBox):
            faults += [widget] * (widget.lineEdit().width() < widget.fontMetrics().horizontalAdvance(widget.text()))
        elif isinstance(widget, QComboBox):
            faults += [widget] * (widget.width() < widget.fontMetrics().horizontalAdvance(widget.currentText()) + 30)
    return [widget.accessibleName() or getattr(widget, "text", widget.objectName)() or widget for widget in faults]


@pytest.mark.parametrize(("size", "may_scroll"), SCREENS)
def test_nothing_clips_with_every_row_in_use_or_scrolls_at_1280_by_720(font_scale, user, size, may_scroll):
    frames = [Image.fromarray(rgba(texture(120, 160, seed=seed))) for seed in (0, 1)]
    for frame in frames:
        frame.putpixel((0, 0), (0, 0, 0, 0))
    frames[0].save(user.folder / "moving.png", save_all=True, append_images=frames[1:])
    user.window.resize(*size)
    user.drop(user.folder / "moving.png")
    for k in (2, 16, 256):
        user.type("Colors", k)
        assert all(user.grid.viewport().rect().contains(cell) for cell in user.grid.arrangement.cells.values())
        assert len(user.grid.arrangement.cells) == k
        assert cut_off(user.window, may_scroll) == []
    user.click("Sprite")
    user.type("Size limit", 4.5)
    user.click("Snap to grid")
    user.type("Width in cells", 100)
    user.type("Width", 150)
    user.choose("Dither", "Blue noise")
    user.choose("Format", "BMP")
    user.choose("Transparency", "Matte edges")
    user.command("pico-8")
    user.select(1)
    assert cut_off(user.window, may_scroll) == []
    user.type("Simplify", 100)
    for name in ("Emphasis", "Choose K", "Adjust"):
        assert cut_off(user.window, may_scroll) == []
        user.click(name)
    assert cut_off(user.window, may_scroll) == []
    assert user.grid.isVisible()
    assert user.window.size().toTuple() == size


def test_the_start_screen_fits_with_its_recent_work(font_scale, user):
    for number in range(8):
        user.open(texture(20, 30, seed=number), f"picture {number}.png")
    again = user.relaunch()
    for size, may_scroll in SCREENS:
        again.window.resize(*size)
        assert cut_off(again.window, may_scroll) == []
        assert again.window.size().toTuple() == size


def test_a_note_does_not_move_the_pictures(user):
    user.open()
    before = user.window.views.right.geometry(), user.window.views.geometry()
    user.type("Width", 50_000)
    assert user.window.banner.isVisible()
    assert cut_off(user.window, may_scroll=True) == []
    assert (user.window.views.right.geometry(), user.window.views.geometry()) == before
    user.click("Dismiss notes")
    assert not user.window.banner.isVisible()


def test_the_wcss_says_whether_the_last_change_or_a_whole_drag_made_it_better_or_worse(user):
    user.open()
    readout, start = user.window.status.readout, user.controller.shown.result.wcss
    assert "lower is closer" in readout.text()
    slider = user.find("Colors slider")
    slider.setSliderDown(True)
    for step in (1, 20):
        slider.setValue(step)
        user.wait()
    slider.setSliderDown(False)
    assert f"{1 - user.controller.shown.result.wcss / start:.0%} better than before" in readout.text()
    user.command("undo")
    assert "worse than before" in readout.text()
    user.type("Width", 50)
    assert "than before" not in readout.text()


def test_recent_work_has_a_thumbnail_and_opens_and_a_missing_file_is_marked(user):
    user.open(np.full((40, 60, 3), (200, 30, 90), np.uint8), "R&D [b].png")
    user.open(name="gone.png")
    user.quit()
    (user.folder / "gone.png").unlink()
    again = user.relaunch()
    again.wait()
    card = again.find("R&D [b].png")
    assert card.grab().toImage().pixelColor(60, 40) == QColor(200, 30, 90)
    assert again.find("gone.png").is_missing
    again.click("R&D [b].png")
    assert again.codes == ["#c81e5a"]


@pytest.mark.parametrize("preset", PRESETS)
def test_each_sample_opens_in_its_preset(user, preset):
    user.wait()
    assert user.find(PRESETS[preset].title).image is not None
    user.click(PRESETS[preset].title)
    assert user.find(PRESETS[preset].title).isChecked()


def test_a_preset_is_one_step_and_its_button_follows_undo(user):
    user.open()
    before = user.controller.settings
    user.click("Poster")
    assert user.find("Simplify").value() == user.find("Simplify slider").value() > 0
    assert len(user.codes) == user.find("Colors").value() < 16
    user.press("Ctrl+Z")
    assert user.controller.settings == before
    assert (user.find("Photo").isChecked(), user.find("Poster").isChecked()) == (True, False)


def test_every_icon_has_a_tooltip_and_every_slider_its_number(user):
    user.open()
    user.choose("Dither", "Ordered")
    user.click("Emphasis")
    icons = [button for button in visible(user.window, QAbstractButton) if not button.icon().isNull()]
    assert len(icons) > 10
    assert [button.text() for button in icons if not (button.toolTip() and button.accessibleName())] == []
    sliders = visible(user.window, QSlider)
    assert len(sliders) == 5
    for slider in sliders:
        number = user.find(slider.accessibleName().removesuffix(" slider"))
        before = number.value()
        slider.setValue(slider.value() - 1 if slider.value() else 1)
        assert number.value() != before


@pytest.mark.parametrize("choice", ["light", "dark"])
def test_focus_shows_at_every_stop_of_the_tab_key(user, choice):
    user.command(f"theme_{choice}")
    user.open()
    user.select(2)
    user.window.resize(1280, 1100)
    user.click("Advanced")
    window, stops = user.window, []
    while not stops[:-1].count(window.focusWidget()):
        user.qtbot.keyClick(window.focusWidget(), Qt.Key.Key_Tab)
        stops.append(window.focusWidget())
    assert {window.views.left, window.views.right, user.grid, user.find("Save"), user.find("Hue")} <= set(stops)
    unmarked = []
    for stop in stops:
        area, looks = QRect(stop.mapTo(window, QPoint()), stop.size()), []
        for focused in (stop, window.menuBar()):
            focused.setFocus(Qt.FocusReason.TabFocusReason)
            looks.append(pixels_of(window.grab(area).toImage()).astype(int))
        if (np.abs(looks[0] - looks[1]).max(axis=2) > 60).sum() < 40:
            unmarked.append(stop.accessibleName())
    assert unmarked == []


def test_the_chosen_theme_is_remembered_and_the_systems_comes_back(user):
    was_dark = theme.is_dark(user.window)
    user.command("theme_light" if was_dark else "theme_dark")
    assert theme.is_dark(user.window) != was_dark
    user.quit()
    Theme.current().choose("system")
    again = user.relaunch()
    assert theme.is_dark(again.window) != was_dark
    again.command("theme_system")
    assert theme.is_dark(again.window) == was_dark


@pytest.mark.parametrize("colors", [theme.LIGHT, theme.DARK], ids=["light", "dark"])
def test_text_has_the_contrast_that_wcag_asks_for(colors):
    surfaces = colors.panel, colors.canvas, colors.field, colors.popup, colors.well
    pairs = [(text, surface) for text in (colors.text, colors.quiet) for surface in surfaces]
    pairs += [(theme.ON_ACCENT, colors.accent), (colors.bad, colors.panel), (colors.good, colors.panel)]
    assert min(Color(text).contrast(surface) for text, surface in pairs) >= 4.5


def test_released_preferences_open_in_the_window(user):
    released = Path(__file__).parent.parent / "released"
    user.quit()
    shutil.copy(released / "1.0.0" / "preferences.ini", user.folder)
    first = user.relaunch()
    assert [card.accessibleName() for card in first.window.welcome.recent] == ["logo, final.png", "café.jpg"]
    first.open()
    assert (first.window.drawer.current, first.window.controls.advanced.isChecked()) == ("convergence", True)
    assert first.window.views.backdrop.kind == "checker"
    first.quit()
    shutil.copy(released / "view-preferences.ini", user.folder / "preferences.ini")
    backdrop = user.relaunch().window.views.backdrop
    assert (backdrop.around, backdrop.has_grid, theme.is_dark()) == (QColor("#336699"), False, True)
