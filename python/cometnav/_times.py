"""The kinds of time that Python programs hold, as text that an Epoch reads."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from typing import Any

import numpy as np

from ._errors import InputError


def _is_astropy_time(value: object) -> bool:
    return hasattr(value, "jd1") and hasattr(value, "tai")


def is_one_time(value: Any) -> bool:
    if _is_astropy_time(value):
        return bool(value.isscalar)
    if isinstance(value, np.ndarray):
        return value.ndim == 0
    return isinstance(value, str) or not isinstance(value, Iterable)


def text_of_time(value: Any) -> str:
    """A time with no zone is UTC."""
    if not is_one_time(value):
        raise TypeError("found many times, expected one")
    if isinstance(value, str):
        return value
    if _is_astropy_time(value):
        # In its own scale where that is known here, so that astropy needs no table to convert it.
        own = value.replicate() if value.scale in ("utc", "tai", "tt", "tdb") else value.tt.copy()
        own.precision = 9
        own.out_subfmt = "*"
        return f"{own.isot} {own.scale.upper()}"
    if hasattr(value, "to_datetime64"):  # pandas, with its nanoseconds
        value = value.to_datetime64()
    if isinstance(value, np.ndarray):
        return text_of_time(value[()])
    if isinstance(value, np.datetime64):
        if np.isnat(value):
            raise InputError("found NaT, expected a time")
        return str(value + np.timedelta64(0, "s"))
    if isinstance(value, datetime.datetime):
        if value.utcoffset() is not None:
            value = value.astimezone(datetime.timezone.utc).replace(tzinfo=None)
        return str(value.isoformat())
    if isinstance(value, datetime.date):
        return f"{value.isoformat()}T00:00:00"
    raise TypeError(
        f"found {type(value).__name__}, expected a time: "
        "text, a datetime, a datetime64, an astropy Time or an Epoch"
    )
