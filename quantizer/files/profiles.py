"""From a file's own color numbers to sRGB."""

import functools
import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from quantizer.base.parallel import spans
from quantizer.files import icc
from quantizer.files.cmyk import printed
from quantizer.files.strips import STRIP_PIXELS, Bytes

if TYPE_CHECKING:
    from PIL.ImageCms import ImageCmsTransform

Samples = NDArray[Any]
"""Of 8 or 16 bits."""
Convert = Callable[[Samples], Bytes]
"""From (rows, columns, channels) without alpha to (rows, columns, 3)."""

_PILLOW_MODES = {"RGB": "RGB", "GRAY": "L", "CMYK": "CMYK"}
_SRGB_GRAY_TOLERANCE = 1
_SRGB_COLOR_TOLERANCE = 3
"""Levels. The many sRGB profiles round their primaries differently, which shows in saturated colors."""


class Conversion(NamedTuple):
    convert: Convert | None
    """None if the numbers are right as they are."""
    notes: tuple[str, ...] = ()
    kept_profile: bytes | None = None


def to_srgb(pixels: Bytes, profile: bytes) -> Bytes:
    """(..., 3 or 4) pixels in the RGB space of `profile`, as sRGB. Alpha is unchanged."""
    converted = np.array(pixels, np.uint8, order="C")
    flat = converted.reshape(1, -1, converted.shape[-1])
    for start, end in spans(flat.shape[1], STRIP_PIXELS):
        flat[:, start:end, :3] = _through_profile(profile, flat[:, start:end, :3])
    return converted


def choose_conversion(model: str, profile: bytes | None, keep_profile: bool) -> Conversion:
    """How to show numbers of `model` (RGB, GRAY, CMYK or Lab) that came with `profile`."""
    if model == "Lab":
        return Conversion(_from_lab, ("Converted from Lab to sRGB.",))
    notes: tuple[str, ...] = ()
    if profile is not None:
        try:
            return _profile_conversion(model, profile, keep_profile)
        except ValueError:
            notes = ("The color profile is damaged or does not fit the picture, so colors may be off.",)
    if model == "CMYK":
        return Conversion(_from_ink, (*notes, "Converted from CMYK to sRGB without a profile; colors are approximate."))
    return Conversion(None, notes)


def _profile_conversion(model: str, profile: bytes, keep_profile: bool) -> Conversion:
    profile_model = icc.color_model(profile)
    if profile_model != model and (model, profile_model) != ("GRAY", "RGB"):
        raise ValueError("the profile is for another color model")
    name = _transform(profile)[1]
    if _is_srgb(profile):
        return Conversion(None)
    if keep_profile and profile_model == "RGB":
        return Conversion(None, kept_profile=profile)
    note = f"Converted from {name} to sRGB."
    if keep_profile:
        note += " Only RGB profiles can be kept."
    return Conversion(functools.partial(_through_profile, profile), (note,))


@functools.lru_cache(maxsize=8)
def _transform(profile: bytes) -> tuple["ImageCmsTransform", str]:
    """The transform and the profile's name. Raises `ValueError` if the profile is unusable."""
    from PIL import ImageCms  # Most pictures have no profile, and need not wait for this import.

    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        mode = _PILLOW_MODES[icc.color_model(profile)]
        # The shortcut tables that littleCMS builds for anything but RGB are coarse in the shadows.
        flags = ImageCms.Flags.NOOPTIMIZE if mode == "L" else ImageCms.Flags.HIGHRESPRECALC
        transform = ImageCms.buildTransform(source, ImageCms.createProfile("sRGB"), mode, "RGB", flags=flags)
        name = " ".join((source.profile.profile_description or "").replace("\0", " ").split())
    except (OSError, KeyError, ImageCms.PyCMSError) as error:
        raise ValueError("the profile is unusable") from error
    return transform, name if name and name.isprintable() else "the picture's profile"


