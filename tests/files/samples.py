"""Small picture files made to order, and the outside programs that check ours."""

import functools
import io
import os
import shutil
import struct
import subprocess
import zlib

import numpy as np
import pytest
from PIL import Image, ImageCms

from quantizer.files import icc
from quantizer.files.cmyk import printed
from quantizer.files.output_formats import FORMATS, encode
from quantizer.files.picture import Picture
from quantizer.files.reading import decode_picture

SRGB = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
P3 = icc.build_profile("Display P3", (0.3127, 0.329, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06), icc.SRGB_CURVE)
LINEAR = icc.build_profile("Linear", icc.SRGB_PRIMARIES, (1.0,))


@functools.cache
def _installed(program):
    path = shutil.which(program, path=os.defpath) or shutil.which(program)
    if path and program == "convert":
        # Other programs have that name too, such as Windows' disk converter.
        version = subprocess.run([path, "-version"], capture_output=True, check=False).stdout
        return path if version.startswith(b"Version: ImageMagick") else None
    return path


def run(program, *arguments, data=None, with_errors=False):
    """The output of an outside program; skips the test if it is not installed."""
    path = _installed(program)
    if not path:
        pytest.skip(f"{program} is not installed")
    done = subprocess.run([path, *map(str, arguments)], input=data, capture_output=True, check=True)
    return done.stdout + done.stderr if with_errors else done.stdout


def magick_rgba(*arguments, data=None):
    """What ImageMagick makes of a file, as a flat list of RGBA pixels."""
    raw = run("convert", *arguments, "-depth", 16, "-endian", "LSB", "rgba:-", data=data)
    return ((np.frombuffer(raw, "<u2").reshape(-1, 4) + np.uint32(128)) // 257).astype(np.uint8)


def magick_printed(*arguments):
    """The inks that ImageMagick reads in a CMYK file, through our model of a press."""
    raw = run("convert", *arguments, "-depth", 16, "-endian", "LSB", "cmyka:-")
    *inks, alpha = np.frombuffer(raw, "<u2").reshape(-1, 5).T / 65535
    return np.rint(np.clip([*(printed(inks, channel) for channel in range(3)), 255 * alpha], 0, 255)).T.astype(np.uint8)


def visible(pixels):
    """A flat list of RGBA pixels, without the color that hides under alpha 0."""
    flat = np.asarray(pixels).reshape(-1, np.shape(pixels)[-1]).astype(int)
    if flat.shape[1] == 3:
        flat = np.column_stack([flat, np.full(len(flat), 255)])
    return flat * (flat[:, 3:] > 0)


def largest_difference(one, other):
    return np.abs(visible(one) - visible(other)).max()


def noise(*shape, levels=256, seed=0):
    return np.random.default_rng(seed).integers(0, levels, shape).astype(np.uint8 if levels <= 256 else np.uint16)


def saved(image, file_format, **options):
    file = io.BytesIO()
    (image if isinstance(image, Image.Image) else Image.fromarray(image)).save(file, file_format, **options)
    return file.getvalue()


def opened(data, **options):
    return decode_picture(data, "sample", **options)


def encoded(palette, indices, key, job=None, **facts):
    return encode(palette, indices, FORMATS[key], Picture(np.zeros((1, 1, 1, 3), np.uint8), **facts), job)


def chunk(kind, data=b""):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def png_rows(samples):
    big_endian = samples.astype(samples.dtype.newbyteorder(">"))
    return zlib.compress(b"".join(b"\0" + row.tobytes() for row in big_endian))


def png_file(samples, before=b"", after=b"", size=None):
    height, width, channels = samples.shape
    color_type = {1: 0, 2: 4, 3: 2, 4: 6}[channels]
    header = struct.pack(">II5B", *(size or (width, height)), 8 * samples.itemsize, color_type, 0, 0, 0)
    body = chunk(b"IHDR", header) + before + chunk(b"IDAT", png_rows(samples)) + after + chunk(b"IEND")
    return b"\x89PNG\r\n\x1a\n" + body


def psd_file(samples, mode=3, layer_count=0, resources=()):
    height, width, channels = samples.shape
    header = b"8BPS" + struct.pack(">H6xHIIHHI", 1, channels, height, width, 8 * samples.itemsize, mode, 0)
    blocks = b"".join(
        b"8BIM" + struct.pack(">H2xI", key, len(data)) + data + bytes(len(data) % 2) for key, data in resources
    )
    layers = struct.pack(">IIhI", 10, 2, layer_count, 0) if layer_count else bytes(4)
    planes = samples.transpose(2, 0, 1).astype(samples.dtype.newbyteorder(">")).tobytes()
    return header + struct.pack(">I", len(blocks)) + blocks + layers + bytes(2) + planes
