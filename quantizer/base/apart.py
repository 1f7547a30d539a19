"""A library call in a process of its own, where it cannot hold the window's GIL and ends at once when cancelled.

multiprocessing would import the main module again, and keep a second process running to track resources.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from quantizer.base.job import Job
from quantizer.base.parallel import abandonable

Answer = TypeVar("Answer")

SERVE_FLAG = "--serve-one-call"
"""Tells the desktop build, which has no Python to start, that it is wanted for `serve`."""

allowed = threading.Event()
"""Only the window sets this: the library starts no process behind its host's back."""


def apart(work: Callable[[], Answer], job: Job) -> Answer:
    """`work` and its answer are pickled. If the process fails in any way, `work` is done here, and raises here."""
    if allowed.is_set():
        try:
            return _in_a_process(work, job)
        except (OSError, EOFError, pickle.UnpicklingError):
            job.check()
    return abandonable(work, job)


def _in_a_process(work: Callable[[], Answer], job: Job) -> Answer:
    # With -P, no module is taken from the folder that the user happens to be in.
    arguments = [SERVE_FLAG] if getattr(sys, "frozen", False) else ["-P", "-m", __name__]
    process = subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, sys.path)])},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )

    def exchange() -> Answer:
        with process:
            assert process.stdin and process.stdout
            pickle.dump(work, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.close()
            answer: Answer = pickle.load(process.stdout)
            return answer

    try:
        return abandonable(exchange, job)
    finally:
        process.kill()


def serve() -> None:
    # By number, since a program without a console may have no `sys.stdin`.
    with open(0, "rb") as request, open(1, "wb") as reply:
        pickle.dump(pickle.load(request)(), reply, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    serve()
