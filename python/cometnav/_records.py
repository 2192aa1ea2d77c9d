"""What the pieces return. Vectors are J2000 from the body's centre, unless a record says not."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ._core import Camera, Epoch

Floats = NDArray[np.float64]


class Record:
    def __repr__(self) -> str:
        def brief(value: object) -> str:
            if isinstance(value, np.ndarray) and value.size > 6:
                return f"<array of shape {value.shape}>"
            if isinstance(value, list) and len(value) > 2:
                return f"<list of {len(value)}>"
            return repr(value)

        shown = (f"{one.name}={brief(getattr(self, one.name))}" for one in dataclasses.fields(self))
        return f"{type(self).__name__}({', '.join(shown)})"


@dataclass(frozen=True, repr=False, eq=False)
class Option(Record):
    """One option of a job, as the library declares it."""

    keyword: str
    kind: str
    unit: str
    default: Any
    help: str
    is_positional: bool
    is_required: bool


@dataclass(frozen=True, repr=False, eq=False)
class State(Record):
    """Where a force or a measurement is evaluated.

    `sun_m` is zero if the model has no Sun. At one of a force's breaks, `time` does not tell which
    side is being integrated, but `piece_middle` does.
    """

    time: Epoch
    position_m: Floats
    velocity_m_s: Floats
    body_from_j2000: Floats
    sun_m: Floats
    piece_middle: Epoch


@dataclass(frozen=True, repr=False, eq=False)
class MassProperties(Record):
    """In the body frame. The inertia tensor is about the centroid, and divided by the mass."""

    volume_m3: float
    area_m2: float
    centroid_m: Floats
    inertia_m2: Floats


@dataclass(frozen=True, repr=False, eq=False)
class Sources(Record):
    """A row for each source, the brightest first. Pixels are (sample, line)."""

    pixels: Floats
    covariances_px2: Floats
    signals_dn: Floats
    widths_px: Floats
    saturated: NDArray[np.bool_]
    background_dn: float
    noise_dn: float


@dataclass(frozen=True, repr=False, eq=False)
class StarFit(Record):
    """An attitude from stars. `matched` gives the row in `sources` of each star that was fitted."""

    camera_from_j2000: Floats
    covariance_rad2: Floats
    camera: Camera
    rms_px: float
    sources: Sources
    matched: NDArray[np.int64]
    ra_dec_deg: Floats
    residuals_px: Floats


@dataclass(frozen=True, repr=False, eq=False)
class Sightings(Record):
    """A row for each landmark in a frame, and the pose that fits them, in the body frame.

    `pose_covariance` is of a shift in metres and then a turn about the camera's axes, and includes
    the errors of the shape that the landmarks share.
    """

    ids: NDArray[np.int64]
    points_m: Floats
    pixels: Floats
    covariances_px2: Floats
    residuals_px: Floats
    position_m: Floats
    camera_from_body: Floats
    pose_covariance: Floats


@dataclass(frozen=True, repr=False, eq=False)
class Gravity(Record):
    """A row for each point, in the body frame. The potential is positive."""

    potential_m2_s2: Floats
    acceleration_m_s2: Floats
    gradient_s2: Floats | None


@dataclass(frozen=True, repr=False, eq=False)
class Propagation(Record):
    """A row for each time. `transitions` are the state transition matrices from the start."""

    times: list[Epoch]
    positions_m: Floats
    velocities_m_s: Floats
    transitions: Floats


@dataclass(frozen=True, repr=False, eq=False)
class FlightStep(Record):
    """What came of a frame: landmarks, direction, features, not_found, rejected or lost."""

    status: str
    landmarks: int
    prediction_error_px: float
    residual_px: float
    misfit_sigmas: float = 0.0
    recovered: bool = False
    acquired: bool = False
    landmarks_hidden: int = 0
    features: int = 0
    stars: int = 0
    camera_from_j2000: Floats | None = None


@dataclass(frozen=True, repr=False, eq=False)
class FlightPlan(Record):
    """The predicted state. There is no exposure if the loop cannot plan one."""

    position_m: Floats
    velocity_m_s: Floats
    exposure_s: float | None


@dataclass(frozen=True, repr=False, eq=False)
class FlightEstimate(Record):
    """The covariance is of position and velocity."""

    time: Epoch
    position_m: Floats
    velocity_m_s: Floats
    covariance: Floats
    frames_missed: int = 0
