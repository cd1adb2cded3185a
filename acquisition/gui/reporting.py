"""A run's report, brought up to date with the fit windows that were chosen since."""

from pathlib import Path

from acquisition.extraction.publishing import publish
from acquisition.extraction.run_analysis import analyze_run
from acquisition.storage.journal import JOURNAL
from acquisition.storage.run import SWEEPS, Run
from analysis import InputError


def current_report(folder: Path) -> Path:
    """Slow if it has to be written. A running campaign keeps its own report current."""
    run, report = Run(folder), folder / "report.html"
    if run.is_running:
        if not report.exists():
            raise InputError("This run has no report yet. Try again after the sweep.")
        return report
    # Saving or forgetting a fit window changes the time of the sweeps' folder.
    changed_ns = max((folder / name).stat().st_mtime_ns for name in (SWEEPS, JOURNAL))
    if not report.exists() or report.stat().st_mtime_ns <= changed_ns:
        publish(run, analyze_run(run), folder)
    return report
