"""The table of palette formats. A new format is a module and a row here."""

from collections.abc import Callable
from dataclasses import dataclass

from quantizer.files.palettes import (
    aco,
    act,
    ase,
    color_list,
    css,
    gpl,
    jasc,
    json_palette,
    krita,
    picture_colors,
    procreate,
    riff,
    sheet,
    sheet_png,
    sheet_svg,
    source_text,
    table,
)
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.palette import Palette
from quantizer.files.palettes.problems import MAX_COLORS


@dataclass(frozen=True)
class PaletteFormat:
    label: str
    suffixes: tuple[str, ...]
    recognizes: Callable[[Contents], bool] | None
    """Whether the content is in this format; None if nothing marks it."""
    read: Callable[[Contents], Palette] | None
    write: Callable[[Palette], bytes] | None
    most_colors: int = MAX_COLORS
    sheet_losses: Callable[[Palette], list[str]] | None = None
    """Given for swatch sheets, which are pictures: what one does not show."""


_TREE_SUFFIXES = (".jsonc", ".json5", ".tokens", ".sketchpalette")
_SOURCE_SUFFIXES = (
    ".scss", ".sass", ".less", ".styl", ".pcss", ".js", ".cjs", ".mjs", ".jsx", ".ts", ".tsx",
    ".kt", ".dart", ".yaml", ".yml", ".toml", ".xml", ".xaml", ".soc",
)  # fmt: skip

# Content is tried from the top, so formats with weak signs come after those with signatures.
PALETTE_FORMATS = (
    PaletteFormat("Adobe Swatch Exchange", (".ase",), ase.recognizes, ase.read, ase.write),
    PaletteFormat("Procreate swatches", (".swatches",), procreate.recognizes, procreate.read, None),
    PaletteFormat("Krita palette", (".kpl",), krita.recognizes, krita.read, None),
    PaletteFormat("RIFF palette", (".pal",), riff.recognizes, riff.read, None),
    PaletteFormat(
        "PNG swatch sheet",
        (".png",),
        picture_colors.recognizes,
        picture_colors.read,
        sheet_png.write,
        sheet_png.MOST_COLORS,
        sheet_png.losses,
    ),
    PaletteFormat("SVG swatch sheet", (".svg",), None, None, sheet_svg.write, sheet_losses=sheet.losses),
    PaletteFormat("Photoshop swatches", (".aco",), aco.recognizes, aco.read, aco.write, aco.MOST_COLORS),
    PaletteFormat("Adobe Color Table", (".act",), act.recognizes, act.read, act.write, act.MOST_COLORS),
    PaletteFormat("GIMP palette", (".gpl",), gpl.recognizes, gpl.read, gpl.write),
    PaletteFormat("JASC palette", (".pal", ".psppalette"), jasc.recognizes, jasc.read, jasc.write),
    PaletteFormat("Paint.NET palette", (".txt",), color_list.recognizes_paint_net, color_list.read, None),
    PaletteFormat("Quantizer JSON", (".json",), json_palette.recognizes, json_palette.read, json_palette.write),
    PaletteFormat("Other JSON", _TREE_SUFFIXES, json_palette.recognizes, json_palette.read, None),
    PaletteFormat("CSS custom properties", (".css",), source_text.recognizes, source_text.read, css.write),
    PaletteFormat("Source text", _SOURCE_SUFFIXES, source_text.recognizes, source_text.read, None),
    PaletteFormat("Table", (".csv", ".tsv", ".tab", ".md"), table.recognizes, table.read, None),
    PaletteFormat("Hex codes", (".hex",), None, color_list.read, color_list.write),
)

PALETTE_SUFFIXES = frozenset(suffix for row in PALETTE_FORMATS if not row.sheet_losses for suffix in row.suffixes)
"""Suffixes that mean a palette rather than a picture."""
