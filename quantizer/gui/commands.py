"""The one table of commands that feeds the menus, the buttons and the shortcuts."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtWidgets import QMainWindow, QMessageBox

from quantizer import __version__
from quantizer.files.palettes import BUILT_IN_PALETTES
from quantizer.gui.canvas import looking
from quantizer.gui.canvas.backdrop import BACKDROPS
from quantizer.gui.canvas.tools import Tools
from quantizer.gui.canvas.views import MODES, Views
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.messages import tell
from quantizer.gui.dialogs.opening import Opening
from quantizer.gui.dialogs.saving import Saving
from quantizer.gui.kit.theme import THEMES, Theme
from quantizer.gui.palette.editing import PaletteCommands
from quantizer.gui.palette.editor import ColorEditor
from quantizer.gui.palette.swatches import SwatchGrid
from quantizer.gui.plots.drawer import Drawer
from quantizer.gui.sidebar.controls import Controls
from quantizer.workflow.document import Document
from quantizer.workflow.presets import PRESETS

_ZOOM_STEP = 2**0.5
_ABOUT = (
    f"Quantizer {__version__}\n\nReduces a picture to K colors with K-means. Free software under the MIT license.\n\n"
    "Scroll or pinch to zoom, drag to move, and hold O to see the original.\n\n"
    "Built with Qt for Python (LGPL), NumPy, Numba, Pillow and Phosphor icons."
)
_NO_SWATCH = "Select a swatch first: click it, or its color in the picture."
SORTS = ("sort_use", "sort_lightness", "sort_hue")


@dataclass(frozen=True)
class Command:
    text: str
    run: Callable[[], object]
    shortcuts: str = ""
    tip: str = ""
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], bool] | None = None
    short: str = ""
    """The name of its button, if it differs."""
    icon: str = ""
    needs: str = "That has to wait for the result."
    """What its key says while it is not enabled and a picture is open."""


@dataclass(frozen=True)
class Parts:
    """What commands act on."""

    controller: Controller
    files: Opening
    saving: Saving
    palette: PaletteCommands
    grid: SwatchGrid
    editor: ColorEditor
    controls: Controls
    views: Views
    tools: Tools
    drawer: Drawer
    cancel: Callable[[], None]


def command_table(window: QMainWindow, parts: Parts) -> dict[str, Command]:
    controller, files, saving, palette = parts.controller, parts.files, parts.saving, parts.palette
    views, viewport, tools, drawer = parts.views, parts.views.viewport, parts.tools, parts.drawer

    def has_picture() -> bool:
        return controller.document is not None

    def has_result() -> bool:
        return controller.shown is not None

    def has_palette() -> bool:
        return controller.settings.palette is not None

    def view(mode: str, key: str) -> Command:
        text, tip = MODES[mode]
        return Command(text, lambda: views.set_mode(mode), key, tip, has_picture, lambda: views.mode == mode)

    def tool(text: str, name: str, key: str, tip: str, short: str, icon: str) -> Command:
        def toggle() -> None:
            tools.select(None if tools.active == name else name)

        return Command(text, toggle, key, tip, has_result, lambda: tools.active == name, short, icon)

    def plot(text: str, name: str, key: str) -> Command:
        def toggle() -> None:
            drawer.show_plot(None if drawer.current == name else name)

        return Command(text, toggle, key, enabled=has_picture, checked=lambda: drawer.current == name)

    def sort(order: str) -> Command:
        return Command(f"By {order.title()}", lambda: palette.sort(order), enabled=has_result)

    def built_in(key: str) -> Command:
        return Command(BUILT_IN_PALETTES[key].title, lambda: palette.use(BUILT_IN_PALETTES[key]), enabled=has_picture)

    def zoom(text: str, keys: str, factor: float) -> Command:
        return Command(text, lambda: viewport.zoom_to(viewport.zoom * factor), keys, enabled=has_picture)

    def backdrop(key: str) -> Command:
        return Command(BACKDROPS[key], lambda: views.backdrop.choose(key), checked=lambda: views.backdrop.kind == key)

    def theme(key: str) -> Command:
        return Command(THEMES[key], lambda: Theme.current().choose(key), checked=lambda: Theme.current().choice == key)

    def sample(key: str) -> Command:
        return Command(PRESETS[key].title, lambda: files.open_sample(preset=key))

    def preset(key: str) -> Command:
        return Command(PRESETS[key].title, lambda: controller.use_preset(key), enabled=has_picture)

    def can(name: str) -> Callable[[], object]:
        return lambda: controller.document and getattr(controller.document, name)

    def set_background(background: str) -> None:
        looking.set_background(controller, background, lambda: tools.select("background"))

    def trim() -> None:
        tools.select(None)
        looking.trim(controller)

    chosen = palette.chosen
    return {
        "open": Command("Open…", files.open_by_dialog, "Ctrl+O", "Open a picture.", icon="folder-open"),
        **{f"sample_{key}": sample(key) for key in PRESETS},
        **{f"preset_{key}": preset(key) for key in PRESETS},
        "save": Command("Save…", saving.save, "Ctrl+S", "Save the result as it is shown.", has_picture),
        "save_project": Command("Save Project…", saving.save_project, "Ctrl+Shift+S", enabled=has_picture),
        "afresh": Command(
            "Start Afresh",
            lambda: controller.go_to(Document.start_afresh),
            enabled=lambda: controller.document and controller.document.step != controller.document.fresh,
        ),
        "export_palette": Command("Export Palette…", palette.export, "Ctrl+E", enabled=has_result),
        "separations": Command("Export Separations…", saving.export_separations, enabled=has_result),
        "batch": Command("Batch…", files.start_batch, "Ctrl+B", "Reduce many pictures at once.", icon="stack"),
        "quit": Command("Quit", window.close, "Ctrl+Q"),
        "undo": Command(
            "Undo",
            lambda: controller.go_to(Document.undo),
            "Ctrl+Z",
            "Undo.",
            can("undo_name"),
            short="Undo",
            icon="arrow-counter-clockwise",
            needs="There is nothing to undo.",
        ),
        "redo": Command(
            "Redo",
            lambda: controller.go_to(Document.redo),
            "Ctrl+Shift+Z; Ctrl+Y",
            "Redo.",
            can("redo_name"),
            short="Redo",
            icon="arrow-clockwise",
            needs="There is nothing to redo.",
        ),
        "copy": Command(
            "Copy Result",
            saving.copy,
            "Ctrl+C",
            "Copy the result, with its transparency.",
            has_result,
            short="Copy",
            icon="copy",
        ),
        "paste": Command("Paste", files.paste, "Ctrl+V"),
        "auto": Command("Auto Colors", parts.controls.choose_k_automatically, enabled=has_picture),
        "fit_size": Command("Set a Size Limit", parts.controls.output.limit.type_limit, enabled=has_picture),
        "cancel": Command("Cancel", parts.cancel, "Esc"),
        "add_color": Command(
            "Add Locked Color",
            parts.editor.start_adding,
            "Ctrl+Shift+L",
            "Add an exact color by its hex code.",
            has_result,
            short="Add Hex",
            icon="plus",
        ),
        "eyedropper": tool(
            "Eyedropper", "eyedropper", "I", "Eyedropper: lock a color from the original.", "", "eyedropper"
        ),
        "brush": tool(
            "Emphasis Brush", "brush", "B", "Emphasis: paint what deserves more colors.", "Emphasis", "sparkle"
        ),
        "fill": tool(
            "Fill", "fill", "F", "Fill: give an area the selected swatch, or the color around it.", "", "paint-bucket"
        ),
        "paint": tool("Brush", "paint", "P", "Brush: paint with the selected swatch.", "", "paint-brush"),
        "crop": tool("Crop", "crop", "C", "Crop: keep a part of the picture, and fit the colors to it.", "", "crop"),
        "trim": Command(
            "Trim to the Content", trim, "Shift+C", "Crop away the plain margin.", has_picture, short="Trim"
        ),
        "uncrop": Command(
            "Remove the Crop",
            lambda: controller.change("Remove Crop", crop=None),
            tip="Bring back the whole picture.",
            enabled=lambda: controller.settings.crop,
            short="Whole Picture",
        ),
        "background": Command(
            "Remove Background",
            lambda: set_background("remove" if controller.settings.background == "keep" else "keep"),
            "R",
            "Remove Background: make it clear where it joins the border.",
            has_picture,
            lambda: controller.settings.background != "keep",
            icon="magic-wand",
        ),
        "background_all": Command(
            "Remove Background Everywhere",
            lambda: set_background("remove" if controller.settings.background == "remove-all" else "remove-all"),
            "Shift+R",
            "Clear the background's color everywhere, so that the holes of letters open.",
            has_picture,
            lambda: controller.settings.background == "remove-all",
            short="Holes Too",
        ),
        "send": replace(
            tool(
                "Send a Color Here",
                "send",
                "S",
                "Send a color of the picture to this swatch.",
                "",
                "arrow-bend-down-right",
            ),
            enabled=lambda: len(chosen()) == 1,
            needs="Select the one swatch that a color should go to, then send it.",
        ),
        "take_back": Command("Take Back Its Paint and Sent Colors", palette.take_back, enabled=palette.has_marks),
        "transparent": Command(
            "Make Transparent",
            palette.make_transparent,
            "T",
            "Make Transparent: its pixels become clear.",
            chosen,
            icon="eraser",
            needs=_NO_SWATCH,
        ),
        "copy_code": Command(
            "Copy Hex Code", lambda: palette.copy_codes(False), "Ctrl+Shift+C", enabled=chosen, needs=_NO_SWATCH
        ),
        "copy_all": Command("Copy All Hex Codes", lambda: palette.copy_codes(True), enabled=has_result),
        "lock": Command(
            "Lock",
            palette.toggle_lock,
            "Ctrl+L",
            "Lock: keep this color exact when others change.",
            chosen,
            palette.all_chosen_are_locked,
            icon="lock-simple",
            needs=_NO_SWATCH,
        ),
        "replace": Command(
            "Replace", parts.editor.type_code, "Ctrl+R", "Give these pixels another color.", chosen, needs=_NO_SWATCH
        ),
        "restore": Command(
            "Restore Replaced Color",
            palette.restore,
            "",
            "Restore the color that was replaced.",
            lambda: any(swatch.recolored or swatch.shade_of for swatch in chosen()),
            icon="arrow-u-up-left",
        ),
        "merge": Command(
            "Merge",
            palette.merge,
            "Ctrl+M",
            "Merge the selected colors. Ctrl-click to select several.",
            lambda: len(chosen()) > 1,
            icon="git-merge",
            needs="Select two or more swatches to merge. Ctrl-click selects several.",
        ),
        "delete": Command(
            "Delete",
            palette.delete,
            "Del; Backspace",
            "Delete: its pixels go to the nearest other colors.",
            chosen,
            icon="trash",
            needs=_NO_SWATCH,
        ),
        "earlier": Command("Move Earlier", lambda: palette.nudge(-1), "Ctrl+[", enabled=chosen, needs=_NO_SWATCH),
        "later": Command("Move Later", lambda: palette.nudge(1), "Ctrl+]", enabled=chosen, needs=_NO_SWATCH),
        **{key: sort(key.removeprefix("sort_")) for key in SORTS},
        "import": Command("From a File…", palette.import_by_dialog, "Ctrl+I", enabled=has_picture),
        "paste_codes": Command("From Copied Hex Codes", files.paste_codes, enabled=has_picture),
        **{key: built_in(key) for key in BUILT_IN_PALETTES},
        "whole_palette": Command(
            "Use All of the Palette", palette.use_whole_palette, enabled=lambda: has_palette() and controller.settings.k
        ),
        "no_palette": Command("Stop Using the Palette", palette.stop_using_palette, enabled=has_palette, short="Stop"),
        "side": view("side", "F2"),
        "wipe": view("wipe", "F3"),
        "difference": view("difference", "F4"),
        **{f"backdrop_{key}": backdrop(key) for key in BACKDROPS},
        **{f"theme_{key}": theme(key) for key in THEMES},
        "grid": Command(
            "Pixel Grid",
            lambda: views.backdrop.show_grid(not views.backdrop.has_grid),
            "Ctrl+'",
            checked=lambda: views.backdrop.has_grid,
        ),
        "outlines": Command(
            "Outlines",
            views.overlays.toggle_outlines,
            "F5",
            "Show the traced outlines over the original.",
            has_picture,
            lambda: views.overlays.shows_outlines,
        ),
        "choose_k": plot("Choose K", "choose_k", "F7"),
        "convergence": plot("Convergence", "convergence", "F8"),
        "cloud": plot("Color Cloud", "cloud", "F9"),
        "zoom_in": zoom("Zoom In", "Ctrl+=; Ctrl++", _ZOOM_STEP),
        "zoom_out": zoom("Zoom Out", "Ctrl+-", 1 / _ZOOM_STEP),
        "fit": Command("Fit", viewport.fit, "Ctrl+0", "Show the whole picture.", has_picture),
        "actual": Command(
            "100%", lambda: viewport.zoom_to(1), "Ctrl+1", "One picture pixel for each screen pixel.", has_picture
        ),
        "about": Command("About Quantizer", lambda: tell(window, _ABOUT, QMessageBox.Icon.Information)),
    }
