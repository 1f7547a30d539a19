"""Light and dark, as the system has it. Every surface is neutral gray, so that the picture's colors read true."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QWidget

Role = QPalette.ColorRole

# Light, then dark.
_COLORS = {
    (Role.Window,): ("#f3f3f3", "#2b2b2b"),
    (Role.Base, Role.ToolTipBase, Role.Light): ("#ffffff", "#202020"),
    (Role.AlternateBase, Role.Midlight): ("#e4e4e4", "#3a3a3a"),
    (Role.Button,): ("#fafafa", "#3c3c3c"),
    (Role.WindowText, Role.Text, Role.ButtonText, Role.ToolTipText): ("#1c1c1c", "#ebebeb"),
    (Role.PlaceholderText,): ("#5f5f5f", "#a8a8a8"),
    (Role.Mid,): ("#cfcfcf", "#484848"),
    (Role.Dark,): ("#c9c9c9", "#191919"),
    (Role.Highlight, Role.Accent, Role.Link): ("#2467d6", "#4b8cf5"),
    (Role.HighlightedText,): ("#ffffff", "#ffffff"),
}
SURROUND, QUIET = Role.Dark, Role.PlaceholderText
_DARK_CHECK_BOX = "#585858"
_DISABLED = ("#a0a0a0", "#707070")

_STYLE = """
QToolBar { border: none; border-bottom: 1px solid palette(mid); padding: 4px 6px; spacing: 2px; }
QToolBar::separator { background: palette(mid); width: 1px; margin: 5px 7px; }
QToolButton { border: 1px solid transparent; border-radius: 5px; padding: 3px 4px; }
QToolButton:hover { background: palette(midlight); }
QToolButton:checked, QToolButton:pressed { background: palette(mid); }
QToolButton:focus { border-color: palette(highlight); }
QToolButton::menu-indicator { image: none; }
QToolButton#disclosure { padding: 3px 2px; }
QToolButton#disclosure:checked { background: none; }
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QStatusBar { border-top: 1px solid palette(mid); }
QStatusBar::item { border: none; }
QSplitter::handle, QFrame#rule { background: palette(mid); }
QFrame#banner { background: palette(midlight); }
"""


class Theme(QObject):
    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        self._application = application
        self._dark_by_default = application.palette().color(Role.Window).lightness() < 128
        application.setStyle("Fusion")
        application.styleHints().colorSchemeChanged.connect(self.apply)
        self.apply(application.styleHints().colorScheme())

    def apply(self, scheme: Qt.ColorScheme) -> None:
        dark = self._dark_by_default if scheme == Qt.ColorScheme.Unknown else scheme == Qt.ColorScheme.Dark
        palette = QPalette()
        for roles, colors in _COLORS.items():
            for role in roles:
                palette.setColor(role, QColor(colors[dark]))
        for role in (Role.WindowText, Role.Text, Role.ButtonText, Role.Highlight, Role.Accent):
            palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(_DISABLED[dark]))
        self._application.setPalette(palette)
        if dark:
            # Fusion outlines a box with a darker window color, which leaves an empty one invisible.
            palette.setColor(Role.Base, QColor(_DARK_CHECK_BOX))
        self._application.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]
        # Set anew, because a style sheet reads the palette only once.
        self._application.setStyleSheet(_STYLE)


def is_dark(widget: QWidget) -> bool:
    return widget.palette().color(Role.Window).lightness() < 128
