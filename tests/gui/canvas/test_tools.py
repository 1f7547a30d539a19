"""Remove Background, Fill, Brush and Crop, by pointer and by keyboard."""

import shutil

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from quantizer.base.colors import WHITE
from tests.gui.user import LEFT
from tests.pictures import CASES, rgba, texture
from tests.workflow.test_painting import LOGO, PENTAGON
from tests.workflow.test_sending import sprite, where

RED, NAVY, YELLOW = (229, 56, 59, 255), (20, 33, 61, 255), (252, 191, 73, 255)


def click_at(user, x, y, modifier=Qt.KeyboardModifier.NoModifier):
    user.qtbot.mouseClick(user.window.views.right, LEFT, modifier, user.picture_point(x, y))
    user.wait()


@pytest.fixture
def drawer(user):
    user.open(LOGO.pixels())
    user.type("Colors", 4)
    user.window.views.right.setFocus()
    return user


def test_a_jpeg_logo_becomes_an_svg_with_no_background_and_a_brand_color_in_five_actions(user):
    user.drop(shutil.copy(CASES / "jpeg-logo-halo.jpg", user.folder))
    user.click("Remove Background")
    user.click("Holes Too")
    click_at(user, 360, 120)
    user.type("Hex code", "#6e1ec8")
    drawing = user.save("logo.svg").read_text()
    assert "#6e1ec8" in drawing
    assert drawing.count("<path") == 3
    assert (len(user.codes), user.result[0, 0, 3]) == (4, 0)


def test_removing_the_background_is_one_step_and_makes_room_for_the_white_that_stays(drawer):
    before = drawer.result
    drawer.press("R")
    assert {"#00000000", "#ffffff"} < set(drawer.codes)
    assert len(drawer.codes) == 5
    assert "joins the border" in drawer.find("Tool hint").text()
    drawer.press("Ctrl+Z")
    assert np.array_equal(drawer.result, before)
    assert not drawer.window.tools.isVisible()


@pytest.mark.parametrize(
    ("pixels", "words"),
    [(texture(60, 80), "no plain background"), (np.pad(sprite(), ((4, 4), (4, 4), (0, 0))), "already clear")],
)
def test_a_background_that_cannot_be_removed_says_why(user, pixels, words):
    user.open(pixels)
    user.press("R")
    assert words in user.window.banner.text.text()
    assert not user.window.commands.actions["background"].isChecked()


def test_a_patch_is_fixed_in_two_actions_with_the_color_around_it(drawer):
    drawer.click("Fill")
    click_at(drawer, 46, 46)
    assert where(drawer.result, NAVY)[PENTAGON].all()
    drawer.press("Ctrl+Z")
    assert where(drawer.result, YELLOW)[PENTAGON].all()


def test_fill_takes_the_selected_swatch_or_clear_and_a_drag_is_one_step(drawer):
    before = drawer.result
    drawer.press("F")
    click_at(drawer, 120, 46, Qt.KeyboardModifier.AltModifier)
    assert "#e5383b" in drawer.find("Tool hint").text()
    drawer.drag(drawer.window.views.right, drawer.picture_point(46, 46), drawer.picture_point(46, 14))
    assert where(drawer.result, RED)[LOGO.cover[0] == 0][: PENTAGON.sum()].all()
    drawer.press("Ctrl+Z")
    assert np.array_equal(drawer.result, before)
    drawer.click("Transparent")
    click_at(drawer, 46, 46)
    assert not drawer.result[PENTAGON, 3].any()
    assert drawer.find("Colors").value() == len(drawer.codes) == 5


def test_the_brush_shows_its_stroke_before_the_button_is_released(drawer):
    pane = drawer.window.views.right
    drawer.press("P")
    click_at(drawer, 170, 20)
    assert "Select the swatch" in drawer.window.banner.text.text()
    drawer.select(drawer.codes.index("#e5383b"))
    drawer.type("Paint size", 9)
    drawer.qtbot.mousePress(pane, LEFT, pos=drawer.picture_point(170, 20))
    drawer.qtbot.mouseMove(pane, drawer.picture_point(170, 60))
    assert pane.grab().toImage().pixelColor(drawer.picture_point(170, 40)).getRgb() == RED
    assert tuple(drawer.result[40, 170]) != RED
    drawer.qtbot.mouseRelease(pane, LEFT, pos=drawer.picture_point(170, 60))
    drawer.wait()
    assert np.flatnonzero(where(drawer.result, RED)[40, 160:]).tolist() == list(range(6, 15))
    drawer.command("take_back")
    assert tuple(drawer.result[40, 170]) != RED


@pytest.mark.parametrize("key", ["P", "F"])
def test_one_pixel_of_a_sprite_is_painted_by_keyboard(user, key):
    pixels = np.full((15, 15, 3), 255, np.uint8)
    pixels[::2, ::2], pixels[1::2, 1::2] = NAVY[:3], NAVY[:3]
    pixels[:7], pixels[0] = 255, RED[:3]
    user.open(pixels)
    user.select(user.codes.index("#e5383b"))
    for keys in (key, "Down", "Down", "Return"):
        user.press(keys)
    ((row, column),) = np.argwhere((user.result != rgba(pixels)).any(axis=-1))
    assert tuple(user.result[row, column]) == RED


