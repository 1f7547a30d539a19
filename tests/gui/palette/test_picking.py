"""Editing a color in place."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from quantizer.base.colors import parse_hex
from tests.gui.user import LEFT
from tests.pictures import case, texture


@pytest.fixture
def user(user):
    user.open()
    user.type("Colors", 8)
    return user


def test_the_picture_follows_a_drag_in_the_picker_which_undoes_as_one(user):
    before, codes, indices = user.result, user.codes, user.controller.shown.result.indices[0]
    user.select(3)
    pad, seen = user.find("Shade"), set()
    assert user.find("Hex code").text() == codes[3]
    user.qtbot.mousePress(pad, LEFT, pos=QPoint(20, 20))
    for x in (50, 90, 130):
        user.qtbot.mouseMove(pad, QPoint(x, 20))
        user.wait()
        code = user.find("Hex code").text()
        assert (user.result[indices == 3] == parse_hex(code)).all()
        assert np.array_equal(user.result[indices != 3], before[indices != 3])
        seen.add(code)
    user.qtbot.mouseRelease(pad, LEFT, pos=QPoint(130, 20))
    assert len(seen) == 3
    assert QApplication.activeModalWidget() is None
    assert user.grid.selected_rows() == [3]
    user.press("Ctrl+Z")
    assert user.codes == codes
    assert user.find("Hex code").text() == codes[3]
    assert user.controller.document.undo_name == "Change Colors"


def test_two_drags_are_two_steps_even_when_no_result_comes_between(user):
    user.select(3)
    user.wait()
    pad = user.find("Hue")
    user.qtbot.mouseClick(pad, LEFT, pos=QPoint(30, 8))
    first = user.find("Hex code").text()
    user.qtbot.mouseClick(pad, LEFT, pos=QPoint(100, 8))
    user.wait()
    assert user.codes[3] == user.find("Hex code").text() != first
    user.press("Ctrl+Z")
    assert user.codes[3] == first


@pytest.mark.parametrize("keys", ["#c0ffee", "00aa66"])
@pytest.mark.parametrize("is_in_picture", [False, True])
def test_a_code_that_is_typed_after_a_click_goes_to_that_swatch(user, keys, is_in_picture):
    if is_in_picture:
        user.qtbot.mouseClick(user.window.views.right, LEFT, pos=user.picture_point(40, 40))
    else:
        user.select(3)
    (row,) = user.grid.selected_rows()
    for key in f"{keys}\r":
        user.qtbot.keyClicks(user.window.focusWidget(), key)
    user.wait()
    assert (len(user.codes), user.codes[row], user.window.tools.active) == (8, f"#{keys[-6:]}", None)


def test_one_pasted_code_goes_to_the_selected_swatch_and_several_are_a_palette(user):
    codes = user.codes
    user.select(3)
    QApplication.clipboard().setText("c0ffee")
    user.press("Ctrl+V")
    assert user.codes == [*codes[:3], "#c0ffee", *codes[4:]]
    QApplication.clipboard().setText("#000000 #ffffff")
    user.press("Ctrl+V")
    assert user.codes == ["#000000", "#ffffff"]


def test_the_picker_takes_the_arrow_keys(user):
    user.select(3)
    before = parse_hex(user.codes[3])
    user.qtbot.keyClick(user.find("Shade"), Qt.Key.Key_Up, Qt.KeyboardModifier.ShiftModifier)
    user.wait()
    assert max(parse_hex(user.codes[3])[:3]) - max(before[:3]) in (25, 26)


def test_a_bad_code_is_named_and_changes_nothing(user):
    codes = user.codes
    user.select(3)
    user.type("Hex code", "#12345")
    assert "'#12345' is not a hex color" in user.window.banner.text.text()
    assert user.codes == codes
    user.qtbot.keyClick(user.find("Hex code"), Qt.Key.Key_Escape)
    assert user.find("Hex code").text() == codes[3]


def test_a_typed_code_goes_to_its_own_swatch_when_another_is_clicked(user):
    codes = user.codes
    user.select(3)
    user.press("Ctrl+R")
    user.qtbot.keyClicks(user.window.focusWidget(), "ff00ff")
    user.select(5)
    user.wait()
    assert user.codes == [*codes[:3], "#ff00ff", *codes[4:]]
    assert user.find("Hex code").text() == codes[5]


def test_an_added_color_is_selected_and_esc_adds_none(user):
    user.click("Add Hex")
    user.press("Esc")
    assert not user.window.editor.picker.isVisible()
    user.click("Add Hex")
    user.type("Hex code", "0a5")
    assert [user.codes[row] for row in user.grid.selected_rows()] == ["#00aa55"]
    assert len(user.codes) == 9


def test_a_click_on_the_picture_selects_its_swatch(user):
    user.press("Ctrl+1")
    user.qtbot.mouseClick(user.window.views.right, LEFT, pos=user.picture_point(50, 40))
    assert user.grid.selected_rows() == [user.controller.shown.result.indices[0, 40, 50]]


def test_the_eyedropper_works_by_keyboard_alone(user):
    user.press("Ctrl+1")
    user.window.views.viewport.zoom_to(4)
    for keys in ("I", *["Shift+Left"] * 20, *["Shift+Up"] * 20, "Shift+Right", "Right", "Down", "Down", "Return"):
        user.press(keys)
    assert [chip.code for chip in user.grid.chips if chip.locked] == ["#" + bytes(texture(120, 160)[2, 11]).hex()]


def test_the_matte_is_picked_in_place(user):
    user.open(case("soft-shadow"), "soft.png")
    user.choose("Transparency", "Flatten")
    user.click("Matte")
    user.type("Hex code", "#102030")
    user.window.controls.output.matte.popup.close()
    assert user.result[0, 0].tolist() == [16, 32, 48, 255]


def test_one_of_two_greens_is_sent_to_another_entry_and_taken_back(user):
    pixels = np.full((16, 16, 3), (0, 140, 80), np.uint8)
    pixels[:, 8:] = (10, 150, 70)
    user.open(pixels, "greens.png")
    user.command("pico-8")
    assert user.controller.settings.match == "fitted"
    user.controller.change("Change Match", match="nearest")
    user.wait()
    assert len(np.unique(user.result.reshape(-1, 4), axis=0)) == 1
    bright = user.codes.index("#00e436")
    user.select(bright)
    user.press("S")
    user.qtbot.mouseClick(user.window.views.left, LEFT, pos=user.picture_point(12, 4))
    user.wait()
    assert (user.result[:, :8] == parse_hex("#008751")).all()
    assert (user.result[:, 8:] == parse_hex("#00e436")).all()
    assert "stands for #0a9646" in user.grid.item(bright).text()
    user.command("take_back")
    assert (user.result == parse_hex("#008751")).all()
