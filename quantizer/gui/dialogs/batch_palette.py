"""A batch's one palette, with its swatches in view: the window's own, or the one that was found for all files."""

from collections.abc import Collection, Sequence
from pathlib import Path

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QMessageBox, QWidget

from quantizer.base.colors import to_hex
from quantizer.base.errors import FileError
from quantizer.base.paths import may_be_same
from quantizer.base.settings import MIN_COLORS, Settings, Swatch
from quantizer.files import palettes
from quantizer.files.atomic import write_file
from quantizer.gui.canvas.backdrop import checkerboard
from quantizer.gui.canvas.layers import on_screen
from quantizer.gui.dialogs.file_names import ask_where_to_save
from quantizer.gui.dialogs.messages import tell
from quantizer.gui.kit import theme
from quantizer.gui.kit.fields import check
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.widgets import button, column, described, row
from quantizer.gui.shown import Shown
from quantizer.workflow import export
from quantizer.workflow.naming import Task
from quantizer.workflow.revising import for_other_pictures, with_palette_of


class _Strip(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._colors = [QColor()]
        self.setAccessibleName(name)
        self.setFixedHeight(theme.line_height())

    def show_colors(self, colors: Sequence[Sequence[int]], swatches: Sequence[Swatch]) -> None:
        self._colors = [QColor(*color) for color in colors]
        described(self, self.accessibleName(), " ".join(to_hex(swatch.color) for swatch in swatches))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        width, outline = self.width() / len(self._colors), QPainterPath()
        outline.addRoundedRect(QRectF(self.rect()), theme.TIGHT, theme.TIGHT)
        with QPainter(self) as painter:
            painter.setClipPath(outline)
            painter.setOpacity(1 if self.isEnabled() else 0.3)
            for place, color in enumerate(self._colors):
                for brush in (checkerboard(theme.TIGHT), color)[color.alpha() == 255 :]:
                    painter.fillRect(QRectF(place * width, 0, width, self.height()), brush)


class PaletteChoice(QWidget):
    def __init__(self, shown: Shown) -> None:
        super().__init__()
        self._swatches = shown.swatches
        self.box = check("Use this palette", "Give every file just these colors, whatever its own are.")
        # A whole imported palette was not made from the open picture, and is meant for any.
        self.box.setChecked(shown.settings.uses_whole_palette)
        strip = _Strip("Swatches")
        strip.show_colors(on_screen(shown.result.palette, shown.picture).tolist(), shown.result.table.swatches)
        strip.setEnabled(self.box.isChecked())
        self.box.toggled.connect(strip.setEnabled)
        self.setLayout(column(self.box, strip, spacing=theme.TIGHT))

    def applied_to(self, settings: Settings) -> Settings:
        if self.box.isChecked():
            return with_palette_of(settings, self._swatches)
        if settings.uses_whole_palette:
            settings = settings.but(palette=None, k=max(len(self._swatches), MIN_COLORS))
        return for_other_pictures(settings)


class SharedPalette(QWidget):
    """Shown once a run has found it."""

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences, self._strip = preferences, _Strip("Shared palette")
        self._swatches: Sequence[Swatch] = ()
        self._tasks: Collection[Task] = ()
        save = button("Export…", "Save the palette that these files share.", self._export)
        save.setObjectName("small")
        layout = row(self._strip, save)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()

    def show_swatches(self, swatches: Sequence[Swatch] = (), tasks: Collection[Task] = ()) -> None:
        self._swatches, self._tasks = swatches, tasks
        self.setVisible(bool(swatches))
        if swatches:
            self._strip.show_colors([swatch.color for swatch in swatches], swatches)

    def _export(self) -> None:
        kinds = {entry.label: entry.suffixes for entry in palettes.PALETTE_FORMATS if entry.write}
        suggestion = self._preferences.folder / "shared-palette.ase"
        if answer := ask_where_to_save(self, "Export Palette", suggestion, kinds, None):
            try:
                self._write(*answer)
            except FileError as error:
                tell(self, str(error))

    def _write(self, path: Path, overwrite: bool) -> None:
        if any(may_be_same(path, each) for task in self._tasks for each in (task.source, task.target)):
            raise FileError(f"{path.name} is one of the batch's pictures. Choose another name.")
        palette = export.as_palette(self._swatches)
        write_file(path, palettes.encode_palette(palette, path), overwrite)
        self._preferences.folder = path.parent
        if losses := palettes.palette_losses(palette, path):
            tell(self, " ".join(losses), QMessageBox.Icon.Information)
