"""A sunset in five flat colors."""

from PIL import Image, ImageDraw


def icon() -> Image.Image:
    side = 2048
    image = Image.new("RGBA", (side, side))
    draw = ImageDraw.Draw(image)
    for top, color in ((0, "#3d4494"), (0.3, "#c5609a"), (0.5, "#f9905f")):
        draw.rectangle((0, top * side, side, side), color)
    draw.ellipse((0.29 * side, 0.4 * side, 0.71 * side, 0.82 * side), "#ffe29a")
    draw.rectangle((0, 0.69 * side, side, side), "#14304f")
    outline = Image.new("L", image.size)
    ImageDraw.Draw(outline).rounded_rectangle((128, 128, side - 128, side - 128), 400, 255)
    image.putalpha(outline)
    return image.reduce(4)
