"""What the package raises and warns with."""

from __future__ import annotations

import inspect
import os
import warnings
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from ._result import Result


class InputError(ValueError):
    """Bad input. The message names the file or the option, and the cause."""

    __module__ = "cometnav"


class NoResultError(RuntimeError):
    """The input was good, but nothing was found in it.

    If a job raised it, `result` holds what the job has to show, such as its report.
    """

    __module__ = "cometnav"
    result: Result | None = None


class CometnavWarning(UserWarning):
    """Something was assumed, left out, or may make a result less sure than it is stated to be."""

    __module__ = "cometnav"


def no_result(reason: str) -> NoReturn:
    raise NoResultError(reason)


def warn(message: str) -> None:
    """Warns at the line that called into the package."""
    level = 1
    frame = inspect.currentframe()
    while frame and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        level += 1
        frame = frame.f_back
    warnings.warn(message, CometnavWarning, stacklevel=level)
