"""Capacitance: C-V of Schottky diodes, pn junctions and MIS capacitors, and C-f."""

from analysis.cv.analyze import analyze_cv, provisional_fit

__all__ = ["analyze_cv", "provisional_fit"]
