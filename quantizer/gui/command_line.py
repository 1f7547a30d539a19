"""`quantizer [IMAGE]`. Help and the version are answered before Qt loads."""

import argparse
import gc
import os
from collections.abc import Sequence
from pathlib import Path

from quantizer import __version__
from quantizer.base.paths import expand_wildcards, reachable


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="quantizer", description="Reduce a picture to K colors.", allow_abbrev=False)
    parser.add_argument(
        "images", nargs="*", type=Path, metavar="IMAGE", help="a picture or project to open; several make a batch"
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    images = [reachable(path) for path in expand_wildcards(parser.parse_args(argv).images)]
    # Our matrices are tiny, and BLAS's idle threads would spin on the cores that we need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage. The application collects in its own way.
    gc.disable()

    from quantizer.gui.application import run

    return run(images)
