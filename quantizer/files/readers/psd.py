"""The merged picture of a Photoshop document.

Pillow's reader stops at 8 bits, takes a saved selection for transparency, and leaves the white that Photoshop
blends into soft edges.
"""

import io
import struct
from typing import IO, NamedTuple

import numpy as np
from PIL import Image

from quantizer.base.job import Job
from quantizer.files.profiles import Samples
from quantizer.files.readers import metadata
from quantizer.files.readers.decoding import look_up
from quantizer.files.readers.raw_picture import Frame, RawPicture, Unreadable, check_size, unsupported
from quantizer.files.strips import Bytes, strips

_BITMAP, _INDEXED, _DUOTONE = 0, 2, 8
_MODELS = {_BITMAP: "GRAY", 1: "GRAY", _INDEXED: "RGB", 3: "RGB", 4: "CMYK", _DUOTONE: "GRAY", 9: "Lab"}
_CHANNELS = {"GRAY": 1, "RGB": 3, "Lab": 3, "CMYK": 4}
_RESOLUTION, _CHANNEL_NAMES, _PROFILE, _CLEAR_INDEX, _VERSION_INFO = 1005, 1006, 1039, 1047, 1057
_RAW, _PACKBITS = 0, 1
_MERGED_TRANSPARENCY = (b"Mtrn", b"Mt16", b"Mt32")
_DEEP_LAYERS = (b"Layr", b"Lr16", b"Lr32")
_LONG_BLOCKS = (
    *_MERGED_TRANSPARENCY,
    *_DEEP_LAYERS,
    b"LMsk",
    b"Alph",
    b"FMsk",
    b"lnk2",
    b"FEid",
    b"FXid",
    b"PxSD",
)


class _Header(NamedTuple):
    version: int
    """2 for the large document format, in which some lengths take twice the bytes."""
    channels: int
    height: int
    width: int
    depth: int
    mode: int


def read(stream: IO[bytes], job: Job) -> RawPicture:
    header = _Header(*struct.unpack(">4xH6xHIIHH", _take(stream, 26)))
    check_size(header.width, header.height)
    if header.version not in (1, 2) or header.depth not in (1, 8, 16, 32):
        raise ValueError("bad header")
    if header.mode not in _MODELS or header.depth == 32:
        raise unsupported(f"a {'32-bit' if header.depth == 32 else 'multichannel'} Photoshop document")
    colors = _take(stream, _number(stream, 4))
    resources = _resources(_take(stream, _number(stream, 4)))
    if resources.get(_VERSION_INFO, b"")[4:5] == b"\0":
        raise Unreadable(
            "is a Photoshop document without a merged picture. Save it with Maximize Compatibility on, "
            "or export it as PNG."
        )
    model = _MODELS[header.mode]
    color_channels = 1 if header.mode == _INDEXED else _CHANNELS[model]
    if header.channels < color_channels:
        raise ValueError("too few channels")
    has_alpha = _is_transparent(stream, header, resources) and header.channels > color_channels
    has_alpha = has_alpha and header.mode not in (_BITMAP, _INDEXED)
    planes = _planes(stream, header, color_channels + has_alpha, job)
    table = _palette(colors, resources) if header.mode == _INDEXED else None

    def rows(top: int, bottom: int) -> Samples:
        samples = _interleaved(planes[:, top:bottom], header)
        if table is not None:
            return look_up(table, samples)
        if has_alpha:
            samples = _without_white(samples, model)
        if model == "CMYK":
            samples[..., :4] = ~samples[..., :4]  # Photoshop counts the paper that shows, not the ink.
        return samples

    source = RawPicture((header.width, header.height), [Frame(rows)], model=model, profile=resources.get(_PROFILE))
    source.has_alpha = has_alpha or table is not None
    if len(resolution := resources.get(_RESOLUTION, b"")) == 16:
        across, down = struct.unpack(">I4xI4x", resolution)
        source.dpi = metadata.valid_dpi(across / 65536, down / 65536)
    if header.mode == _DUOTONE:
        source.notes.append("The duotone inks are not applied, so the picture is gray.")
    return source


def _take(stream: IO[bytes], length: int) -> bytes:
    _require(stream, length)
    return stream.read(length)


