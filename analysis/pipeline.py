"""From sweeps to results. A running campaign and a folder of files both come through here."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from analysis import iv
from analysis.constants import resolve
from analysis.results import Fit, Results, SweepResult
from analysis.sample import Sample
from analysis.sweep import Sweep

log = logging.getLogger(__name__)

_EXTRACTIONS: dict[str, Callable[[Sweep, Sample], SweepResult]] = {"iv": iv.analyze_iv}
_PROVISIONAL: dict[str, Callable[[Sweep, Sample], Fit | None]] = {"iv": iv.provisional_fit}


def analyze_sweep(sweep: Sweep, sample: Sample | None = None) -> SweepResult:
    """Apply every method that needs only this sweep.

    Returns
    -------
    SweepResult
        Bad data never raise: a sweep that cannot be fitted is "refused", with the cause in its
        notes.

    Raises
    ------
    InputError
        If the sample names an unknown material.
    """
    sample = sample or Sample()
    resolve(sample, sweep)
    try:
        return _EXTRACTIONS[sweep.kind](sweep, sample)
    except Exception as error:
        log.debug("The extraction from %s failed", sweep.source, exc_info=True)
        note = f"The extraction failed on these readings ({type(error).__name__}: {error})."
        return SweepResult(sweep=sweep, sample=sample, status="refused", notes=(note,))


def provisional_fit(sweep: Sweep, sample: Sample | None = None) -> Fit | None:
    """The best fit alone, for a sweep that is still being measured.

    Returns
    -------
    Fit or None
        None while the points so far allow no answer. It never raises.
    """
    fit = _PROVISIONAL.get(sweep.kind)
    try:
        return fit(sweep, sample or Sample()) if fit else None
    except Exception:
        log.debug("The provisional fit of %s failed", sweep.source, exc_info=True)
        return None


class Analysis:
    """Results that grow a sweep at a time.

    Each sweep is fitted once, and the order in which they are added changes no number. One thread
    at a time may use it; the results that it hands out never change.
    """

    def __init__(self) -> None:
        self._sweeps: list[SweepResult] = []

    def add(self, sweep: Sweep, sample: Sample | None = None) -> SweepResult:
        """Fit a sweep, keep it, and give what `analyze_sweep` gives."""
        result = analyze_sweep(sweep, sample)
        self._sweeps.append(result)
        return result

    def supersede(self, source: str) -> None:
        """Take this file's sweeps out of the series, as when they have been measured again."""
        for index, result in enumerate(self._sweeps):
            if result.sweep.source == source:
                self._sweeps[index] = replace(result, sweep=replace(result.sweep, in_series=False))

    def results(self) -> Results:
        """Every sweep in the order added, with the methods that need several, and the series."""
        return Results(sweeps=tuple(self._sweeps))


def analyze(
    sweeps: Iterable[Sweep], sample: Sample | Mapping[str, Sample] | None = None
) -> Results:
    """Extract everything from a set of sweeps.

    Parameters
    ----------
    sweeps : iterable of Sweep
        I-V, C-V and C-f, at any temperatures and in any order.
    sample : Sample or mapping, optional
        One description for all the sweeps, or one for each name in ``Sweep.diode``.

    Raises
    ------
    InputError
        If a sample names an unknown material.
    """
    analysis = Analysis()
    for sweep in sweeps:
        analysis.add(sweep, sample.get(sweep.diode) if isinstance(sample, Mapping) else sample)
    return analysis.results()
