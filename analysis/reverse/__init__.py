"""Reverse I-V: which mechanism carries the leakage, and the barrier that it implies."""

from analysis.reverse.analyze import analyze_reverse

__all__ = ["analyze_reverse"]
