"""Replace, Merge and Delete take an ink's edges with them."""

import numpy as np
import pytest

from tests.drawn import NAVY, RED, WHITE, YELLOW, logo, off_blends
from tests.gui.palette.test_editing import replace

LOGO, PURPLE = logo([WHITE, NAVY, RED, YELLOW]), (110, 30, 200)
TEXT, TRIANGLE = np.s_[92:], np.s_[:88, 86:]


def opened(user, k, damage="none"):
    user.open(LOGO.pixels(damage))
    user.type("Colors", k)


def row_of(user, ink):
    return int(np.abs(user.controller.shown.result.palette[:, :3] - np.array(ink)).sum(axis=1).argmin())


@pytest.mark.parametrize(("k", "damage"), [(4, "none"), (10, "none"), (256, "none"), (10, "lanczos"), (10, "jpeg")])
def test_a_replaced_ink_leaves_no_halo_and_no_specks(user, k, damage):
    opened(user, k, damage)
    before = user.result
    replace(user, row_of(user, RED), "#6e1ec8")
    assert off_blends(user.result[TRIANGLE], [WHITE, PURPLE]).max() < 25
    assert off_blends(user.result[TEXT], [WHITE, NAVY]).max() < 25
    if k > 4:
        assert len(np.unique(user.result[TRIANGLE].reshape(-1, 4), axis=0)) > 2
    user.press("Ctrl+Z")
    assert np.array_equal(user.result, before)


def test_blends_follow_a_replaced_ink_through_a_change_of_k(user):
    opened(user, 4)
    replace(user, row_of(user, RED), "#6e1ec8")
    user.type("Colors", 14)
    assert len(user.codes) == 14
    assert off_blends(user.controller.shown.result.palette, [WHITE, NAVY, PURPLE, YELLOW]).max() < 16
    assert len(np.unique(user.result[TRIANGLE].reshape(-1, 4), axis=0)) > 2


@pytest.mark.parametrize("k", [4, 14])
def test_merged_inks_have_no_seam_between_them(user, k):
    opened(user, k)
    user.select(row_of(user, NAVY), row_of(user, YELLOW))
    user.click("Merge")
    assert len(np.unique(user.result[24:70, 24:70].reshape(-1, 4), axis=0)) == 1
    assert off_blends(user.result[TEXT], [WHITE, user.result[46, 46, :3]]).max() < 25


@pytest.mark.parametrize("k", [4, 14])
def test_a_deleted_ink_goes_to_another_ink_with_its_edges(user, k):
    opened(user, k)
    user.select(row_of(user, RED))
    user.click("Delete")
    heir = tuple(user.result[46, 120, :3].tolist())
    assert heir in (WHITE, NAVY, YELLOW)
    assert off_blends(user.result[TRIANGLE], [WHITE, heir]).max() < 25


def test_edges_can_be_set_to_nearest_without_a_new_palette(user):
    opened(user, 4)
    codes = user.codes
    user.click("Advanced")
    user.choose("Edges", "Nearest color")
    assert user.codes == codes
    assert off_blends(user.result[TEXT], [WHITE, NAVY]).max() > 100
