"""PNG and APNG.

The chunks are read here, and Pillow only decodes the pixels: its own reader skips the checksums of pixel
data, drops half of each 16-bit color sample, and blends soft frames wrongly.
"""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, NamedTuple

import numpy as np

from quantizer.base.job import Job
from quantizer.base.parallel import spans
from quantizer.files.profiles import Samples
from quantizer.files.readers import metadata
from quantizer.files.readers.compositing import Disposal, Patch, play
from quantizer.files.readers.decoding import decode, joined_bytes, look_up, rows_of
from quantizer.files.readers.raw_picture import Frame, IndexedRows, RawPicture, Rows, check_size, damaged, unsupported
from quantizer.files.strips import Bytes, join

SIGNATURE = b"\x89PNG\r\n\x1a\n"

_GRAY, _RGB, _INDEXED, _GRAY_ALPHA, _RGBA = 0, 2, 3, 4, 6
_LAYOUTS = {
    (_GRAY, 1): ("L", "1"),
    (_GRAY, 2): ("L", "L;2"),
    (_GRAY, 4): ("L", "L;4"),
    (_GRAY, 8): ("L", "L"),
    (_GRAY, 16): ("LA", "LA"),
    (_RGB, 8): ("RGB", "RGB"),
    (_RGB, 16): ("RGB", "RGB;16B"),
    (_INDEXED, 1): ("P", "P;1"),
    (_INDEXED, 2): ("P", "P;2"),
    (_INDEXED, 4): ("P", "P;4"),
    (_INDEXED, 8): ("P", "P"),
    (_GRAY_ALPHA, 8): ("LA", "LA"),
    (_GRAY_ALPHA, 16): ("RGBA", "RGBA"),
    (_RGBA, 8): ("RGBA", "RGBA"),
    (_RGBA, 16): ("RGBA", "RGBA;16B"),
}
"""Pillow's mode and raw mode for each color type and depth. 16-bit gray is read as twice the channels."""
_NEEDED = (b"IHDR", b"PLTE", b"IDAT", b"IEND", b"tRNS", b"acTL", b"fcTL", b"fdAT")
_OPTIONAL = (b"iCCP", b"sRGB", b"gAMA", b"cHRM", b"cICP", b"pHYs", b"eXIf")
_LARGEST_PROFILE = 1 << 25
_READ_BYTES = 1 << 22
_INFLATE_BYTES = 1 << 14
"""Deflate expands a thousandfold at most."""
_CHANNELS = {_GRAY: 1, _RGB: 3, _INDEXED: 1, _GRAY_ALPHA: 2, _RGBA: 4}
_ADAM7_PASSES = [
    (0, 0, 8, 8),
    (4, 0, 8, 8),
    (0, 4, 4, 8),
    (2, 0, 4, 4),
    (0, 2, 2, 4),
    (1, 0, 2, 2),
    (0, 1, 1, 2),
]
"""The first column and row of each, and the steps between its columns and rows."""


class _Header(NamedTuple):
    width: int
    height: int
    depth: int
    color_type: int
    compression: int
    filtering: int
    interlace: int


@dataclass
class _Contents:
    header: _Header
    chunks: dict[bytes, bytes] = field(default_factory=dict)
    still: list[bytes] = field(default_factory=list)
    frames: list[tuple[bytes, list[bytes]]] = field(default_factory=list)
    """The control chunk and the pixel data of each frame."""
    notes: list[str] = field(default_factory=list)


