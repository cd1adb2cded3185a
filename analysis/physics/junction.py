"""The abrupt pn junction. Permittivities are relative."""

import numpy as np

from analysis.physics.depletion import depletion_width_cm
from analysis.physics.units import (
    ELEMENTARY_CHARGE_C,
    Numeric,
    permittivity_F_cm,
    thermal_energy_eV,
)


def pn_built_in_V(
    acceptors_cm3: Numeric, donors_cm3: Numeric, intrinsic_cm3: Numeric, temperature_K: Numeric
) -> Numeric:
    """Vbi = kT ln(Na Nd/ni²)."""
    logarithm = np.log(acceptors_cm3 * donors_cm3) - 2 * np.log(intrinsic_cm3)
    return thermal_energy_eV(temperature_K) * logarithm


def pn_effective_doping_cm3(acceptors_cm3: Numeric, donors_cm3: Numeric) -> Numeric:
    """Na Nd/(Na + Nd): the doping with which the depletion formulas hold for both sides at once."""
    return acceptors_cm3 * donors_cm3 / (acceptors_cm3 + donors_cm3)


def pn_widths_cm(
    band_bending_V: Numeric, acceptors_cm3: Numeric, donors_cm3: Numeric, permittivity: Numeric
) -> tuple[Numeric, Numeric]:
    """The depleted widths on the p side and on the n side, at a band bending Vbi − V."""
    doping = pn_effective_doping_cm3(acceptors_cm3, donors_cm3)
    width = depletion_width_cm(band_bending_V, doping, permittivity)
    return width * doping / acceptors_cm3, width * doping / donors_cm3


def minority_saturation_A_cm2(
    doping_cm3: Numeric,
    intrinsic_cm3: Numeric,
    temperature_K: Numeric,
    *,
    mobility_cm2_V_s: Numeric,
    lifetime_s: Numeric,
) -> Numeric:
    """The diffusion current into one long side, q (ni²/N) √(D/τ), by its minority carriers."""
    diffusivity_cm2_s = mobility_cm2_V_s * thermal_energy_eV(temperature_K)
    minority_cm3 = intrinsic_cm3**2 / doping_cm3
    return ELEMENTARY_CHARGE_C * minority_cm3 * np.sqrt(diffusivity_cm2_s / lifetime_s)


def shockley_A_cm2(
    voltage_V: Numeric, saturation_A_cm2: Numeric, temperature_K: Numeric
) -> Numeric:
    """J = Js [exp(V/kT) − 1], where Js is the sum of both sides' `minority_saturation_A_cm2`."""
    return saturation_A_cm2 * np.expm1(voltage_V / thermal_energy_eV(temperature_K))


def diffusion_conductance_S(
    current_A: Numeric, temperature_K: Numeric, saturation_A: Numeric = 0.0
) -> Numeric:
    """dI/dV = (I + Is)/kT."""
    return (current_A + saturation_A) / thermal_energy_eV(temperature_K)


def diffusion_capacitance_F(conductance_S: Numeric, lifetime_s: Numeric) -> Numeric:
    """Gτ/2, for a long one-sided junction at ωτ ≪ 1."""
    return conductance_S * lifetime_s / 2


def breakdown_V(
    critical_field_V_cm: Numeric, doping_cm3: Numeric, permittivity: Numeric
) -> Numeric:
    """The band bending Vbi + V_R at which the peak field is critical: ε Ec²/(2qN)."""
    energy_density = permittivity_F_cm(permittivity) * critical_field_V_cm**2 / 2
    return energy_density / (ELEMENTARY_CHARGE_C * doping_cm3)
