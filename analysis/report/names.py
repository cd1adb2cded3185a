"""What quantities, methods and sweeps are called where people read them."""

import re
from typing import NamedTuple

from analysis.results import SweepResult

KINDS = {"iv": "I-V", "cv": "C-V", "cf": "C-f"}
_CONTROL_CHARACTERS = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]+"
)
# A longer ending stands before any that it ends with.
_UNITS = {
    "_A_cm2_K2": "A/(cm² K²)",
    "_A_cm2": "A/cm²",
    "_eV_cm2": "eV⁻¹ cm⁻²",
    "_cm2": "cm²",
    "_cm3": "cm⁻³",
    "_ohm": "Ω",
    "_um": "µm",
    **{f"_{unit}": unit for unit in ("eV", "V", "A", "F", "K", "S", "Hz", "nm", "cm", "s")},
}
_QUANTITIES = {
    "barrier_eV": ("barrier", "φ"),
    "ideality": ("ideality", "n"),
    "series_resistance_ohm": ("series resistance", "Rs"),
    "saturation_current_A": ("saturation current", "Is"),
    "doping_cm3": ("doping", "N"),
    "built_in_V": ("built-in voltage", "Vbi"),
    "oxide_capacitance_F": ("oxide capacitance", "Cox"),
    "flat_band_V": ("flat-band voltage", "Vfb"),
}
_METHODS = {
    "best": "Best fit",
    "norde_tunnelling": "Norde, tunnelling",
    "osvald": "Osvald–Dobročka",
    "mott_schottky": "Mott–Schottky",
    "mis": "MIS",
}


class Quantity(NamedTuple):
    """A result's name in words, its symbol (the words, if it has none) and its unit."""

    words: str
    symbol: str
    unit: str

    @property
    def title(self) -> str:
        """Such as "Barrier φ"."""
        words = self.words[:1].upper() + self.words[1:]
        return words if self.symbol == self.words else f"{words} {self.symbol}"

    @property
    def label(self) -> str:
        """Such as "Barrier φ (eV)"."""
        return self.title + f" ({self.unit})" * bool(self.unit)

    @property
    def short_label(self) -> str:
        """Such as "φ (eV)"."""
        return self.label if self.symbol == self.words else self.label[len(self.words) + 1 :]


def quantity(key: str) -> Quantity:
    """Name the quantity with this key. An unlisted key is spelt out, with the unit it ends in."""
    ending = next((ending for ending in _UNITS if key.endswith(ending)), "")
    spelt = key.removesuffix(ending).replace("_", " ")
    words, symbol = _QUANTITIES.get(key, (spelt, spelt))
    return Quantity(words, symbol, _UNITS.get(ending, ""))


def one_line(text: str) -> str:
    """Replace line breaks and other control characters, which could start a command, by spaces."""
    return _CONTROL_CHARACTERS.sub(" ", text).strip()


def sweep_name(result: SweepResult) -> str:
    """The sweep's file, and its place in the file."""
    sweep = result.sweep
    return one_line(f"{sweep.source} [{sweep.label}]" if sweep.label else sweep.source)


def method_name(key: str) -> str:
    """Name the method or series fit with this key."""
    return _METHODS.get(key, key.replace("_", " ").capitalize())
