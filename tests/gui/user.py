"""Driving the window by pointer and keyboard."""

import contextlib

import numpy as np
from PIL import Image
from PySide6 import __version_info__
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QImage, QKeySequence
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit, QMessageBox, QWidget

from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.worker import Worker
from quantizer.gui.window import MainWindow
from tests.pictures import texture

LEFT, PLAIN, CONTROL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier
PATIENCE_MS = 180_000
"""Kernels may have to be compiled first."""
DRAG_POINT = (QPointF if __version_info__ >= (6, 12) else QPoint)(99, 99)
"""Qt 6.12 deprecates the only kind that earlier ones take."""


def pixels_of(image):
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4).copy()


class User:
    def __init__(self, qtbot, window, folder):
        self.qtbot, self.window, self.folder = qtbot, window, folder
        self.controller, self.grid = window.controller, window.palette_panel.grid
        self.later = []

    def until(self, is_met):
        self.qtbot.waitUntil(is_met, timeout=PATIENCE_MS)

    def wait(self):
        def is_idle():
            # Work that has ended may have left the next to a timer with no delay.
            for _ in range(2):
                QApplication.processEvents()
                if any(worker.current for worker in self.window.findChildren(Worker)):
                    return False
            return True

        self.until(is_idle)

    def find(self, name, within=None):
        for widget in (within or self.window).findChildren(QWidget):
            text = widget.text().replace("&", "") if isinstance(widget, QAbstractButton) else None
            if name in (widget.accessibleName(), text) and widget.isVisible():
                return widget
        raise LookupError(name)

    def click(self, name, within=None, wait=True):
        widget = self.find(name, within)
        self.qtbot.mouseClick(widget, LEFT, pos=QPoint(9, widget.height() // 2))
        if wait:
            self.wait()

    def press(self, keys, wait=True):
        with self.qtbot.waitActive(self.window, timeout=PATIENCE_MS):
            self.window.activateWindow()
        combination = QKeySequence(keys)[0]
        self.qtbot.keyClick(
            self.window.focusWidget() or self.window, combination.key(), combination.keyboardModifiers()
        )
        if wait:
            self.wait()

    def type(self, name, text, wait=True):
        field = self.find(name)
        field.selectAll()
        self.qtbot.keyClicks(field, f"{text}\r")
        if wait:
            self.wait()

    def choose(self, name, text):
        box = self.find(name)
        while box.currentText() != text:
            self.qtbot.keyClick(box, Qt.Key.Key_Down if box.findText(text) > box.currentIndex() else Qt.Key.Key_Up)
        self.wait()

    def command(self, key):
        self.window.commands.actions[key].trigger()
        self.wait()

    def drop(self, *paths, text=None):
        offer = QMimeData()
        if text:
            offer.setText(text)
        else:
            offer.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        copy = Qt.DropAction.CopyAction
        QApplication.sendEvent(self.window, QDragEnterEvent(DRAG_POINT, copy, offer, LEFT, PLAIN))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(99, 99), copy, offer, LEFT, PLAIN))
        self.wait()

    def file(self, pixels=None, name="picture.png"):
        Image.fromarray(texture(120, 160) if pixels is None else pixels).save(self.folder / name)
        return self.folder / name

    def open(self, pixels=None, name="picture.png"):
        self.drop(self.file(pixels, name))

    @contextlib.contextmanager
    def answering(self, *answers):
        """Each answer goes to the next dialog: a function, a button's text, or text to type."""
        waiting, timer = list(answers), QTimer(interval=5)

        def answer():
            dialog = QApplication.activeModalWidget()
            if not dialog or not waiting:
                return
            reply = waiting.pop(0)
            if callable(reply):
                reply(dialog)
            elif isinstance(dialog, QMessageBox):
                role = {"Save": dialog.ButtonRole.AcceptRole, "Discard": dialog.ButtonRole.DestructiveRole}
                role["Yes"] = dialog.ButtonRole.YesRole
                role = role.get(reply, dialog.ButtonRole.RejectRole)
                next(button for button in dialog.buttons() if dialog.buttonRole(button) == role).click()
            else:
                self.last_dialog_title = dialog.windowTitle()
                field = dialog.findChild(QLineEdit, "fileNameEdit" if isinstance(dialog, QFileDialog) else None)
                field.setText(str(reply))
                self.qtbot.keyClick(field, Qt.Key.Key_Return)

        timer.timeout.connect(answer)
        timer.start()
        yield
        self.until(lambda: not waiting)
        timer.stop()
        self.wait()

    def save(self, name):
        with self.answering(self.folder / name):
            self.press("Ctrl+S")
        return self.folder / name

    def dismiss_message(self):
        (box,) = [box for box in self.window.findChildren(QMessageBox) if box.isVisible()]
        text, is_plain = box.text(), box.textFormat() == Qt.TextFormat.PlainText
        box.close()
        assert is_plain
        return text

    def swatch_point(self, row):
        return self.grid.visualItemRect(self.grid.item(row)).center()

    def select(self, *rows):
        for row in rows:
            self.qtbot.mouseClick(
                self.grid.viewport(), LEFT, PLAIN if row == rows[0] else CONTROL, self.swatch_point(row)
            )

    def drag(self, widget, start, end):
        self.qtbot.mousePress(widget, LEFT, pos=start)
        for point in ((start + end) / 2, end):
            self.qtbot.mouseMove(widget, point)
        self.qtbot.mouseRelease(widget, LEFT, pos=end)
        self.wait()

    def picture_point(self, x, y):
        viewport = self.window.views.viewport
        point = viewport.picture_rect().topLeft() + QPointF(x + 0.5, y + 0.5) * viewport.scale
        return QPoint(int(point.x()), int(point.y()))

    def on_screen(self, pane=None):
        """The pixels that a pane paints where the picture is."""
        area = self.window.views.viewport.picture_rect().toRect()
        return pixels_of((pane or self.window.views.right).grab(area).toImage())

    @property
    def codes(self):
        return [chip.code for chip in self.grid.chips]

    @property
    def result(self):
        result = self.controller.shown.result
        return result.palette[result.indices[self.controller.frame]]

    def relaunch(self, quit=True):
        """Someone at a new window, with the same folders. Without `quit` the old one gets no chance to save."""
        if quit:
            self.quit()
        window = MainWindow(Preferences(self.folder / "preferences.ini"))
        self.later.append(again := User(self.qtbot, window, self.folder))
        again.later = self.later
        with self.qtbot.waitActive(window, timeout=PATIENCE_MS):
            window.show()
            window.activateWindow()
        return again

    def quit(self):
        if self.window.isVisible():
            self.window.close()
            self.until(self.window.isHidden)
