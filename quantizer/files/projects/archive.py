"""The zip archive around a project. Nothing in it is ever unpacked to the disk."""

import io
import json
import zipfile
import zlib
from pathlib import Path

import numpy as np

from quantizer.base.errors import FileError, SettingsError
from quantizer.base.settings import Mask
from quantizer.files.access import open_file
from quantizer.files.projects.fields import VERSION, from_fields, to_fields, version_of
from quantizer.files.projects.project import Project
from quantizer.files.projects.values import Damaged
from quantizer.files.reading import decode_picture
from quantizer.files.source import MAX_SOURCE_BYTES, Source, as_png

PROJECT_SUFFIX = ".quantizer"
_FIELDS, _SOURCE, _MASK = "project.json", "source", "emphasis.png"
_MOST_BYTES = {_FIELDS: 32_000_000, _SOURCE: MAX_SOURCE_BYTES, _MASK: 256_000_000}
_UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError)


def is_project(path: Path) -> bool:
    return path.suffix.lower() == PROJECT_SUFFIX


def encode_project(project: Project, with_source: bool = True) -> bytes:
    """The same project always gives the same bytes."""
    members = {_FIELDS: json.dumps(to_fields(project), indent=1).encode()}
    if with_source:
        members[_SOURCE] = project.source.held_data()
    if mask := project.settings.importance:
        members[_MASK] = as_png(mask.levels)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            if len(data) > _MOST_BYTES[name]:
                raise FileError(f"This project would be too large to open again: {_over_limit(name)}.")
            info = zipfile.ZipInfo(name)
            info.create_system, info.external_attr = 3, 0o644 << 16
            # Pictures are compressed already.
            archive.writestr(info, data, zipfile.ZIP_DEFLATED if name == _FIELDS else zipfile.ZIP_STORED)
    return stream.getvalue()


def read_project(path: Path, source: Source | None = None) -> Project:
    """`source` is for a project that was written without its own. A failure is a `FileError`."""
    try:
        with open_file(path, "project") as file, zipfile.ZipFile(file) as archive:
            return _read(archive, path.name, source)
    except FileError:
        raise
    except MemoryError as error:
        raise FileError(f"There is not enough memory to open {path.name}. Close other programs.") from error
    except (Damaged, SettingsError) as error:
        cause = str(error)[:300].rstrip(".")
        raise FileError(f"{path.name} is damaged: {cause}. Copy or save it again.") from error
    except _UNPACKING_ERRORS as error:
        raise FileError(f"{path.name} is damaged, or is not a Quantizer project. Copy or save it again.") from error


def _over_limit(member: str) -> str:
    return f"its {member} is over {_MOST_BYTES[member] // 10**6:,} MB"


def _read(archive: zipfile.ZipFile, name: str, source: Source | None) -> Project:
    def member(key: str) -> bytes:
        if key not in archive.namelist():
            raise Damaged(f"{key} is missing from it")
        info = archive.getinfo(key)
        if info.file_size > _MOST_BYTES[key]:
            raise FileError(f"{name} is too large to open: {_over_limit(key)}.")
        # Only for these two does zipfile stop unpacking at the size that is asked for.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Damaged("it is compressed in a way that projects never are")
        with archive.open(info) as stream:
            return stream.read(info.file_size + 1)

    def mask() -> Mask:
        data = member(_MASK)
        try:
            return Mask(np.ascontiguousarray(decode_picture(data, _MASK).pixels[..., 0]))
        except FileError as error:
            raise Damaged(f"{_MASK} cannot be read") from error

    fields = json.loads(member(_FIELDS))
    if (version := version_of(fields)) > VERSION:
        raise FileError(
            f"{name} was saved by a newer Quantizer, in project format {version}; this one reads up to {VERSION}. "
            "Update Quantizer to open it."
        )
    return from_fields(fields, lambda picture: source or Source(picture, member(_SOURCE)), mask)
