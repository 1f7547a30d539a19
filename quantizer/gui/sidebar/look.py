"""Two pages in one place: how the colors are laid down, and what is done to the picture before."""

from PySide6.QtWidgets import QWidget

from quantizer.gui.controller import Controller
from quantizer.gui.kit import theme
from quantizer.gui.kit.theme import GAP, MARGIN, TIGHT
from quantizer.gui.kit.widgets import STRETCH, Tab, button, column, holding, row
from quantizer.gui.sidebar.binding import LARGEST_NUMBER, Binder, Form
from quantizer.workflow import export

DITHER_NAMES = {"none": "None", "diffusion": "Diffusion", "ordered": "Ordered", "blue-noise": "Blue noise"}
_ADJUSTMENTS = {
    "brightness": "Lighten or darken the picture before its colors are chosen.",
    "contrast": "Push its lights and darks apart, or draw them together.",
    "saturation": "Strengthen its colors, or fade them to gray.",
}


class LookSection(QWidget):
    def __init__(self, controller: Controller, bound: Binder) -> None:
        super().__init__()
        self._controller, self._form, adjustments = controller, Form(), Form()
        dither = "Mix dots of palette colors to smooth out banding."
        self._form.add("Dither", bound.choice("dither", DITHER_NAMES, "Dither", dither))
        self._strength = holding(bound.percentage("dither_strength", "Dither strength", "How strongly to dither."))
        self._form.add("Strength", self._strength)
        simplify = "Trade detail for calm, smooth shapes. What is painted with Emphasis keeps its detail."
        self._form.add("Simplify", bound.percentage("simplify", "Simplify", simplify))
        islands = "Leave no island of one color with fewer pixels than this."
        self._area = bound.number("min_area", 0, LARGEST_NUMBER, "Smallest area", islands, " px")
        self._area.setSpecialValueText("Off")
        self._form.add("Smallest area", self._area)
        for name, explanation in _ADJUSTMENTS.items():
            adjustments.add(name.title(), bound.percentage(name, name.title(), explanation, -100))

        look = Tab("Look", "Dither, or calm shapes.")
        self._adjust = Tab("Adjust", "Brightness, contrast and saturation. A dot shows that some are set.")
        self._pages = {look: holding(self._form), self._adjust: holding(adjustments)}
        for tab in self._pages:
            tab.setFont(theme.font(strong=True))
            tab.clicked.connect(lambda _=False, tab=tab: self._turn_to(tab))
        self._reset = button("Reset", "Set all three back to 0.", self._reset_adjustments)
        tabs = row(*self._pages, STRETCH, self._reset, margins=(GAP - 1, 0), spacing=0)
        self.setLayout(column(tabs, column(*self._pages.values(), margins=(MARGIN, 0)), spacing=TIGHT))
        controller.settings_changed.connect(self._refresh)
        self._turn_to(look)

    def _turn_to(self, chosen: Tab) -> None:
        for tab, page in self._pages.items():
            tab.setChecked(tab is chosen)
            page.setVisible(tab is chosen)
        self._refresh()

    def _reset_adjustments(self) -> None:
        self._controller.change("Reset Adjustments", **dict.fromkeys(_ADJUSTMENTS, 0))

    def _refresh(self) -> None:
        settings = self._controller.settings
        held = export.settings_for(self._controller.output_format, settings)
        # Each rules the other out.
        self._form.setRowVisible(self._strength, dithers := held.but(dither_strength=1).dithers)
        self._form.setRowVisible(self._area, not dithers)
        is_adjusted = any(getattr(settings, name) for name in _ADJUSTMENTS)
        self._adjust.setText("Adjust •" if is_adjusted else "Adjust")
        self._reset.setVisible(is_adjusted and self._adjust.isChecked())
