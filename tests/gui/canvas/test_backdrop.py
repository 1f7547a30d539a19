"""What the pictures lie on, how they are placed, and what is drawn over them."""

import numpy as np
import pytest

from tests.gui.user import pixels_of
from tests.pictures import distinct, texture

CLEAR_CORNER = np.pad(np.full((40, 40, 4), 255, np.uint8), ((30, 30), (30, 30), (0, 0)))


@pytest.mark.parametrize(("backdrop", "color"), [("light", [255, 255, 255]), ("dark", [0, 0, 0])])
def test_a_backdrop_shows_through_and_is_never_saved(user, backdrop, color):
    user.open(CLEAR_CORNER)
    before = user.controller.encoded
    user.command(f"backdrop_{backdrop}")
    for pane in (user.window.views.left, user.window.views.right):
        assert (user.on_screen(pane)[:20, :20, :3] == color).all()
    assert user.save("out.png").read_bytes() == before


def test_a_custom_backdrop_and_the_grid_are_remembered(user):
    user.open(CLEAR_CORNER)
    user.command("backdrop_custom")
    user.type("Hex code", "#336699")
    user.window.top_bar.custom.close()
    user.command("grid")
    again = user.relaunch()
    again.open(CLEAR_CORNER)
    assert (again.on_screen()[:20, :20, :3] == [0x33, 0x66, 0x99]).all()
    assert not again.window.commands.actions["grid"].isChecked()


@pytest.mark.parametrize(("shape", "is_stacked"), [((100, 900), True), ((300, 400), False), ((900, 100), False)])
def test_the_panes_are_stacked_only_if_that_shows_the_picture_larger(user, shape, is_stacked):
    user.window.resize(1280, 720)
    user.open(texture(*shape))
    left, right = user.window.views.left, user.window.views.right
    assert left.size() == right.size()
    assert (left.x() == right.x(), left.y() == right.y()) == (is_stacked, not is_stacked)


def test_pixels_are_ruled_only_at_high_zoom_and_unless_that_is_turned_off(user):
    user.open(np.full((200, 200, 3), 255, np.uint8))
    views = user.window.views

    def middle():
        return pixels_of(views.right.grab().toImage())[100:164, 100:164]

    views.viewport.zoom_to(4)
    assert distinct(middle()) == 1
    views.viewport.zoom_to(16)
    assert (middle()[..., 0] < 255).all(axis=0).sum() == 4
    user.command("grid")
    assert distinct(middle()) == 1


def test_a_mark_stands_while_emphasis_is_in_force(user):
    user.open()
    views = user.window.views
    user.click("Emphasis")
    assert not views.emphasis_mark.isVisible()
    user.drag(views.left, user.picture_point(25, 30), user.picture_point(55, 30))
    user.click("Done")
    user.click("Emphasis in force")
    user.click("Clear")
    assert not views.emphasis_mark.isVisible()
