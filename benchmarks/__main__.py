"""Quantizer against its peers, in one run. Prints Markdown tables; docs/benchmarks.md explains them."""

import argparse
import importlib
from pathlib import Path

from benchmarks.corpus import Corpus

# Each part's module and function.
PARTS = {
    "photos": "quality.photos",
    "design": "quality.design",
    "flat-art": "flat_art.edges",
    "flat-art-cost": "flat_art.cost",
    "real-art": "worn_art.real",
    "worn-art": "worn_art.worn",
    "posters": "posters.simplifying",
    "poster-speed": "posters.speed",
    "tracing": "posters.tracing",
    "vivid": "few_colors.vivid",
    "fitted": "few_colors.fitted",
    "sheets": "few_colors.contact_sheets",
    "lettering": "posters.lettering",
    "tracing-speed": "posters.tracing_speed",
    "grids": "sprites.grids",
    "sprite-cost": "sprites.cost",
    "sprite-sheets": "sprites.contact_sheets",
    "wcss": "wcss.against_scikit_learn",
    "speed": "speed.against_imagequant",
    "slowest": "speed.slowest",
    "octree": "speed.against_octree",
    "options": "speed.options",
    "process": "processes.one_large_picture",
    "batch": "processes.batch",
    "growth": "processes.growth",
    "png": "file_size.png",
    "animation": "file_size.animation",
    "window": "window.responsiveness",
    "drag": "window.dragging",
    "soak": "window.soak",
    "launch": "launch.launches",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("folder", type=Path, help="pictures, or folders of them named as in docs/benchmarks.md")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), metavar="PART", help=", ".join(PARTS))
    arguments = parser.parse_args()
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is not a folder.")
    for name in arguments.only:
        module, function = PARTS[name].split(".")
        print(f"\n## {name}", flush=True)
        getattr(importlib.import_module(f"benchmarks.{module}"), function)(Corpus(arguments.folder.resolve()))


if __name__ == "__main__":
    main()
