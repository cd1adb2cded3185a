"""Carrier statistics of a non-degenerate semiconductor with fully ionised dopants."""

import numpy as np
from scipy import constants

from analysis.physics.units import Numeric, thermal_energy_eV


def density_of_states_cm3(effective_mass: Numeric, temperature_K: Numeric) -> Numeric:
    """Nc or Nv = 2 (2π m* kT / h²)^(3/2), from the band's density-of-states mass."""
    momentum_squared = 2 * np.pi * effective_mass * constants.m_e * constants.k * temperature_K
    return 2e-6 * (momentum_squared / constants.h**2) ** 1.5


def intrinsic_density_cm3(
    gap_eV: Numeric,
    conduction_states_cm3: Numeric,
    valence_states_cm3: Numeric,
    temperature_K: Numeric,
) -> Numeric:
    """ni = √(Nc Nv) exp(−Eg/2kT)."""
    states = np.sqrt(conduction_states_cm3 * valence_states_cm3)
    return states * np.exp(-gap_eV / (2 * thermal_energy_eV(temperature_K)))


def intrinsic_level_eV(
    gap_eV: Numeric,
    conduction_states_cm3: Numeric,
    valence_states_cm3: Numeric,
    temperature_K: Numeric,
) -> Numeric:
    """Ei − Ev = Eg/2 + (kT/2) ln(Nv/Nc)."""
    asymmetry = np.log(valence_states_cm3 / conduction_states_cm3)
    return (gap_eV + thermal_energy_eV(temperature_K) * asymmetry) / 2


def fermi_depth_eV(doping_cm3: Numeric, states_cm3: Numeric, temperature_K: Numeric) -> Numeric:
    """ζ = kT ln(Nc/Nd): how far into the gap the Fermi level lies from the majority band.

    A negative value means degenerate material, where the formula no longer holds.
    """
    return thermal_energy_eV(temperature_K) * np.log(states_cm3 / doping_cm3)


def fermi_potential_V(
    doping_cm3: Numeric, intrinsic_cm3: Numeric, temperature_K: Numeric
) -> Numeric:
    """φF = kT asinh(N/2ni): the Fermi level's distance from the intrinsic level."""
    return thermal_energy_eV(temperature_K) * np.arcsinh(doping_cm3 / (2 * intrinsic_cm3))


def carrier_densities_cm3(
    net_doping_cm3: Numeric, intrinsic_cm3: Numeric
) -> tuple[Numeric, Numeric]:
    """The equilibrium (n, p) for Nd − Na, from neutrality and np = ni²."""
    half = np.abs(net_doping_cm3) / 2
    majority = half + np.hypot(half, intrinsic_cm3)
    minority = intrinsic_cm3**2 / majority
    n_type = np.greater_equal(net_doping_cm3, 0)
    return np.where(n_type, majority, minority)[()], np.where(n_type, minority, majority)[()]
