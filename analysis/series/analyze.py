"""From one diode's sweeps to all the fits across temperature."""

from collections.abc import Iterable

import numpy as np

from analysis.constants import Constants, resolve
from analysis.results import Fit, SweepResult
from analysis.series import barriers
from analysis.series.gaussian import double_gaussian, gaussian, strays
from analysis.series.regression import fit_mean
from analysis.series.richardson import modified_richardson, richardson
from analysis.series.table import Table, in_series, known, temperature_of
from analysis.series.trends import trends
from analysis.series.tunnelling import tunnelling
from analysis.series.uncertain import Uncertain, measured


def analyze_series(results: Iterable[SweepResult]) -> dict[str, Fit]:
    """Fit one diode's results against temperature.

    Sweeps are weighted by their own errors, and scatter beyond those widens the errors of the fit.
    The errors of the area, of A* and of the thermometer (as an offset) move all sweeps together, so
    they propagate but do not average down.

    Parameters
    ----------
    results : iterable of SweepResult
        I-V and C-V, in any order. Those that are refused, not ``in_series`` or without a
        temperature are left out.

    Returns
    -------
    dict of Fit
        ``gaussian``, ``richardson``, ``modified_richardson``, ``tunnelling``,
        ``barrier_vs_ideality``, ``flat_band_barrier`` and ``trends`` once there are two
        temperatures, with values from the third on; ``double_gaussian`` where one line does not
        fit; ``barrier_iv_vs_cv`` where both give a barrier. A pn junction or a capacitor has only
        ``trends``. Each has ``details["status"]``, and in its notes the reason for every None.
    """
    usable = [result for result in results if in_series(result) and temperature_of(result)]
    iv, cv = (Table(r for r in usable if r.sweep.kind == kind) for kind in ("iv", "cv"))
    fits: dict[str, Fit | None] = {}
    with np.errstate(all="ignore"):
        if len(iv) and iv.results[0].sample.structure in (None, "schottky"):
            iv.used = ~strays(iv)
            if iv.group.max() > 0:
                fits |= _forward_fits(iv, cv)
            fits["barrier_iv_vs_cv"] = barriers.barrier_iv_vs_cv(iv, cv)
        if iv.group.any() or cv.group.any():
            fits["trends"] = trends(iv, cv)
    return {name: fit for name, fit in fits.items() if fit is not None}


def _forward_fits(iv: Table, cv: Table) -> dict[str, Fit | None]:
    constants = resolve(iv.results[0].sample, iv.results[0].sweep)
    each_doping, mean_doping = _doping(iv, cv, constants)
    double = double_gaussian(iv)
    single = gaussian(iv, two_fit_better=double is not None)
    return {
        "gaussian": single,
        "double_gaussian": double,
        "richardson": richardson(iv),
        "modified_richardson": modified_richardson(iv, single),
        "tunnelling": tunnelling(iv, constants, mean_doping),
        "barrier_vs_ideality": barriers.barrier_vs_ideality(iv),
        "flat_band_barrier": barriers.flat_band_barrier(iv, constants, each_doping),
    }


def _doping(iv: Table, cv: Table, constants: Constants) -> tuple[Uncertain, Uncertain]:
    """The doping at each I-V sweep's temperature, and its mean: from C-V, or else the sample's."""
    has_doping = known(cv.doping)
    if has_doping.any():
        at_K, rows = cv.temperature_K[has_doping], cv.doping[:, has_doping]
        each = np.array([np.interp(iv.temperature_K, at_K, row) for row in rows])
        return each, fit_mean(cv, cv.doping)
    if constants.doping_cm3 is None:
        return None, None
    each = measured(np.full(len(iv), constants.doping_cm3))
    return each, each[:, 0]
