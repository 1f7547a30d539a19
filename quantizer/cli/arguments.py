"""The flags. Each one that sets an option has the name of that field of `Settings`, and no default of its own."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path

from quantizer import __version__
from quantizer.base.errors import SettingsError
from quantizer.base.settings import (
    BACKGROUNDS,
    DEFAULT_COLORS,
    DITHERS,
    EDGES,
    EFFORTS,
    MATCHES,
    PRESET_NAMES,
    RESAMPLES,
    SPACES,
    STARTS,
    TRANSPARENCIES,
    Settings,
)
from quantizer.base.units import parse_print_width

FORMAT_KEYS = ("png", "gif", "webp", "tiff", "bmp", "svg")


def _number_or(word: str) -> Callable[[str], int | str]:
    def parse(text: str) -> int | str:
        try:
            return word if text == word else int(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is neither a whole number nor '{word}'") from None

    return parse


def _byte_count(text: str) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([km]?)b?", text.lower())
    count = round(float(match[1]) * {"": 1, "k": 1000, "m": 1000**2}[match[2]]) if match else 0
    if count < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size like 50000, 200k or 1.5m")
    return count


def _box(text: str) -> tuple[int, ...]:
    if not re.fullmatch(r"\s*[0-9]+\s*(,\s*[0-9]+\s*){3}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not left, top, width and height in pixels, like 10,20,300,200")
    return tuple(map(int, text.split(",")))


def _millimeters(text: str) -> float:
    try:
        return parse_print_width(text)
    except SettingsError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def build_parser() -> argparse.ArgumentParser:
    # No abbreviations: a later flag would make one that works today ambiguous.
    parser = argparse.ArgumentParser(
        prog="quantizer-cli",
        usage="%(prog)s INPUT... [-o FILE | -o FOLDER/] [options]",
        description="Reduce pictures to K colors with K-means.",
        epilog="Exit status: 0 done, 1 a file failed, 2 wrong usage.",
        allow_abbrev=False,
    )
    parser.add_argument("inputs", nargs="+", type=Path, metavar="INPUT", help="pictures, folders of them, or projects")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")

    parser.add_argument("--preset", choices=PRESET_NAMES, help="a good start for each picture; other flags override it")
    parser.add_argument(
        "--settings", type=Path, metavar="PROJECT", help="use a project's settings and locks; other flags override them"
    )

    add = parser.add_argument_group("picture").add_argument
    add("--crop", type=_box, metavar="L,T,W,H", help="keep this box: left, top, width and height in pixels")
    add(
        "--background",
        choices=BACKGROUNDS,
        help="remove: clear it where it is joined to the border; remove-all: its color everywhere (default keep)",
    )
    for name in ("brightness", "contrast", "saturation"):
        add(f"--{name}", type=float, metavar="S", help="-1 to 1, before the colors are chosen (default 0)")

    add = parser.add_argument_group("size").add_argument
    add("--width", type=int, metavar="N", help="fit the picture in this many pixels across, keeping its proportions")
    add("--height", type=int, metavar="N", help="and in this many down")
    add(
        "--resample",
        choices=RESAMPLES,
        help=f"crisp keeps inks and lines; nearest repeats or drops pixels (default {Settings.resample})",
    )
    add("--snap", action=argparse.BooleanOptionalAction, help="take enlarged pixel art back to one pixel for each cell")
    add("--cells", type=int, metavar="N", help="snap to this many cells across, where the grid is not found rightly")
    add("--scale", type=int, metavar="N", help="enlarge the finished result N times (default 1)")
    add("--print-width", type=_millimeters, metavar="LENGTH", help="such as 80mm, 8cm or 3in; it sets the DPI")

    add = parser.add_argument_group("palette").add_argument
    add(
        "-k",
        "--colors",
        dest="k",
        type=_number_or("auto"),
        help=f"2 to 256, or auto (default {DEFAULT_COLORS})",
    )
    add("--max-bytes", type=_byte_count, metavar="N", help="the most colors whose file fits, such as 200k")
    add("--lock", action="append", metavar="HEX", help="a color to keep exactly; repeat for more")
    add(
        "--palette",
        metavar="FILE",
        help="map to this palette, or with -k to its best K; also a built-in, such as pico-8",
    )
    add("--match", choices=MATCHES, help="fitted spreads the picture's tones over the palette's (default nearest)")
    add("--vivid", type=float, metavar="S", help="0 to 1: bolder colors, from true dark to true light (default 0)")
    add("--smooth-edges", action=argparse.BooleanOptionalAction, help="add blends on top of flat art's K inks")
    add("--from-image", action="store_const", const=True, help="use only colors that occur in the picture")
    add("--importance", type=Path, metavar="MASK", help="a grayscale picture; white gets more of the palette")
    add("--shared-palette", action="store_true", help="one palette for all inputs")
    add(
        "--keep-accents",
        action=argparse.BooleanOptionalAction,
        help="keep small, distinct colors (default on)",
    )
    add("--keep-flats", action=argparse.BooleanOptionalAction, help="keep flat colors exact (default on)")

    add = parser.add_argument_group("K-means").add_argument
    add("--init", choices=STARTS, help=f"how to start (default {Settings.init})")
    add("--trials", type=int, metavar="N", help=f"keep the best of N runs (default {Settings.trials})")
    add("--seed", type=int, metavar="N", help=f"for the random choices (default {Settings.seed})")
    add(
        "--sample",
        type=_number_or("all"),
        metavar="N",
        help="pixels to fit on, or all (default: chosen for you)",
    )
    add("--space", choices=SPACES, help=f"where distance is measured (default {Settings.space})")
    add("--effort", choices=EFFORTS, help=f"best searches longer (default {Settings.effort})")

    add = parser.add_argument_group("look").add_argument
    add(
        "--edges",
        choices=EDGES,
        help="clean: an edge takes only the colors that meet there (default auto: on flat art)",
    )
    add("--dither", choices=DITHERS, help=f"(default {Settings.dither})")
    add("--dither-strength", type=float, metavar="S", help=f"0 to 1 (default {Settings.dither_strength})")
    add("--simplify", type=float, metavar="S", help="0 to 1: trade detail for calm, smooth regions (default 0)")
    add("--min-area", type=int, metavar="N", help="leave no island of one color under N pixels (default 0)")
    add(
        "--transparency",
        choices=TRANSPARENCIES,
        help="keep it, cut it to on/off, or flatten it (default keep)",
    )
    add("--matte", metavar="HEX", help="flatten transparency on this color")
    add("--keep-profile", action="store_true", help="work in the file's own RGB and embed its profile")

    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        metavar="PATH",
        help="a file, or FOLDER/ (default NAME-quantized.png beside the input)",
    )
    add("--format", choices=FORMAT_KEYS, help="when -o names no file (default png)")
    add("--save-palette", type=Path, metavar="FILE", help="also write the palette, in the suffix's format")
    add(
        "--separations",
        type=Path,
        metavar="FOLDER",
        help="also write one transparent PNG for each color; with SVG, one SVG",
    )
    add("--save-project", type=Path, metavar="FILE", help="also write a .quantizer project, for the window")
    add("--force", action="store_true", help="replace existing files")
    add("--json", action="store_true", help="print one line of JSON for each input")
    return parser
