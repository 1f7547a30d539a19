"""`quantizer [IMAGE]`. Help and the version are answered before Qt loads."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from quantizer import __version__


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="quantizer", description="Reduce a picture to K colors.", allow_abbrev=False)
    parser.add_argument(
        "images", nargs="*", type=Path, metavar="IMAGE", help="a picture or project to open; several make a batch"
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    images = parser.parse_args(argv).images

    from quantizer.gui.application import run

    return run(images)
