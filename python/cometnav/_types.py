"""What the arguments of the package may be, for its stubs."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable
from typing import Any, Protocol, Union

import numpy as np
from numpy.typing import NDArray

from ._core import Camera, Epoch, Frame, Mesh, OrbitRun
from ._result import Result


class AstropyTime(Protocol):
    @property
    def jd1(self) -> Any: ...


class Keyed(Protocol):
    """A dict, a DataFrame or an astropy Table."""

    def keys(self) -> Any: ...


Path = Union[str, bytes, os.PathLike[str]]
Time = Union[Epoch, str, datetime.date, np.datetime64, AstropyTime]
Times = Union[Time, Iterable[Time], NDArray[np.datetime64]]
File = Union[Path, Result, Frame, Mesh, Camera, OrbitRun, Keyed, NDArray[Any]]
Files = Union[Path, Frame, Iterable[Union[Path, Frame]]]
