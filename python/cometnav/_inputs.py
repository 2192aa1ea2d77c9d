"""Objects in the place of the files that a job's options name.

Frames stay in memory. The others become files in a temporary folder, so that they pass through the
same readers, and the same checks, as a user's own files.
"""

from __future__ import annotations

import csv
import datetime
import itertools
import json
import numbers
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._errors import InputError
from ._records import Option
from ._result import Result
from ._times import text_of_time

# The file of a result that serves as an option: by the job and the keyword, or by the keyword.
_RESULT_FILES: dict[str, str | None] = {
    "artefacts": "artefacts.csv",
    "camera": "camera.yaml",
    "catalog": "stars.idx",
    "compare": "shape_m.*",
    "database": "maplets.fits",
    "direction.candidates": "candidates.csv",
    "exposure.table": "trajectory.csv",
    "extend": "maplets.fits",
    "geometry": "attitudes.csv",
    "lander exclusion.candidates": "spots.csv",
    "lander locate.candidates": "spots.csv",
    "maplets": "maplets.fits",
    "od.run_file": "run.yaml",
    "period.file": "light_curve.csv",
    "photometry": "photometry.yaml",
    "plan.trajectory": "trajectory.csv",
    "render.compare": None,
    "render.geometry": "schedule.csv",
    "render.truth": "trajectory.csv",
    "solution": "solution.yaml",
}
# Keys of a body file, a run file or a scenario whose text is a name, even if a file has it too.
_NOT_FILES = frozenset({"name", "type", "unit", "model", "target", "centre", "frame"})


def _is_time(value: object) -> bool:
    return isinstance(value, (datetime.date, np.datetime64)) or hasattr(value, "jd1")


def _plain(value: Any) -> Any:
    if isinstance(value, _core.Epoch):
        return value.iso("utc", 9)
    if _is_time(value):
        return text_of_time(value)
    if isinstance(value, np.ndarray) and not hasattr(value, "unit"):
        return list(value)
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"found {type(value).__name__}, which a file cannot hold")


def yaml_of(value: object) -> str:
    """JSON is a subset of YAML."""
    return json.dumps(value, default=_plain, ensure_ascii=False, indent=1)


def _cell(value: Any) -> object:
    if value is None or value is np.ma.masked or value != value:
        return ""
    if isinstance(value, (bool, np.bool_)):
        return int(value)
    return value if isinstance(value, (str, numbers.Real)) else _plain(value)


def _columns_of(table: Any) -> dict[str, Any] | None:
    """Of a dict of columns, a DataFrame, an astropy Table or a structured array."""
    if isinstance(table, np.ndarray):
        return {name: table[name] for name in table.dtype.names} if table.dtype.names else None
    if not hasattr(table, "keys"):
        return None
    columns = {}
    for name in table.keys():
        column = table[name]
        unit = getattr(column, "unit", None)
        if unit is None or not hasattr(unit, "to_string"):
            columns[str(name)] = column
        else:  # the table reader converts it, or refuses it
            columns[f"{name} [{unit.to_string().replace(' ', '')}]"] = column.value
    return columns


class Inputs:
    """What stands in for the objects of one call. Its files last as long as it does."""

    def __init__(self, job: str) -> None:
        self.frames: dict[str, _core.Frame] = {}
        self._job = job
        self._results: list[Result] = []
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._count = itertools.count(1)
        self._keywords: dict[str, str] = {}  # by the path of the file that stands in

    def reworded(self, message: str) -> str:
        """Names each object by its keyword, since the caller never saw its file."""
        for file, keyword in self._keywords.items():
            message = message.replace(file, f"`{keyword}`")
        return message

    def stand_in(self, option: Option, value: Any) -> Any:
        """Anything else is left as it is, for the library to take or refuse."""
        if option.kind not in ("path", "paths", "str") or isinstance(value, (str, bytes)):
            return value
        if option.keyword.startswith("frame") and isinstance(value, np.ndarray) and value.ndim > 1:
            raise TypeError(f"`{option.keyword}`: found an array; give cometnav.Frame(array, ...)")
        if option.kind == "paths" and isinstance(value, Iterable):
            return [self._one(option.keyword, item) for item in value]
        if option.keyword == "columns" and isinstance(value, Mapping):
            return ",".join(f"{role}={name}" for role, name in value.items())
        if option.keyword == "points" and _columns_of(value) is None and np.ndim(value) > 0:
            if np.ndim(value) != 2 or np.shape(value)[1] != 3:
                raise InputError(f"`points`: found the shape {np.shape(value)}, expected (n, 3)")
            value = dict(zip(("x_m", "y_m", "z_m"), np.transpose(value)))
        is_yaml = option.unit == "YAML" or option.keyword in ("run_file", "scenario")
        if is_yaml and isinstance(value, Mapping):
            return self._yaml_file(option.keyword, value)
        return self._one(option.keyword, value)

    def _one(self, keyword: str, value: Any) -> Any:
        if isinstance(value, _core.Frame):
            name = f"<frame {next(self._count)}>/{value.name.replace('/', '_')}.array"
            self.frames[name] = value
            return name
        if isinstance(value, Result):
            pattern = _RESULT_FILES.get(f"{self._job}.{keyword}", _RESULT_FILES.get(keyword))
            if pattern is None:
                raise TypeError(f"`{keyword}`: a result cannot stand for this option")
            self._results.append(value)
            return value._file(pattern, keyword)
        if isinstance(value, (_core.Mesh, _core.Camera)):
            file = self._new_file(keyword, ".ply" if isinstance(value, _core.Mesh) else ".yaml")
            value.save(file)
            return file
        columns = _columns_of(value)
        return value if columns is None else self._csv_file(keyword, columns)

    def _new_file(self, keyword: str, ending: str) -> Path:
        self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="cometnav-")
        folder = Path(self._scratch.name, str(next(self._count)))
        folder.mkdir()
        file = folder / (keyword + ending)
        self._keywords[str(file)] = keyword
        return file

    def _csv_file(self, keyword: str, columns: dict[str, Any]) -> Path:
        if len({len(column) for column in columns.values()}) > 1:
            raise InputError(f"`{keyword}`: the columns differ in length")
        file = self._new_file(keyword, ".csv")
        with file.open("w", encoding="utf-8", newline="") as stream:
            writer = csv.writer(stream)
            writer.writerow(columns)
            for index, row in enumerate(zip(*columns.values())):
                cells = [_cell(value) for value in row]
                if all(cell == "" for cell in cells):  # a reader would skip it as a blank line
                    raise InputError(f"`{keyword}`: row {index} is all NaN or empty")
                writer.writerow(cells)
        return file

    def _yaml_file(self, keyword: str, content: Mapping[str, Any]) -> Path:
        file = self._new_file(keyword, ".yaml")
        file.write_text(yaml_of(self._with_files(keyword, content)), "utf-8")
        return file

    def _with_files(self, key: str, value: Any) -> Any:
        """Makes each path whole, since it was meant from the working folder."""
        if isinstance(value, _core.Mesh):
            return {"file": str(self._one(key, value)), "unit": "m"}
        if key in ("file", "table") and _columns_of(value) is not None:
            return str(self._one(key, value))
        if isinstance(value, Mapping):
            return {name: self._with_files(name, item) for name, item in value.items()}
        if isinstance(value, (list, tuple)):
            return [self._with_files(key, item) for item in value]
        names_file = isinstance(value, str) and key not in _NOT_FILES and os.path.isfile(value)
        return os.path.abspath(value) if names_file or isinstance(value, os.PathLike) else value
