"""TIFF: the first page, at its full precision."""

import contextlib
import struct
import threading
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from PIL import Image, ImageFile, TiffImagePlugin
from PIL.TiffImagePlugin import ImageFileDirectory_v2, TiffImageFile

from quantizer.base.job import Job
from quantizer.files.host import libtiff_quiet
from quantizer.files.profiles import Samples
from quantizer.files.readers import metadata, tiff_extras
from quantizer.files.readers.common import source_from
from quantizer.files.readers.decoding import joined_bytes, load, rows_of, unpremultiplied
from quantizer.files.readers.identify import CAMERA_RAW
from quantizer.files.readers.raw_picture import SIDEWAYS, Frame, RawPicture, Rows, Unreadable, check_size, unsupported
from quantizer.files.strips import Bytes

_SUBFILE_TYPE, _WIDTH, _HEIGHT, _DEPTH, _COMPRESSION, _PHOTOMETRIC = 254, 256, 257, 258, 259, 262
_PLANAR, _SUB_DIRECTORIES, _EXTRA_SAMPLES, _SAMPLE_FORMAT, _PROFILE, _DNG = 284, 330, 338, 339, 34675, 50706
_WHITE_IS_ZERO, _LAB = 0, 8
_SENSOR_DATA = (32803, 34892)
_MODELS = {0: "GRAY", 1: "GRAY", 2: "RGB", 5: "CMYK", _LAB: "Lab"}
_OTHER_BYTE = {"L": "B", "B": "L", "N": "B" if np.little_endian else "L"}
_MOST_PAGES = 10_000


_layouts_lock = threading.Lock()


@contextlib.contextmanager
def _deep_lab_as_rgb() -> Iterator[None]:
    """Pillow lacks 16-bit Lab, but unpacks it like RGB. Other users of Pillow must not be left with that."""
    layouts: Any = TiffImagePlugin.OPEN_INFO
    added = {
        (order, _LAB, (1,), 1, (16, 16, 16), ()): ("RGB", f"RGB;16{end}") for order, end in ((b"II", "L"), (b"MM", "B"))
    }
    with _layouts_lock:
        before = {key: layouts[key] for key in added if key in layouts}
        layouts.update(added)
        try:
            yield
        finally:
            for key in added:
                del layouts[key]
            layouts.update(before)


class _AnySizeTiff(TiffImageFile):
    def load_prepare(self) -> None:
        """Pillow applies the host's pixel limit only if it has to allocate. Ours has been checked."""
        if self._im is None:
            self.im = Image.core.new(self.mode, self._tile_size)
        super().load_prepare()


@libtiff_quiet()
def read(stream: IO[bytes], job: Job) -> RawPicture:
    tags, pages = _first_page(stream)
    check_size(tags[_WIDTH], tags[_HEIGHT])
    model = _MODELS.get(tags.get(_PHOTOMETRIC, 0))
    try:
        source = _read_with_pillow(stream, tags, job)
    except Unreadable:
        if not model or not tiff_extras.can_read(tags, model):
            raise
        source = tiff_extras.read(stream, tags, model, lambda gray: _bytes_of(gray, job))
        if tags.get(metadata.ORIENTATION) in range(1, 9):
            source.orientation = tags[metadata.ORIENTATION]
    if _PROFILE in tags:
        source.profile = tags[_PROFILE] if isinstance(tags[_PROFILE], bytes) else b""
    source.dpi = metadata.dpi_from_tags(tags)
    # Where Pillow has turned the pixels upright, it has left the resolution.
    if source.dpi and source.orientation == 1 and tags.get(metadata.ORIENTATION) in SIDEWAYS:
        source.dpi = source.dpi[1], source.dpi[0]
    if pages > 1:
        source.notes.append(f"Only the first of {pages} pages is used.")
    return source


def _read_with_pillow(stream: IO[bytes], tags: ImageFileDirectory_v2, job: Job) -> RawPicture:
    image = _open(stream, tags)
    if tags.get(_DEPTH, (1,))[0] <= 8 and image.mode != "LAB":
        return source_from(image, job)
    frame = Frame(_precise_rows(stream, image, tags, job))
    return RawPicture(image.size, [frame], model=_MODELS[tags.get(_PHOTOMETRIC, 0)], has_alpha=image.mode == "RGBA")


def _bytes_of(gray: IO[bytes], job: Job) -> Bytes:
    image = _AnySizeTiff(gray)
    load(image, job.part(0, 0))
    return np.asarray(image)


