"""Runs long work on a thread, while the caller's shows progress, warns and hears Ctrl-C."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar, Union

from . import _core
from ._errors import InputError, warn

Progress = Union[bool, Callable[[str, int, int], object], None]
Value = TypeVar("Value")

_POLL_S = 0.05
_QUIET_S = 0.5  # a job that ends sooner shows no bar


class _Bar:
    def __init__(self) -> None:
        self._start_s = time.monotonic()
        self._shown = ""

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() - self._start_s > _QUIET_S:
            self._show(f"{stage} [{'#' * (30 * done // max(total, 1)):<30}] {done}/{total}")

    def erase(self) -> None:
        self._show("")

    def _show(self, line: str) -> None:
        if line != self._shown:
            print(f"\r{line:<{len(self._shown)}}\r", end="", file=sys.stderr, flush=True)
        self._shown = line


def _is_interactive() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


def watched(work: Callable[[_core.Watcher], Value], progress: Progress,
            reworded: Callable[[str], str] = str) -> Value:
    """Any exception here, such as Ctrl-C or a warning that is an error, cancels the work."""
    bar = _Bar()
    wants_bar = _is_interactive() if progress is None else progress is True
    show = progress if callable(progress) else bar if wants_bar else None
    watcher = _core.Watcher()
    pool = ThreadPoolExecutor(1, "cometnav")
    future = pool.submit(work, watcher)
    pool.shutdown(wait=False)
    shown = None
    try:
        while True:
            has_ended = bool(wait([future], _POLL_S).done)
            stage, done, total, messages = watcher.poll()
            for message in messages:
                bar.erase()
                warn(reworded(message))
            if has_ended:
                return future.result()
            if show and stage and (show is bar or (stage, done) != shown):
                show(stage, done, total)
                shown = (stage, done)
    except InputError as error:
        error.args = (reworded(str(error)),)
        raise
    finally:
        watcher.cancel()
        bar.erase()
