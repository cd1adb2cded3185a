"""What the window knows of a run at one moment. Never changed, so threads can share it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from acquisition.events import Progress
from acquisition.storage.journal import SweepRecord
from analysis import Fit, Results, Sample, Sweep, SweepResult
from analysis.report.names import one_line

FitWindow = tuple[float, float]


@dataclass(frozen=True, kw_only=True, eq=False)
class Entry:
    """One sweep: with a ``provisional`` fit while it is measured, and then with its ``result``.

    ``span_V`` is the range of voltages that the plan gives sweeps of its kind.
    """

    path: Path
    record: SweepRecord
    sweep: Sweep
    sample: Sample
    span_V: tuple[float, float] | None = None
    provisional: Fit | None = None
    result: SweepResult | None = None

    @property
    def folder(self) -> Path:
        return self.path.parent.parent

    @property
    def fit(self) -> Fit:
        return self.result.best if self.result else self.provisional or Fit()

    @property
    def name(self) -> str:
        return one_line(" · ".join(filter(None, (self.sample.name, self.record.diode))))

    @property
    def verdict(self) -> str:
        if self.result is None:
            return "measuring"
        if self.result.sweep.in_series:
            return self.result.status
        return "repeated" if self.record.state == "repeated" else "partial"

    @property
    def has_window(self) -> bool:
        """Whether the user can choose a fit window for it."""
        return self.result is not None and self.sweep.kind != "cf"


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    """``state`` is `Run.state`, which stays "running" after the ``outcome``, for the report's sake.

    ``unfitted`` counts the sweeps that have still to be fitted.
    """

    folder: Path
    state: str
    outcome: str = ""
    reason: str = ""
    end_state: str = ""
    is_simulated: bool = False
    sweeps_done: int = 0
    sweeps_total: int = 0
    unfitted: int = 0
    progress: Progress | None = None
    attention: tuple[str, ...] = ()
    unconfirmed: tuple[str, ...] = ()
    entries: Mapping[Path, Entry] = field(default_factory=dict)
    results: Results = field(default_factory=Results)
    findings: tuple[str, ...] = ()
    temperatures: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def is_running(self) -> bool:
        return self.state == "running"