def test_the_sketch_of_a_small_brush_is_the_pixel_that_it_will_paint(user):
    user.open(sprite())
    pane, before = user.window.views.right, user.on_screen()
    user.select(user.codes.index("#fa0a46"))
    user.press("P")
    y, x = np.argwhere(~where(user.result, (250, 10, 70, 255)))[50].tolist()
    user.qtbot.mousePress(pane, LEFT, pos=user.picture_point(x, y))
    is_new = where(user.on_screen(), (250, 10, 70, 255)) & ~where(before, (250, 10, 70, 255))
    assert np.unique(np.argwhere(is_new) // user.window.views.viewport.scale, axis=0).tolist() == [[y, x]]
    user.qtbot.mouseRelease(pane, LEFT)


def test_in_an_animation_the_tool_says_which_frames_it_touches(user):
    first, *rest = (Image.fromarray(np.roll(LOGO.pixels(), shift, axis=1)) for shift in range(3))
    first.save(user.folder / "moving.png", save_all=True, append_images=rest)
    user.drop(user.folder / "moving.png")
    user.press("F")
    assert "frame 1 only" in user.find("Tool hint").text()
    for toggles, filled in ((0, [True, False, False]), (1, [True] * 3)):
        if toggles:
            user.press("Ctrl+Z")
            user.click("All frames")
        click_at(user, 46, 46)
        result = user.controller.shown.result
        assert (result.palette[result.indices[:, 46, 46], 0] < 100).tolist() == filled


def test_a_crop_is_dragged_shows_in_both_pictures_and_can_be_removed(user):
    pixels = texture(120, 160)
    user.open(pixels)
    user.press("C")
    user.drag(user.window.views.left, user.picture_point(99, 79), user.picture_point(20, 30))
    assert user.controller.settings.crop == (20, 30, 80, 50)
    user.press("Ctrl+1")
    assert np.array_equal(user.on_screen(user.window.views.left), rgba(pixels)[30:80, 20:100])
    user.press("I")
    click_at(user, 5, 7)
    assert user.controller.settings.lock == (tuple(rgba(pixels)[37, 25].tolist()),)
    user.press("C")
    user.click("Whole Picture")
    assert user.result.shape[:2] == (120, 160)


def test_a_square_is_cropped_by_keyboard(user):
    user.open()
    user.press("C")
    user.click("Square")
    user.window.views.right.setFocus()
    for keys in ("Return", "Shift+Right", "Shift+Right", "Shift+Up", "Return"):
        user.press(keys)
    assert user.result.shape[0] == user.result.shape[1] > 15


def test_trim_crops_to_the_content(drawer):
    drawer.press("Shift+C")
    rows, columns = np.nonzero(LOGO.cover[0] < 0.9)
    assert drawer.result.shape[:2] == pytest.approx((np.ptp(rows) + 1, np.ptp(columns) + 1), abs=2)


def test_outlines_lie_over_the_original_only(drawer):
    def marked(pane):
        pixels = drawer.on_screen(pane).astype(int)
        return (pixels[..., 0] > pixels[..., 1] + 60) & (pixels[..., 2] > pixels[..., 1] + 60)

    views = drawer.window.views
    drawer.press("Ctrl+1")
    drawer.press("F5")
    marked(views.left)
    drawer.wait()
    assert marked(views.left)[(LOGO.cover[1] > 0.3) & (LOGO.cover[1] < 0.7)].mean() > 0.7
    assert not marked(views.left)[40:52, 40:52].any()
    assert not marked(views.right).any()
    drawer.press("F5")
    assert not marked(views.left).any()


def test_a_preset_counts_the_inks_that_are_left(drawer):
    drawer.press("R")
    drawer.command("preset_logo")
    assert len(drawer.codes) == 5


def test_the_grid_that_art_was_snapped_to_lies_over_the_original(user):
    art = np.array([WHITE, NAVY, YELLOW], np.uint8)[np.random.default_rng(0).integers(0, 3, (16, 16)), :3]
    user.open(art.repeat(9, axis=0).repeat(9, axis=1))
    user.controller.change("Snap", snap=True, scale=4)
    user.wait()
    pixels = user.on_screen(user.window.views.left).astype(int)
    is_ruled = (pixels[..., 0] > pixels[..., 1] + 70) & (pixels[..., 2] > pixels[..., 1])
    assert np.flatnonzero(is_ruled.all(axis=0)) == pytest.approx(np.arange(1, 16) * pixels.shape[1] / 16, abs=1)
    assert "saved at 64 × 64" in user.window.views.right_caption.text()
    user.press("Ctrl+C")
    assert QApplication.clipboard().image().width() == 64