def read(stream: IO[bytes], job: Job) -> RawPicture:
    contents = _read_contents(stream, job)
    header, chunks = contents.header, contents.chunks
    size = header.width, header.height
    is_gray = header.color_type in (_GRAY, _GRAY_ALPHA)
    if contents.frames and (len(contents.frames) > 1 or contents.frames[0][1] is not contents.still):
        check_size(*size, len(contents.frames))
        frames = play(size, _patches(contents, job), job)
        source = RawPicture(size, map(_as_gray, frames) if is_gray else frames, len(contents.frames), has_alpha=True)
        source.plays = int.from_bytes(chunks[b"acTL"][4:8])
    else:
        stored = _decode(contents, contents.still, size, job)
        source = RawPicture(size, [Frame(_colors(contents, stored))])
        source.has_alpha = header.color_type in (_GRAY_ALPHA, _RGBA) or b"tRNS" in chunks
        if header.color_type == _INDEXED and not _has_narrow_range(chunks):
            source.indexed = IndexedRows(_table(chunks)[: len(chunks[b"PLTE"]) // 3], stored)
    source.model = "GRAY" if is_gray else "RGB"
    source.notes += contents.notes
    if len(density := chunks.get(b"pHYs", b"")) == 9 and density[8] == 1:
        source.dpi = metadata.dpi_from_meters(*struct.unpack(">IIx", density))
    metadata.apply_exif(source, chunks.get(b"eXIf"))
    _apply_color_chunks(source, chunks)
    return source


def _chunks(stream: IO[bytes], job: Job) -> Iterator[tuple[bytes, list[bytes], bool]]:
    """Each chunk's type, its data in parts, and whether its checksum is right."""
    kind = b""
    while kind != b"IEND":
        head = stream.read(8)
        if len(head) < 8:
            raise EOFError
        length, kind = struct.unpack(">I4s", head)
        parts, checksum = [], zlib.crc32(kind)
        while length:
            job.check()
            if not (part := stream.read(min(length, _READ_BYTES))):
                raise EOFError
            parts.append(part)
            checksum = zlib.crc32(part, checksum)
            length -= len(part)
        if len(stored := stream.read(4)) < 4:
            raise EOFError
        yield kind, parts, checksum == int.from_bytes(stored)


def _read_contents(stream: IO[bytes], job: Job) -> _Contents:
    if stream.read(8) != SIGNATURE:
        raise damaged("its PNG signature is wrong")
    chunks = _chunks(stream, job)
    kind, parts, intact = next(chunks)
    if kind == b"CgBI":
        raise unsupported("a PNG in the private form of iOS apps")
    if kind != b"IHDR" or not intact:
        raise damaged("its PNG header is missing or fails its checksum")
    header = _Header(*struct.unpack(">II5B", b"".join(parts)))
    if (header.color_type, header.depth) not in _LAYOUTS or header[4:] not in ((0, 0, 0), (0, 0, 1)):
        raise damaged("its PNG header holds impossible values")
    check_size(header.width, header.height)
    contents = _Contents(header)
    for kind, parts, intact in chunks:
        _take_chunk(contents, kind, parts, intact)
    if not contents.still:
        raise damaged("it holds no pixel data")
    if b"acTL" in contents.chunks and len(contents.frames) < int.from_bytes(contents.chunks[b"acTL"][:4]):
        contents.notes.append("Some frames of the animation are missing from the file.")
    return contents


def _take_chunk(contents: _Contents, kind: bytes, parts: list[bytes], intact: bool) -> None:
    animated = b"acTL" in contents.chunks
    if kind in _NEEDED and not intact:
        raise damaged("its PNG data fails its checksum")
    if not kind.isalpha() or (kind[:1].isupper() and kind not in _NEEDED):
        raise ValueError("an unknown chunk that may not be skipped")
    if not intact:
        if kind in _OPTIONAL:
            contents.notes.append(f"The {kind.decode()} data in the file is damaged and was ignored.")
    elif kind == b"IDAT":
        contents.still += parts
    elif kind == b"fcTL" and animated:
        # The still picture is the first frame only if a control chunk comes before it.
        contents.frames.append((b"".join(parts), [] if contents.still else contents.still))
    elif kind == b"fdAT" and animated:
        contents.frames[-1][1].extend([parts[0][4:], *parts[1:]])
    elif kind == b"acTL":
        contents.chunks[kind] = parts[0]
        check_size(contents.header.width, contents.header.height, max(1, int.from_bytes(parts[0][:4])))
    elif kind in _NEEDED or kind in _OPTIONAL:
        contents.chunks.setdefault(kind, b"".join(parts))


def _patches(contents: _Contents, job: Job) -> Iterator[Patch]:
    for control, data in contents.frames:
        width, height, left, top, delay, per_second, disposal, blends = struct.unpack(">4x4I2H2B", control)
        if left + width > contents.header.width or top + height > contents.header.height:
            raise ValueError("a frame lies outside the picture")
        rows = _colors(contents, _decode(contents, data, (width, height), job.part(0, 0)))
        duration = 1000 * delay / (per_second or 100)
        yield Patch(rows, left, top, width, height, bool(blends), Disposal(disposal), duration)


def _decode(contents: _Contents, parts: list[bytes], size: tuple[int, int], job: Job) -> Rows:
    header = contents.header
    mode, raw_mode = _LAYOUTS[header.color_type, header.depth]
    data = join(parts)
    parts.clear()

    def decode_as(raw_mode: str, job: Job) -> Rows:
        image = decode(data, "1" if raw_mode == "1" else mode, size, "zip", (raw_mode, header.interlace), job)
        # Pillow leaves rows at zero when the data ends early, so only then is it worth counting.
        if header.interlace or not rows_of(image)(size[1] - 1, size[1]).any():
            _require_all_rows(data, size, header, job)
        return rows_of(image, mode)

    if raw_mode.endswith(";16B"):
        return joined_bytes(decode_as(raw_mode, job.part(0, 0.5)), decode_as(f"{mode};16L", job.part(0.5, 1)))
    return _as_sixteen_bits(decode_as(raw_mode, job)) if header.depth == 16 else decode_as(raw_mode, job)


def _colors(contents: _Contents, stored: Rows) -> Rows:
    header, chunks, rows = contents.header, contents.chunks, stored
    if header.color_type == _INDEXED:
        rows = _through_table(stored, _table(chunks))
    elif b"tRNS" in chunks and header.color_type in (_GRAY, _RGB):
        rows = _with_color_key(stored, chunks[b"tRNS"], header)
    return _in_full_range(rows) if _has_narrow_range(chunks) else rows


def _as_gray(frame: Frame) -> Frame:
    """Frames are played in RGBA, which a gray profile does not fit."""
    return frame._replace(rows=lambda top, bottom: frame.rows(top, bottom)[..., ::3])


def _has_narrow_range(chunks: dict[bytes, bytes]) -> bool:
    return chunks.get(b"cICP", b"")[3:] == b"\0"


def _in_full_range(rows: Rows) -> Rows:
    """Video puts black at 16 and white at 235. Alpha always has the full range."""

    def widened(top: int, bottom: int) -> Samples:
        samples = rows(top, bottom).copy()
        color, highest = samples[..., : 3 if samples.shape[2] > 2 else 1], np.iinfo(samples.dtype).max
        color[...] = np.rint(np.clip((color / ((highest + 1) / 256) - 16) / 219, 0, 1) * highest)
        return samples

    return widened


def _require_all_rows(data: bytes, size: tuple[int, int], header: _Header, job: Job) -> None:
    bits = header.depth * _CHANNELS[header.color_type]
    missing = 0
    for left, top, across, down in _ADAM7_PASSES if header.interlace else [(0, 0, 1, 1)]:
        if columns := len(range(left, size[0], across)):
            missing += len(range(top, size[1], down)) * (1 + (columns * bits + 7) // 8)
    inflater = zlib.decompressobj()
    for start, end in spans(len(data), _INFLATE_BYTES):
        job.check()
        missing -= len(inflater.decompress(data[start:end], missing))
        if missing == 0:
            return
    raise EOFError


def _as_sixteen_bits(rows: Rows) -> Rows:
    return lambda top, bottom: rows(top, bottom).view(">u2").astype(np.uint16)


def _table(chunks: dict[bytes, bytes]) -> Bytes:
    table = np.frombuffer(chunks[b"PLTE"].ljust(768, b"\0"), np.uint8, 768).reshape(256, 3)
    if b"tRNS" not in chunks:
        return table
    return np.column_stack([table, np.frombuffer(chunks[b"tRNS"].ljust(256, b"\xff"), np.uint8, 256)])


def _through_table(rows: Rows, table: Bytes) -> Rows:
    return lambda top, bottom: look_up(table, rows(top, bottom))


def _with_color_key(rows: Rows, stored_key: bytes, header: _Header) -> Rows:
    highest = (1 << header.depth) - 1
    well_formed = len(stored_key) == (2 if header.color_type == _GRAY else 6)
    key = (np.frombuffer(stored_key, ">u2") & highest) * max(1, 255 // highest) if well_formed else -1

    def keyed(top: int, bottom: int) -> Samples:
        samples = rows(top, bottom)
        visible = (samples != key).any(axis=2, keepdims=True).astype(samples.dtype)
        return np.concatenate([samples, visible * np.iinfo(samples.dtype).max], axis=2)

    return keyed


def _apply_color_chunks(source: RawPicture, chunks: dict[bytes, bytes]) -> None:
    """In the order of precedence that the PNG specification gives."""
    code_points, has_others = chunks.get(b"cICP", b""), chunks.keys() & {b"iCCP", b"sRGB", b"gAMA", b"cHRM"}
    if len(code_points) == 4 and (metadata.says_what_colors_mean(*code_points[:2]) or not has_others):
        metadata.apply_code_points(source, code_points[0], code_points[1])
    elif b"iCCP" in chunks:
        try:
            compressed = chunks[b"iCCP"].partition(b"\0")[2][1:]
            source.profile = zlib.decompressobj().decompress(compressed, _LARGEST_PROFILE)
        except zlib.error:
            source.profile = b""
    elif b"sRGB" not in chunks:
        encoding = int.from_bytes(chunks.get(b"gAMA", b"")[:4])
        points = chunks.get(b"cHRM", b"")
        primaries = tuple(n / 100_000 for n in struct.unpack(">8I", points)) if len(points) == 32 else None
        source.profile = metadata.profile_from_gamma(100_000 / encoding if encoding else None, primaries)
