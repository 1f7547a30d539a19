"""Opening a picture: recognize it, decode it, convert its color, and turn any failure into one message."""

import dataclasses
import errno
import io
import itertools
import os
from pathlib import Path
from typing import IO

import numpy as np
from PIL import Image

from quantizer.base.errors import Cancelled, FileError
from quantizer.base.job import Job
from quantizer.files.access import open_file, read_failure
from quantizer.files.assembling import assemble, assemble_indexed
from quantizer.files.host import pillow_quiet
from quantizer.files.picture import Picture
from quantizer.files.profiles import choose_conversion
from quantizer.files.readers import common, gif, heif, jpeg, png, psd
from quantizer.files.readers.identify import HEAD_BYTES, identify
from quantizer.files.readers.raw_picture import SIDEWAYS, RawPicture, Unreadable
from quantizer.files.strips import Bytes, strips

PICTURE_SUFFIXES = (
    ".png", ".apng", ".jpg", ".jpeg", ".jpe", ".jfif", ".gif", ".webp", ".avif",
    ".tif", ".tiff", ".bmp", ".tga", ".ico", ".psd", ".psb", ".heic", ".heif",
)  # fmt: skip

_DECODING_SHARE = 0.8
"""Of the progress bar, for a still. An animation is decoded as its frames are assembled."""


def _read_tiff(stream: IO[bytes], job: Job) -> RawPicture:
    from quantizer.files.readers import tiff  # Pillow's TIFF plugin is slow to import.

    return tiff.read(stream, job)


_READERS = {
    "PNG": png.read,
    "JPEG": jpeg.read,
    "GIF": gif.read,
    "WebP": common.read_webp,
    "AVIF": heif.read_avif,
    "HEIC": heif.read_heic,
    "TIFF": _read_tiff,
    "BMP": common.read_bmp,
    "TGA": common.read_tga,
    "ICO": common.read_ico,
    "PSD": psd.read,
}


def open_picture(path: str | os.PathLike[str], keep_profile: bool = False, job: Job | None = None) -> Picture:
    """The picture in sRGB, or with `keep_profile` in its own RGB numbers. A failure is a `FileError`."""
    path = Path(path)
    name = path.name or str(path)
    with open_file(path, "picture") as stream:
        return dataclasses.replace(_read(stream, name, keep_profile, job or Job()), path=path)


def decode_picture(data: bytes, name: str, keep_profile: bool = False, job: Job | None = None) -> Picture:
    """Like `open_picture`, for the bytes of a file. Messages call it `name`."""
    return _read(io.BytesIO(data), name, keep_profile, job or Job())


def glimpse(stream: IO[bytes], name: str, least_side: int) -> Bytes:
    """The first frame only, and if that is quicker, at a size down to `least_side`."""
    return _read(stream, name, False, Job(), least_side).pixels


def open_mask(path: str | os.PathLike[str]) -> Bytes:
    """The (height, width) brightness of a picture's first frame, over black."""
    pixels = open_picture(path).pixels
    try:
        mask = np.empty(pixels.shape[:2], np.uint8)
        for top, bottom in strips(*pixels.shape[:2]):
            strip = pixels[top:bottom]
            gray = np.asarray(Image.fromarray(strip).convert("L"), np.uint16)
            mask[top:bottom] = (gray * strip[..., 3] + 127) // 255 if strip.shape[2] == 4 else gray
    except MemoryError as error:
        raise _out_of_memory(Path(path).name) from error
    return mask


@pillow_quiet()
def _read(stream: IO[bytes], name: str, keep_profile: bool, job: Job, least_side: int | None = None) -> Picture:
    format_name = "picture"
    try:
        file_size = stream.seek(0, io.SEEK_END)
        stream.seek(0)
        format_name = identify(stream.read(HEAD_BYTES), os.path.splitext(name)[1].lower())
        stream.seek(0)
        if least_side and format_name == "JPEG":
            source = jpeg.read(stream, job, least_side)
        else:
            source = _READERS[format_name](stream, job.part(0, _DECODING_SHARE))
        if least_side:
            source.frames, source.frame_count = itertools.islice(source.frames, 1), 1
        conversion = choose_conversion(source.model, source.profile, keep_profile)
        animated = source.frame_count > 1
        indexed = assemble_indexed(source, conversion.convert, job)
        frames, durations = assemble(source, conversion.convert, job.part(0 if animated else _DECODING_SHARE, 1))
    except Cancelled:
        raise
    except Exception as error:
        # Decoders answer damaged input with almost any kind of exception.
        raise _failure(name, format_name, error) from error
    return Picture(
        frames,
        name,
        file_size=file_size,
        dpi=source.dpi[::-1] if source.dpi and source.orientation in SIDEWAYS else source.dpi,
        profile=conversion.kept_profile,
        durations=durations if animated else (),
        plays=source.plays if animated else 0,
        notes=(*conversion.notes, *source.notes),
        indexed=indexed,
    )


def _failure(name: str, format_name: str, error: Exception) -> FileError:
    if isinstance(error, Image.DecompressionBombError):
        # Icons and, past 179 megapixels, WebP: there Pillow's own limit cannot be stepped around.
        return FileError(f"{name} has more pixels than Pillow's limit allows in this program. Scale it down first.")
    if isinstance(error, Unreadable):
        return FileError(f"{name} {error}")
    if isinstance(error, MemoryError) or "out of memory" in str(error).lower():
        return _out_of_memory(name)
    # A seek to a damaged offset is an "invalid argument", and no fault of the disk.
    if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
        return read_failure(name, error)
    if isinstance(error, EOFError) or "truncated" in str(error).lower():
        return FileError(f"{name} is cut short: the {format_name} data ends too early. Copy or export it again.")
    return FileError(f"{name} is damaged: its {format_name} data cannot be decoded. Copy or export it again.")


def _out_of_memory(name: str) -> FileError:
    return FileError(f"There is not enough memory to open {name}. Close other programs or scale it down first.")