def _first_page(stream: IO[bytes]) -> tuple[ImageFileDirectory_v2, int]:
    """The first page's tags and the number of pages. Camera raw is refused: its first page is a thumbnail."""
    header = stream.read(8)
    header += stream.read(8) if 43 in header[2:4] else b""

    def directory_at(offset: int) -> ImageFileDirectory_v2:
        tags = ImageFileDirectory_v2(header)
        stream.seek(offset)
        tags.load(stream)
        return tags

    seen = {ImageFileDirectory_v2(header).next}
    first = tags = directory_at(*seen)
    children = first.get(_SUB_DIRECTORIES, ())
    related = [first, *map(directory_at, children[:8] if isinstance(children, tuple) else [children])]
    if _DNG in first or any(tags.get(_PHOTOMETRIC) in _SENSOR_DATA for tags in related):
        raise Unreadable(CAMERA_RAW)
    pages = 1
    while tags.next and tags.next not in seen and len(seen) < _MOST_PAGES:
        seen.add(tags.next)
        try:
            tags = directory_at(tags.next)
            pages += not tags.get(_SUBFILE_TYPE, 0) & 1  # A reduced copy is no page.
        except (OSError, ValueError, TypeError, OverflowError, struct.error):
            return first, pages + 1
    return first, pages


def _open(stream: IO[bytes], tags: ImageFileDirectory_v2) -> TiffImageFile:
    if tags.get(_COMPRESSION, 1) not in TiffImagePlugin.COMPRESSION_INFO:
        raise unsupported("a TIFF with a rare kind of compression")
    stream.seek(0)
    try:
        with _deep_lab_as_rgb():
            return _AnySizeTiff(stream)
    except SyntaxError as error:
        if "pixel mode" not in str(error) and "samples per pixel" not in str(error):
            raise
        kind = "floating-point" if 3 in tags.get(_SAMPLE_FORMAT, ()) else f"{tags.get(_DEPTH, (1,))[0]}-bit"
        model = _MODELS.get(tags.get(_PHOTOMETRIC, 0), "color").replace("GRAY", "gray")
        extras = " and transparency or extra channels" if tags.get(_EXTRA_SAMPLES) else ""
        raise unsupported(f"a TIFF with {kind} {model} samples{extras}") from error


def _precise_rows(stream: IO[bytes], image: TiffImageFile, tags: ImageFileDirectory_v2, job: Job) -> Rows:
    if len(image.getbands()) == 1:
        load(image, job)
        return _deep_gray(rows_of(image), tags)
    if image.mode == "LAB":
        load(image, job)
        rows = rows_of(image)
    else:
        other = _open(stream, tags)
        for part, low_byte in ((image, False), (other, True)):
            part.tile = [_one_byte_of(tile, tags, low_byte) for tile in part.tile]
            load(part, job.part(low_byte / 2, (low_byte + 1) / 2))
        rows = joined_bytes(rows_of(image), rows_of(other))

    def finished(top: int, bottom: int) -> Samples:
        samples = rows(top, bottom)
        if tags.get(_PHOTOMETRIC) == _LAB:
            middle = 1 << 8 * samples.itemsize - 1
            return samples ^ np.array([0, middle, middle], samples.dtype)  # a and b are stored signed.
        # For separate compressed planes, Pillow has divided by alpha already.
        divided = tags.get(_PLANAR) == 2 and tags.get(_COMPRESSION, 1) != 1
        return unpremultiplied(samples) if tags.get(_EXTRA_SAMPLES) == (1,) and not divided else samples

    return finished


def _one_byte_of(tile: ImageFile._Tile, tags: ImageFileDirectory_v2, low_byte: bool) -> ImageFile._Tile:
    assert isinstance(tile.args, tuple)
    raw_mode, *others = tile.args
    if len(raw_mode) == 1:  # One plane of several, which Pillow takes for 8-bit.
        raw_mode += ";16L" if tags.prefix == b"II" else ";16B"
    raw_mode = raw_mode.replace("a", "A")
    if low_byte:
        raw_mode = raw_mode[:-1] + _OTHER_BYTE[raw_mode[-1]]
    return tile._replace(args=(raw_mode, *others))


def _deep_gray(rows: Rows, tags: ImageFileDirectory_v2) -> Rows:
    depth, sample_format = tags[_DEPTH][0], tags.get(_SAMPLE_FORMAT, (1,))[0]
    white = {1: 2.0**depth - 1, 2: 2.0 ** (depth - 1) - 1, 3: 1.0}[sample_format]

    def scaled(top: int, bottom: int) -> Samples:
        stored = rows(top, bottom)
        if (sample_format, depth) == (1, 32):
            stored = stored.view(np.uint32)
        with np.errstate(all="ignore"):
            levels = np.clip(np.nan_to_num(stored / white), 0, 1)
        if tags.get(_PHOTOMETRIC) == _WHITE_IS_ZERO:
            levels = 1 - levels
        return np.rint(levels * 65535).astype(np.uint16)

    return scaled