def _require(stream: IO[bytes], length: int) -> None:
    """Checked first, so that a damaged length is not allocated."""
    position = stream.tell()
    if position + length > stream.seek(0, io.SEEK_END):
        raise EOFError
    stream.seek(position)


def _number(stream: IO[bytes], length: int) -> int:
    return int.from_bytes(_take(stream, length))


def _resources(data: bytes) -> dict[int, bytes]:
    resources, position = {}, 0
    while position + 12 <= len(data):
        key, name_length = struct.unpack_from(">4xHB", data, position)
        position += 6 + (name_length + 2) // 2 * 2 + 4
        length = int.from_bytes(data[position - 4 : position])
        resources[key] = data[position : position + length]
        position += length + length % 2
    return resources


def _is_transparent(stream: IO[bytes], header: _Header, resources: dict[int, bytes]) -> bool:
    """Skip the layers, and tell whether the first extra channel is transparency and not a saved selection."""
    wide = 4 * header.version
    end = _number(stream, wide) + stream.tell()
    layer_count, marked = 0, False
    if stream.tell() < end:
        if length := _number(stream, wide):
            _require(stream, length)
            layer_count = int.from_bytes(stream.read(2), signed=True)
            stream.seek(length - 2, io.SEEK_CUR)
        if stream.tell() + 4 <= end:
            stream.seek(_number(stream, 4), io.SEEK_CUR)
        while stream.tell() + 12 <= end and stream.read(4) in (b"8BIM", b"8B64"):
            key = stream.read(4)
            length = _number(stream, wide if key in _LONG_BLOCKS else 4)
            following = stream.tell() + length + -length % 4
            marked |= key in _MERGED_TRANSPARENCY
            if key in _DEEP_LAYERS and length:
                layer_count = int.from_bytes(stream.read(2), signed=True)
            stream.seek(min(following, end))
    stream.seek(end)
    return marked or layer_count < 0 or (layer_count == 0 and not resources.get(_CHANNEL_NAMES))


def _planes(stream: IO[bytes], header: _Header, count: int, job: Job) -> Bytes:
    """(count, height, bytes in a row)"""
    row_bytes = (header.width * header.depth + 7) // 8
    compression = _number(stream, 2)
    if compression == _PACKBITS:
        entry = np.dtype(">u2" if header.version == 1 else ">u4")
        lengths = np.frombuffer(_take(stream, header.channels * header.height * entry.itemsize), entry)
    elif compression != _RAW:
        raise unsupported("a Photoshop document with a ZIP-compressed merged picture")
    lines = np.empty((count * header.height, row_bytes), np.uint8)
    for top, bottom in strips(*lines.shape):
        job.report(top / len(lines))
        if compression == _PACKBITS:
            packed = _take(stream, int(lengths[top:bottom].sum()))
            strip = Image.frombytes("L", (row_bytes, bottom - top), packed, "packbits", "L").tobytes()
        else:
            strip = _take(stream, (bottom - top) * row_bytes)
        lines[top:bottom] = np.frombuffer(strip, np.uint8).reshape(-1, row_bytes)
    return lines.reshape(count, header.height, row_bytes)


def _interleaved(planes: Bytes, header: _Header) -> Samples:
    if header.depth == 1:
        planes = np.unpackbits(~planes, axis=2, count=header.width) * np.uint8(255)
    if header.depth == 16:
        return np.stack(list(planes.view(">u2")), axis=-1).astype(np.uint16)
    return np.stack(list(planes), axis=-1)


def _palette(colors: bytes, resources: dict[int, bytes]) -> Bytes:
    table = np.full((256, 4), 255, np.uint8)
    table[:, :3] = np.frombuffer(colors, np.uint8, 768).reshape(3, 256).T
    if _CLEAR_INDEX in resources and (clear := int.from_bytes(resources[_CLEAR_INDEX])) < 256:
        table[clear, 3] = 0
    return table


def _without_white(samples: Samples, model: str) -> Samples:
    top = np.iinfo(samples.dtype).max
    white = np.array([top, (top + 1) / 2, (top + 1) / 2] if model == "Lab" else top, np.float32)
    coverage = np.maximum(samples[..., -1:], 1) / np.float32(top)
    samples[..., :-1] = np.clip(np.rint(white + (samples[..., :-1] - white) / coverage), 0, top)
    return samples
