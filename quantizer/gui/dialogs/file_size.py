"""Asking for a file size, and setting K to the most colors that fit in it."""

from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QWidget

from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.messages import ok_and_cancel
from quantizer.gui.kit.widgets import column, described, label
from quantizer.workflow import export


def fit_file_size(parent: QWidget, controller: Controller) -> None:
    if not controller.document:
        return
    picture, output_format, frame = controller.document.picture, controller.output_format, controller.frame
    dialog = QDialog(parent)
    dialog.setWindowTitle("Fit a File Size")
    kilobytes = described(QDoubleSpinBox(decimals=1, minimum=0.1, maximum=1e6, suffix=" KB"), "Largest file size")
    kilobytes.setValue(len(controller.encoded) / 1000 if controller.encoded else 100)
    kilobytes.selectAll()
    question = label(f"Use the most colors that keep the {output_format.label} within:")
    dialog.setLayout(column(question, kilobytes, ok_and_cancel(dialog), margins=(14, 14), spacing=10))
    if dialog.exec():
        limit, most = round(kilobytes.value() * 1000), controller.document.most_colors(controller.settings)
        controller.choose_k(
            "Fit File Size",
            lambda pipeline, settings, job: export.most_colors_within(
                limit, pipeline, picture, output_format, settings, job, most, frame
            ),
        )
    dialog.deleteLater()
