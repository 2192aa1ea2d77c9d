"""Base classes for a force or a measurement that is written in Python."""

from __future__ import annotations

import abc
import dataclasses
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError
from ._records import Floats, State

Parameters = Mapping[str, float]


def central_differences(
    model: Callable[[State, Parameters], ArrayLike], state: State, parameters: Parameters
) -> Floats:
    """The model's partial derivatives by position, velocity and each parameter, as columns."""
    share = 1e-6  # near the cube root of a double's precision
    columns = []
    for name, least in (("position_m", 1.0), ("velocity_m_s", 1e-3)):
        vector = getattr(state, name)
        size = share * max(float(np.linalg.norm(vector)), least)
        for step in size * np.eye(3):
            ahead = model(dataclasses.replace(state, **{name: vector + step}), parameters)
            behind = model(dataclasses.replace(state, **{name: vector - step}), parameters)
            columns.append(np.subtract(ahead, behind) / (2 * size))
    for name, value in parameters.items():
        # A wider share, since a parameter's effect may be tiny beside the whole value.
        size = 1e-4 * abs(value) or 1e-4
        ahead = model(state, {**parameters, name: value + size})
        behind = model(state, {**parameters, name: value - size})
        columns.append(np.subtract(ahead, behind) / (2 * size))
    return np.column_stack([np.atleast_1d(column) for column in columns])


class Force(abc.ABC):
    """An acceleration of your own, for Dynamics or OrbitRun.add_force.

    `parameters` gives the name and the nominal value of each number that a run may solve for.
    `breaks` lists the times at which the force jumps.
    """

    __module__ = "cometnav"
    parameters: Parameters = {}
    breaks: Any = ()

    @abc.abstractmethod
    def acceleration(self, state: State, parameters: Parameters) -> ArrayLike:
        """In J2000 and m/s^2."""

    def partials(self, state: State, parameters: Parameters) -> ArrayLike:
        """Three rows, by position, velocity and each parameter. The default is by differences."""
        return central_differences(self.acceleration, state, parameters)


class Measurement(abc.ABC):
    """A series of measurements of your own, for OrbitRun.add_measurements.

    `values` has a number, or a row of up to three, for each time. `sigmas` is one number for all,
    or has the shape of `values`. `parameters` is as for a Force.
    """

    __module__ = "cometnav"
    parameters: Parameters = {}

    def __init__(
        self, name: str, times: Any, values: ArrayLike, sigmas: ArrayLike, unit: str = ""
    ) -> None:
        self.name = name
        self.unit = unit
        self.times = times
        measured = np.asarray(values)
        try:
            errors = np.broadcast_to(sigmas, measured.shape)
        except ValueError:
            raise InputError("`sigmas`: expected one number, or the shape of `values`") from None
        self.values = measured[:, np.newaxis] if measured.ndim == 1 else measured
        self.sigmas = errors.reshape(self.values.shape)

    @abc.abstractmethod
    def predict(self, index: int, state: State, parameters: Parameters) -> ArrayLike:
        """What measurement number `index` would be in that state."""

    def partials(self, index: int, state: State, parameters: Parameters) -> ArrayLike:
        """A row for each component, by position, velocity and each parameter."""
        return central_differences(lambda *at: self.predict(index, *at), state, parameters)
