"""Controls that are each bound to one field of `Settings`, and the forms that hold them."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QBoxLayout, QFormLayout, QWidget

from quantizer.gui.controller import Controller
from quantizer.gui.kit import fields, theme
from quantizer.gui.kit.fields import Check, Choice, Slider, Spinner, quietly
from quantizer.gui.kit.widgets import described, label, row

LARGEST_NUMBER = 2**31 - 1
_LONGEST_LABEL = "Smallest area"


class Form(QFormLayout):
    """All forms give their labels one width, so that the fields line up down the sidebar."""

    def __init__(self) -> None:
        super().__init__()
        self.setContentsMargins(0, 0, 0, 0)
        self.setHorizontalSpacing(theme.GAP)
        self.setVerticalSpacing(theme.TIGHT - 1)
        self.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.setLabelAlignment(Qt.AlignmentFlag.AlignLeft)

    def add(self, text: str, field: QWidget | QBoxLayout) -> None:
        name = label(text, quiet=True)
        name.setFixedSize(name.fontMetrics().horizontalAdvance(_LONGEST_LABEL) + 2, theme.control_height())
        self.addRow(name, field)


def stretched(first: QWidget, *others: QWidget) -> QBoxLayout:
    layout = row(first, *others)
    layout.setStretch(0, 1)
    return layout


class Binder(QObject):
    def __init__(self, controller: Controller, parent: QObject) -> None:
        super().__init__(parent)
        self._controller = controller
        self._refreshers: list[Callable[[], object]] = []
        self._drag = object()
        controller.settings_changed.connect(self.refresh)

    def refresh(self) -> None:
        for refresh in self._refreshers:
            refresh()

    def _bind(
        self, field: str, widget: QWidget, changed: Any, read: Callable[[], object], show: Callable[[Any], object]
    ) -> None:
        def refresh() -> None:
            # Left alone if it is right, or what is being typed would be wiped out.
            if read() != (value := getattr(self._controller.settings, field)):
                quietly(widget, show, value)

        changed.connect(lambda: self._controller.change(f"Change {widget.accessibleName()}", **{field: read()}))
        self._refreshers.append(refresh)

    def choice(self, field: str, options: Mapping[str, str], name: str, explanation: str) -> Choice:
        box = fields.choice(options, name, explanation)
        self._bind(
            field, box, box.currentIndexChanged, box.currentData, lambda value: box.setCurrentIndex(box.findData(value))
        )
        return box

    def number(self, field: str, least: int, most: int, name: str, explanation: str, suffix: str = "") -> Spinner:
        box = fields.spinner(least, most, name, explanation, suffix, arrows=True)

        def show(value: int) -> None:
            # A project may hold more than the window offers.
            box.setMaximum(min(max(value, most), LARGEST_NUMBER))
            box.setValue(min(value, LARGEST_NUMBER))

        self._bind(field, box, box.valueChanged, box.value, show)
        return box

    def check(self, field: str, name: str, explanation: str) -> Check:
        box = fields.check(name, explanation)
        self._bind(field, box, box.toggled, box.isChecked, box.setChecked)
        return box

    def slider(self, steps: range, name: str, explanation: str, changes: Callable[[int], dict[str, Any]]) -> Slider:
        slider = described(Slider(steps[0], steps[-1]), f"{name} slider", explanation)

        def moved(step: int) -> None:
            self._controller.change(f"Change {name}", self._drag if slider.isSliderDown() else None, **changes(step))

        slider.sliderPressed.connect(lambda: setattr(self, "_drag", object()))
        slider.valueChanged.connect(moved)
        return slider

    def percentage(self, field: str, name: str, explanation: str, least: int = 0) -> QBoxLayout:
        """A slider and its number, for a field that goes up to 1."""
        slider = self.slider(range(least, 101), name, explanation, lambda step: {field: step / 100})
        slider.setObjectName("signed" if least else "")
        box = fields.narrow(fields.spinner(least, 100, name, explanation, "%"))
        self._bind(
            field, box, box.valueChanged, lambda: box.value() / 100, lambda part: box.setValue(round(100 * part))
        )
        self._refreshers.append(lambda: quietly(slider, slider.setValue, box.value()))
        return stretched(slider, box)
