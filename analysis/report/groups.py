"""Sweeps as the report numbers and orders them."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from analysis.report.names import KINDS, one_line
from analysis.report.rounding import format_temperature
from analysis.results import Results, SweepResult


class Numbered(NamedTuple):
    """A result and its place, from 1, in results.json and results.csv."""

    number: int
    result: SweepResult

    @property
    def kind(self) -> str:
        return "MIS" if "mis" in self.result.methods else KINDS[self.result.sweep.kind]

    @property
    def temperature_K(self) -> float | None:
        return self.result.sweep.temperature_K

    @property
    def name(self) -> str:
        """The sweep's file, and its place in the file."""
        sweep = self.result.sweep
        return one_line(f"{sweep.source} [{sweep.label}]" if sweep.label else sweep.source)

    @property
    def in_words(self) -> str:
        """Such as "I-V at 80 K (cold.csv)"."""
        at = f" at {format_temperature(self.temperature_K)}" if self.temperature_K else ""
        return f"{self.kind}{at} ({self.name})"


def numbered(results: Results) -> list[Numbered]:
    return [Numbered(number, result) for number, result in enumerate(results.sweeps, 1)]


def by_diode(sweeps: Iterable[Numbered]) -> dict[str, list[Numbered]]:
    """Each diode's sweeps, coldest first."""
    diodes: dict[str, list[Numbered]] = {}
    for entry in sweeps:
        diodes.setdefault(entry.result.sweep.diode, []).append(entry)
    for group in diodes.values():
        group.sort(key=lambda entry: entry.temperature_K or math.inf)
    return diodes


def temperature_range(sweeps: Iterable[Numbered]) -> str:
    """Such as "80 K to 453 K"; empty if no temperature is known."""
    known = sorted(entry.temperature_K for entry in sweeps if entry.temperature_K)
    return " to ".join(dict.fromkeys(map(format_temperature, known[:1] + known[-1:])))
