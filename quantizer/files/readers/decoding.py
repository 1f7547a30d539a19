"""Pillow's decoders: cancellable, and read out in strips."""

import io
from typing import IO, Any

import numpy as np
from PIL import Image, ImageFile

from quantizer.base.job import Job
from quantizer.files.profiles import Samples
from quantizer.files.readers.raw_picture import Rows
from quantizer.files.strips import Bytes

_BLOCK_BYTES = 1 << 20
"""Read between two reports. After each block the decoder has to win the GIL back, which can take 5 ms."""


class _ReportingStream:
    """Turns a decoder's reads into progress, and so gives it places to be cancelled."""

    def __init__(self, stream: IO[bytes], job: Job) -> None:
        self._stream, self._job = stream, job
        position = stream.tell()
        self._length = max(1, stream.seek(0, io.SEEK_END))
        stream.seek(position)

    def read(self, size: int = -1) -> bytes:
        self._job.check()
        if size >= _BLOCK_BYTES:
            self._job.report(min(1, self._stream.tell() / self._length))
        return self._stream.read(size)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def load(image: ImageFile.ImageFile, job: Job) -> None:
    job.check()
    image.decodermaxblock = _BLOCK_BYTES
    if image.fp is not None:
        image.fp = _ReportingStream(image.fp, job)  # type: ignore[assignment]
    image.load()


class _BareData(ImageFile.ImageFile):
    """Compressed pixels with no header around them."""

    def __init__(self, data: bytes, mode: str, size: tuple[int, int], codec: str, arguments: tuple) -> None:
        self._layout = mode, size
        super().__init__(io.BytesIO(data))
        self.tile = [ImageFile._Tile(codec, (0, 0, *size), 0, arguments)]

    def _open(self) -> None:
        self._mode, self._size = self._layout


def decode(data: bytes, mode: str, size: tuple[int, int], codec: str, arguments: tuple, job: Job) -> Image.Image:
    image = _BareData(data, mode, size, codec, arguments)
    load(image, job)
    return image


def rows_of(image: Image.Image, mode: str | None = None) -> Rows:
    """The loaded image's rows, converted to `mode` if one is given."""

    def rows(top: int, bottom: int) -> Samples:
        # Not `image.crop`, which applies the host's pixel limit in place of ours.
        strip = image._new(image.im.crop((0, top, image.width, bottom)))
        if mode and mode != strip.mode:
            strip = strip.convert(mode)
        return np.asarray(strip).reshape(bottom - top, image.width, -1)

    return rows


def joined_bytes(high: Rows, low: Rows) -> Rows:
    """Pillow keeps one byte of each 16-bit color sample, so such pictures are decoded once for each byte."""
    return lambda top, bottom: high(top, bottom).astype(np.uint16) << 8 | low(top, bottom)


def look_up(table: Bytes, indices: Samples) -> Bytes:
    """`table[indices]` for (rows, width, 1) indices; `take` is several times faster."""
    return table.take(indices[..., 0], axis=0)


def unpremultiplied(samples: Samples) -> Samples:
    top = np.iinfo(samples.dtype).max
    alpha = samples[..., -1:].astype(np.uint32)
    straight = np.minimum((samples.astype(np.uint32) * top + alpha // 2) // np.maximum(alpha, 1), top)
    straight[..., -1:] = alpha
    return straight.astype(samples.dtype)
