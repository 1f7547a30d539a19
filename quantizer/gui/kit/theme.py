"""The visual system: colors, spacing, type sizes and the style sheet made of them.

Every surface is neutral gray, so that the picture's colors read true.
"""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPalette
from PySide6.QtWidgets import QApplication, QWidget

Role = QPalette.ColorRole
SURROUND, QUIET = Role.Dark, Role.PlaceholderText
THEMES = {"system": "Follow the System", "light": "Light", "dark": "Dark"}

TIGHT, GAP, MARGIN = 4, 8, 16
RADIUS, ICON_SIZE = 6, 18
SMALL, BODY, HEADING, DISPLAY = 0.88, 1.0, 1.15, 2.0
"""Type sizes, as multiples of the system's."""
_LEAST_CONTROL_HEIGHT = 25


@dataclass(frozen=True)
class Colors:
    canvas: str
    panel: str
    field: str
    hover: str
    well: str
    """The track of a segmented control, in which the chosen part is `raised`."""
    raised: str
    popup: str
    line: str
    text: str
    quiet: str
    disabled: str
    accent: str
    """Under white text."""
    accent_hover: str
    accent_ink: str
    """The accent as a line or an icon on a panel."""
    good: str
    bad: str
    series: tuple[str, str, str]


LIGHT = Colors(
    canvas="#e3e3e3",
    panel="#fafafa",
    field="#ececec",
    hover="#e0e0e0",
    well="#e8e8e8",
    raised="#ffffff",
    popup="#ffffff",
    line="#d4d4d4",
    text="#1a1a1a",
    quiet="#5e5e5e",
    disabled="#a6a6a6",
    accent="#1f66e0",
    accent_hover="#1857c4",
    accent_ink="#1f66e0",
    good="#12744f",
    bad="#c0281c",
    series=("#1f66e0", "#c2570c", "#12805c"),
)
DARK = Colors(
    canvas="#181818",
    panel="#262626",
    field="#363636",
    hover="#424242",
    well="#181818",
    raised="#484848",
    popup="#2f2f2f",
    line="#3d3d3d",
    text="#f0f0f0",
    quiet="#a8a8a8",
    disabled="#6a6a6a",
    accent="#2a6fe8",
    accent_hover="#2260d0",
    accent_ink="#5b9bff",
    good="#4fd1a1",
    bad="#ff8578",
    series=("#6ba3ff", "#ffa552", "#4fd1a1"),
)
ON_ACCENT = "#ffffff"

_ROLES = {
    "panel": (Role.Window,),
    "popup": (Role.Base, Role.ToolTipBase, Role.Light),
    "field": (Role.Button, Role.AlternateBase),
    "hover": (Role.Midlight,),
    "text": (Role.WindowText, Role.Text, Role.ButtonText, Role.ToolTipText),
    "quiet": (QUIET,),
    "line": (Role.Mid,),
    "canvas": (SURROUND,),
    "accent": (Role.Highlight, Role.Accent),
    "accent_ink": (Role.Link,),
}

