"""Small palettes and files that the palette tests share."""

import io
import struct
import zipfile
from pathlib import Path

from quantizer.base.colors import to_hex
from quantizer.files.palettes import Palette, read_palette

RED, GREEN, BLUE = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255)
SUNSET = Palette(((224, 122, 95, 255), (61, 64, 91, 255), (224, 122, 95, 255)), ("Clay", "", "Café"), "Sunset")
SUFFIXES = (".ase", ".aco", ".act", ".gpl", ".pal", ".hex", ".css", ".json")


def read_as(folder: Path, name: str, content: bytes | str) -> Palette:
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_palette(path)


def codes(palette: Palette) -> str:
    return " ".join(to_hex(color)[1:] for color in palette.colors)


def zipped(members: dict[str, bytes | str]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def ase_file(*swatches: tuple[bytes, tuple[float, ...]]) -> bytes:
    bodies = [b"\0\1\0\0" + model + struct.pack(f">{len(values)}fH", *values, 2) for model, values in swatches]
    blocks = b"".join(struct.pack(">HI", 1, len(body)) + body for body in bodies)
    return b"ASEF" + struct.pack(">HHI", 1, 0, len(bodies)) + blocks


def riff_file(*colors: tuple[int, ...]) -> bytes:
    table = struct.pack("<HH", 0x300, len(colors)) + b"".join(bytes(color[:3]) + b"\4" for color in colors)
    chunks = b"PAL " + b"note\1\0\0\0x\0" + b"data" + struct.pack("<I", len(table)) + table
    return b"RIFF" + struct.pack("<I", len(chunks)) + chunks


def krita_xml(*models: str) -> str:
    entries = "".join(f'<ColorSetEntry name="">{model}</ColorSetEntry>' for model in models)
    return f'<ColorSet name="Paints">{entries}</ColorSet>'
