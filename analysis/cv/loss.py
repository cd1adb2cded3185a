"""Split a C-V sweep's loss between a series resistance and the junction's own conductance.

The circuit is Z = Rs + 1/(G + jωC). One reading cannot give three unknowns, but Rs does not depend
on bias: Re Z = Rs + G |Z − Rs|², and G is a sum of the few shapes that leakage takes.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import brentq, nnls

from analysis.cv.readings import Readings
from analysis.cv.scatter import LEAST_NOISE, roughness
from analysis.iv.noise import robust_sigma
from analysis.results import Estimate
from analysis.sweep import Array

# Forward conduction grows e-fold in nkT, image-force leakage more gently towards zero bias, and
# tunnelling in some share of the sweep the other way.
_FORWARD_SLOPES_V = np.array([0.008, 0.015, 0.025, 0.035, 0.048, 0.065, 0.1, 0.18, 0.35, 0.7, 1.4])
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
    rivals = (
        _plausible(weighted / norms, real * weight, series * norms[0], ceiling * norms[0])
        / norms[0]
    )
    if not explained:
        rivals = np.array(
            [min(rivals[0], 0.75 * series), max(rivals[1], min(series + ceiling / 4, ceiling))]
        )
    stderr = max(float(np.abs(rivals - series).max()), noise / float(np.linalg.norm(1 / size)))
    leakage = np.median(design[:, 2:] @ amounts[2:] / size)
    steady = leakage / max(leakage + np.median(design[:, 1] * amounts[1] / size), 1e-30)
    kind = "both" if series > 2 * stderr else "leakage"
    return Loss(
        kind, Estimate(series, stderr), explained, misfit, tuple(rivals), float(steady * explained)
    )


def _plausible(design: Array, target: Array, best: float, ceiling: float) -> Array:
    """The first coefficient one standard error either side, with the others fitted afresh.

    A covariance would overstate the error, as it forgets that no conductance is negative.
    """

    def squares(first: float) -> float:
        return nnls(design[:, 1:], target - first * design[:, 0], maxiter=2000)[1] ** 2

    two_errors = squares(best) * (1 + 5 / max(len(target) - 4, 1))

    def reach(limit: float) -> float:
        if squares(limit) <= two_errors:
            return limit + (best - limit) / 2
        edge = brentq(lambda first: squares(first) - two_errors, best, limit, rtol=1e-7)
        return best + (edge - best) / 2

    return np.array([reach(0.0), reach(ceiling)])
