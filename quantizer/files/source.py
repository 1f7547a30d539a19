"""A picture's file as it was when it was opened, whatever becomes of it on the disk."""

import dataclasses
import io
import os
from dataclasses import dataclass, field
from pathlib import Path

from PIL import Image

from quantizer.base.arrays import Bytes
from quantizer.base.errors import FileError
from quantizer.base.job import Job
from quantizer.files.access import open_file, read_failure
from quantizer.files.picture import Picture
from quantizer.files.reading import decode_picture, open_picture

MAX_SOURCE_BYTES = 1_000_000_000


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    data: bytes | None = field(repr=False)
    """None for a file that is too large to hold."""
    path: Path | None = None

    def held_data(self) -> bytes:
        if self.data is None:
            raise FileError(
                f"{self.name} is over {MAX_SOURCE_BYTES // 10**9} GB, too large to keep in memory or in a project. "
                "Export a flattened copy, and open that."
            )
        return self.data

    def picture(self, keep_profile: bool, job: Job) -> Picture:
        return dataclasses.replace(decode_picture(self.held_data(), self.name, keep_profile, job), path=self.path)

    def is_at(self, path: Path) -> bool:
        """Also through a link, or under another spelling."""
        try:
            return self.path is not None and os.path.samefile(self.path, path)
        except (OSError, ValueError):
            return False


def read_source(path: Path) -> Source:
    """A failure is a `FileError`."""
    with open_file(path, "picture") as file:
        try:
            return Source(path.name, file.read() if os.fstat(file.fileno()).st_size <= MAX_SOURCE_BYTES else None, path)
        except OSError as error:
            raise read_failure(path.name, error) from error


def first_reading(source: Source, keep_profile: bool, job: Job) -> Picture:
    """Only now may a source that is too large to hold be read from the disk."""
    if source.data is None and source.path:
        return open_picture(source.path, keep_profile, job)
    return source.picture(keep_profile, job)


def as_png(pixels: Bytes) -> bytes:
    """Gray, RGB or RGBA, exactly."""
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, "PNG", compress_level=3)
    return stream.getvalue()
