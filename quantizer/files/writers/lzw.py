"""GIF's LZW compression, free to choose for each pixel between two indices that would look the same.

A pixel that has not changed since the last frame may be drawn again or left see-through. Taking whichever continues
a longer known string saves more than any rule that decides beforehand. A string is also cut short where the next one
then reaches farther.
"""

import numpy as np
from numpy.typing import NDArray

from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.base.parallel import spans
from quantizer.files.strips import Bytes, join

_Numbers = NDArray[np.int64]
_Codes = NDArray[np.uint16]

_WIDEST_CODE = 12
_TABLE_SIZE = 1 << _WIDEST_CODE
_BLOCK_BYTES = 255
_MOST_CUT = 8
"""Pixels by which a string may be cut short. Each one tried costs another search."""
_WORTH_A_CUT = (0, 1, 2)
"""Pixels that a cut must gain, since the decoder learns nothing new from it. None always wins; 0 cuts nothing."""
_MOST_PIXELS_TO_CUT = 1 << 17
"""Cuts save about 3% for ten times the work, too long a wait for large frames."""
_PIECE_PIXELS = 1 << 22
"""Between two chances to cancel. Each piece starts a new table."""


def compress(indices: Bytes, alternatives: Bytes, code_size: int, job: Job) -> bytes:
    """An image's data as GIF stores it, from the code size to the empty block. A tie goes to `indices`."""
    first, second = (np.require(array.reshape(-1), requirements=("C", "W")) for array in (indices, alternatives))
    trials = _WORTH_A_CUT if len(first) <= _MOST_PIXELS_TO_CUT else (0,)
    return min((_compress(first, second, code_size, worth, job) for worth in trials), key=len)


def _compress(first: Bytes, second: Bytes, code_size: int, worth: int, job: Job) -> bytes:
    children, parents = np.zeros((_TABLE_SIZE, 1 << code_size), np.uint16), np.zeros(_TABLE_SIZE, np.uint16)
    stack = np.empty((_TABLE_SIZE + 2, 2), np.int64)
    # The bits that wait for a whole byte and their number. A clear code comes first.
    pending = np.array([1 << code_size, code_size + 1], np.int64)
    parts = []
    for start, end in spans(len(first), _PIECE_PIXELS):
        job.check()
        output = np.empty(2 * (end - start) + 16, np.uint8)
        is_last = end == len(first)
        length = _encode(first[start:end], second[start:end], is_last, worth, children, parents, stack, pending, output)
        parts.append(output[:length].data)
    data = memoryview(join(parts))
    blocks = (part for start, end in spans(len(data), _BLOCK_BYTES) for part in (bytes([end - start]), data[start:end]))
    return b"".join([bytes([code_size]), *blocks, b"\0"])


@helper
def _put(code: int, width: int, pending: _Numbers, output: Bytes, length: int) -> int:
    pending[0] |= code << pending[1]
    pending[1] += width
    while pending[1] >= 8:
        output[length] = pending[0] & 255
        pending[0] >>= 8
        pending[1] -= 8
        length += 1
    return length


@helper
def _longest(root: int, start: int, first: Bytes, second: Bytes, children: _Codes, stack: _Numbers) -> tuple[int, int]:
    """The code of the longest known string that begins with `root` and fits the pixels at `start`, and its end."""
    code, place, waiting = root, start + 1, 0
    best, best_end = code, place
    while True:
        if place > best_end:
            best, best_end = code, place
        following = 0
        if place < len(first):
            following = int(children[code, first[place]])
            if second[place] != first[place] and children[code, second[place]]:
                stack[waiting, 0], stack[waiting, 1] = children[code, second[place]], place + 1
                waiting += 1
        if following:
            code, place = following, place + 1
        elif waiting:
            waiting -= 1
            code, place = stack[waiting, 0], stack[waiting, 1]
        else:
            return best, best_end


@helper
def _reach(start: int, first: Bytes, second: Bytes, children: _Codes, stack: _Numbers) -> int:
    end = _longest(int(first[start]), start, first, second, children, stack)[1]
    if second[start] != first[start]:
        end = max(end, _longest(int(second[start]), start, first, second, children, stack)[1])
    return end  # type: ignore[no-any-return]


@helper
def _best_cut(
    code: int,
    start: int,
    end: int,
    worth: int,
    first: Bytes,
    second: Bytes,
    children: _Codes,
    parents: _Codes,
    stack: _Numbers,
) -> tuple[int, int]:
    """The code and the end of that beginning of a string after which the next one reaches farthest."""
    best, best_end, to_beat = code, end, _reach(end, first, second, children, stack) + worth - 1
    for cut in range(1, min(_MOST_CUT + 1, end - start)):
        code = int(parents[code])
        reach = _reach(end - cut, first, second, children, stack)
        if reach > to_beat:
            best, best_end, to_beat = code, end - cut, reach
    return best, best_end


@kernel
def _encode(
    first: Bytes,
    second: Bytes,
    is_last: bool,
    worth: int,
    children: _Codes,
    parents: _Codes,
    stack: _Numbers,
    pending: _Numbers,
    output: Bytes,
) -> int:
    clear, narrowest = children.shape[1], 1
    while 1 << narrowest <= clear:
        narrowest += 1
    place = length = 0
    while place < len(first):
        free, width, previous = clear + 2, narrowest, -1
        while place < len(first) and free < _TABLE_SIZE:
            # The decoder is about to learn the last string plus the first index of this one, which may use it at once.
            learns = previous >= 0
            code, end, chosen = 0, 0, 0
            for choice in range(1 + (first[place] != second[place])):
                root = int(second[place] if choice else first[place])
                is_new = learns and not children[previous, root]
                if is_new:
                    children[previous, root] = free
                found, found_end = _longest(root, place, first, second, children, stack)
                if is_new:
                    children[previous, root] = 0
                if found_end > end:
                    code, end, chosen = found, found_end, root
            if learns:
                if not children[previous, chosen]:
                    children[previous, chosen] = free
                parents[free] = previous
                free += 1
            if worth and place + 1 < end < len(first):
                code, end = _best_cut(code, place, end, worth, first, second, children, parents, stack)
            length = _put(code, width, pending, output, length)
            previous, place = code, end
            if free >= 1 << width and width < _WIDEST_CODE:
                width += 1
        length = _put(clear + (is_last and place == len(first)), width, pending, output, length)
        for code in range(free):
            for index in range(clear):
                children[code, index] = 0
    return _put(0, 7, pending, output, length) if is_last else length
