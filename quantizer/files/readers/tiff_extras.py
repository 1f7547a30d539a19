"""TIFFs with extra channels that Pillow has no layout for. It unpacks their bytes as a wide gray picture."""

import io
from collections.abc import Callable, Mapping
from typing import IO, Any

import numpy as np
from PIL import TiffImagePlugin as Tag

from quantizer.files.profiles import Samples
from quantizer.files.readers.decoding import unpremultiplied
from quantizer.files.readers.raw_picture import Frame, RawPicture
from quantizer.files.strips import Bytes
from quantizer.files.writers.tiff import HEADER, directory

_CHANNELS = {"GRAY": 1, "RGB": 3, "CMYK": 4, "Lab": 3}
_BYTE_COMPRESSIONS = (1, 5, 8, 32773, 32946, 34925, 50000)
"""None, LZW, Deflate, PackBits, the older Deflate, LZMA and Zstandard: those that know nothing of pixels."""
_PREMULTIPLIED, _STRAIGHT = 1, 2
_WHITE_IS_ZERO, _BLACK_IS_ZERO = 0, 1
_SHORT, _LONG = 3, 4
_DIFFERENCES = 2


def can_read(tags: Mapping[int, Any], model: str) -> bool:
    return (
        tags.get(Tag.SAMPLESPERPIXEL, 1) > _CHANNELS[model]
        and set(tags.get(Tag.BITSPERSAMPLE, ())) in ({8}, {16})
        and set(tags.get(Tag.SAMPLEFORMAT, (1,))) == {1}
        and tags.get(Tag.COMPRESSION, 1) in _BYTE_COMPRESSIONS
    )


def read(stream: IO[bytes], tags: Any, model: str, decode_gray: Callable[[IO[bytes]], Bytes]) -> RawPicture:
    colors, extras = _CHANNELS[model], tags.get(Tag.EXTRASAMPLES, ())
    alpha = [colors + at for at, kind in enumerate(extras) if kind in (_PREMULTIPLIED, _STRAIGHT)][:1]
    wanted = [*range(colors), *alpha]
    stream.seek(0)
    data = stream.read()
    if tags.get(Tag.PLANAR_CONFIGURATION) == 2:
        samples = np.concatenate([_samples(data, tags, plane, decode_gray) for plane in wanted], axis=2)
    else:
        samples = _samples(data, tags, None, decode_gray)[..., wanted]
    if tags.get(Tag.PHOTOMETRIC_INTERPRETATION) == _WHITE_IS_ZERO:
        samples[..., 0] = ~samples[..., 0]
    if model == "Lab":
        samples[..., 1:3] ^= 1 << 8 * samples.itemsize - 1  # a and b are stored signed.
    finish = unpremultiplied if alpha and extras[alpha[0] - colors] == _PREMULTIPLIED else np.ascontiguousarray
    frame = Frame(lambda top, bottom: finish(samples[top:bottom]))
    source = RawPicture((samples.shape[1], len(samples)), [frame], model=model, has_alpha=bool(alpha))
    if tags[Tag.SAMPLESPERPIXEL] > len(wanted):
        source.notes.append("The file's extra channels, such as masks or spot colors, are left out.")
    return source


def _samples(data: bytes, tags: Any, plane: int | None, decode_gray: Callable[[IO[bytes]], Bytes]) -> Samples:
    """(height, width, channels) of one plane, or of all channels where they lie side by side."""
    width, height, count = tags[Tag.IMAGEWIDTH], tags[Tag.IMAGELENGTH], tags[Tag.SAMPLESPERPIXEL]
    sample_bytes, channels = tags[Tag.BITSPERSAMPLE][0] // 8, count if plane is None else 1
    pixel_bytes, compression = sample_bytes * channels, tags.get(Tag.COMPRESSION, 1)
    numbers = {
        Tag.IMAGEWIDTH: width * pixel_bytes,
        Tag.IMAGELENGTH: height,
        Tag.BITSPERSAMPLE: 8,
        Tag.COMPRESSION: compression,
        Tag.PHOTOMETRIC_INTERPRETATION: _BLACK_IS_ZERO,
    }
    if Tag.TILEWIDTH in tags:
        starts, lengths = Tag.TILEOFFSETS, Tag.TILEBYTECOUNTS
        numbers |= {Tag.TILEWIDTH: tags[Tag.TILEWIDTH] * pixel_bytes, Tag.TILELENGTH: tags[Tag.TILELENGTH]}
    else:
        starts, lengths = Tag.STRIPOFFSETS, Tag.STRIPBYTECOUNTS
        numbers[Tag.ROWSPERSTRIP] = tags.get(Tag.ROWSPERSTRIP, height)
    per_plane = len(tags[starts]) // count
    pieces = slice(None) if plane is None else slice(plane * per_plane, (plane + 1) * per_plane)
    fields: Any = {tag: (_LONG if number > 0xFFFF else _SHORT, [number]) for tag, number in numbers.items()}
    fields |= {tag: (_LONG, tags[tag][pieces]) for tag in (starts, lengths)}
    shift = len(HEADER + directory(fields))
    fields[starts] = _LONG, [start + shift for start in tags[starts][pieces]]
    stored = decode_gray(io.BytesIO(HEADER + directory(fields) + data))
    order = "<" if tags.prefix == b"II" else ">"
    samples = stored.view(f"{order}u{sample_bytes}").astype(f"u{sample_bytes}").reshape(height, width, channels)
    if tags.get(Tag.PREDICTOR) == _DIFFERENCES and compression not in (1, 32773):
        step = tags.get(Tag.TILEWIDTH, width)
        for left in range(0, width, step):
            run = samples[:, left : left + step]
            np.cumsum(run, axis=1, dtype=samples.dtype, out=run)
    return samples
