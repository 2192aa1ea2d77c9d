"""Makes a function of each job, from the declaration that the command line is built from too."""

from __future__ import annotations

import difflib
import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from . import _core
from ._errors import NoResultError
from ._inputs import Inputs
from ._records import Option
from ._result import Result
from ._watch import Progress, watched

_OUT = Option("out", "folder", "DIR", None, "Also write the command's files here", False, False)
_COMMON = [
    Option("threads", "int", "N", None, "The most to use (default: one a core)", False, False),
    Option("progress", "progress", "", None,
           "True for a bar, False for none, or a function of the stage, the steps done and their "
           "total (default: a bar in a terminal or a notebook)", False, False),
]


def function_name(job: str) -> str:
    return job.replace(" ", "_").replace("-", "_")


def options_of(job: str) -> list[Option]:
    declared = _core.AnyJob(job)
    return declared.options + ([_OUT] if declared.writes else []) + _COMMON


def docstring_of(job: str) -> str:
    lines = [f"{_core.AnyJob(job).summary}.", "", f"The command is `cometnav {job}`.", "", "Args:"]
    for option in options_of(job):
        unit = f" ({option.unit})" if option.unit else ""
        lines += textwrap.wrap(f"{option.keyword}{unit}: {option.help}", 88,
                               initial_indent=" " * 4, subsequent_indent=" " * 8)
    return "\n".join(lines + ["", "Raises:", "    InputError: The input is bad.",
                              "    NoResultError: The job ran, but found nothing."])


def _signature_of(options: list[Option]) -> inspect.Signature:
    parameter = inspect.Parameter
    kinds = {True: parameter.POSITIONAL_OR_KEYWORD, False: parameter.KEYWORD_ONLY}
    return inspect.Signature([
        parameter(option.keyword, kinds[option.is_positional],
                  default=parameter.empty if option.is_required else option.default)
        for option in options
    ])


def _state_units(given: dict[str, Any]) -> None:
    """A shape that is given as an object is in metres."""
    if isinstance(given.get("compare"), (_core.Mesh, Result)):
        given["compare_unit"] = "m"
    if isinstance(given["file"], _core.Mesh):
        given["unit"] = "m"


def _run(job: str, options: list[Option], given: dict[str, Any]) -> Result:
    out, threads = given.pop("out", None), given.pop("threads", None)
    progress: Progress = given.pop("progress", None)
    inputs = Inputs(job)
    if isinstance(given.get("run_file"), _core.OrbitRun):
        run = given.pop("run_file").copy()  # the caller may change its own meanwhile
        native = watched(lambda watcher: _core.solve_run(run, given, watcher, threads), progress)
    else:
        if job == "shape":
            _state_units(given)
        values = {option.keyword: inputs.stand_in(option, given[option.keyword])
                  for option in options if option.keyword in given}
        prepared = _core.AnyJob(job)
        prepared.set_up(values, inputs.frames, out)
        native = watched(lambda watcher: prepared.run(watcher, threads), progress, inputs.reworded)

    result = Result(function_name(job), native, inputs)
    if out is not None:
        result.write(out)
    if native.no_result_reason:
        error = NoResultError(native.no_result_reason)
        error.result = result
        raise error
    return result


def function_of(job: str) -> Callable[..., Result]:
    options = options_of(job)
    signature = _signature_of(options)

    def function(*positionals: Any, **keywords: Any) -> Result:
        for keyword in keywords.keys() - signature.parameters.keys():
            near = difflib.get_close_matches(keyword, signature.parameters, 1)
            hint = f"; did you mean `{near[0]}`?" if near else ""
            raise TypeError(f"{function.__name__}() has no option `{keyword}`{hint}")
        return _run(job, options, dict(signature.bind(*positionals, **keywords).arguments))

    function.__name__ = function.__qualname__ = function_name(job)
    function.__module__ = "cometnav"
    function.__doc__ = docstring_of(job)
    setattr(function, "__signature__", signature)
    return function
