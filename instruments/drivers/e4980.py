"""Keysight E4980A and E4980AL LCR meters."""

from typing import ClassVar

from instruments.drivers.findings import outside
from instruments.drivers.lcr import LcrDriver
from instruments.roles import Finding, LcrSettings

_HIGHEST_HZ_BY_OPTION = {"030": 3e5, "032": 3e5, "050": 5e5, "052": 5e5, "100": 1e6, "102": 1e6}


class E4980A(LcrDriver):
    models: ClassVar[tuple[str, ...]] = ("E4980A",)
    frequency_span_Hz = (20, 2e6)
    level_span_V = (0.001, 2)
    # Automatic polarity would turn the plan's bias round to suit the diode.
    bias_option_commands = (":BIAS:RANG:AUTO ON", ":BIAS:POL:AUTO OFF")

    def review(self, settings: LcrSettings) -> list[Finding]:
        """As for any LCR meter, and against the frequency option that is fitted."""
        findings = super().review(settings)
        for option in self.fitted_options():
            if highest_Hz := _HIGHEST_HZ_BY_OPTION.get(option):
                what = f"with option {option}, frequency"
                findings += outside(self.label, what, settings.frequency_Hz, (20, highest_Hz), "Hz")
        return findings


class E4980AL(E4980A):
    # Early units give their model as E4980A.
    models = ("E4980AL", "E4980A")
    frequency_span_Hz = (20, 1e6)
