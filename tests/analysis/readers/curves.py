"""A small diode, and tables made of it."""

import numpy as np
from numpy.testing import assert_allclose

V = np.round(np.linspace(-0.2, 0.5, 15), 3)
AMPS = 1e-9 * np.expm1(V / 0.03) + 1e-12
BIAS = np.round(np.linspace(0, -2.8, 15), 3)
FARADS = 2e-10 / np.sqrt(0.8 - BIAS)


def rows(*columns, separator=","):
    """Lines of a table. A column may be one value for all rows."""
    length = max(len(column) for column in columns if np.ndim(column))
    cells = [np.broadcast_to(column, length).tolist() for column in columns]
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*cells, strict=True))


IV = "Voltage (V),Current (A)\n" + rows(V, AMPS)


def assert_is_the_iv(sweep, scale=1.0):
    assert sweep.kind == "iv"
    assert_allclose(sweep.voltage_V, V, atol=1e-12)
    assert_allclose(sweep.current_A, scale * AMPS, rtol=1e-9)


def assert_is_the_cv(sweep):
    assert sweep.kind == "cv"
    assert_allclose(sweep.voltage_V, BIAS)
    assert_allclose(sweep.capacitance_F, FARADS, rtol=1e-9)


def notes(sweep):
    return " ".join(sweep.notes)


def temperatures(sweeps):
    return [sweep.temperature_K for sweep in sweeps]
