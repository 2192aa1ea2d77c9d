"""Writes the stub that types the jobs' functions: write_stub.py FILE."""

import sys
import textwrap
from pathlib import Path

from cometnav import _core, _jobs
from cometnav._records import Option

HEAD = '''"""Made from the jobs' declarations when the package is built."""

import os
from collections.abc import Mapping
from typing import Literal

from numpy.typing import ArrayLike

from ._result import Result
from ._types import File, Files, Time
from ._watch import Progress
'''
TYPES = {"bool": "bool", "int": "int", "float": "float", "path": "File", "paths": "Files",
         "time": "Time", "vector": "ArrayLike", "folder": "str | os.PathLike[str]",
         "progress": "Progress"}


def type_of(option: Option) -> str:
    if option.kind != "str":
        return TYPES[option.kind]
    words = option.unit.split("|")
    if len(words) > 1 and option.unit.islower():
        return f"Literal[{', '.join(map(repr, words))}]"
    if words[-1] in ("FILE", "YAML", "CSV"):
        return "File"
    return {"ID": "str | int", "ROLE=NAME,...": "str | Mapping[str, str]"}.get(words[-1], "str")


def parameter_of(option: Option) -> str:
    if option.is_required:
        return f"{option.keyword}: {type_of(option)}"
    return f"{option.keyword}: {type_of(option)}{' | None' * (option.default is None)} = ..."


def stub_of(job: str) -> str:
    options = _jobs.options_of(job)
    parameters = [parameter_of(option) for option in options if option.is_positional] + ["*"]
    parameters += [parameter_of(option) for option in options if not option.is_positional]
    body = "".join(f"{parameter},\n" for parameter in parameters)
    docstring = f'"""{_jobs.docstring_of(job)}\n"""\n'
    return (f"\ndef {_jobs.function_name(job)}(\n{textwrap.indent(body, '    ')}) -> Result:\n"
            + textwrap.indent(docstring, "    "))


names = [_jobs.function_name(job) for job in _core.job_names()]
stubs = "".join(map(stub_of, _core.job_names()))
Path(sys.argv[1]).write_text(f"{HEAD}\n__all__ = {names!r}\n{stubs}", "utf-8")
