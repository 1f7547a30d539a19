"""One zlib stream, compressed in pieces on all cores.

libdeflate is both faster and tighter than zlib, but it only writes finished streams. To chain them, each
piece has the "final" flag of its last block cleared and is padded to a whole byte with an empty stored block
(RFC 1951, section 3.2.3). Every piece is inflated again before it is trusted.
"""

import struct
import zlib
from collections.abc import Iterator

import deflate
import numpy as np

from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.files.strips import Bytes

THOROUGH_LEVEL = 10
"""The first level that searches for the best parse: about 4% smaller than the quick one, in 4× the time."""
QUICK_LEVEL = 6
_THOROUGH_UP_TO = 6 << 20
"""Bytes. Above this, waiting for the file costs more than its last few percent are worth."""
_FLAT_BELOW = 0.15
"""Art that the quick level shrinks to this share has long matches, which a deeper search finds cheaply."""
_FLAT_LEVELS = ((1 << 19, 12), (3 << 20, 11), (32 << 20, THOROUGH_LEVEL))
"""The level for flat art of up to so many bytes."""
_QUICK_PIECE_BYTES, _THOROUGH_PIECE_BYTES = 1 << 22, 1 << 20
"""A few hundredths of a second each. Smaller pieces cancel sooner, but each starts without history."""

_ZLIB_HEADER = b"\x78\xda"
_EMPTY_STORED_BLOCK = b"\x00\x00\xff\xff"
_FINAL_BLOCK_OF_ONE_BYTE = b"\x01\x01\x00\xfe\xff!"
_SEARCH_BYTES = 1 << 14
_LONGEST_BLOCK_HEADER = 300
_HISTORY = bytes(1 << 15)
_CODE_SPACE = np.array([0, 64, 32, 16, 8, 4, 2, 1], np.uint16)
"""The share of 128 that a Huffman code of each length takes. A valid code uses all of it."""


def level_for(total_bytes: int, quick_ratio: float = 1) -> int:
    if quick_ratio < _FLAT_BELOW:
        return next((level for limit, level in _FLAT_LEVELS if total_bytes <= limit), QUICK_LEVEL)
    return THOROUGH_LEVEL if total_bytes <= _THOROUGH_UP_TO else QUICK_LEVEL


def compress(data: Bytes, level: int, job: Job) -> list[bytes]:
    """The parts of a zlib stream that holds the flat array `data`."""
    count = -(-len(data) // (_QUICK_PIECE_BYTES if level == QUICK_LEVEL else _THOROUGH_PIECE_BYTES))
    pieces = spans(len(data), -(-len(data) // count))

    def compress_piece(span: tuple[int, int]) -> bytes:
        piece = data[span[0] : span[1]].data
        finished = deflate.deflate_compress(piece, level)
        return bytes(finished) if span[1] == len(data) else _left_open(finished, piece)

    parts = map_chunks(compress_piece, pieces, job)
    checksum = 1
    for start, end in pieces:
        checksum = deflate.adler32(data[start:end].data, checksum)
    return [_ZLIB_HEADER, *parts, struct.pack(">I", checksum)]


def _left_open(finished: bytearray, piece: memoryview) -> bytes:
    """The same data as blocks that another stream can follow."""
    for bit in _possible_final_blocks(finished):
        opened = finished.copy()
        opened[bit // 8] ^= 1 << bit % 8
        # The three header bits of the stored block fit in the last byte's padding, or need one more byte.
        for ending in (_EMPTY_STORED_BLOCK, b"\0" + _EMPTY_STORED_BLOCK):
            if _continues(opened + ending, piece):
                return bytes(opened + ending)
    # The last block is stored or uses the fixed code, and neither has a header that stands out.
    compressor = zlib.compressobj(wbits=-zlib.MAX_WBITS)
    return compressor.compress(piece) + compressor.flush(zlib.Z_SYNC_FLUSH)


def _continues(blocks: bytearray, piece: memoryview) -> bool:
    try:
        inflated = deflate.deflate_decompress(blocks + _FINAL_BLOCK_OF_ONE_BYTE, len(piece) + 1)
    except deflate.DeflateError:
        return False
    return inflated == b"".join((piece, _FINAL_BLOCK_OF_ONE_BYTE[-1:]))


def _possible_final_blocks(stream: bytearray) -> Iterator[int]:
    """Bit positions that read as the header of a final block with its own Huffman code, last first."""
    padded = stream + bytes(16)
    words = np.ndarray(len(stream) + 8, "<i8", padded, strides=(1,))
    shifts = np.arange(8, dtype=np.uint16)
    for start, end in reversed(spans(len(stream), _SEARCH_BYTES)):
        heads = words[start:end].astype(np.uint16)[:, None] >> shifts
        bits = np.flatnonzero(heads & 7 == 0b101) + 8 * start
        length_count = (words[bits >> 3] >> (bits & 7) + 13 & 15) + 4
        lengths = words[bits + 17 >> 3] >> (bits + 17 & 7) & (1 << 3 * length_count) - 1
        space = sum(_CODE_SPACE[lengths >> 3 * place & 7] for place in range(19))
        for bit in reversed(bits[space == 128].tolist()):
            if _starts_block(stream, bit):
                yield bit


def _starts_block(stream: bytearray, bit: int) -> bool:
    header = stream[bit // 8 : bit // 8 + _LONGEST_BLOCK_HEADER]
    aligned = (int.from_bytes(header, "little") >> bit % 8).to_bytes(len(header), "little")
    try:
        zlib.decompressobj(-zlib.MAX_WBITS, _HISTORY).decompress(aligned, 1)
    except zlib.error:
        return False
    return True