@functools.lru_cache(maxsize=8)
def _is_srgb(profile: bytes) -> bool:
    """Judged by what the profile does, since its name and bytes vary."""
    if icc.color_model(profile) == "CMYK":
        return False
    grays = np.arange(256, dtype=np.uint8).reshape(1, -1, 1)
    if np.abs(_through_profile(profile, grays).astype(int) - grays).max() > _SRGB_GRAY_TOLERANCE:
        return False
    if icc.color_model(profile) == "GRAY":
        return True
    cube = (np.indices((6, 6, 6)).reshape(3, 1, -1).transpose(1, 2, 0) * 51).astype(np.uint8)
    return bool(np.abs(_through_profile(profile, cube).astype(int) - cube).max() <= _SRGB_COLOR_TOLERANCE)


def to_eight_bits(samples: Samples) -> Bytes:
    if samples.dtype == np.uint8:
        return samples.view(np.uint8)
    return ((samples.astype(np.uint32) + 128) // 257).astype(np.uint8)


def _through_profile(profile: bytes, samples: Samples) -> Bytes:
    model = icc.color_model(profile)
    if model == "RGB" and samples.shape[2] == 1:
        samples = samples.repeat(3, axis=2)
    # Pillow hands littleCMS 8 bits only, which would band the shadows of linear and wide spaces.
    if samples.dtype == np.uint16 and (shaper := _shaper(profile)):
        linear = [curve[samples[..., channel]] for channel, curve in enumerate(shaper.curves)]
        return _from_linear(linear, shaper.to_xyz)
    if model == "GRAY":
        return _gray_table(profile).take(to_eight_bits(samples)[..., 0], axis=0)
    return _through_littlecms(profile, to_eight_bits(samples))


def _through_littlecms(profile: bytes, samples: Bytes) -> Bytes:
    mode = _PILLOW_MODES[icc.color_model(profile)]
    image = Image.frombytes(mode, samples.shape[1::-1], np.ascontiguousarray(samples).data)
    return np.asarray(_transform(profile)[0].apply(image))


_shaper = functools.lru_cache(maxsize=2)(icc.read_shaper)


@functools.lru_cache(maxsize=8)
def _gray_table(profile: bytes) -> Bytes:
    return _through_littlecms(profile, np.arange(256, dtype=np.uint8).reshape(1, -1, 1))[0]


@functools.cache
def _srgb_levels() -> Bytes:
    """The sRGB level of each 16-bit linear value."""
    linear = np.linspace(0, 1, 1 << 16)
    encoded = np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    return np.rint(255 * encoded).astype(np.uint8)


def _from_linear(channels: list[icc.Floats], to_xyz: icc.Floats) -> Bytes:
    matrix = np.linalg.inv(icc.matrix_to_xyz(icc.SRGB_PRIMARIES)) @ to_xyz * 65535
    mixed = (sum(weight * channel for weight, channel in zip(row, channels, strict=True)) for row in matrix)
    return np.stack([_srgb_levels()[np.clip(values + 0.5, 0, 65535).astype(np.uint16)] for values in mixed], -1)


def _from_lab(samples: Samples) -> Bytes:
    """CIELAB under D50, with a and b counted from the middle of their range."""
    top = np.iinfo(samples.dtype).max
    lightness = (samples[..., 0] * (100 / top) + 16) / 116
    a, b = (samples[..., channel] * (256 / (top + 1)) - 128 for channel in (1, 2))
    roots = (lightness + a / 500, lightness, lightness - b / 200)
    xyz = [np.where(root > 6 / 29, root * root * root, (root - 4 / 29) * (108 / 841)) for root in roots]
    return _from_linear(xyz, np.diag(icc.D50))


def _from_ink(samples: Samples) -> Bytes:
    inks = [samples[..., ink] * np.float32(1 / np.iinfo(samples.dtype).max) for ink in range(4)]
    return np.stack([np.clip(printed(inks, channel) + 0.5, 0, 255).astype(np.uint8) for channel in range(3)], -1)
