"""Enlarged pixel art against its true cells, what sprites cost, and contact sheets to look at."""

import io
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from scipy.ndimage import gaussian_filter

from benchmarks.corpus import Corpus, load, megapixels, resized
from benchmarks.reporting import header, median_seconds, ms, row, seconds
from quantizer.base.arrays import Bytes
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.analysis.pixel_grid import find_grid
from quantizer.engine.pipeline import Pipeline
from quantizer.files.palettes import BUILT_IN_PALETTES
from quantizer.files.picture import Picture
from quantizer.workflow.presets import find_start

_CROPS, _SEED = 40, 2024
"""The grid finder was tuned on crops of other seeds."""
_TILE = 192
_SHEETS = {
    "flat": ("flat_gopher_character1", "flat_gopher_scene12", "flat_gopher_scene22", "emoji_noto_fire", "painted_cllm"),
    "photos": ("kodim23", "kodim04", "kodim19", "portrait_4", "portrait_7"),
}


def blown_up(cells: Bytes, random: np.random.Generator, uneven: bool) -> Bytes:
    """Enlarged by no whole number, softened and saved as a JPEG. `uneven` cells are as generators draw them."""
    step = random.uniform(5, 14)

    def places(count: int) -> np.ndarray:
        borders = np.cumsum(step * (1 + uneven * random.uniform(-0.12, 0.12, count)))
        return np.searchsorted(borders, np.arange(int(borders[-1])) + 0.5)

    pixels = cells[places(len(cells))][:, places(cells.shape[1])].astype(float)
    pixels = gaussian_filter(pixels, random.uniform(0.5, 1.1), axes=(0, 1))
    blotches = gaussian_filter(random.normal(size=(*pixels.shape[:2], 1)), 10, axes=(0, 1))
    image = Image.fromarray(np.clip(np.rint(pixels + uneven * 2 * blotches / blotches.std()), 0, 255).astype(np.uint8))
    image.save(saved := io.BytesIO(), "JPEG", quality=int(random.integers(70, 95)))
    return np.asarray(Image.open(saved))


def cells_right(cells: Bytes, result: Bytes) -> float:
    """The percentage of cells within 24 levels of their color; 0 for a result of another size."""
    if result.shape[:2] != cells.shape[:2]:
        return 0
    return 100 * (np.abs(result[..., :3].astype(int) - cells).max(-1) <= 24).mean()


