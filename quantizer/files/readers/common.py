"""The formats that Pillow's own readers handle, each with the few facts that those leave out."""

import io
import struct
from collections.abc import Iterator
from typing import IO

import numpy as np
from PIL import ImageFile, ImagePalette

from quantizer.base.job import Job
from quantizer.files.readers import metadata, png
from quantizer.files.readers.decoding import load, look_up, rows_of, unpremultiplied
from quantizer.files.readers.raw_picture import Frame, IndexedRows, RawPicture, check_size, unsupported

# Each plugin is imported when a file needs it: together they would add much to the start-up.

_MODELS = {"1": "GRAY", "L": "GRAY", "LA": "GRAY", "La": "GRAY", "CMYK": "CMYK"}
_TGA_FOOTER = b"TRUEVISION-XFILE.\0"
_TGA_ALPHA_KIND_AT, _TGA_PREMULTIPLIED = 494, b"\x04"
_BMP_BIT_FIELDS, _BMP_ALPHA_BIT_FIELDS = 3, 6
_BMP_V5_HEADER = struct.Struct("<14xI52x4s52xII")


def source_from(image: ImageFile.ImageFile, job: Job, frame_count: int = 1) -> RawPicture:
    """The 8-bit picture that Pillow has opened, with its profile."""
    check_size(*image.size, frame_count)
    load(image, job if frame_count == 1 else job.part(0, 0))
    model, has_alpha = _MODELS.get(image.mode, "RGB"), image.has_transparency_data
    mode = ("L" if model == "GRAY" else model) + ("A" if has_alpha else "")

    def frames() -> Iterator[Frame]:
        for number in range(frame_count):
            if number:
                image.seek(number)
                image.load()
            yield Frame(rows_of(image, mode), float(image.info.get("duration") or 0))

    source = RawPicture(image.size, frames(), frame_count, model, has_alpha)
    if image.mode == "P" and frame_count == 1 and "transparency" not in image.info:
        table = np.array(image.getpalette(mode), np.uint8).reshape(-1, len(mode))
        source.indexed = IndexedRows(table, rows_of(image))
    if "icc_profile" in image.info:
        profile = image.info["icc_profile"]
        source.profile = profile if isinstance(profile, bytes) else b""
    return source


def read_webp(stream: IO[bytes], job: Job) -> RawPicture:
    from PIL import WebPImagePlugin

    head = stream.read(30)
    if head[12:16] == b"VP8X":
        # The decoder allocates its canvas as it opens the file.
        check_size(int.from_bytes(head[24:27], "little") + 1, int.from_bytes(head[27:30], "little") + 1)
    if stream.seek(0, io.SEEK_END) < 8 + int.from_bytes(head[4:8], "little"):
        raise EOFError
    stream.seek(0)
    image = WebPImagePlugin.WebPImageFile(stream)
    source = source_from(image, job, image.n_frames)
    source.plays = image.info["loop"]
    metadata.apply_exif(source, image.info.get("exif"))
    return source


def read_bmp(stream: IO[bytes], job: Job) -> RawPicture:
    from PIL import BmpImagePlugin

    head = stream.read(_BMP_V5_HEADER.size).ljust(_BMP_V5_HEADER.size, b"\0")
    header_length, color_space, profile_start, profile_length = _BMP_V5_HEADER.unpack(head)
    depth, packing = struct.unpack_from("<HI", head, 28)
    has_alpha_mask = packing == _BMP_ALPHA_BIT_FIELDS or (packing == _BMP_BIT_FIELDS and header_length >= 56)
    if header_length >= 40 and depth == 16 and has_alpha_mask and any(head[66:70]):
        source = _bmp_with_alpha_bits(stream, head)
    else:
        stream.seek(0)
        try:
            image = BmpImagePlugin.BmpImageFile(stream)
        except OSError as error:
            if str(error).startswith("Unsupported"):
                raise unsupported("a damaged BMP or a rare kind of BMP") from error
            raise
        _restore_gray_palette(image, depth=head[24 if header_length == 12 else 28])
        source = source_from(image, job)
    if header_length >= 40:
        source.dpi = metadata.dpi_from_meters(*struct.unpack_from("<ii", head, 38))
    if header_length >= 124 and color_space == b"DEBM":
        stream.seek(14 + profile_start)
        source.profile = stream.read(min(profile_length, 1 << 25))
    return source


