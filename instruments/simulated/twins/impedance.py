"""The pairs of quantities in which an LCR meter can state an admittance."""

import cmath
import math

_PAIRS = (
    "CP D", "CP Q", "CP G", "CP RP", "CS D", "CS Q", "CS RS", "LP Q", "LP D", "LP G", "LP RP",
    "LS D", "LS Q", "LS RS", "R X", "Z TD", "Z TR", "G B", "Y TD", "Y TR",
)  # fmt: skip
FUNCTIONS = {pair.replace(" ", ""): pair.split() for pair in _PAIRS}


def express(admittance_S: complex, frequency_Hz: float, function: str) -> tuple[float, float]:
    """The two values that a meter shows in ``function``, such as ``"CPG"``."""
    omega = 2 * math.pi * frequency_Hz
    conductance_S, susceptance_S = admittance_S.real or 1e-30, admittance_S.imag or 1e-30
    impedance_ohm = 1 / complex(conductance_S, susceptance_S)
    first, second = FUNCTIONS[function]
    loss = conductance_S / susceptance_S * (-1 if first[0] == "L" else 1)
    phase = cmath.phase(impedance_ohm if first == "Z" else admittance_S)
    values = {
        "CP": susceptance_S / omega,
        "CS": -1 / (omega * impedance_ohm.imag),
        "LP": -1 / (omega * susceptance_S),
        "LS": impedance_ohm.imag / omega,
        "D": loss,
        "Q": 1 / loss,
        "G": conductance_S,
        "B": susceptance_S,
        "RP": 1 / conductance_S,
        "RS": impedance_ohm.real,
        "R": impedance_ohm.real,
        "X": impedance_ohm.imag,
        "Z": abs(impedance_ohm),
        "Y": abs(admittance_S),
        "TD": math.degrees(phase),
        "TR": phase,
    }
    return values[first], values[second]
