"""Fixed chunks of work on all cores.

Callers cut their work without looking at the core count and merge the answers in order, so the bytes are the
same on any machine. numba's own `parallel=True` is no option: its fallback layer aborts the process when two
threads enter it.
"""

import functools
import itertools
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import TypeVar

from quantizer.base.job import Job

Chunk = TypeVar("Chunk")
Answer = TypeVar("Answer")

_WATCH_SECONDS = 0.03


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def _pool(process_id: int) -> ThreadPoolExecutor:
    """Keyed on the process, because a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(max(1, core_count() - 1), thread_name_prefix="quantizer-core")


def spans(length: int, step: int) -> list[tuple[int, int]]:
    return [(start, min(start + step, length)) for start in range(0, length, step)]


def answer_of(future: Future[Answer]) -> Answer:
    """On Windows, Ctrl+C is not heard during a wait, only between waits."""
    while not wait([future], _WATCH_SECONDS).done:
        pass
    return future.result()


def abandonable(work: Callable[[], Answer], job: Job) -> Answer:
    """For a library call that cannot be interrupted: once cancelled, it runs on and its answer is dropped."""
    answer: Future[Answer] = Future()

    def run() -> None:
        try:
            answer.set_result(work())
        except BaseException as failure:
            answer.set_exception(failure)

    threading.Thread(target=run, name="quantizer-library", daemon=True).start()
    while not wait([answer], _WATCH_SECONDS).done:
        job.check()
    return answer.result()


def map_chunks(work: Callable[[Chunk], Answer], chunks: Sequence[Chunk], job: Job) -> list[Answer]:
    """Answers in the order of `chunks`. The calling thread works too, so a busy pool never blocks it."""
    job.check()
    if len(chunks) == 1:
        return [work(chunks[0])]
    answers: dict[int, Answer] = {}
    tickets = itertools.count()
    failures: list[BaseException] = []

    def drain() -> None:
        try:
            while not failures and (number := next(tickets)) < len(chunks):
                # A chunk that was drawn is always worked on: the next one may be waiting for it.
                answers[number] = work(chunks[number])
                job.report(len(answers) / len(chunks))
        except BaseException as failure:
            failures.append(failure)

    extra_threads = 0 if job.background else min(core_count(), len(chunks)) - 1
    futures = [_pool(os.getpid()).submit(drain) for _ in range(extra_threads)]
    drain()
    wait([future for future in futures if not future.cancel()])
    if failures:
        raise failures[0]
    return [answers[number] for number in range(len(chunks))]
