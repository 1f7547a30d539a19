"""The formats that Pillow's own readers handle, each with the few facts that those leave out."""

import io
import struct
from collections.abc import Iterator
from typing import IO

from PIL import ImageFile, ImagePalette

from quantizer.base.job import Job
from quantizer.files.readers import metadata, png
from quantizer.files.readers.decoding import load, rows_of, unpremultiplied
from quantizer.files.readers.raw_picture import Frame, RawPicture, Unreadable, check_size, unsupported

# Each plugin is imported when a file needs it: together they would add much to the start-up.

_MODELS = {"1": "GRAY", "L": "GRAY", "LA": "GRAY", "La": "GRAY", "CMYK": "CMYK"}
_BOX_SEARCH_BYTES = 1 << 18
_TGA_FOOTER = b"TRUEVISION-XFILE.\0"
_TGA_ALPHA_KIND_AT, _TGA_PREMULTIPLIED = 494, b"\x04"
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
    if "icc_profile" in image.info:
        profile = image.info["icc_profile"]
        source.profile = profile if isinstance(profile, bytes) else b""
    return source


def read_jpeg(stream: IO[bytes], job: Job) -> RawPicture:
    from PIL import JpegImagePlugin

    try:
        image = JpegImagePlugin.jpeg_factory(stream)
    except SyntaxError as error:
        if "-bit layers" in str(error):
            raise unsupported("a JPEG with more than 8 bits for each channel") from error
        raise
    source = source_from(image, job)
    if units_per_inch := {1: 1, 2: 2.54}.get(image.info.get("jfif_unit", 0)):
        across, down = image.info["jfif_density"]
        source.dpi = metadata.valid_dpi(across, down, units_per_inch)
    metadata.apply_exif(source, image.info.get("exif"))
    extras = getattr(image, "mpinfo", {}).get(0xB002, [])[1:]
    if any("Thumbnail" not in entry["Attribute"]["MPType"] for entry in extras):
        source.notes.append("Only the main picture is used; the file also holds an HDR gain map or other views.")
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


def read_avif(stream: IO[bytes], job: Job) -> RawPicture:
    from PIL import AvifImagePlugin

    if not AvifImagePlugin.SUPPORTED:
        raise Unreadable("is an AVIF picture, and this Pillow was built without AVIF. Export it as PNG first.")
    boxes = _leading_boxes(stream)
    image = AvifImagePlugin.AvifImageFile(stream)
    return _with_box_metadata(source_from(image, job, image.n_frames), image, boxes)


def read_heic(stream: IO[bytes], job: Job) -> RawPicture:
    try:
        from pillow_heif import HeifImageFile
    except ImportError as error:
        raise Unreadable(
            "is a HEIC photo. Export it as PNG or JPEG first, or add HEIC support with: pip install pillow-heif"
        ) from error
    boxes = _leading_boxes(stream)
    image = HeifImageFile(stream)
    source = _with_box_metadata(source_from(image, job), image, boxes)
    if image.n_frames > 1:
        source.notes.append(f"Only the main one of {image.n_frames} pictures in the file is used.")
    return source


def _leading_boxes(stream: IO[bytes]) -> bytes:
    """The start of an AVIF or HEIC file, up to its pixel data."""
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


def read_bmp(stream: IO[bytes], job: Job) -> RawPicture:
    from PIL import BmpImagePlugin

    head = stream.read(_BMP_V5_HEADER.size).ljust(_BMP_V5_HEADER.size, b"\0")
    header_length, color_space, profile_start, profile_length = _BMP_V5_HEADER.unpack(head)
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
