"""Orientation, resolution and color tags. Damage here never costs the user the picture."""

import contextlib
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
from PIL import ExifTags, Image

from quantizer.files import icc
from quantizer.files.readers.raw_picture import RawPicture

ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT = 274, 282, 283, 296
_UNITS_PER_INCH = {2: 1, 3: 2.54}
_HIGHEST_DPI = 1_000_000

# The code points of ITU-T H.273, as PNG, AVIF and HEIC use them.
_PRIMARIES = {
    5: ("BT.601 (625 lines)", (0.3127, 0.329, 0.64, 0.33, 0.29, 0.6, 0.15, 0.06)),
    6: ("BT.601 (525 lines)", (0.3127, 0.329, 0.63, 0.34, 0.31, 0.595, 0.155, 0.07)),
    9: ("BT.2020", (0.3127, 0.329, 0.708, 0.292, 0.17, 0.797, 0.131, 0.046)),
    11: ("DCI-P3", (0.314, 0.351, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06)),
    12: ("Display P3", (0.3127, 0.329, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06)),
}
_CURVES = {4: (2.2,), 5: (2.8,), 8: (1.0,)}
"""Browsers show the camera curves of video with the sRGB curve."""
_ADOBE_RGB = "Adobe RGB", (0.3127, 0.329, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06), (563 / 256,)
_EXIF_DAMAGE = (SyntaxError, OSError, ValueError, TypeError, LookupError, ArithmeticError, struct.error)
_BT_709, _UNSPECIFIED = 1, 2
_HDR_CURVES = (16, 18)
_GAMMA_TOLERANCE = 0.05
_CHROMATICITY_TOLERANCE = 0.002


def valid_dpi(across: Any, down: Any, units_per_inch: float = 1) -> tuple[float, float] | None:
    try:
        dpi = float(across) * units_per_inch, float(down) * units_per_inch
    except (TypeError, ValueError, ArithmeticError):
        return None
    return dpi if all(1 < dots < _HIGHEST_DPI for dots in dpi) else None


def dpi_from_meters(across: int, down: int) -> tuple[float, float] | None:
    """144 dpi is stored as 5669 per meter, and should not come back as 143.99."""

    def per_inch(per_meter: int) -> float:
        whole = round(per_meter * 0.0254)
        return whole if round(whole / 0.0254) == per_meter else per_meter * 0.0254

    return valid_dpi(per_inch(across), per_inch(down))


def dpi_from_tags(tags: Mapping[int, Any]) -> tuple[float, float] | None:
    across = tags.get(_X_RESOLUTION)
    return valid_dpi(across, tags.get(_Y_RESOLUTION, across), _UNITS_PER_INCH.get(tags.get(_RESOLUTION_UNIT, 2), 0))


def apply_exif(source: RawPicture, data: bytes | None) -> None:
    if not data:
        return
    try:
        exif = Image.Exif()
        exif.load(data)
        if exif.get(ORIENTATION) in range(1, 9):
            source.orientation = int(exif[ORIENTATION])
        source.dpi = source.dpi or dpi_from_tags(exif)
    except _EXIF_DAMAGE:
        source.notes.append("The EXIF data is damaged, so the picture may be turned the wrong way.")


def apply_exif_color_space(source: RawPicture, data: bytes | None) -> None:
    """Cameras mark Adobe RGB as the "option file" of DCF, or with a color space of 2, and embed no profile."""
    if not data or source.profile is not None or source.model != "RGB":
        return
    with contextlib.suppress(*_EXIF_DAMAGE):
        exif = Image.Exif()
        exif.load(data)
        space = exif.get_ifd(ExifTags.IFD.Exif).get(ExifTags.Base.ColorSpace)
        if space == 2 or (space != 1 and exif.get_ifd(ExifTags.IFD.Interop).get(1) == "R03"):
            source.profile = icc.build_profile(*_ADOBE_RGB)


def says_what_colors_mean(primaries: int, transfer: int) -> bool:
    return transfer in _HDR_CURVES or (primaries in (_BT_709, *_PRIMARIES) and transfer != _UNSPECIFIED)


def apply_code_points(source: RawPicture, primaries: int, transfer: int) -> None:
    if transfer in _HDR_CURVES:
        source.notes.append("This is an HDR picture, and it looks flat here. Export it as SDR for true colors.")
    if primaries in _PRIMARIES or transfer in _CURVES:
        name, points = _PRIMARIES.get(primaries, ("BT.709", icc.SRGB_PRIMARIES))
        source.profile = icc.build_profile(name, points, _CURVES.get(transfer, icc.SRGB_CURVE))


def profile_from_gamma(gamma: float | None, primaries: icc.Primaries | None) -> bytes | None:
    """What PNG's gAMA and cHRM describe. Gamma 2.2 on sRGB's primaries is how programs spell sRGB there."""
    if primaries and np.allclose(primaries, icc.SRGB_PRIMARIES, rtol=0, atol=_CHROMATICITY_TOLERANCE):
        primaries = None
    if not primaries and (not gamma or abs(gamma - 2.2) < _GAMMA_TOLERANCE):
        return None
    parts = [f"gamma {gamma:.3g}" if gamma else "", "custom primaries" if primaries else ""]
    name = " with ".join(filter(None, parts))
    try:
        with np.errstate(all="raise"):
            return icc.build_profile(name, primaries or icc.SRGB_PRIMARIES, (gamma,) if gamma else icc.SRGB_CURVE)
    except (ArithmeticError, ValueError, struct.error):
        return b""  # Reported like any other damaged profile.
