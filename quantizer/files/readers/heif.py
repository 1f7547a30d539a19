"""AVIF and HEIC, which share their container."""

import contextlib
import importlib
import io
import struct
from collections.abc import Iterator
from typing import IO

from PIL import ImageFile

from quantizer.base.job import Job
from quantizer.files.readers import metadata
from quantizer.files.readers.common import source_from
from quantizer.files.readers.raw_picture import RawPicture, Unreadable, check_size

_BOX_SEARCH_BYTES = 1 << 18
_HEIC_DECODERS = ("pillow_heif", "pi_heif")
"""The first is newer, but its wheels hold a GPL encoder, so only users themselves install it."""
_MOST_PLAYS = 0xFFFF


def read_avif(stream: IO[bytes], job: Job) -> RawPicture:
    from PIL import AvifImagePlugin

    if not AvifImagePlugin.SUPPORTED:
        raise Unreadable("is an AVIF picture, and this Pillow was built without AVIF. Export it as PNG first.")
    plays = _plays(stream)
    boxes = _leading_boxes(stream)
    image = AvifImagePlugin.AvifImageFile(stream)
    source = _with_box_metadata(source_from(image, job, image.n_frames), image, boxes)
    source.plays = plays
    return source


def read_heic(stream: IO[bytes], job: Job) -> RawPicture:
    for name in _HEIC_DECODERS:
        with contextlib.suppress(ImportError):
            decoder = importlib.import_module(name)
            break
    else:
        raise Unreadable(
            "is a HEIC photo, and this installation has no decoder for it. "
            "Open it in Photos or Preview, and export it as JPEG or PNG."
        )
    boxes = _leading_boxes(stream)
    image = decoder.HeifImageFile(stream)
    source = _with_box_metadata(source_from(image, job), image, boxes)
    if image.n_frames > 1:
        source.notes.append(f"Only the main one of {image.n_frames} pictures in the file is used.")
    return source


def _leading_boxes(stream: IO[bytes]) -> bytes:
    """The start of the file, up to its pixel data."""
    stream.seek(0)
    boxes = stream.read(_BOX_SEARCH_BYTES).partition(b"mdat")[0]
    stream.seek(0)
    if len(extent := boxes.partition(b"\0\0\0\x14ispe")[2][4:12]) == 8:
        check_size(*struct.unpack(">II", extent))
    return boxes


def _with_box_metadata(source: RawPicture, image: ImageFile.ImageFile, boxes: bytes) -> RawPicture:
    metadata.apply_exif(source, image.info.get("exif"))
    if not source.profile and len(code_points := boxes.partition(b"colrnclx")[2][:4]) == 4:
        source.profile = None
        metadata.apply_code_points(source, *struct.unpack(">HH", code_points))
    return source


def _plays(stream: IO[bytes]) -> int:
    """A track's edit list says whether it repeats, and then it does so for as long as the track lasts."""
    header, edits = _box(stream, b"moov", b"trak", b"tkhd"), _box(stream, b"moov", b"trak", b"edts", b"elst")
    if len(header) < 36 or len(edits) < 16:
        return 0  # Browsers loop a file that does not say.
    if not edits[3] & 1:
        return 1
    total, once = int.from_bytes(header[28:36] if header[0] else header[20:24]), edits[8 : 16 if edits[0] else 12]
    plays = -(-total // max(1, int.from_bytes(once)))
    # A track that never ends has the longest duration that fits.
    return plays if plays <= _MOST_PLAYS and total != 0xFFFFFFFF else 0


def _box(stream: IO[bytes], *path: bytes) -> bytes:
    """The first bytes in the first box along the path; none if it is missing."""
    span = 0, stream.seek(0, io.SEEK_END)
    for wanted in path:
        span = next((inner for kind, inner in _children(stream, *span) if kind == wanted), (0, 0))
    stream.seek(span[0])
    return stream.read(min(span[1] - span[0], 64))


def _children(stream: IO[bytes], start: int, end: int) -> Iterator[tuple[bytes, tuple[int, int]]]:
    while start + 8 <= end:
        stream.seek(start)
        length, kind, long_length = struct.unpack(">I4sQ", stream.read(16).ljust(16, b"\0"))
        head, length = (16, long_length) if length == 1 else (8, length or end - start)
        if not head <= length <= end - start:
            return
        yield kind, (start + head, start + length)
        start += length