def _bmp_with_alpha_bits(stream: IO[bytes], head: bytes) -> RawPicture:
    """16 bits for each pixel, of which Pillow reads only the color."""
    start, width, height, *masks = struct.unpack_from("<10xI4xii28x4I", head)
    check_size(width, abs(height))
    row_length = width + width % 2
    stream.seek(start)
    if len(data := stream.read(2 * row_length * abs(height))) < 2 * row_length * abs(height):
        raise EOFError
    codes = np.frombuffer(data, "<u2").reshape(-1, row_length, 1)[:: -1 if height > 0 else 1, :width]
    table = np.column_stack([np.rint((np.arange(1 << 16) & mask) * 255 / max(1, mask)) for mask in masks])
    if not (codes & (masks[3] & 0xFFFF)).any():
        table[:, 3] = 255  # As in browsers: the program that wrote it never set alpha.
    colors = table.astype(np.uint8)
    frame = Frame(lambda top, bottom: look_up(colors, codes[top:bottom]))
    return RawPicture((width, abs(height)), [frame], has_alpha=True)


def _restore_gray_palette(image: ImageFile.ImageFile, depth: int) -> None:
    """Pillow takes a palette of plain grays for a gray picture, and then assumes the wrong depth."""
    tile = image.tile[0]
    if image.mode in ("1", "L") and isinstance(tile.args, tuple):
        levels = (0, 255) if image.mode == "1" else range(256)
        image.palette = ImagePalette.raw("RGB", bytes(level for level in levels for _ in range(3)))
        image._mode = "P"
        image.tile = [tile._replace(args=("P" if depth == 8 else f"P;{depth}", *tile.args[1:]))]


def read_tga(stream: IO[bytes], job: Job) -> RawPicture:
    from PIL import TgaImagePlugin

    head = stream.read(18)
    alpha_kind = b""
    stream.seek(max(0, stream.seek(0, io.SEEK_END) - 26))
    if (footer := stream.read()).endswith(_TGA_FOOTER) and (extension := int.from_bytes(footer[:4], "little")):
        stream.seek(extension + _TGA_ALPHA_KIND_AT)
        alpha_kind = stream.read(1)
    stream.seek(0)
    image = TgaImagePlugin.TgaImageFile(stream)
    source = source_from(image, job)
    if image.mode == "RGBA" and not head[17] & 15 and (head[16] == 16 or image.getbbox(alpha_only=True) is None):
        # With no alpha bits declared, the spare bits are padding.
        source.frames, source.has_alpha = [Frame(rows_of(image, "RGB"))], False
    elif image.mode == "RGBA" and alpha_kind == _TGA_PREMULTIPLIED:
        source.frames = [Frame(lambda top, bottom: unpremultiplied(rows_of(image)(top, bottom)))]
    return source


def read_ico(stream: IO[bytes], job: Job) -> RawPicture:
    from PIL import IcoImagePlugin

    icons = IcoImagePlugin.IcoFile(stream)
    best = max(icons.entry, key=lambda entry: (entry.square, entry.color_depth))
    stream.seek(best.offset)
    head = stream.read(12)
    if head.startswith(png.SIGNATURE):
        stream.seek(best.offset)
        source = png.read(stream, job)
    else:
        width, doubled_height = struct.unpack("<4xii", head)
        check_size(width, abs(doubled_height) // 2)
        image = icons.frame(icons.entry.index(best))
        image.load()
        source = RawPicture(image.size, [Frame(rows_of(image, "RGBA"))], has_alpha=True)
    if len(icons.entry) > 1:
        source.notes.append(f"Only the largest of the {len(icons.entry)} icons in the file is used.")
    return source
