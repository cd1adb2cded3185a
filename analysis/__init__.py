"""Numbers in, numbers out: physics, extraction, file readers, figures and the report."""

from analysis.errors import InputError
from analysis.pipeline import Analysis, analyze, analyze_sweep, provisional_fit
from analysis.results import Curve, Estimate, Fit, Results, SweepResult
from analysis.sample import Sample
from analysis.sweep import Sweep

__all__ = [
    "Analysis",
    "Curve",
    "Estimate",
    "Fit",
    "InputError",
    "Results",
    "Sample",
    "Sweep",
    "SweepResult",
    "analyze",
    "analyze_sweep",
    "provisional_fit",
]
