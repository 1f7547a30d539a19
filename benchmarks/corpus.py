"""The pictures that we and the peers both get."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

import quantizer
from quantizer.base.arrays import Bytes

_SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".gif", ".apng")


def load(path: Path) -> Bytes:
    return quantizer.open_picture(path).pixels


def megapixels(pixels: Bytes) -> float:
    return pixels.shape[0] * pixels.shape[1] / 1e6


def resized(pixels: Bytes, wanted_megapixels: float) -> Bytes:
    scale = (wanted_megapixels / megapixels(pixels)) ** 0.5
    size = round(pixels.shape[1] * scale), round(pixels.shape[0] * scale)
    return np.asarray(Image.fromarray(pixels).resize(size, Image.Resampling.LANCZOS))


def save_png(pixels: Bytes, path: Path, level: int = 6) -> Path:
    Image.fromarray(pixels).save(path, compress_level=level)
    return path


@dataclass(frozen=True)
class Corpus:
    root: Path

    def paths(self, kind: str) -> list[Path]:
        """The pictures in the folder of that name, or without one, in the root."""
        folder = self.root / kind if (self.root / kind).is_dir() else self.root
        paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in _SUFFIXES)
        if not paths:
            raise SystemExit(f"There are no pictures in {folder}.")
        return paths

    def drawings(self) -> list[Path]:
        paths = sorted((self.root / "vector").glob("*.svg"))
        if not paths:
            raise SystemExit(f"There are no drawings in {self.root / 'vector'}.")
        return paths

    def large(self) -> list[Bytes]:
        """The two largest photos, after the smaller of them at 2 megapixels."""
        paths = sorted(self.paths("large"), key=lambda path: path.stat().st_size)[-2:]
        photos = sorted(map(load, paths), key=megapixels)
        return [resized(photos[0], 2), *photos]
