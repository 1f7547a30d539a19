"""Doing what the flags ask, and telling the terminal about it."""

import argparse
import contextlib
import gc
import math
import signal
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from quantizer.base import units
from quantizer.base.colors import to_hex
from quantizer.base.errors import Cancelled, FileError, SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import Swatch
from quantizer.cli.request import names_a_file, request_from
from quantizer.cli.terminal import Terminal, say
from quantizer.files.atomic import write_file
from quantizer.files.host import libtiff_muted, tune_pillow
from quantizer.workflow import export

if TYPE_CHECKING:
    from quantizer.workflow.batch import Outcome

_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


@contextlib.contextmanager
def _cancelled_by_signals(job: Job) -> Iterator[None]:
    """Ctrl+C stops the work between chunks, never in the middle of a file."""
    signals = _STOP_SIGNALS if threading.current_thread() is threading.main_thread() else []
    before = {number: signal.signal(number, lambda *_: job.cancel()) for number in signals}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@libtiff_muted()
def run(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> int:
    tune_pillow()
    try:
        request = request_from(arguments, say)
    except SettingsError as error:
        parser.error(str(error))
    except FileError as error:
        say(str(error))
        return 1

    # numba's many objects live as long as we do; searching them for garbage slows both start and exit.
    gc.disable()
    from quantizer.workflow.batch import Recipe, run_batch

    gc.freeze()
    gc.enable()

    recipe = Recipe(
        request.settings,
        request.output_format,
        arguments.shared_palette,
        arguments.force,
        request.keep_profile,
        arguments.max_bytes,
        arguments.separations,
        not names_a_file(arguments.output),
        request.overrides,
        arguments.save_project,
        arguments.preset,
    )
    failed = False
    palette: tuple[Swatch, ...] = ()
    with contextlib.closing(Terminal()) as terminal:
        job = Job(terminal.show_progress)
        try:
            with _cancelled_by_signals(job):
                for outcome in run_batch(request.tasks, recipe, job):
                    _report(outcome, terminal, arguments.json)
                    failed, palette = failed or bool(outcome.error), outcome.palette or palette
            if arguments.save_palette and palette:
                _save_palette(palette, arguments.save_palette, arguments.force, terminal)
        except (FileError, SettingsError) as error:
            terminal.say(str(error))
            return 1
        except Cancelled:
            terminal.say("Cancelled. Every file that was written is whole.")
            raise KeyboardInterrupt from None
    return int(failed)


def _report(outcome: "Outcome", terminal: Terminal, as_json: bool) -> None:
    source, target = outcome.task.source, outcome.task.target
    for note in outcome.notes:
        terminal.say(note if source.name in note else f"{source.name}: {note}")
    if outcome.error:
        terminal.say(outcome.error)
        if as_json:
            terminal.emit({"input": str(source), "error": outcome.error})
    elif as_json:
        terminal.emit(
            {
                "input": str(source),
                "output": str(target),
                "palette": [to_hex(swatch.color) for swatch in outcome.palette],
                "wcss": outcome.wcss,
                # JSON has no infinity.
                "psnr": outcome.psnr if math.isfinite(outcome.psnr) else None,
                "bytes": outcome.bytes_after,
            }
        )
    else:
        size = f"{units.file_size(outcome.bytes_after)} ({units.change(outcome.bytes_before, outcome.bytes_after)})"
        colors = export.color_count(outcome.palette)
        terminal.say(f"{target}: {colors}, {size}, WCSS {units.large_number(outcome.wcss)}")


def _save_palette(swatches: tuple[Swatch, ...], path: Path, force: bool, terminal: Terminal) -> None:
    from quantizer.files.palettes import encode_palette, palette_losses

    palette = export.as_palette(swatches)
    write_file(path, encode_palette(palette, path), force)
    for loss in palette_losses(palette, path):
        terminal.say(loss)
