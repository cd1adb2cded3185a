"""The figures of a report, in order."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from analysis.report import capacitance_figures as capacitance
from analysis.report import check_figures as checks
from analysis.report import current_figures as current
from analysis.report import diode_figures as diodes
from analysis.report import series_figures as series
from analysis.report.groups import Numbered, by_diode, numbered, series_by_diode
from analysis.report.names import one_line
from analysis.report.plot import Plot
from analysis.results import Fit, Results

if TYPE_CHECKING:
    from pandas import DataFrame

OfSweeps = Callable[[Sequence[Numbered]], Plot | None]
OfSeries = Callable[[Mapping[str, Fit], Sequence[Numbered]], Plot | None]

# A figure takes a fifth of a second and as much of a megabyte, so many diodes get fewer each.
MOST_DIODES_IN_FULL, MOST_DIODES_DRAWN = 4, 24
_MAIN = ("iv", "mott_schottky", "cv", "cf", "gaussian", "refused_iv")

_OF_SWEEPS: dict[str, dict[str, OfSweeps]] = {
    "Current": {
        "iv": current.whole_curve,
        "iv_forward": current.forward_branch,
        "iv_residuals": current.residuals,
        "standard": current.standard,
        "cheung_slope": current.cheung_slope,
        "cheung_h": current.cheung_h,
        "norde": current.norde,
        "local_ideality": current.local_ideality,
        "interface_states": current.interface_states,
        "reverse": current.reverse_fits,
        "reverse_models": current.reverse_models,
        "iv_hysteresis": partial(checks.hysteresis, "iv"),
        "refused_iv": partial(checks.refused, "iv"),
    },
    "Capacitance": {
        "cv": capacitance.against_voltage,
        "mott_schottky": capacitance.mott_schottky,
        "doping_profile": capacitance.profile,
        "cv_hysteresis": partial(checks.hysteresis, "cv"),
        "cf": capacitance.against_frequency,
        "cf_conductance": capacitance.conductance,
        "cf_corrected": capacitance.corrected,
        "refused_cv": partial(checks.refused, "cv"),
        "refused_cf": partial(checks.refused, "cf"),
    },
}
_OF_SERIES: dict[str, OfSeries] = {
    "barrier_vs_T": series.barriers,
    "ideality_vs_T": series.ideality,
    "resistance_vs_T": series.resistance,
    "gaussian": series.gaussian,
    "two_gaussians": series.two_gaussians,
    "gaussian_ideality": series.gaussian_ideality,
    "barrier_vs_ideality": series.barrier_against_ideality,
    "richardson": series.richardson,
    "modified_richardson": series.modified_richardson,
    "nkT_vs_kT": series.transport,
    "leakage_vs_T": series.leakage,
    "doping_vs_T": series.doping,
    "flat_band_vs_T": series.flat_band_voltage,
    "interface_states_vs_T": series.interface_states,
}
_OF_DIODES: dict[str, Callable[[Results], Plot | None]] = {
    "iv": diodes.current_densities,
    "barrier": diodes.by_name("barrier_eV"),
    "ideality": diodes.by_name("ideality"),
    "doping": diodes.by_name("doping_cm3"),
    "barrier_vs_T": diodes.against_temperature("barrier_eV"),
    "ideality_vs_T": diodes.against_temperature("ideality"),
    "barrier_vs_area": lambda results: diodes.barrier_against_area(results.comparison),
    "ideality_vs_area": lambda results: diodes.ideality_against_area(results.comparison),
    "leakage_scaling": lambda results: diodes.leakage_scaling(results.comparison),
}


class Figure(NamedTuple):
    """``make`` gives the plot, or None where the data for it are not there."""

    section: str
    name: str
    make: Callable[[], Plot | None]


def all_figures(results: Results, log: "DataFrame | None", *, is_live: bool) -> Iterator[Figure]:
    groups = by_diode(numbered(results))
    if len(groups) > 1:
        for name, make in _OF_DIODES.items():
            yield Figure("Diodes side by side", f"diodes_{name}", partial(make, results))
    in_full = not omission(len(groups), is_live=is_live)
    for diode, sweeps in list(groups.items())[:MOST_DIODES_DRAWN]:
        fits = series_by_diode(results).get(diode, results.series)
        for figure in _of_one_diode(sweeps, fits):
            if len(groups) == 1:
                yield figure
            elif in_full or figure.name in _MAIN:
                whose = one_line(diode) or "Unnamed"
                section = f"{whose}: {figure.section.lower()}" if in_full else whose
                # A file's name is cut to length, and must keep the figure's part.
                stem = whose.encode()[:30].decode(errors="ignore")
                yield Figure(section, f"{stem}_{figure.name}", figure.make)
    yield Figure("The run", "temperature_log", partial(checks.temperature_log, log))


def omission(diode_count: int, *, is_live: bool) -> str:
    """A sentence on the figures that are left out; empty if none is."""
    if diode_count <= (1 if is_live else MOST_DIODES_IN_FULL):
        return ""
    first = f" of the first {MOST_DIODES_DRAWN}" * (diode_count > MOST_DIODES_DRAWN)
    text = f"Only the main figures of each{first} diode{'s' * bool(first)} are drawn."
    if diode_count <= MOST_DIODES_IN_FULL:
        return f"{text} The final report has all."
    return f"{text} For all of one diode's figures, analyse its sweep files by themselves."


def _of_one_diode(sweeps: Sequence[Numbered], fits: Mapping[str, Fit]) -> Iterator[Figure]:
    for section, makers in _OF_SWEEPS.items():
        for name, of_sweeps in makers.items():
            yield Figure(section, name, partial(of_sweeps, sweeps))
    for name, of_series in _OF_SERIES.items():
        yield Figure("Across temperature", name, partial(of_series, fits, sweeps))
