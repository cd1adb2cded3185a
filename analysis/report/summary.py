"""The results in plain words."""

from collections.abc import Iterable

from analysis.report.names import one_line, quantity, sweep_name
from analysis.report.rounding import format_estimate
from analysis.results import Fit, Results, SweepResult

HEADLINE = (
    "barrier_eV",
    "ideality",
    "series_resistance_ohm",
    "saturation_current_A",
    "doping_cm3",
    "built_in_V",
    "oxide_capacitance_F",
    "flat_band_V",
)


def describe(result: SweepResult) -> str:
    """Give a sweep's headline values on one line, or the cause if it was refused."""
    if result.status == "refused":
        return one_line(f"refused: {' '.join(result.notes[:1])}")
    text = _listed(result.best, HEADLINE) or _listed(result.best, result.best.values)
    return (text or "no values") + (" (doubtful)" if result.status == "doubtful" else "")


def findings(results: Results) -> list[str]:
    """State what was found, with its errors, in plain sentences."""
    found = [f"{sweep_name(result)}: {describe(result)}" for result in results.sweeps[:3]]
    return found + [f"{name}: {_listed(fit, fit.values)}" for name, fit in results.series.items()]


def _listed(fit: Fit, keys: Iterable[str]) -> str:
    known = ((quantity(key), fit[key]) for key in keys if fit[key] is not None)
    return ", ".join(
        f"{name.symbol} = {format_estimate(found, name.unit)}" for name, found in known
    )
