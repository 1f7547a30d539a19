"""GIF. The blocks are read here, because Pillow's reader loses transparency that first appears in a later
frame and ends a cut-short animation without a word."""

import struct
from collections.abc import Iterator
from typing import IO, NamedTuple

import numpy as np

from quantizer.base.job import Job
from quantizer.files.readers.compositing import Disposal, Patch, play
from quantizer.files.readers.decoding import decode, look_up, rows_of
from quantizer.files.readers.raw_picture import Frame, IndexedRows, RawPicture, Rows, check_size
from quantizer.files.strips import Bytes, join

_DISPOSALS = {2: Disposal.ERASE, 3: Disposal.RESTORE, 4: Disposal.RESTORE}
"""Some early programs wrote 4 for 3, and browsers accept it."""
_CONTROL, _APPLICATION = b"\xf9", b"\xff"
_NO_CONTROL = bytes(4)
_GRAYS = bytes(level for level in range(256) for _ in range(3))


class _Image(NamedTuple):
    box: tuple[int, int, int, int]
    control: bytes
    colors: bytes
    interlaced: bool
    code_size: int
    data: bytes


def read(stream: IO[bytes], job: Job) -> RawPicture:
    width, height, flags = struct.unpack("<6xHHB2x", _take(stream, 13))
    check_size(max(1, width), max(1, height))
    global_colors = _color_table(stream, flags) or _GRAYS
    images: list[_Image] = []
    control, plays, profile = _NO_CONTROL, 1, None
    while (marker := stream.read(1)) not in (b";", b""):
        job.check()
        if marker == b",":
            left, top, image_width, image_height, flags = struct.unpack("<4HB", _take(stream, 9))
            if not images:
                # Browsers grow the canvas to hold the first frame.
                width, height = max(width, left + image_width), max(height, top + image_height)
            check_size(width, height, len(images) + 1)
            check_size(max(1, image_width), max(1, image_height))
            colors = _color_table(stream, flags) or global_colors
            code_size = _take(stream, 1)[0]
            data = join(bytes([len(block)]) + block for block in _blocks(stream))
            box = left, top, image_width, image_height
            images.append(_Image(box, control, colors, bool(flags & 0x40), code_size, data))
            control = _NO_CONTROL
        elif marker == b"!":
            label, (first, *others) = _take(stream, 1), list(_blocks(stream)) or [b""]
            if label == _CONTROL and len(first) >= 4:
                control = first[:4]
            elif label == _APPLICATION and first in (b"NETSCAPE2.0", b"ANIMEXTS1.0"):
                for repeats in (int.from_bytes(block[1:3], "little") for block in others if block[0] == 1):
                    plays = repeats + 1 if repeats else 0
            elif label == _APPLICATION and first == b"ICCRGBG1012":
                profile = b"".join(others)
        elif marker != b"\0":
            break  # Browsers, too, play what came before.
    if not images or (marker != b";" and control is not _NO_CONTROL):
        raise EOFError
    size = width, height
    source = RawPicture(size, play(size, (_patch(image, job) for image in images), job), len(images))
    if len(images) == 1 and images[0].box == (0, 0, *size):
        # Played on a canvas, the clear pixels would lose the color that they hide.
        table, indices = _table(images[0]), _indices(images[0], job)
        source.frames = [Frame(lambda top, bottom: look_up(table, indices(top, bottom)))]
        source.indexed = IndexedRows(table[: len(images[0].colors) // 3], indices)
    source.has_alpha, source.plays, source.profile = True, plays, profile
    if marker != b";":
        source.notes.append("The file has no end mark, so frames may be missing.")
    return source


def _take(stream: IO[bytes], length: int) -> bytes:
    data = stream.read(length)
    if len(data) < length:
        raise EOFError
    return data


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    while length := _take(stream, 1)[0]:
        yield _take(stream, length)


def _color_table(stream: IO[bytes], flags: int) -> bytes:
    return _take(stream, 6 << (flags & 7)) if flags & 0x80 else b""


def _table(image: _Image) -> Bytes:
    table = np.full((256, 4), 255, np.uint8)
    table[:, :3] = np.frombuffer(image.colors.ljust(768, b"\0"), np.uint8).reshape(256, 3)
    if image.control[0] & 1:
        table[image.control[3], 3] = 0
    return table


def _indices(image: _Image, job: Job) -> Rows:
    return rows_of(decode(image.data, "L", image.box[2:], "gif", (image.code_size, image.interlaced, -1), job))


def _patch(image: _Image, job: Job) -> Patch:
    flags, delay = struct.unpack("<BHx", image.control)
    table, disposal = _table(image), _DISPOSALS.get(flags >> 2 & 7, Disposal.KEEP)
    left, top, width, height = image.box
    if not width or not height:
        return Patch(lambda top, bottom: table[None, :0], left, top, 0, 0, True, disposal, 10.0 * delay)
    rows = _indices(image, job.part(0, 0))
    return Patch(lambda top, bottom: look_up(table, rows(top, bottom)), *image.box, True, disposal, 10.0 * delay)
