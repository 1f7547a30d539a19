"""JPEG, which opens without its end mark if nothing else is missing."""

import contextlib
import io
import re
import struct
import zlib
from typing import IO, Any

from quantizer.base.job import Job
from quantizer.files.readers import metadata
from quantizer.files.readers.common import source_from
from quantizer.files.readers.decoding import load, rows_of
from quantizer.files.readers.raw_picture import RawPicture, unsupported
from quantizer.files.strips import strips

_END = b"\xff\xd9"
_SEGMENT = re.compile(rb"\xff([\xc0-\xcf\xda-\xfe])")
_SCAN, _PROGRESSIVE_FRAMES = b"\xda", (b"\xc2", b"\xca")
_JUNK = (b"\xdb\x6d\xb6" * 32, b"\x77" * 96)
"""Unlike the zeros that the decoder makes up. One kind alone may happen to decode as they do."""
_FIRST_RESTART = 0xD0
_PICTURE_LIST = 0xB002


def read(stream: IO[bytes], job: Job, least_side: int | None = None) -> RawPicture:
    """With `least_side` the decoder may skip detail, down to that many pixels on the longer side."""
    image = _open(stream)
    if least_side:
        image.draft(None, tuple(max(1, least_side * side // max(image.size)) for side in image.size))
    try:
        source = source_from(image, job)
    except OSError as error:
        if "truncated" not in str(error):
            raise
        stream.seek(0)
        image = _open_without_end(stream.read().rstrip(b"\xff"), job.part(1, 1))
        source = source_from(image, job.part(1, 1))
    if units_per_inch := {1: 1, 2: 2.54}.get(image.info.get("jfif_unit", 0)):
        across, down = image.info["jfif_density"]
        source.dpi = metadata.valid_dpi(across, down, units_per_inch)
    metadata.apply_exif(source, image.info.get("exif"))
    metadata.apply_exif_color_space(source, image.info.get("exif"))
    # Pillow keeps the list of pictures to itself in an Ultra HDR file.
    with contextlib.suppress(SyntaxError, TypeError, LookupError, ValueError, struct.error):
        if any("Thumbnail" not in entry["Attribute"]["MPType"] for entry in image._getmp()[_PICTURE_LIST][1:]):
            source.notes.append("Only the main picture is used; the file also holds an HDR gain map or other views.")
    return source


def _open(stream: IO[bytes]) -> Any:
    from PIL import JpegImagePlugin

    try:
        return JpegImagePlugin.JpegImageFile(stream)
    except SyntaxError as error:
        if "-bit layers" in str(error):
            raise unsupported("a JPEG with more than 8 bits for each channel") from error
        raise


def _open_without_end(data: bytes, job: Job) -> Any:
    """Given an end mark, the decoder makes up whatever is missing. Nothing is, if more data changes nothing."""

    def decoded(filler: bytes) -> tuple[Any, list[int]]:
        image = _open(io.BytesIO(data + filler + _END))
        load(image, job)
        return image, [zlib.crc32(rows_of(image)(*band).data) for band in strips(image.height, image.width)]

    # A decoder that waits for the next restart mark would skip junk alone.
    restarts = len(re.findall(rb"\xff[\xd0-\xd7]", data.rpartition(b"\xff" + _SCAN)[2]))
    with_junk = [decoded(junk + bytes([0xFF, _FIRST_RESTART + restarts % 8]) + junk)[1] for junk in _JUNK]
    image, checksums = decoded(b"")
    if any(other != checksums for other in with_junk) or not _has_every_scan(data, len(image.getbands())):
        raise EOFError
    return image


def _has_every_scan(data: bytes, components: int) -> bool:
    """Whether the scans bring all 64 coefficients of each component down to their last bit."""
    finished: set[tuple[int, int]] = set()
    place, progressive = 0, False
    while segment := _SEGMENT.search(data, place):
        place = segment.end() + int.from_bytes(data[segment.end() : segment.end() + 2])
        progressive |= segment[1] in _PROGRESSIVE_FRAMES
        if segment[1] == _SCAN and place < len(data):
            first, last, bits = data[place - 3 : place] if progressive else (0, 63, 0)
            if not bits & 15:
                scanned = data[segment.end() + 3 : place - 3 : 2]
                finished.update((component, term) for component in scanned for term in range(first, last + 1))
    return len(finished) >= 64 * components
