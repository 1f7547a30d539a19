"""The controls, the views and the plots."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractSlider, QAbstractSpinBox, QApplication, QComboBox, QWidget

from quantizer import quantize
from tests.engine.palette.test_auto import flat_art
from tests.gui.user import LEFT, PLAIN
from tests.pictures import case, distinct, rgba, shown, texture


def start_a_long_run(user):
    user.open(texture(500, 500))
    user.type("Colors", 256)  # With few, the run may be over before its progress shows.
    user.click("Advanced")
    user.choose("Effort", "Best")
    user.type("Trials", 100, wait=False)


def test_every_control_reaches_the_engine(user):
    user.open()
    user.click("Advanced")
    for name, text in {"Start": "Random", "Space": "Mahalanobis", "Dither": "Ordered"}.items():
        user.choose(name, text)
    for name, number in {"Colors": 9, "Trials": 2, "Seed": 5, "Sample size": 1000}.items():
        user.type(name, number)
    for name in ("Keep accents", "Keep flat colors exact", "Only colors from the picture"):
        user.click(name)
    user.qtbot.keyClick(user.find("Dither strength slider"), Qt.Key.Key_End)
    user.wait()
    options = {"init": "random", "space": "mahalanobis", "dither": "ordered", "dither_strength": 1, "from_image": True}
    options |= {"trials": 2, "seed": 5, "sample": 1000, "keep_accents": False, "keep_flats": False}
    assert np.array_equal(user.result, shown(quantize(texture(120, 160), 9, **options)))


def test_a_drag_of_the_slider_ends_on_its_last_value_and_undoes_as_one(user):
    user.open()
    slider = user.find("Colors slider")
    handle = QPoint(7 + (slider.width() - 14) * slider.value() // slider.maximum(), slider.height() // 2)
    user.drag(slider, handle, QPoint(slider.width(), handle.y()))
    assert len(user.codes) == user.find("Colors").value() == 256
    user.press("Ctrl+Z")
    assert len(user.codes) == 16


def test_long_work_shows_progress_and_cancel_returns_the_controls_to_what_is_shown(user):
    start_a_long_run(user)
    before = user.result
    user.until(user.window.status.progress.isVisible)
    user.click("Cancel")
    assert user.find("Trials").value() == 1
    assert np.array_equal(user.result, before)


def test_closing_in_mid_run_leaves_no_thread(user):
    start_a_long_run(user)
    assert user.controller.computing.current
    user.press("Ctrl+Q")
    assert user.window.isHidden()


def test_zoomed_in_pixels_are_crisp_and_both_views_move_together(user):
    pixels = np.random.default_rng(0).integers(0, 2, (300, 300, 3), np.uint8) * 255
    user.open(pixels)
    views, point = user.window.views, QPointF(150, 200)
    user.press("Ctrl+1")
    under = views.viewport.to_picture(point)
    wheel = QWheelEvent(
        point, point, QPoint(), QPoint(0, 1200), Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(views.left, wheel)
    assert views.viewport.zoom > 8
    assert (views.viewport.to_picture(point) - under).manhattanLength() < 1
    user.drag(views.right, QPoint(100, 100), QPoint(160, 100))
    assert views.viewport.to_picture(point).x() == pytest.approx(under.x() - 60 / views.viewport.zoom, abs=1)
    left, right = (pane.grab().toImage().copy(0, 0, 200, 200) for pane in (views.left, views.right))
    assert left == right
    assert {left.pixelColor(x, 50).red() for x in range(200)} == {0, 255}


def test_a_pinch_zooms(user):
    user.open()
    viewport, point = user.window.views.viewport, QPointF(50, 50)
    before, device = viewport.zoom, QPointingDevice.primaryPointingDevice()
    pinch = QNativeGestureEvent(Qt.NativeGestureType.ZoomNativeGesture, device, 2, point, point, point, 0.5, QPointF())
    QApplication.sendEvent(user.window.views.right, pinch)
    assert viewport.zoom == 1.5 * before


def test_zoomed_out_is_smooth(user):
    user.open((np.indices((2001, 3001)).sum(axis=0) % 2 * 255).astype(np.uint8))
    for pane in (user.window.views.left, user.window.views.right):
        assert np.abs(user.on_screen(pane)[2:-2, 2:-2, :3].astype(int) - 128).max() <= 3


def test_transparency_shows_a_checkerboard(user):
    user.open(case("soft-shadow"))
    assert distinct(user.on_screen()[:20, :20]) == 2


def test_holding_a_key_flips_to_the_original(user):
    user.open()
    user.press("Ctrl+1")
    user.qtbot.keyPress(user.window.focusWidget(), Qt.Key.Key_O)
    assert np.array_equal(user.on_screen(), rgba(texture(120, 160)))
    user.qtbot.keyRelease(user.window.focusWidget(), Qt.Key.Key_O)
    assert np.array_equal(user.on_screen(), user.result)


def test_the_wipe_divider_can_be_dragged(user):
    user.open()
    user.click("Wipe")
    user.press("Ctrl+1")
    user.drag(user.window.views.right, user.picture_point(80, 10), user.picture_point(30, 10))
    assert np.array_equal(user.on_screen()[:, :12], rgba(texture(120, 160))[:, :12])
    assert np.array_equal(user.on_screen()[:, 50:], user.result[:, 50:])


def test_the_heat_map_is_brighter_where_the_error_is_larger(user):
    user.open()
    user.click("Difference")
    user.press("Ctrl+1")
    errors = np.linalg.norm(user.result.astype(int) - rgba(texture(120, 160)), axis=2)
    assert np.corrcoef(errors.ravel(), user.on_screen().sum(axis=2).ravel())[0, 1] > 0.9


def test_every_control_has_a_name_and_the_window_fits_a_small_screen(user):
    user.open(case("soft-shadow"))
    for name in ("Advanced", "Emphasis", "Color cloud"):
        user.click(name)
    kinds = QAbstractButton | QAbstractSlider | QAbstractSpinBox | QComboBox
    controls = [w for w in user.window.findChildren(QWidget) if isinstance(w, kinds) and w.isVisible()]
    nameless = [
        w
        for w in controls
        if not (w.accessibleName() or w.text() if isinstance(w, QAbstractButton) else w.accessibleName())
    ]
    assert [w for w in nameless if not w.inherits("QScrollBar") and not w.objectName().startswith("qt_")] == []
    assert all(not user.find(name).visibleRegion().isEmpty() for name in ("Emphasis", "Merge", "Colors"))
    assert user.window.minimumSizeHint().width() <= 1280
    assert user.window.minimumSizeHint().height() <= 680


def test_auto_finds_the_inks(user):
    user.open(flat_art(5, 0, 4, 70))
    user.click("Auto")
    assert user.find("Colors").value() == len(user.codes) == 5


def test_plots_compute_only_once_opened_and_a_click_sets_k(user):
    user.open()
    assert not user.window.drawer.plots
    user.press("F7")
    plot = user.window.drawer.plots["choose_k"]
    assert plot.values["File size"][16] == len(user.controller.encoded)
    assert plot.values["WCSS"].keys() == plot.values["Silhouette"].keys() == plot.values["File size"].keys()
    point = plot.canvas.mapFromScene(plot.item.getViewBox().mapViewToScene(QPointF(3, 0.5)))
    user.qtbot.mouseClick(plot.canvas.viewport(), LEFT, pos=point)
    user.wait()
    assert len(user.codes) == 8
    assert plot.caption.text().startswith("8 colors · WCSS")
    user.click("Auto")
    assert [len(user.codes)] == list(plot.values["elbow"])


def test_convergence_shows_each_trial_and_the_other_starts(user):
    user.open()
    user.click("Advanced")
    user.type("Trials", 3)
    user.click("Convergence")
    plot = user.window.drawer.plots["convergence"]
    assert (len(plot.trials), set(plot.others)) == (3, {"kmeans++", "random"})
    assert all(errors[-1] < errors[0] for errors in plot.trials)


def test_the_cloud_replays_the_iterations_and_marks_a_selected_swatch(user):
    user.open()
    user.choose("Start", "Random")
    user.click("Color cloud")
    plot = user.window.drawer.plots["cloud"]
    assert {"#" + bytes(color[:3]).hex() for color in plot.cloud.steps[-1].colors} == set(user.codes)
    end = plot.centroids.getData()[0].copy()
    user.click("Play", plot)
    assert not np.allclose(plot.centroids.getData()[0], end)
    user.qtbot.keyClick(plot.player.slider, Qt.Key.Key_End)
    user.select(3)
    assert {brush.color().name() for brush in plot.dots.data["brush"] if brush.color().alpha() == 255} == {
        user.codes[3]
    }


def test_the_wheel_scrolls_controls_that_do_not_fit_and_changes_none(user):
    user.open()
    user.window.resize(1000, 560)
    user.click("Advanced")
    box, before = user.find("Start"), user.controller.settings
    place = box.mapTo(user.window, box.rect().center())
    QTest.wheelEvent(user.window.windowHandle(), QPointF(place), QPoint(0, -120))
    user.wait()
    assert user.controller.settings == before
    assert box.mapTo(user.window, box.rect().center()).y() < place.y()
