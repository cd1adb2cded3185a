"""Capacitance: C-V of Schottky diodes, pn junctions and MIS capacitors, and C-f."""

from analysis.cv.analyze import analyze_cv, provisional_fit
from analysis.cv.frequency import analyze_cf
from analysis.cv.interface_layer import fonash

__all__ = ["analyze_cf", "analyze_cv", "fonash", "provisional_fit"]
