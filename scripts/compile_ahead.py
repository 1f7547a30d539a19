"""Fill the kernels' cache while the window is in use: python scripts/compile_ahead.py LANE LANES

The samples come first, shared out among the lanes. The first lane then compiles all the rest.
"""

import sys

from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.warmup import load_all_kernels
from quantizer.files.output_formats import FORMATS
from quantizer.files.reading import open_picture
from quantizer.workflow.export import encode_result
from quantizer.workflow.presets import PRESETS, find_start

_SAMPLES = (("logo", "svg"), ("poster", "gif"), ("sprite", "png"))
"""With a format for each. The window itself begins with the photo."""


def compile_lane(lane: int, lanes: int) -> None:
    job = Job(background=True)
    for preset, key in _SAMPLES[lane::lanes]:
        picture = open_picture(PRESETS[preset].sample)
        start = find_start(picture, job, preset)
        encode_result(start.pipeline.run(Settings(**start.changes), job), picture, FORMATS[key], 0, job)
    if lane == 0:
        load_all_kernels(job)


if __name__ == "__main__":
    compile_lane(*map(int, sys.argv[1:]))
