"""Trains the network that gives a doubtful pixel its ink, and writes resources/unmixing.npz.

python -m scripts.train_unmixing FONT_FOLDER
"""

import numba
import numpy as np
import torch
from numpy.random import Generator
from scipy import ndimage
from torch import Tensor

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Packed
from quantizer.base.jit.network import new_rows
from quantizer.base.jit.vectors import WIDTH
from quantizer.engine.analysis.flat_art.choices import CHOICES, POINTS, describe, new_work, points_of
from quantizer.engine.analysis.flat_art.interiors import NO_INK, Inks, find_interiors
from quantizer.engine.analysis.flat_art.mixing import lengths, project, to_colors, to_mixes
from quantizer.engine.analysis.flat_art.noise import MEASURES, Noise
from quantizer.engine.color.packing import OPAQUE, pack
from scripts.training import JITTER, Network, gather, restored, train
from scripts.worn_drawings import Worn

_WIDTHS = (3 * POINTS + 22 * CHOICES + 4 + MEASURES, 72, 54, 36, 2 * CHOICES)
_DRAWINGS, _PIXELS, _STEPS, _BATCH = range(28_000), 280, 50_000, 4112
_FAINTEST = (0.12, 0.45)
"""Pixels of width from which a line is drawn: one that lies alone on an ink, and any other, which may be a seam."""
_STRAY, _COVER = 0.7, 0.4
"""The weights of an ink that is nowhere beside a pixel, and of the shares."""
_EASY = 0.05
"""The loss below which a drawing gains no more weight."""
_HOPE = 0.4
"""The exponent of Zhang and Sabuncu's generalized cross entropy, which spends little on pixels that cannot be told."""


