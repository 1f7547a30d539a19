"""`quantizer-cli`: takes flags, gives files. Help, the version and wrong usage are answered before numba loads."""

import os
from collections.abc import Sequence

from quantizer.base.paths import expand_wildcards, reachable
from quantizer.cli.arguments import build_parser
from quantizer.cli.terminal import redirect_as_utf8

INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    redirect_as_utf8()
    parser = build_parser()
    arguments = parser.parse_intermixed_args(argv)
    arguments.inputs = [reachable(path) for path in expand_wildcards(arguments.inputs)]
    # Our matrices are tiny, and BLAS's idle threads would spin on the cores that we need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from quantizer.cli.running import run

        return run(parser, arguments)
    except KeyboardInterrupt:
        return INTERRUPTED
