"""From a reader's strips to upright 8-bit frames."""

import functools

import numpy as np

from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.files.picture import IndexedSource
from quantizer.files.profiles import Convert, to_eight_bits
from quantizer.files.readers.raw_picture import SIDEWAYS, RawPicture, Rows
from quantizer.files.strips import STRIP_PIXELS, Bytes, strips


def assemble(source: RawPicture, convert: Convert | None, job: Job) -> tuple[Bytes, tuple[float, ...]]:
    """(frames, height, width, 3 or 4) pixels, and the duration of each frame."""
    width, height = source.size
    frames = np.empty((source.frame_count, *_upright_shape(source), 4 if source.has_alpha else 3), np.uint8)
    durations, opaque = [], True
    for number, frame in enumerate(source.frames):
        fill = functools.partial(_fill, _as_stored(frames[number], source.orientation), frame.rows, convert)
        frame_job = job.part(number / len(frames), (number + 1) / len(frames))
        opaque &= all(map_chunks(fill, strips(height, width), frame_job))
        durations.append(frame.duration)
        del frame, fill
    # Free the decoder's copy before another is made.
    source.frames, source.indexed = (), None
    return _without_alpha(frames, job) if source.has_alpha and opaque else frames, tuple(durations)


def assemble_indexed(source: RawPicture, convert: Convert | None, job: Job) -> IndexedSource | None:
    """None unless the file has a color table that holds all of its pixels."""
    if source.indexed is None:
        return None
    stored, rows = source.indexed
    indices = np.empty(_upright_shape(source), np.uint8)
    for top, bottom in strips(*source.size[::-1]):
        job.check()
        strip = _as_stored(indices, source.orientation)[top:bottom] = rows(top, bottom)[..., 0]
        if strip.max() >= len(stored):
            return None
    table = np.full((len(stored), 4), 255, np.uint8)
    table[:, : stored.shape[1]] = stored
    if convert:
        table[:, :3] = convert(stored[None, :, :3])[0]
    return IndexedSource(table, indices)


def _upright_shape(source: RawPicture) -> tuple[int, int]:
    return source.size if source.orientation in SIDEWAYS else source.size[::-1]


def _as_stored(upright: Bytes, orientation: int) -> Bytes:
    """A view in which the rows lie as they do in the file."""
    view = upright.swapaxes(0, 1) if orientation in SIDEWAYS else upright
    return view[:: -1 if orientation in (3, 4, 6, 7) else 1, :: -1 if orientation in (2, 3, 7, 8) else 1]


def _fill(target: Bytes, rows: Rows, convert: Convert | None, band: tuple[int, int]) -> bool:
    """Copy one strip, and tell whether it is opaque."""
    samples, strip = rows(*band), target[band[0] : band[1]]
    has_alpha = strip.shape[2] == 4
    if not convert and samples.shape == strip.shape and strip.flags.c_contiguous:
        strip[...] = to_eight_bits(samples)
    else:
        color = samples[..., :-1] if has_alpha else samples
        _copy_color(strip, convert(color) if convert else to_eight_bits(color))
        if has_alpha:
            strip[..., 3] = to_eight_bits(samples[..., -1])
    return not has_alpha or bool(strip[..., 3].min() == 255)


def _copy_color(target: Bytes, gray_or_color: Bytes) -> None:
    """One channel at a time, because numpy is slow when its innermost loop has three steps."""
    for channel in range(3):
        target[..., channel] = gray_or_color[..., min(channel, gray_or_color.shape[-1] - 1)]


def _without_alpha(frames: Bytes, job: Job) -> Bytes:
    pixels = frames.reshape(-1, 4)
    color = np.empty((len(pixels), 3), np.uint8)
    pieces = [slice(*span) for span in spans(len(pixels), STRIP_PIXELS)]
    map_chunks(lambda piece: _copy_color(color[piece], pixels[piece]), pieces, job.part(1, 1))
    return color.reshape(*frames.shape[:3], 3)
