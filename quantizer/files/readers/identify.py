"""Telling what a file is from its first bytes."""

import re
import struct
import zlib

from quantizer.files.readers.raw_picture import Unreadable

HEAD_BYTES = 4096

CAMERA_RAW = "is a camera raw file. Develop it in a photo editor and export it as TIFF, PNG or JPEG first."
_EXPORT = "Export it as PNG first."
_RAW_SUFFIXES = (".3fr", ".arw", ".cr2", ".dcr", ".dng", ".erf", ".iiq", ".kdc", ".mef", ".mos", ".nef",
                 ".nrw", ".pef", ".sr2", ".srf", ".srw")  # fmt: skip

_READABLE = {
    # A PNG whose signature was mangled in transfer is still better called a damaged PNG than unknown.
    "PNG": rb".PNG|\x89.{3}\r\n\x1a\n",
    "JPEG": rb"\xff\xd8\xff",
    "GIF": rb"GIF8[79]a",
    "WebP": rb"RIFF.{4}WEBP",
    "TIFF": rb"II[*+]\x00|MM\x00[*+]",
    "BMP": rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\x00\x00\x00",
    "PSD": rb"8BPS",
    "ICO": rb"\x00\x00\x01\x00[^\x00]\x00",
}
_REFUSED = {
    rb"II\*\x00.{4}CR|IIR[OS]|MMOR|IIU\x00|FUJIFILMCCD|FOVb|\x00MRM|II.{4}HEAPCCDR|.{4}ftypcrx ": CAMERA_RAW,
    rb"%PDF-.*Illustrator|%!PS.*Illustrator": f"is an Adobe Illustrator (AI) drawing. {_EXPORT}",
    rb"%PDF-": "is a PDF document. Export the page as PNG first.",
    rb"%!PS|\xc5\xd0\xd3\xc6": f"is an EPS or PostScript drawing. {_EXPORT}",
    rb"(\xef\xbb\xbf)?\s*<(?!(?i:html|!doctype html))(.*<)?(!DOCTYPE |\w+:)?svg\b": (
        f"is an SVG vector drawing. {_EXPORT}"
    ),
    rb"(\xef\xbb\xbf)?\s*<(?i:html|!doctype html)": "is a web page. Download the picture itself instead.",
}
_OTHER_PICTURES = {
    rb"\xff\x0a|\x00\x00\x00\x0cJXL ": "a JPEG XL picture",
    rb"\x00\x00\x00\x0cjP  |\xff\x4f\xff\x51": "a JPEG 2000 picture",
    rb"II\xbc": "a JPEG XR picture",
    rb"gimp xcf": "a GIMP document",
    rb"\x76\x2f\x31\x01": "an OpenEXR picture",
    rb"#\?R(ADIANCE|GBE)": "a Radiance HDR picture",
    rb"DDS ": "a DDS texture",
    rb"icns": "an Apple icon file",
    rb"qoif": "a QOI picture",
    rb"P[1-7]\s+[#\dW]": "a Netpbm picture",
}


def identify(head: bytes, suffix: str) -> str:
    """The name of a format that has a reader. The suffix only helps to name what is refused."""
    if not head:
        raise Unreadable("is empty. Copy or export it again.")
    if suffix == ".ai" and head.startswith((b"%PDF-", b"%!PS")):
        head += b"Illustrator"
    text = _unzipped(head)
    for pattern, message in _REFUSED.items():
        if re.match(pattern, text, re.DOTALL):
            raise Unreadable(message)
    for name, pattern in _READABLE.items():
        if re.match(pattern, head, re.DOTALL):
            if name == "TIFF" and suffix in _RAW_SUFFIXES:
                raise Unreadable(CAMERA_RAW)
            return name
    if head[4:8] == b"ftyp":
        return _by_brand(head[8 : int.from_bytes(head[:4])])
    for pattern, description in _OTHER_PICTURES.items():
        if re.match(pattern, head, re.DOTALL):
            raise Unreadable(f"is {description}, which Quantizer cannot read. {_EXPORT}")
    if _could_be_tga(head):
        return "TGA"
    raise Unreadable(
        "is not a picture in a format that Quantizer knows, or its start is damaged. "
        "Use PNG, JPEG, GIF, WebP, AVIF, TIFF, BMP, TGA, ICO or PSD."
    )


def _unzipped(head: bytes) -> bytes:
    """An SVGZ file is an SVG in gzip."""
    try:
        return zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(head, HEAD_BYTES) or head
    except zlib.error:
        return head


def _by_brand(brands: bytes) -> str:
    if re.search(rb"avi[fs]", brands):
        return "AVIF"
    if re.search(rb"hei[cxms]|hev[cx]|m[is]f1", brands):
        return "HEIC"
    raise Unreadable("is a video. Export a frame as PNG, or the clip as GIF, first.")


def _could_be_tga(head: bytes) -> bool:
    """TGA has no signature, so every field of its header has to make sense."""
    if len(head) < 18:
        return False
    has_map, kind, map_depth, width, height, depth, flags = struct.unpack_from("<xBB4xB4xHHBB", head)
    depths = {1: (8,), 2: (15, 16, 24, 32), 3: (1, 8, 16)}.get(kind & ~8, ())
    map_fits = (has_map == 1 and map_depth in (15, 16, 24, 32)) or (has_map == 0 and kind & ~8 != 1)
    return depth in depths and map_fits and width > 0 and height > 0 and flags < 64
