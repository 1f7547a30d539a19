"""Takes palette files and gives colors, and the other way round. Heavy libraries load only when a format needs them."""

from quantizer.files.palettes.built_in import BUILT_IN_PALETTES
from quantizer.files.palettes.palette import Palette
from quantizer.files.palettes.palette_formats import PALETTE_FORMATS, PALETTE_SUFFIXES
from quantizer.files.palettes.reading import parse_palette_text, read_palette
from quantizer.files.palettes.writing import check_palette_suffix, encode_palette, palette_losses

__all__ = [
    "BUILT_IN_PALETTES",
    "PALETTE_FORMATS",
    "PALETTE_SUFFIXES",
    "Palette",
    "check_palette_suffix",
    "encode_palette",
    "palette_losses",
    "parse_palette_text",
    "read_palette",
]
