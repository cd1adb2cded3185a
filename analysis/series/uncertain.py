"""Arrays that carry their errors through any formula.

Row 0 holds the values. Each further row holds them after one independent source of error has moved
by a small part of its standard error. So NumPy's own arithmetic propagates the errors to first
order, correlations included.
"""

from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np

from analysis.results import Estimate
from analysis.sweep import Array

Uncertain: TypeAlias = Any
STEP = 1e-3


class Source(IntEnum):
    """The rows of a measured quantity. The first three move all the sweeps together."""

    THERMOMETER = 1
    AREA = 2
    RICHARDSON = 3
    SATURATION = 4
    SLOPE = 5
    TEMPERATURE = 6
    OWN_AREA = 7
    OTHER = 8


COMMON = slice(0, Source.RICHARDSON)
OWN = slice(Source.RICHARDSON, None)


def measured(values: Array, errors: dict[Source, Any] | None = None) -> Uncertain:
    """One value a sweep, and how far one standard error of each source moves it."""
    rows = np.tile(np.asarray(values, dtype=float), (len(Source) + 1, 1))
    for source, error in (errors or {}).items():
        rows[source] += STEP * error
    return rows


def shifts(quantity: Uncertain) -> Array:
    """How far one standard error of each source moves the quantity: a row a source."""
    return (quantity[1:] - quantity[0]) / STEP


def own_error(quantity: Uncertain) -> Array:
    """Each sweep's standard error, without what all the sweeps have in common."""
    return np.linalg.norm(shifts(quantity)[OWN], axis=0)


def estimate(quantity: Uncertain) -> Estimate:
    """A single number, with the errors of all sources."""
    return Estimate(float(quantity[0]), float(np.linalg.norm(shifts(quantity))))