def _palette(drawing: Worn, noise: Noise, random: Generator) -> tuple[Packed, Integers]:
    """Inks as the search might find them, some missed, some split and some from elsewhere; and each one's true ink."""
    mixes, found = to_mixes(pack(drawing.inks)), list[tuple[int, Floats]]()
    lost = random.integers(1, len(mixes) * (5 if len(mixes) > 2 else 10**6))
    for ink, (mix, cover) in enumerate(zip(mixes, drawing.covers, strict=True)):
        shades = drawing.shades[cover == 255]
        is_lost = ink == lost and ndimage.minimum_filter(cover[::2, ::2], 5).any()
        if len(shades) and np.abs(shades).max() > 12 and random.random() < 0.5:
            ends = shades[np.argsort(shades.sum(axis=1))[[len(shades) // 5, 4 * len(shades) // 5]]]
            colors = np.column_stack([drawing.inks[ink, :3] + ends, [255, 255]]).clip(0, 255)
            found += [(ink, each) for each in to_mixes(pack(colors))]
        elif not is_lost and (cover.any() or not ink):
            error = random.normal(0, 0.3 * (noise.tolerance - Noise().tolerance) * random.random(), 4) * [1, 1, 1, 0]
            found.append((ink, mix + error + random.normal(0, 0.06) * (mix - mixes[0]) * (len(shades) < 20)))
    # An ink from elsewhere may have just the color of a shadow or a halo.
    ground = to_mixes(pack(drawing.pixels[drawing.covers[0] == 255][::7]))
    ground = ground[lengths(ground - mixes[0]) > 15 + 2 * noise.tolerance]
    if mixes[0, 3] and len(ground) > 5 and not drawing.shades[drawing.covers[0] == 255].any():
        found += [(-1, mix) for mix in random.choice(ground, random.integers(3))]
    for _ in range(random.integers(1, 9) * (random.random() < 0.45)):
        one, other = mixes[random.integers(len(mixes), size=2)]
        anything = to_mixes(random.integers(1 << 24, size=1, dtype=np.uint32) | np.uint32(OPAQUE))[0]
        kinds = anything, anything * [1, 0, 0, 1], one + random.uniform(0.1, 0.9) * (other - one)
        found.append((-1, kinds[random.integers(3 if mixes[:, 3].min() > 127 else 2)]))
    parents, colors = np.array([ink for ink, _ in found]), to_colors(np.array([mix for _, mix in found], np.float32))
    colors[(drawing.inks[parents, 3] == 255) | (parents < 0)] |= OPAQUE
    kept = ~np.tril(lengths(to_mixes(colors)[:, None] - to_mixes(colors)) < 3, -1).any(axis=1)
    return colors[kept], parents[kept]


def _squares(covers: Bytes, places: Integers, reach: int = 2) -> Floats:
    """(rows, columns, inks, places)."""
    (rows, columns), steps = np.divmod(places, covers.shape[2]), np.arange(-reach, reach + 1)[:, None]
    rows, columns = (np.clip(each + steps, 0, covers.shape[2] - 1) for each in (rows, columns))
    return np.moveaxis(covers[:, rows[:, None], columns], 0, 2) / np.float32(255)


def drawn_inks(covers: Bytes, places: Integers) -> Integers:
    """The ink that covers most, or that of a hairline whose middle this is. Near a tie, both pixels keep the line."""
    squares = _squares(covers, places)
    own, is_line, is_faint = squares[2, 2], False, squares.max(axis=(0, 1)) < 0.7
    for square in (squares, squares.swapaxes(0, 1)):
        (less, more), ends = np.sort(square[2, 1::2], axis=0), square[1::2, 1:4].max(axis=1)
        is_tip = (ends.max(axis=0) >= 0.6) & (ends.min(axis=0) <= 0.5 * own)
        is_on_one = square[2, 0].argmax(axis=0) == square[2, 4].argmax(axis=0)
        is_wide = own + more >= np.where(is_on_one & is_faint & (np.arange(len(own)) > 0)[:, None], *_FAINTEST)
        is_line |= is_wide & (own >= np.where(is_faint, 0.7, 0.95) * more) & (less < 0.6 * own) & ~is_tip
    return (own + is_line).argmax(axis=0)


def _heirs(drawing: Worn, places: Integers, mixes: Floats, parents: Integers) -> Integers:
    """(true inks, places): which of the palette's stands for each there."""
    painted = np.pad(drawing.shades.reshape(-1, 3)[places], ((0, 0), (0, 1))) * (drawing.inks[:, None, 3:] == 255)
    painted = to_mixes(pack((drawing.inks[:, None] + painted).clip(0, 255))).reshape(len(drawing.inks), -1, 1, 4)
    costs = lengths(painted - mixes) + 1000 * (parents != np.arange(len(painted))[:, None, None])
    # Strokes that stay far short of their ink cannot be told from those of a paler one, so they take the palest.
    peaks = _squares(drawing.covers, places, 6).max(axis=(0, 1))[..., None]
    behind = painted[_squares(drawing.covers, places).sum(axis=(0, 1)).argmax(axis=0), np.arange(len(places))]
    tops, strengths = behind + peaks[..., None] * (painted - behind), lengths(mixes - behind)
    is_paler = (project(tops, behind, mixes)[1] < 0.06 * lengths(tops - behind)) & (peaks > 0) & (peaks < 0.75)
    return np.where(is_paler & (strengths < lengths(painted - behind)), strengths - 1000, costs).argmin(axis=2)


def _weights(
    drawing: Worn, noise: Noise, places: Integers, drawn: Integers, colors: Packed, reached: Flags, is_thin: Flags
) -> Floats:
    """`reached` says whether a point nearby, and whether any point, shows most of the pixel's ink."""
    squares, truth, seen = (
        _squares(drawing.covers, places),
        to_mixes(pack(drawing.inks)),
        to_mixes(colors[: len(drawn)]),
    )
    own = squares[:, :, drawn, np.arange(len(drawn))] * (drawn > 0)
    is_faint = (drawn > 0) & (own.max(axis=(0, 1)) < 0.8) & (squares.mean(axis=(0, 1)).max(axis=0) > 0.75)
    # In a scan, what is soft and pale is more often pencil than a shadow, and it is worse to lose.
    is_pencil = (own[2, 2] > 0.7) & (project(seen, truth[0], truth[drawn])[0] < 0.6) & (noise.ripple > 1)
    is_shadow = (squares[..., 0, :].min(axis=(0, 1)) == 1) & (lengths(seen - truth[0]) > 25) & (0 < noise.grain < 6)
    kinds = is_pencil & ~reached[0], is_faint & ~reached[1], is_shadow, is_thin & reached[1] & (noise.ripple == 0)
    return np.select(kinds, [3, 2.5, 0.25, 0.6], 1)[:, None]


@numba.njit
def _describe_all(colors: Packed, points: Packed, inks: Inks, work: tuple, inputs: Floats, choices: Bytes) -> None:
    for group in range(len(inputs)):
        describe(colors, points, group * WIDTH, inks, work, inputs[group])
        choices[group] = work[3]


def _examples(drawing: Worn, random: Generator) -> tuple[np.ndarray, ...]:
    """Inputs; and for each choice: if it is offered, its weight as the pixel's ink, its cover, and if it is near.
    Last, the number of pixels."""
    picture = restored(drawing, random)
    frames, noise = picture.frames, picture.noise
    colors, parents = _palette(drawing, noise, random)
    inks = Inks.of(colors, noise, int(random.choice([2, 2, 2, 2, 3, 4])), True)
    places = np.flatnonzero((find_interiors(frames[0], inks) == NO_INK) & (drawing.pixels[..., 3] > 0))
    places = random.permutation(places if len(places) else np.arange(9))[
        : round(_PIXELS * (1 if drawing.inks[0, 3] else 1.4) * (len(places) / 5000 + 0.1) ** 0.4)
    ]
    own, points = points_of(frames, places, inks)
    inputs = new_rows(len(own) // WIDTH * _WIDTHS[0]).reshape(-1, _WIDTHS[0], WIDTH)
    _describe_all(own, points, inks, new_work(), inputs, choices := np.empty((len(inputs), CHOICES, WIDTH), np.uint8))
    inputs, choices = (np.hstack(each).T[: len(places)] for each in (inputs, choices))

    heirs = _heirs(drawing, places, inks.mixes, parents)
    soft = ndimage.gaussian_filter(drawing.covers, drawing.blur, axes=(1, 2)) if drawing.blur else drawing.covers
    near = _squares(drawing.covers, places)[1:4, 1:4].max(axis=(0, 1)) > 0.1
    covers, near = np.einsum(
        "nij,ijk->njk", [soft.reshape(len(soft), -1)[:, places] / 255, near], heirs[..., None] == choices
    )
    is_offered = (choices != choices[:, :1]) | (np.arange(CHOICES) == 0)
    drawn, numbers = drawn_inks(drawing.covers, places), np.arange(len(places))
    is_own = is_offered & (choices == heirs[drawn, numbers, None])
    rank = is_own.argmax(axis=1)
    reached = inputs[numbers, 3 * POINTS + 22 * rank + [[9], [11]]] > 0.75
    is_own = is_own * _weights(drawing, noise, places, drawn, own, reached, (rank > 0) & (covers[numbers, rank] < 0.45))
    kept = is_own.any(axis=1)
    truth = np.stack([is_offered, is_own, covers * is_offered, near > 0], 1)[kept].astype(np.float16)
    return inputs[kept].astype(np.float16), truth, np.array([len(truth)])


def main() -> None:
    *examples, counts = (torch.from_numpy(each) for each in gather(_examples, _DRAWINGS))
    drawings, random = torch.repeat_interleave(counts), torch.Generator().manual_seed(0)
    difficulties = torch.full((len(counts),), 0.5)

    def loss_of(network: Network) -> Tensor:
        chosen = torch.randint(len(examples[0]), (_BATCH,), generator=random)
        inputs, truth = (each.index_select(0, chosen) for each in examples)
        inputs[:, -MEASURES:] += JITTER * torch.randn(_BATCH, MEASURES, generator=random)
        truth = truth.permute(1, 2, 0).float().contiguous()
        odds = (network(inputs.bfloat16().T).view(2, CHOICES, -1) - 1000 * (1 - truth[0])).log_softmax(1)
        right, near = (odds[0] * truth[1].sign()).sum(0), (odds[0] - 1000 * (1 - truth[3])).logsumexp(0)
        own = (1 - (_HOPE * right).exp() + _STRAY * (1 - (_HOPE * near).exp())) / _HOPE
        # A miss shows more in a drawing that has few.
        usual = difficulties[drawings[chosen]]
        difficulties.index_add_(0, drawings[chosen], 0.01 * (own.detach() - usual))
        return ((own * truth[1].sum(0) - _COVER * (odds[1] * truth[2]).sum(0)) / (usual + _EASY)).mean() / 3

    train("unmixing.npz", _WIDTHS, _STEPS, loss_of)


if __name__ == "__main__":
    main()
