"""The whole palette is in view, with the inks first."""

import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QRect, QSize, Qt

from quantizer.base.colors import to_hex
from quantizer.base.settings import Swatch
from quantizer.gui.palette.arrangement import arrange
from quantizer.gui.palette.folding import fold
from tests.drawn import NAVY, RED, WHITE, YELLOW, logo
from tests.gui.user import LEFT, pixels_of

INKS = [WHITE, NAVY, RED, YELLOW]


@given(st.integers(1, 256), st.integers(0, 255), st.integers(400, 1600), st.integers(40, 160), st.randoms())
def test_any_palette_fits_its_room_without_overlap(inks, blends, width, height, random):
    # Older releases of hypothesis let random() give 1.
    inks_of = [None] * inks + [int(inks * random.random() ** 3) % inks for _ in range(min(blends, 256 - inks))]
    room = QRect(3, 3, width, height)
    cells = arrange(inks_of, room, QSize(44, 13)).cells
    assert sorted(cells) == list(range(len(inks_of)))
    covered = np.zeros((height + 6, width + 6), int)
    for cell in cells.values():
        assert room.contains(cell)
        assert min(cell.width(), cell.height()) >= 3
        covered[cell.top() : cell.bottom() + 1, cell.left() : cell.right() + 1] += 1
    assert covered.max() == 1


def test_a_logo_shows_its_inks_first_and_each_blend_beneath_an_ink_of_its_own(user):
    user.open(logo(INKS).pixels("none"))
    user.type("Colors", 16)
    cells, swatches = user.grid.arrangement.cells, user.controller.shown.swatches
    first, rest = list(cells)[:4], list(cells)[4:]
    assert {user.codes[row] for row in first} == {to_hex((*ink, 255)) for ink in INKS}
    assert len(rest) == 12
    for row in rest:
        (above,) = [ink for ink in first if cells[ink].left() <= cells[row].center().x() <= cells[ink].right()]
        assert cells[above].bottom() < cells[row].top()
        assert swatches[above].color in (swatches[row].blend.first, swatches[row].blend.second)


def test_minor_tints_are_folded_but_not_in_a_photo_or_if_the_user_chose_them():
    blue, red, tint, soft = (0, 0, 200, 255), (200, 0, 0, 255), (10, 10, 190, 255), (200, 0, 0, 90)
    swatches, counts = [Swatch.plain(color) for color in (soft, tint, blue, red)], [5, 5, 900, 5]
    assert fold(swatches, counts, [blue, red], ()) == [3, 2, None, None]
    assert fold(swatches, counts, [blue, red], [tint]) == [3, None, None, None]
    assert fold(swatches, counts, [], ()) == [3, None, None, None]


def test_a_small_patch_of_a_color_of_its_own_is_not_folded():
    blue, green = (0, 0, 200, 255), (60, 120, 30, 255)
    assert fold([Swatch.plain(blue), Swatch.plain(green)], [900, 5], [blue], ()) == [None, None]


def test_the_keys_and_shift_click_follow_the_order_on_the_screen(user):
    user.open(logo(INKS).pixels("none"))
    user.type("Colors", 16)
    order = list(user.grid.arrangement.cells)
    user.select(order[0])
    for before, row in itertools.pairwise(order):
        assert user.grid.selected_rows() == [before]
        user.qtbot.keyClick(user.grid, Qt.Key.Key_Right)
        assert user.grid.selected_rows() == [row]
    user.select(order[0])
    user.qtbot.mouseClick(user.grid.viewport(), LEFT, Qt.KeyboardModifier.ShiftModifier, user.swatch_point(order[3]))
    assert user.grid.selected_rows() == sorted(order[:4])


def test_moving_an_ink_later_passes_the_next_ink(user):
    user.open(logo(INKS).pixels("none"))
    user.type("Colors", 16)

    def inks():
        return [user.codes[row] for row in list(user.grid.arrangement.cells)[:4]]

    before = inks()
    user.select(user.codes.index(before[0]))
    user.press("Ctrl+]")
    assert inks() == [before[1], before[0], *before[2:]]


def test_an_unused_entry_looks_empty(user):
    user.open(logo([WHITE, NAVY, NAVY, NAVY]).pixels("none"))
    user.drop(text="#ffffff #00ff00 #14213d")

    def filled(row):
        pixels = pixels_of(user.grid.viewport().grab(user.grid.arrangement.cells[row]).toImage())
        return (pixels[..., :3] == tuple(bytes.fromhex(user.codes[row][1:]))).all(axis=2).mean()

    assert "unused" in user.grid.item(1).text()
    assert 0 < filled(1) < 0.2 < 0.5 < filled(2)