# Whatever takes focus has a clear border, which focus colors in. The classes that Qt lacks are in fields.py.
_STYLE = Template("""
QPushButton, QToolButton, Choice, Spinner, Decimal, Entry {
    border: 2px solid transparent; border-radius: ${radius}px; min-height: ${inner}px; max-height: ${inner}px;
    color: $text; background: $field; selection-background-color: $accent; selection-color: $on_accent;
}
QPushButton { padding: 0 10px; outline: none; }
QToolButton { padding: 0 3px; background: transparent; }
Choice { padding: 0 20px 0 7px; combobox-popup: 0; }
Spinner, Decimal, Entry { padding: 0 5px; }
QPushButton:hover, QToolButton:hover, Choice:hover { background: $hover; }
QPushButton:pressed, QToolButton:pressed, QToolButton:checked { background: $hover; }
QPushButton:focus, QToolButton:focus, Choice:focus, Spinner:focus, Decimal:focus, Entry:focus {
    border-color: $accent_ink;
}
Entry[wrong="true"], Decimal[wrong="true"] { border-color: $bad; }
QPushButton:disabled, QToolButton:disabled, Choice:disabled, Spinner:disabled, Decimal:disabled, Entry:disabled {
    color: $disabled;
}
QToolButton::menu-indicator, QPushButton::menu-indicator { image: none; width: 0; }
Choice::drop-down { border: none; width: 0; }
Spinner::up-button, Spinner::down-button { border: none; background: none; width: 14px; }
Choice QAbstractItemView {
    background: $popup; border: 1px solid $line; padding: ${tight}px; outline: none;
    selection-background-color: $accent; selection-color: $on_accent;
}
Choice QAbstractItemView::item { min-height: ${inner}px; padding: 0 ${tight}px; border-radius: ${tight}px; }
Choice QAbstractItemView::item:selected { background: $accent; }
MenuButton { padding: 0 16px 0 3px; }
MenuButton#filled { background: $field; padding: 0 20px 0 6px; }
MenuButton#filled:hover { background: $hover; }

QPushButton#loud, QPushButton:default { background: $accent; color: $on_accent; font-weight: 600; }
QPushButton#loud:hover, QPushButton:default:hover { background: $accent_hover; }
QPushButton#loud:focus, QPushButton:default:focus { border-color: $text; }
QPushButton#loud:disabled, QPushButton:default:disabled { background: $field; color: $disabled; }
QPushButton#loud[side] { min-height: ${tall}px; max-height: ${tall}px; }
QPushButton#loud[side="left"] { border-top-right-radius: 0; border-bottom-right-radius: 0; }
QPushButton#loud[side="right"] { border-top-left-radius: 0; border-bottom-left-radius: 0; }

Segments { background: $well; border-radius: ${outer_radius}px; }
Segments QToolButton { color: $quiet; padding: 0 ${tight}px; }
Segments QToolButton#roomy { padding: 0 ${gap}px; }
Segments QToolButton:hover { color: $text; background: transparent; }
Segments QToolButton:checked { color: $text; background: $raised; }
QToolButton#tab { color: $quiet; background: none; }
QToolButton#tab:hover, QToolButton#tab:checked { color: $text; }

QSlider { min-height: 20px; }
QSlider::groove:horizontal { height: 4px; border-radius: 2px; background: $hover; }
QSlider::sub-page:horizontal { border-radius: 2px; background: $accent; }
QSlider#signed::sub-page:horizontal { background: $hover; }
QSlider::sub-page:horizontal:disabled { background: $disabled; }
QSlider::handle:horizontal {
    width: 14px; margin: -6px 0; border: 1px solid $disabled; border-radius: 8px; background: $on_accent;
}
QSlider::handle:horizontal:focus { width: 10px; border: 3px solid $accent_ink; }
QSlider::handle:horizontal:disabled { background: $field; }
QProgressBar { border: none; border-radius: 2px; background: $hover; max-height: 4px; }
QProgressBar::chunk { border-radius: 2px; background: $accent; }
QScrollBar { background: transparent; }
QScrollBar:vertical { width: 10px; }
QScrollBar:horizontal { height: 10px; }
QScrollBar::handle { background: $disabled; border-radius: 3px; margin: 2px; min-height: 24px; min-width: 6px; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: none; }

QMenuBar { background: $panel; border-bottom: 1px solid $line; padding: 0 ${gap}px; }
QMenuBar::item { padding: 3px ${gap}px; background: none; }
QMenuBar::item:selected { background: $hover; }
QMenu { background: $popup; border: 1px solid $line; padding: ${tight}px; }
QMenu::item { padding: 5px ${margin}px 5px ${gap}px; border-radius: ${tight}px; color: $text; }
QMenu::item:selected { background: $accent; color: $on_accent; }
QMenu::item:disabled { color: $disabled; }
QMenu::separator { height: 1px; background: $line; margin: ${tight}px; }
QToolTip { background: $popup; color: $text; border: 1px solid $line; padding: ${tight}px; }
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QStatusBar { border-top: 1px solid $line; }
QStatusBar::item { border: none; }
QToolButton#small { background: $field; }
QStatusBar QToolButton, QToolButton#small { min-height: ${line_height}px; max-height: ${line_height}px; }
QSplitter::handle, QFrame#rule { background: $line; }
QFrame#banner { background: $panel; border-bottom: 1px solid $line; }
QFrame#note { background: $popup; border: 1px solid $disabled; border-radius: ${outer_radius}px; }
QFrame#popup { background: $panel; border: 1px solid $line; }
""")


def is_dark(widget: QWidget | None = None) -> bool:
    return (widget or QApplication).palette().color(Role.Window).lightness() < 128


def colors() -> Colors:
    return DARK if is_dark() else LIGHT


def font(size: float = BODY, strong: bool = False) -> QFont:
    made = QFont(QApplication.font())
    made.setPointSizeF(made.pointSizeF() * size)
    made.setWeight(QFont.Weight.DemiBold if strong else QFont.Weight.Normal)
    return made


def line_height(size: float = BODY) -> int:
    return QFontMetrics(font(size)).height()


def control_height() -> int:
    return max(_LEAST_CONTROL_HEIGHT, line_height() + TIGHT + 1)


def bar_height() -> int:
    return control_height() + 2 * GAP + 2


def ink_on(under: QColor) -> QColor:
    """Black or white, whichever shows."""
    return QColor("black" if 3 * under.red() + 6 * under.green() + under.blue() > 1350 else "white")


class Theme(QObject):
    """One for the process: ask `current` for it."""

    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        self._application, self.choice = application, "system"
        self._dark_by_default = is_dark()
        application.setStyle("Fusion")
        application.styleHints().colorSchemeChanged.connect(self.apply)
        self.apply()

    @staticmethod
    def current() -> "Theme":
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        return application.findChild(Theme) or Theme(application)

    def choose(self, choice: str) -> None:
        """A key of `THEMES`."""
        if choice != self.choice:
            self.choice = choice
            schemes = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
            # For the title bar and the system's dialogs. Not every platform obeys.
            self._application.styleHints().setColorScheme(schemes.get(choice, Qt.ColorScheme.Unknown))
            self.apply()

    def apply(self) -> None:
        scheme = self._application.styleHints().colorScheme()
        system = self._dark_by_default if scheme == Qt.ColorScheme.Unknown else scheme == Qt.ColorScheme.Dark
        chosen = asdict(DARK if {"light": False, "dark": True}.get(self.choice, system) else LIGHT)
        palette = QPalette()
        for name, roles in _ROLES.items():
            for role in roles:
                palette.setColor(role, QColor(chosen[name]))
        palette.setColor(Role.HighlightedText, QColor(ON_ACCENT))
        for role in (Role.WindowText, Role.Text, Role.ButtonText, QUIET, Role.Highlight, Role.Accent):
            palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(chosen["disabled"]))
        self._application.setPalette(palette)
        sizes = {"tight": TIGHT, "gap": GAP, "margin": MARGIN, "radius": RADIUS, "outer_radius": RADIUS + 2}
        sizes |= {"inner": control_height() - 4, "tall": control_height(), "line_height": line_height()}
        self._application.setStyleSheet(_STYLE.substitute(chosen, **sizes, on_accent=ON_ACCENT))
