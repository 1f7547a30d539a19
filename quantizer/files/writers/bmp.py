"""Uncompressed palette BMP with the header that every reader knows."""

import struct

import numpy as np

from quantizer.base.job import Job
from quantizer.files.strips import join, strips
from quantizer.files.writers.indexed import Indexed, pack_rows

_FILE_HEADER_BYTES, _INFO_HEADER_BYTES = 14, 40


def write(indexed: Indexed, job: Job) -> bytes:
    width, height = indexed.size
    depth = indexed.smallest_depth(1, 4, 8)
    bottom_up = indexed.frames[0, ::-1]
    rows = []
    for top, bottom in strips(height, width):
        job.report(top / height)
        packed = pack_rows(bottom_up[top:bottom], depth)
        rows.append(np.pad(packed, ((0, 0), (0, -packed.shape[1] % 4))).tobytes())
    colors = np.pad(indexed.palette[:, 2::-1], ((0, 0), (0, 1))).tobytes()
    start = _FILE_HEADER_BYTES + _INFO_HEADER_BYTES + len(colors)
    length = sum(map(len, rows))
    file_header = struct.pack("<2sI4xI", b"BM", start + length, start)
    layout = struct.pack("<IiiHHII", _INFO_HEADER_BYTES, width, height, 1, depth, 0, length)
    details = struct.pack("<iiII", *indexed.pixels_per_meter, len(indexed.palette), 0)
    return join([file_header, layout, details, colors, *rows])