def _tile_sets(corpus: Corpus) -> list[Bytes]:
    """On white."""
    images = [Image.fromarray(load(path)) for path in corpus.paths("design") if "tileset" in path.name]
    if not images:
        raise SystemExit("There is no picture with 'tileset' in its name.")
    flat = (Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA")) for image in images)
    return [np.asarray(image.convert("RGB")) for image in flat]


def _crops(sets: list[Bytes], random: np.random.Generator) -> Iterator[Bytes]:
    """Of 24 to 64 cells a side, and four colors or more."""
    while True:
        tiles, (height, width) = sets[random.integers(len(sets))], random.integers(24, 65, 2)
        top, left = random.integers(len(tiles) - height), random.integers(tiles.shape[1] - width)
        if _colors(crop := tiles[top : top + height, left : left + width]) >= 4:
            yield crop


def _colors(pixels: Bytes) -> int:
    return len(np.unique(pixels.reshape(-1, pixels.shape[-1]), axis=0))


def _sprite(pixels: Bytes, **changes: object) -> Bytes:
    start = find_start(Picture(pixels[None], "art"), Job(), "sprite")
    result = start.pipeline.run(Settings(**start.changes | changes), Job())
    return result.palette[result.indices[0]]


def _proper_pixel_art(pixels: Bytes) -> Bytes:
    from proper_pixel_art import pixelate

    return np.asarray(pixelate(Image.fromarray(pixels)).image.convert("RGB"))


def grids(corpus: Corpus) -> None:
    header("grid", "tool", "cells right", "right size", "worst of the right size", "colors for each true one", "time")
    sets = _tile_sets(corpus)
    for uneven in (False, True):
        random = np.random.default_rng(_SEED + uneven)
        pairs = [(cells, blown_up(cells, random, uneven)) for cells in islice(_crops(sets, random), _CROPS)]
        for name, tool in (("Sprite", _sprite), ("proper-pixel-art", _proper_pixel_art)):
            tool(pairs[0][1])
            results: list[Bytes] = []
            taken = seconds(lambda: results.extend(tool(pixels) for _, pixels in pairs))  # noqa: B023
            scores = np.array([cells_right(cells, result) for (cells, _), result in zip(pairs, results, strict=True)])
            colors = [_colors(result) / _colors(cells) for (cells, _), result in zip(pairs, results, strict=True)]
            worst = f"{scores[scores > 0].min():.1f}%" if scores.any() else "none"
            figures = f"{scores.mean():.1f}%", f"{np.count_nonzero(scores)} of {_CROPS}", worst
            row("uneven" if uneven else "even", name, *figures, f"{np.median(colors):.1f}", ms(taken / _CROPS))
    paths = [path for kind in ("kodak", "design", "real", "large", "portraits") for path in corpus.paths(kind)]
    found = [path.name for path in paths if find_grid(load(path)[None], Job())]
    print(f"\nOf {len(paths)} other pictures, these have a grid: {', '.join(found) or 'none'}.")


def cost(corpus: Corpus) -> None:
    """Each step alone, beside a smooth resize to the same size."""
    header("picture", "megapixels", "step", "time", "smooth")
    tiles, photo = _tile_sets(corpus)[0][:148, :148], corpus.large()[1]
    flat = load(next(path for path in corpus.paths("design") if path.name.startswith("flat_")))
    for size in (2, 8):
        side = round(1000 * size**0.5)
        art = np.asarray(Image.fromarray(tiles).resize((side, side), Image.Resampling.BICUBIC))
        for name, pixels, step, options in (
            ("pixel art", art, "snap", {"snap": True}),
            *(("flat art", resized(flat, size), f"crisp to {width}", {"width": width}) for width in (64, 640)),
            *(("photo", resized(photo, size), f"crisp to {width}", {"width": width}) for width in (64, 640)),
        ):
            settings = Settings(resample="crisp", **options)
            width = Pipeline(pixels[None]).resized(settings, Job()).shape[2]
            runs = (partial(_resize, pixels, each) for each in (settings, Settings(width=width)))
            row(name, f"{megapixels(pixels):.0f}", step, *(ms(median_seconds(run, 3)) for run in runs))


def _resize(pixels: Bytes, settings: Settings) -> None:
    Pipeline(pixels[None]).resized(settings, Job())


def contact_sheets(corpus: Corpus) -> None:
    """Smooth beside crisp, at 32 and 64 pixels, in the picture's own colors and in PICO-8's."""
    paths = {path.stem: path for kind in ("design", "real", "kodak", "portraits") for path in corpus.paths(kind)}
    palettes = {"own": {}, "PICO-8": {"palette": BUILT_IN_PALETTES["pico-8"].colors}}
    columns = [(side, colors, way) for side in (32, 64) for colors in palettes for way in ("smooth", "crisp")]
    folder = Path(tempfile.mkdtemp(prefix="sprites-"))
    for title, names in _SHEETS.items():
        sheet = Image.new("RGB", (_TILE * (len(columns) + 1), _TILE * len(names) + 20), "#9fb09f")
        for column, words in enumerate(columns, 1):
            ImageDraw.Draw(sheet).text((column * _TILE + 4, 4), " ".join(map(str, words)), "black")
        for line, name in enumerate(names):
            pixels = load(paths[name])
            start = find_start(Picture(pixels[None], name), Job(), "sprite")
            tiles = [Image.fromarray(pixels).convert("RGBA")]
            tiles[0].thumbnail((_TILE, _TILE))
            for side, colors, way in columns:
                changes = start.changes | palettes[colors] | {"width": side, "height": side, "resample": way}
                result = start.pipeline.run(Settings(**changes), Job())
                zoom = _TILE // side
                tiles.append(Image.fromarray(result.palette[result.indices[0]].repeat(zoom, 0).repeat(zoom, 1)))
            for column, tile in enumerate(tiles):
                sheet.paste(tile, (column * _TILE, 20 + line * _TILE), tile)
        sheet.save(folder / f"{title}.png")
        print(folder / f"{title}.png")
