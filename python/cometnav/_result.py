"""What a job returns."""

from __future__ import annotations

import functools
import html
import json
import os
import tempfile
from pathlib import Path
from typing import Any

from . import _core
from ._errors import InputError
from ._table import Table
from ._watch import watched

# The summary of a result that is not written leaves out whatever would lie in this folder.
_NOWHERE = "/dev/null/unwritten"


def _without_paths(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {key: _without_paths(item) for key, item in value.items()
            if not (isinstance(item, str) and item.startswith(_NOWHERE))}


class Result:
    """A job's result, in memory.

    Its tables are attributes by the names of their files, and so are the keys of the command's
    JSON. Where a table and a key share a name, the attribute is the table, and `summary` has the
    other. Give a result to another job in the place of its file, as in landmarks(maplets=result).
    """

    __module__ = "cometnav"

    def __init__(self, job: str, native: _core.AnyResult, inputs: object = None) -> None:
        self._job = job
        self._native = native
        self._inputs = inputs  # a report may read them again
        self._folder: Path | None = None
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._tables: dict[str, Table] = {}

    @functools.cached_property
    def _texts(self) -> dict[str, str]:
        return self._native.tables()

    @functools.cached_property
    def _summary(self) -> tuple[dict[str, Any], str]:
        data, text = self._native.summary(self._folder or _NOWHERE)
        lines = [line for line in text.splitlines() if _NOWHERE not in line]
        return _without_paths(json.loads(data)), "\n".join(lines).strip()

    @property
    def summary(self) -> dict[str, Any]:
        """What the command prints with --json."""
        return self._summary[0]

    @property
    def tables(self) -> dict[str, Table]:
        return {name: self._table(name) for name in self._texts}

    @property
    def warnings(self) -> list[str]:
        return self._native.warnings

    @property
    def run(self) -> _core.OrbitRun:
        """A copy of the run that od or navigate solved, to change and give to od."""
        run = self._native.run
        if run is None:
            raise AttributeError("run")
        return run

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Writes the command's files, all or none, and returns the folder that they are in."""
        self._folder = watched(lambda watcher: self._native.publish(folder, watcher), None)
        self.__dict__.pop("_summary", None)
        self._native.remove_checkpoint()
        return self._folder

    def report_html(self) -> str:
        """The text of report.html; empty if this result has none."""
        with tempfile.TemporaryDirectory(prefix="cometnav-") as folder:
            self._native.write_report(folder)
            page = Path(folder, "report.html")
            return page.read_text("utf-8") if page.exists() else ""

    def _file(self, pattern: str, keyword: str) -> Path:
        """One of its files, for a job that takes this result as an option."""
        if self._scratch is None:
            scratch = tempfile.TemporaryDirectory(prefix="cometnav-")
            self._native.publish(scratch.name, _core.Watcher())
            self._scratch = scratch
        found = sorted(Path(self._scratch.name).glob(pattern))
        if not found:
            raise InputError(f"`{keyword}`: the result of {self._job} has no {pattern}")
        return found[0]

    def _table(self, name: str) -> Table:
        if name not in self._tables:
            self._tables[name] = Table.from_csv(self._texts[name])
        return self._tables[name]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._texts:
            return self._table(name)
        if name in self.summary:
            return self.summary[name]
        known = ", ".join(sorted({*self._texts, *self.summary}))
        raise AttributeError(f"the result of {self._job} has no {name!r}; it has {known}")

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._texts, *self.summary})

    def __repr__(self) -> str:
        reason = self._native.no_result_reason
        lines = [f"<Result of {self._job}>", self._summary[1], reason and f"No result: {reason}"]
        return "\n".join(filter(None, lines))

    def _repr_html_(self) -> str:
        text = f"<pre>{html.escape(repr(self))}</pre>"
        page = self.report_html()
        if not page:
            return text
        # A frame keeps the page's style sheet away from the notebook's.
        return (f'{text}<iframe sandbox title="Report" srcdoc="{html.escape(page)}" '
                'style="width:100%;height:640px;border:1px solid #ccc;resize:vertical"></iframe>')
