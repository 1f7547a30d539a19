"""Colors of other models, brought to 8-bit sRGB. Channels run from 0 to 1 unless stated."""

import colorsys
import io
import math
from collections.abc import Sequence

from quantizer.base.colors import Color
from quantizer.files.cmyk import printed
from quantizer.files.palettes.problems import damaged


def unit(value: float) -> float:
    """Clip to 0 to 1."""
    return min(max(_finite(value), 0.0), 1.0)


def from_rgb(red: float, green: float, blue: float, alpha: float = 1.0) -> Color:
    return _byte(red), _byte(green), _byte(blue), _byte(alpha)


def hsb_to_rgb(hue: float, saturation: float, brightness: float) -> tuple[float, float, float]:
    return colorsys.hsv_to_rgb(_finite(hue) % 1, unit(saturation), unit(brightness))


def from_cmyk(*inks: float) -> Color:
    return from_rgb(*(printed([unit(ink) for ink in inks], channel) / 255 for channel in range(3)))


def from_lab(lightness: float, a: float, b: float) -> Color:
    """CIELAB under D50, as Adobe and ICC use it, with lightness from 0 to 100."""
    return from_space("lab", (lightness, a, b))


def from_space(space: str, channels: Sequence[float]) -> Color:
    """Convert from a space of CSS Color 4, clipping what sRGB cannot show."""
    import coloraide

    try:
        color = coloraide.Color(space, [_finite(channel) for channel in channels]).convert("srgb")
    except OverflowError as error:
        raise damaged("a color is far out of range") from error
    return from_rgb(*color.coords(nans=False))


def from_css(text: str) -> Color | None:
    """Read a CSS color name or function, or return None if it is neither."""
    import coloraide

    try:
        color = coloraide.Color(text).convert("srgb")
    except (ValueError, OverflowError):
        return None
    channels = [*color.coords(nans=False), color.alpha(nans=False)]
    return from_rgb(*channels) if all(map(math.isfinite, channels)) else None


class Profile:
    """An ICC profile that came inside a palette file."""

    def __init__(self, data: bytes, channels: int) -> None:
        from PIL import ImageCms

        self._mode = {1: "L", 3: "RGB", 4: "CMYK"}[channels]
        try:
            profile = ImageCms.ImageCmsProfile(io.BytesIO(data))
            self._transform = ImageCms.buildTransform(
                profile,
                ImageCms.createProfile("sRGB"),
                self._mode,
                "RGB",
                ImageCms.Intent.RELATIVE_COLORIMETRIC,
                flags=ImageCms.Flags.BLACKPOINTCOMPENSATION | ImageCms.Flags.NOOPTIMIZE,
            )
            colorants = (getattr(profile.profile, f"{name}_colorant") for name in ("red", "green", "blue"))
            self._primaries = [colorant[0] for colorant in colorants if colorant]
        except (OSError, ValueError, ImageCms.PyCMSError) as error:
            raise damaged("its color profile cannot be read") from error

    def convert(self, channels: Sequence[float]) -> Color:
        from PIL import Image

        pixel = Image.frombytes(self._mode, (1, 1), bytes(map(_byte, channels)))
        red, green, blue = self._transform.apply(pixel).tobytes()
        return red, green, blue, 255

    def convert_linear(self, channels: Sequence[float]) -> Color:
        """For linear light, whose shadows would not survive the 8 bits of `convert`."""
        if len(self._primaries) != len(channels):
            return self.convert(channels)
        xyz = [
            sum(channel * primary for channel, primary in zip(channels, axis, strict=True))
            for axis in zip(*self._primaries, strict=True)
        ]
        return from_space("xyz-d50", xyz)


def _byte(value: float) -> int:
    return int(unit(value) * 255 + 0.5)


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise damaged("a color's value is not a number")
    return value
