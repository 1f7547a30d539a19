"""Palettes that come as zip archives."""

import io
import zlib

from quantizer.files.palettes.problems import MAX_BYTES, damaged, too_large


def mentions(data: bytes, member: str) -> bool:
    """Whether this is a zip archive with such a member, even if the archive is cut short."""
    return data.startswith(b"PK\3\4") and member.encode() in data.lower()


def unpack(data: bytes, required: str) -> dict[str, bytes]:
    """The members by lower-case name, whichever folder they are in."""
    import zipfile

    members = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(info.file_size for info in archive.infolist()) > MAX_BYTES:
                raise too_large()
            for info in archive.infolist():
                # Only for these two does zipfile stop unpacking at the size that is asked for.
                if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise damaged("it is compressed in a way that palettes never are")
                with archive.open(info) as member:
                    members[info.filename.rpartition("/")[2].lower()] = member.read(info.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError) as error:
        raise damaged("it cannot be unpacked") from error
    if required not in members:
        raise damaged(f"{required} is missing from it")
    return members
