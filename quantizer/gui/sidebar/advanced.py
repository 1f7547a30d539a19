"""The settings that few need: how the colors are found."""

from PySide6.QtWidgets import QWidget

from quantizer.gui.controller import Controller
from quantizer.gui.kit.fields import check, quietly, spinner
from quantizer.gui.sidebar.binding import LARGEST_NUMBER, Binder, Form, stretched

_SPACES = {"perceptual": "Perceptual", "rgb": "RGB", "mahalanobis": "Mahalanobis"}
_EDGES = {"auto": "Auto", "clean": "Clean", "nearest": "Nearest color"}
_EFFORTS = {"fast": "Fast", "best": "Best"}


class Advanced(QWidget):
    def __init__(self, controller: Controller, bound: Binder) -> None:
        super().__init__()
        self._controller, form = controller, Form()
        edges = "Clean gives an edge only the colors that meet there. Auto does so on flat art, and not on photos."
        form.add("Edges", bound.choice("edges", _EDGES, "Edges", edges))
        space = "Judge colors as the eye does, as plain RGB, or stretched to bring out faint hues."
        form.add("Space", bound.choice("space", _SPACES, "Space", space))
        form.add("Effort", bound.choice("effort", _EFFORTS, "Effort", "Best searches longer for a closer palette."))
        form.add("Trials", bound.number("trials", 1, 100, "Trials", "Try this many times and keep the closest."))
        form.add("Seed", bound.number("seed", 0, LARGEST_NUMBER, "Seed", "Another number gives another variation."))
        self._sample = spinner(0, 250_000_000, "Sample size", "How many pixels the colors are chosen from.")
        self._sample.setSpecialValueText("Automatic")
        self._sample.setSingleStep(1000)
        self._sample.valueChanged.connect(lambda count: controller.change("Change Sample", sample=count or None))
        self._all = check("All", "Choose the colors from every pixel. Slower.")
        self._all.setAccessibleName("Sample all pixels")
        self._all.toggled.connect(lambda on: controller.change("Change Sample", sample="all" if on else None))
        form.add("Sample", stretched(self._sample, self._all))
        form.addRow(bound.check("keep_accents", "Keep accents", "Give small details and rare hues their own color."))
        form.addRow(bound.check("keep_flats", "Keep flat colors exact", "Fills, white and black keep their hex codes."))
        only = "Use no color that is not in the original."
        form.addRow(bound.check("from_image", "Only colors from the picture", only))
        wide = "Work in the file's own colors, so that wide gamut survives."
        self._profile = check("Keep the picture's profile", wide)
        self._profile.toggled.connect(controller.set_keep_profile)
        form.addRow(self._profile)
        self.setLayout(form)
        controller.settings_changed.connect(self._refresh)
        controller.result_changed.connect(self._refresh)

    def _refresh(self) -> None:
        controller, sample = self._controller, self._controller.settings.sample
        quietly(self._all, self._all.setChecked, sample == "all")
        quietly(self._sample, self._sample.setValue, min(sample, LARGEST_NUMBER) if isinstance(sample, int) else 0)
        self._sample.setEnabled(sample != "all")
        if not controller.opening.current:
            quietly(self._profile, self._profile.setChecked, controller.keep_profile)
