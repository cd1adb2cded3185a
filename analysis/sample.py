"""What the experimenter knows about a diode before measuring it."""

from dataclasses import dataclass
from typing import Literal

Structure = Literal["schottky", "pn", "mis"]
Polarity = Literal["auto", "positive", "negative"]


@dataclass(frozen=True, kw_only=True)
class Sample:
    """A diode's description. Every field is optional; one that is given overrides the material's.

    Attributes
    ----------
    structure : str or None
        None lets the data decide between a Schottky diode and a MIS capacitor.
    polarity : str
        The sign of the measured voltage that is forward bias, or ``"auto"`` to detect it.
    permittivity, insulator_permittivity, effective_mass : float or None
        Relative to the vacuum and to the free electron.
    temperature_stderr_K : float
        The thermometer's calibration uncertainty, common to all sweeps.
    leakage_bias_V : float or None
        The size of the reverse bias at which leakage and rectification are quoted.
    """

    name: str = ""
    material: str | None = None
    doping_type: Literal["n", "p"] | None = None
    structure: Structure | None = None
    polarity: Polarity = "auto"
    metal: str | None = None
    area_cm2: float | None = None
    area_stderr_cm2: float = 0.0
    perimeter_cm: float | None = None
    richardson_A_cm2_K2: float | None = None
    richardson_stderr_A_cm2_K2: float = 0.0
    permittivity: float | None = None
    effective_mass: float | None = None
    doping_cm3: float | None = None
    insulator_permittivity: float | None = None
    insulator_thickness_nm: float | None = None
    temperature_stderr_K: float = 0.0
    leakage_bias_V: float | None = None
