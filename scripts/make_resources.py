"""Draw the icon, and the sample for each preset."""

from pathlib import Path

from artwork.badge import badge
from artwork.balloon import balloon
from artwork.icon import icon
from artwork.island import island
from artwork.still_life import still_life

RESOURCES = Path(__file__).resolve().parent.parent / "resources"

if __name__ == "__main__":
    icon().save(RESOURCES / "icon.png", optimize=True)
    balloon().save(RESOURCES / "sample.jpg", quality=95, subsampling=0)
    still_life().save(RESOURCES / "sample-poster.jpg", quality=88, optimize=True)
    # As a logo arrives by mail: with ringing around its letters, and thousands of colors.
    badge().save(RESOURCES / "sample-logo.jpg", quality=60, optimize=True)
    island().save(RESOURCES / "sample-sprite.png", optimize=True)
