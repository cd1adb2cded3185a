"""Other views of the barrier: at n = 1, at flat band, and from C-V."""

import numpy as np

from analysis import physics
from analysis.constants import Constants, resolve
from analysis.results import Fit, SweepResult
from analysis.series.findings import (
    TEMPERATURE,
    Findings,
    bends,
    doubt_thermionic,
    is_clear,
    lacking_for_barrier,
)
from analysis.series.regression import fit_line, fit_mean
from analysis.series.table import Table, known
from analysis.series.uncertain import Uncertain, estimate, own_error

SAME_TEMPERATURE_K = 3.0
_BARRIER = "Barrier φ (eV)"
_LEAST_IDEALITY_RANGE = 0.02


def barrier_vs_ideality(table: Table) -> Fit:
    """φ = φ1 + slope (n − 1), where φ1 estimates the barrier of an even contact."""
    found = Findings(table, "barrier_eV", "slope_eV")
    if reason := lacking_for_barrier(table):
        found.notes.append(reason)
    elif found.enough(table.barrier, table.ideality):
        _extrapolate(found)
    return found.fit()


def _extrapolate(found: Findings) -> None:
    table = found.table
    ideality, barrier, labels = table.ideality, table.barrier, ("Ideality n", _BARRIER)
    usable = table.used & known(barrier, ideality)
    spread = np.ptp(ideality[0, usable])
    if spread < max(_LEAST_IDEALITY_RANGE, 10 * np.median(own_error(ideality)[usable])):
        found.notes.append(f"n changes by only {spread:.2g}: too little to extrapolate to n = 1.")
        found.draw("line", ideality, barrier, labels)
        return
    line = fit_line(table, ideality - 1, barrier)
    found.give(barrier_eV=line.coefficients[0], slope_eV=line.coefficients[1])
    found.draw("line", ideality, barrier, labels, line.fitted)
    if not is_clear(-line.coefficients[1]):
        found.doubts.append("The barrier does not clearly fall as n rises, as the method presumes.")
    if bends(table, ideality - 1, barrier, line, 0.005):
        found.doubts.append("φ is not straight against n, so the value at n = 1 is rough.")
    doubt_thermionic(found)


def flat_band_barrier(table: Table, constants: Constants, doping_cm3: Uncertain | None) -> Fit:
    """nφ − (n − 1) ζ at each temperature, its mean, and a line through it against T."""
    found = Findings(table, "mean_barrier_eV", "barrier_0K_eV", "temperature_coefficient_eV_K")
    if reason := lacking_for_barrier(table):
        found.notes.append(reason)
    elif doping_cm3 is None or constants.effective_mass is None:
        found.notes.append("It needs the doping (from C-V or the sample) and the effective mass.")
    elif found.enough(table.barrier, table.ideality):
        barrier = _at_flat_band(table, constants.effective_mass, doping_cm3)
        line = fit_line(table, table.temperature, barrier)
        found.give(
            mean_barrier_eV=fit_mean(table, barrier),
            barrier_0K_eV=line.coefficients[0],
            temperature_coefficient_eV_K=line.coefficients[1],
        )
        found.details["constants"] = constants.stated("effective_mass")
        labels = (TEMPERATURE, "Flat-band barrier (eV)")
        found.draw("barrier", table.temperature, barrier, labels, line.fitted)
        if bends(table, table.temperature, barrier, line, 0.005):
            found.notes.append("It is not straight against T: the line is only an average.")
        doubt_thermionic(found)
    return found.fit()


def flat_band_of_sweep(result: SweepResult, doping_cm3: float) -> Fit | None:
    """nφ − (n − 1) ζ of one I-V sweep that has a barrier, or None without the effective mass."""
    mass = resolve(result.sample, result.sweep).effective_mass
    if mass is None:
        return None
    barrier = estimate(_at_flat_band(Table([result]), mass, doping_cm3)[:, 0])
    return Fit(
        values={"flat_band_barrier_eV": barrier},
        details={"doping_cm3": doping_cm3, "effective_mass": mass},
    )


def _at_flat_band(table: Table, effective_mass: float, doping_cm3: Uncertain) -> Uncertain:
    states = physics.density_of_states_cm3(effective_mass, table.temperature)
    depth = physics.fermi_depth_eV(doping_cm3, states, table.temperature)
    return physics.flat_band_barrier_eV(table.barrier, table.ideality, depth)


def barrier_iv_vs_cv(iv: Table, cv: Table) -> Fit | None:
    """C-V sees the mean barrier and I-V its low parts: the difference grows as σ²/2kT."""
    measured = np.flatnonzero(known(cv.cv_barrier))
    if not len(measured) or not known(iv.barrier).any():
        return None
    found = Findings(iv, "mean_difference_eV", "sigma_eV")
    found.draw("iv", iv.temperature, iv.barrier, (TEMPERATURE, _BARRIER))
    found.draw("cv", cv.temperature, cv.cv_barrier, (TEMPERATURE, _BARRIER), table=cv)
    partner = measured[_nearest(cv.temperature_K[measured], iv.temperature_K)]
    paired = np.abs(cv.temperature_K[partner] - iv.temperature_K) <= SAME_TEMPERATURE_K
    difference = np.where(paired, cv.cv_barrier[:, partner] - iv.barrier, np.nan)
    if not (iv.used & known(difference)).any():
        found.notes.append("No I-V and C-V sweep were taken within 3 K of each other.")
        return found.fit()
    mean = fit_mean(iv, difference)
    found.give(mean_difference_eV=mean)
    found.name_doubtful(cv, np.isin(np.arange(len(cv)), partner[paired]))
    if mean[0] < -0.02 and is_clear(-mean):
        found.doubts.append("C-V gives the lower barrier, which is unusual: check the area and A*.")
    found.rests_on(difference)
    if found.enough(difference):
        variance = fit_line(iv, 0.5 / iv.kT, difference).coefficients[1]
        if is_clear(variance):
            found.give(sigma_eV=np.sqrt(variance))
        else:
            found.notes.append("The difference does not clearly grow on cooling: it gives no σ.")
    else:
        found.notes[-1] = f"No σ. {found.notes[-1]}"
    return found.fit()


def _nearest(ascending: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    return np.searchsorted((ascending[1:] + ascending[:-1]) / 2, wanted)
