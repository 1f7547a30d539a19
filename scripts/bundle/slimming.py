"""Making Linux libraries smaller, with the binutils that PyInstaller needs there anyway."""

import itertools
import re
import struct
import subprocess
from pathlib import Path

from .contents import Entry

# Not the libraries that wheels vendor: those were patched after linking, and strip corrupts them.
_STRIPPED = re.compile(r"libllvmlite|libpython|lib-dynload/|^numba/|^PIL/_imaging\.")
# Qt asks ICU to sort names in the file dialog and to convert text. Other languages' data is 30 MB.
_ICU_ITEMS = re.compile(rb"(^|/)(root|en|en_US|en_US_POSIX|pool|res_index)\.res$|^[^/]*\.(icu|nrm)$|ucadata")
_ICU_ALIGNMENT = 16


def _strip(source: str, target: Path) -> None:
    subprocess.run(["strip", "--strip-unneeded", "-o", target, source], check=True)


def _smaller_icu_package(library: bytes) -> bytes:
    """ICU's common data is a header, a count, (name, data) offsets sorted by name, the names, then the items."""
    start = library.index(b"CmnD") - 12
    table = start + struct.unpack_from("=H", library, start)[0]
    (count,) = struct.unpack_from("=I", library, table)
    offsets = [[table + at for at in struct.unpack_from("=II", library, table + 4 + 8 * i)] for i in range(count)]
    items = {}
    for (name_at, data_at), (_, next_at) in itertools.pairwise(offsets):
        name = library[name_at : library.index(b"\0", name_at)]
        if _ICU_ITEMS.search(name.partition(b"/")[2]):
            items[name + b"\0"] = library[data_at:next_at]
    names = b"".join(items)
    name_at = 4 + 8 * len(items)
    names += bytes(-(name_at + len(names)) % _ICU_ALIGNMENT)
    data_at, entries = name_at + len(names), []
    for name, data in items.items():
        entries.append(struct.pack("=II", name_at, data_at))
        name_at, data_at = name_at + len(name), data_at + len(data)
    return b"".join([library[start:table], struct.pack("=I", len(items)), *entries, names, *items.values()])


def _trim_icu(source: str, target: Path) -> None:
    package, assembled = target.with_name("icu.dat"), target.with_name("icu.o")
    package.write_bytes(_smaller_icu_package(Path(source).read_bytes()))
    symbol = f"icudt{target.name.rpartition('.')[2]}_dat"
    program = f'.section .rodata\n.balign {_ICU_ALIGNMENT}\n.globl {symbol}\n{symbol}:\n.incbin "{package.name}"\n'
    subprocess.run(["as", "--noexecstack", "-o", assembled], input=program, text=True, cwd=target.parent, check=True)
    subprocess.run(["ld", "-shared", "-soname", target.name, "-o", target, assembled], check=True)


def slim(binaries: list[Entry], scratch: Path) -> list[Entry]:
    slimmed = []
    for name, source, kind in binaries:
        shrink = _trim_icu if "libicudata" in name else _strip if _STRIPPED.search(name) else None
        if shrink and kind != "SYMLINK":
            target = scratch / name
            target.parent.mkdir(parents=True, exist_ok=True)
            shrink(source, target)
            source = str(target)
        slimmed.append((name, source, kind))
    return slimmed
