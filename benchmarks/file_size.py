"""The bytes of saved files."""

import io
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.corpus import Corpus, load, save_png
from benchmarks.metrics import over
from benchmarks.peers import program
from benchmarks.reporting import header, row
from quantizer.base.arrays import Bytes
from quantizer.files.output_formats import FORMATS, encode
from quantizer.files.reading import decode_picture, open_picture

_LUMA = (0.299, 0.587, 0.114)


def _png_sizes(path: Path, k: int) -> tuple[int, int]:
    """Ours and theirs, for the picture that pngquant makes."""
    with tempfile.TemporaryDirectory() as folder:
        source = save_png(load(path), Path(folder, "source.png"), 1).read_bytes()
    command = [program("pngquant"), "--nofs", "--strip", str(k), "-"]
    theirs = subprocess.run(command, input=source, capture_output=True, check=True).stdout
    image = Image.open(io.BytesIO(theirs))
    image.apply_transparency()
    palette = np.array(image.getpalette("RGBA"), np.uint8).reshape(-1, 4)
    # Fitted palettes reach the encoder with the clear entry first, then from dark to light.
    order = np.lexsort((palette[:, :3] @ _LUMA, palette[:, 3] > 0))
    indices = np.argsort(order).astype(np.uint8)[np.asarray(image)]
    picture = decode_picture(theirs, path.name)
    ours = encode(palette[order], indices[None], FORMATS["png"], picture)
    if not np.array_equal(decode_picture(ours, path.name).frames, picture.frames):
        raise SystemExit(f"{path.name}: the two files differ in their pixels.")
    return len(ours), len(theirs)


def png(corpus: Corpus) -> None:
    header("pictures", "K", "our bytes", "pngquant's", "ratio", "worst file")
    for kind in ("kodak", "design"):
        for k in (16, 256):
            ours, theirs = np.array([_png_sizes(path, k) for path in corpus.paths(kind)]).T
            ratios = f"{ours.sum() / theirs.sum():.3f}", f"{(ours / theirs).max():.3f}"
            row(kind, k, f"{ours.sum():,}", f"{theirs.sum():,}", *ratios)


def _timeline(path: Path) -> Bytes:
    """What is on a white page every 10 ms, since a writer may merge frames that are alike."""
    picture = open_picture(path)
    shown = np.searchsorted(np.cumsum(picture.durations), np.arange(5, sum(picture.durations), 10))
    return np.stack([over(frame, 255) for frame in picture.frames])[shown]


def _size_and_error(source: Path, result: Path) -> tuple[int, float]:
    pairs = zip(_timeline(source), _timeline(result), strict=True)
    return result.stat().st_size, float(np.mean([((a.astype(int) - b) ** 2).sum(axis=2).mean() for a, b in pairs]))


def animation(corpus: Corpus) -> None:
    header(
        "file",
        "K",
        "bytes: ours, gifsicle",
        "squared error per pixel: ours, gifsicle",
        "ours in RGB",
        "our bytes at its error",
    )
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs, converted = (Path(folder, name) for name in ("ours.gif", "theirs.gif", "source.gif"))

        def reduce(source: Path, target: Path, *flags: str) -> None:
            command = [program("quantizer-cli"), str(source), "--force", "-o", str(target), *flags]
            subprocess.run(command, capture_output=True, check=True)

        for path in corpus.paths("animation"):
            if len(open_picture(path).frames) == 1:
                continue
            source = path
            if path.suffix != ".gif":
                # gifsicle reads only GIF, so both start from one.
                reduce(path, source := converted, "-k", "256")
            for k in ("16", "64"):
                gifsicle = [program("gifsicle"), "-O3", "--colors", k, str(source), "-o", str(theirs)]
                subprocess.run(gifsicle, capture_output=True, check=True)
                their_size, their_error = _size_and_error(source, theirs)
                reduce(source, ours, "-k", k)
                size, error = _size_and_error(source, ours)
                reduce(source, ours, "-k", k, "--space", "rgb")
                sizes = f"{size:,}, {their_size:,} ({size / their_size:.2f}×)"
                rgb_error = _size_and_error(source, ours)[1]
                # The fewest colors whose error is still no higher than gifsicle's.
                too_few, enough, matched = 1, int(k), size
                while enough - too_few > 1:
                    reduce(source, ours, "-k", str(middle := (too_few + enough) // 2))
                    trial_size, trial_error = _size_and_error(source, ours)
                    if trial_error <= their_error:
                        enough, matched = middle, trial_size
                    else:
                        too_few = middle
                at_its_error = f"{matched:,} with K={enough} ({matched / their_size:.2f}×)"
                row(path.name, k, sizes, f"{error:.1f}, {their_error:.1f}", f"{rgb_error:.1f}", at_its_error)
