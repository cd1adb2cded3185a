"""Split a C-V sweep's loss between a series resistance and the junction's own conductance.

The circuit is Z = Rs + 1/(G + jωC). One reading cannot give three unknowns, but Rs does not depend
on bias: Re Z = Rs + G |Z − Rs|², and G is a sum of the few shapes that leakage takes.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import nnls

from analysis.cv.readings import Readings
from analysis.cv.scatter import LEAST_NOISE, roughness
from analysis.iv.noise import robust_sigma
from analysis.iv.regression import covariance
from analysis.results import Estimate
from analysis.sweep import Array

# Forward conduction grows e-fold in nkT, and reverse leakage in some share of the sweep.
_FORWARD_SLOPES_V = np.array([0.012, 0.025, 0.04, 0.06, 0.09])
_REVERSE_SHARES = np.array([0.02, 0.05, 0.1, 0.2, 0.4, 1.0])
_MOST_FITTED = 300
_MOST_ROUNDS = 30
# A meter's phase is not known better than this, in radians.
_PHASE_ACCURACY = 3e-4
_SIGNIFICANT = 4.0


class Loss(NamedTuple):
    """What the loss was put down to: "series", "leakage", "both", "none" or "unknown".

    ``explained`` is False where no such circuit follows the measured loss. ``rivals`` are the
    series resistances one standard error either side. ``steady`` is the share of the junction's
    conductance that also flows at DC.
    """

    kind: str
    resistance: Estimate
    explained: bool = True
    misfit: float = 0.0
    rivals: tuple[float, ...] = ()
    steady: float = 0.0


class Corrected(NamedTuple):
    """The junction alone, at its own voltage. ``gain`` magnifies the meter's relative noise."""

    voltage: Array
    capacitance: Array
    dissipation: Array
    gain: Array


def correct(readings: Readings, loss: Loss, series_ohm: float) -> Corrected:
    """Take a series resistance out of readings in the order of their voltage."""
    voltage = readings.voltage
    if not readings.has_loss:
        return Corrected(voltage, readings.capacitance, 0 * voltage, np.ones_like(voltage))
    junction = 1 / (1 / readings.admittance - series_ohm)
    if loss.kind == "series":
        junction = 1 / (1j * (1 / readings.admittance).imag)
    gain = np.abs(junction) ** 2 / np.abs(readings.admittance) / junction.imag
    # Leakage drops part of the bias across Rs: dVj/dV = 1/(1 + G Rs).
    divider = loss.steady * series_ohm * np.maximum(junction.real, 0.0)
    lost = divider / (1 + divider)
    drop = np.r_[0.0, np.cumsum(np.diff(voltage) * (lost[1:] + lost[:-1]) / 2)]
    nearest = int(np.argmin(np.abs(voltage)))
    drop += lost[nearest] * voltage[nearest] - drop[nearest]
    capacitance = junction.imag / readings.omega
    return Corrected(voltage - drop, capacitance, junction.real / junction.imag, gain)


def split_loss(readings: Readings) -> Loss:
    """Find Rs from readings in the order of their voltage, with forward bias positive."""
    if not readings.has_loss:
        return Loss("unknown", Estimate(0.0, 0.0))
    readings = readings.take(slice(None, None, 1 + readings.size // _MOST_FITTED))
    impedance = 1 / readings.admittance
    real, size = impedance.real, np.abs(impedance)
    noise = max(robust_sigma(roughness(readings.voltage, real) / size[1:-2]), LEAST_NOISE)
    ceiling = float(np.min(median_filter(real + 3 * noise * size, size=3, mode="nearest")))
    mean = float(np.average(real, weights=size**-2.0))
    scatter = float(np.std((real - mean) / size, ddof=1))
    stderr = scatter / float(np.linalg.norm(1 / size))
    if np.median(real / size) < _SIGNIFICANT * max(noise / np.sqrt(len(real)), _PHASE_ACCURACY / 4):
        if np.max(real / size) < 10 * max(noise, _PHASE_ACCURACY):
            return Loss("none", Estimate(0.0, stderr), misfit=scatter)
    elif scatter < noise * (1 + 2.5 / np.sqrt(len(real))) + _PHASE_ACCURACY / 3:
        return Loss("series", Estimate(mean, stderr), misfit=scatter)
    return _fit_both(readings.voltage, impedance, noise, max(ceiling, 0.0))


def _fit_both(voltage: Array, impedance: Array, noise: float, ceiling: float) -> Loss:
    real, size = impedance.real, np.abs(impedance)
    shapes = np.column_stack(
        [
            np.ones_like(voltage),
            np.exp((voltage - voltage[-1])[:, None] / _FORWARD_SLOPES_V),
            np.exp((voltage[0] - voltage)[:, None] / (np.ptp(voltage) * _REVERSE_SHARES)),
        ]
    )
    series, weight = ceiling, 1 / size
    for round_number in range(_MOST_ROUNDS):
        junction = np.abs(impedance - series)
        # The second column is a constant loss angle, as of a dielectric or the meter's own phase.
        design = np.column_stack([np.ones_like(real), junction, junction[:, None] ** 2 * shapes])
        weighted = design * weight[:, None]
        norms = np.linalg.norm(weighted, axis=0)
        amounts = nnls(weighted / norms, real * weight, maxiter=2000)[0] / norms
        residual = (real - design @ amounts) / size
        # Traps and heavy conduction add loss that no shape follows: give such points less say.
        weight = 1 / size / np.hypot(1, residual / (3 * max(robust_sigma(residual), noise)))
        previous, series = series, min(float(amounts[0]), ceiling)
        if round_number > 2 and abs(series - previous) < noise * size.min():
            break
    misfit = robust_sigma(residual)
    explained = misfit < 2 * noise + _PHASE_ACCURACY
    active = amounts > 0
    active[:3] = True
    stderr = float(np.sqrt(covariance(weighted[:, active], residual * size * weight)[0, 0]))
    stderr = min(
        stderr if explained else max(stderr, ceiling / 4), max(ceiling, noise * size.min())
    )
    rivals = (max(series - stderr, 0.0), min(series + stderr, ceiling))
    leakage = np.median(design[:, 2:] @ amounts[2:] / size)
    steady = leakage / max(leakage + np.median(design[:, 1] * amounts[1] / size), 1e-30)
    kind = "both" if series > 2 * stderr else "leakage"
    return Loss(
        kind, Estimate(series, stderr), explained, misfit, rivals, float(steady * explained)
    )
