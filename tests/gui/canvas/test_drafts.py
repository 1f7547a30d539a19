"""While changes come faster than results, the picture follows in drafts."""

import threading

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from quantizer import quantize
from quantizer.gui import controller
from tests.drawn import logo
from tests.gui.user import LEFT, pixels_of
from tests.pictures import distinct, shown, texture

PHOTO = texture(900, 1400)


@pytest.fixture
def gate(monkeypatch):
    """The window's exact runs wait while this is closed, as on a picture that is too large to keep up with."""
    gate, compute = threading.Event(), controller.compute

    def held_back(*arguments):
        while not gate.is_set():
            arguments[-1].sleep(0.005)
        return compute(*arguments)

    gate.set()
    monkeypatch.setattr(controller, "compute", held_back)
    yield gate
    gate.set()


def in_pane(user):
    return pixels_of(user.window.views.right.grab().toImage())


def drag_to(user, name, *parts):
    """Leaves the button down, and waits for the draft of each place."""
    slider, drafts = user.find(f"{name} slider"), user.controller.drafts
    start = slider.value() / slider.maximum()
    points = [QPoint(round(8 + part * (slider.width() - 16)), slider.height() // 2) for part in (start, *parts)]
    user.qtbot.mousePress(slider, LEFT, pos=points[0])
    seen = []
    for point in points[1:]:
        user.qtbot.mouseMove(slider, point)
        user.until(lambda: not drafts.is_working)
        seen.append(in_pane(user))
    return slider, seen


def test_each_step_of_a_drag_is_shown_though_no_exact_result_arrives(user, gate):
    user.open(PHOTO)
    before = user.controller.shown
    gate.clear()
    slider, seen = drag_to(user, "Colors", 0.2, 0.12, 0.06, 0.0)
    assert user.controller.shown is before
    assert len({frame.tobytes() for frame in seen}) == 4
    assert "2 colors · draft" in user.window.views.right_caption.text()
    user.qtbot.mouseRelease(slider, LEFT)
    gate.set()
    user.wait()
    assert user.window.views.right.draft is None
    assert np.array_equal(user.result, shown(quantize(PHOTO, 2)))
    user.press("Ctrl+Z")
    assert len(user.codes) == 16


@pytest.mark.parametrize(
    ("name", "options", "zoom", "most"),
    [
        ("Colors", {}, "fit", 1.5),
        ("Colors", {}, "actual", 0.0),
        ("Colors", {"width": 700}, "fit", 1.5),
        ("Dither strength", {"dither": "diffusion"}, "fit", 4),
        ("Simplify", {}, "fit", 4),
    ],
)
def test_the_exact_result_looks_like_its_draft(user, gate, name, options, zoom, most):
    user.open(PHOTO)
    user.controller.change("Change", k=6, **options)
    user.wait()
    user.command(zoom)
    gate.clear()
    slider, seen = drag_to(user, name, 0.3, 0.15)
    assert user.window.views.right.draft
    user.qtbot.mouseRelease(slider, LEFT)
    gate.set()
    user.wait()
    assert np.abs(seen[-1].astype(int) - in_pane(user))[..., :3].mean() <= most


def test_a_draft_of_flat_art_has_clean_edges(user, gate):
    user.open(logo().pixels())
    gate.clear()
    for k in (9, 5):
        user.type("Colors", k, wait=False)
    user.until(lambda: not user.controller.drafts.is_working)
    draft = in_pane(user)
    gate.set()
    user.wait()
    assert np.array_equal(draft, in_pane(user))


def test_save_and_copy_give_the_exact_result_while_a_draft_is_shown(user, gate):
    user.open(PHOTO)
    gate.clear()
    drag_to(user, "Colors", 0.2, 0.0)
    exact, saving = shown(quantize(PHOTO, 2)), user.window.saving
    user.press("Ctrl+C", wait=False)
    user.until(lambda: not saving.copying.current)
    assert np.array_equal(pixels_of(QApplication.clipboard().image()), exact)
    assert user.window.views.right.draft
    gate.set()
    assert np.array_equal(Image.open(user.save("out.png")).convert("RGBA"), exact)


def test_escape_drops_the_draft_and_returns_to_what_was_shown(user, gate):
    user.open(PHOTO)
    before = in_pane(user)
    gate.clear()
    slider, _ = drag_to(user, "Colors", 0.2, 0.0)
    user.qtbot.mouseRelease(slider, LEFT)
    user.press("Esc")
    assert np.array_equal(in_pane(user), before)
    assert user.find("Colors").value() == 16


def test_before_the_first_result_there_is_a_rough_one_and_auto_is_not_lost(user, gate):
    gate.clear()
    user.window.files.take([user.file(logo().pixels())])
    user.until(lambda: user.window.views.right.draft is not None)
    assert 5 <= distinct(user.window.views.right.draft.levels[0]) <= 16
    assert "rough draft" in user.window.views.right_caption.text()
    user.click("Auto", wait=False)
    user.until(lambda: user.controller.settings.k == 5)
    gate.set()
    user.wait()
    assert len(user.codes) == 5
    assert user.window.views.right.draft is None
