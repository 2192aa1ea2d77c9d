"""Optical navigation near comets and asteroids.

Every command of the program is a function here, with its options as keywords:

    found = cometnav.landmarks("frames/", body="67p.yaml")
    found.observations["sample"]      # a table's column, as a NumPy array
    found.residual_rms_px             # a figure of the summary
    found.write("landmarks")          # nothing is written until you ask

The classes are the pieces that those jobs are made of. docs/reference/python.md is the manual.
"""

from . import _core
from ._commands import *
from ._core import (
    Body as Body,
    Camera as Camera,
    Dynamics as Dynamics,
    Epoch as Epoch,
    FlightLoop as FlightLoop,
    Frame as Frame,
    GravityField as GravityField,
    Kernels as Kernels,
    LandmarkFinder as LandmarkFinder,
    Mesh as Mesh,
    OrbitRun as OrbitRun,
    Renderer as Renderer,
    Srif as Srif,
    StarSolver as StarSolver,
    find_sources as find_sources,
    read_frame as read_frame,
    read_mesh as read_mesh,
)
from ._errors import (
    CometnavWarning as CometnavWarning,
    InputError as InputError,
    NoResultError as NoResultError,
)
from ._models import Force as Force, Measurement as Measurement
from ._records import State as State
from ._result import Result as Result
from ._table import Table as Table

__version__: str = _core.version
