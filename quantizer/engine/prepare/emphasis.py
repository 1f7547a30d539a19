"""Whether an emphasis mask belongs to a picture."""

from quantizer.base.errors import SettingsError
from quantizer.base.settings import Mask

_SHAPE_TOLERANCE = 0.02


def check_mask(mask: Mask | None, height: int, width: int) -> None:
    if mask is None:
        return
    mask_height, mask_width = mask.levels.shape
    scale = max(mask_height, mask_width) / max(height, width)
    misfit = max(abs(mask_height - height * scale), abs(mask_width - width * scale))
    if misfit > 1 + _SHAPE_TOLERANCE * min(mask_height, mask_width):
        raise SettingsError(
            f"The importance mask is {mask_width}×{mask_height} and the picture is {width}×{height}. "
            "The mask needs the picture's proportions."
        )
