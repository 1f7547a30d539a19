"""A picture as filled outlines: what tracing gives, and what the SVG writer and the window take."""

from dataclasses import dataclass, replace

from quantizer.base.arrays import Bytes, Places

MOVE, LINE, CURVE = range(3)


@dataclass(frozen=True, eq=False)
class Outline:
    """All the shapes of one ink, as closed loops that are filled by the nonzero rule."""

    entry: int
    """The ink's place in the palette."""
    verbs: Bytes
    points: Places
    """(verbs, 3): a curve's two handles, then where the step ends. In pixels from the top left corner."""


@dataclass(frozen=True, eq=False)
class Shapes:
    width: int
    height: int
    outlines: tuple[Outline, ...]
    """From the bottom up."""
    squares: bool
    """Whether they follow the pixels' own sides."""

    def resized(self, width: int, height: int) -> "Shapes":
        across, down = width / self.width, height / self.height
        outlines = (
            replace(one, points=one.points.real * across + 1j * one.points.imag * down) for one in self.outlines
        )
        return Shapes(width, height, tuple(outlines), self.squares)
