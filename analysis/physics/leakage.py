"""Reverse current densities of a Schottky contact. ``reverse_V`` and the results are positive."""

import numpy as np

from analysis.physics.barriers import image_force_lowering_eV
from analysis.physics.depletion import depletion_field_V_cm
from analysis.physics.transport import thermionic_emission_A_cm2, tunnelling_slope_eV
from analysis.physics.units import (
    BOLTZMANN_EV_K,
    ELEMENTARY_CHARGE_C,
    Numeric,
    thermal_energy_eV,
)

# Gauss–Legendre nodes crowd at a panel's ends, where the integrand is sharpest: the metal's Fermi
# level and the top of the barrier.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_DEEPEST_TUNNELLING_EV = -1.5


def reverse_thermionic_A_cm2(
    reverse_V: Numeric,
    barrier_eV: Numeric,
    temperature_K: Numeric,
    richardson_A_cm2_K2: Numeric,
    *,
    doping_cm3: Numeric,
    permittivity: Numeric,
    fermi_depth_eV: Numeric,
) -> Numeric:
    """Thermionic emission over a barrier lowered by the image force.

    J = A* T² exp(−(φ − Δφ)/kT) [1 − exp(−V_R/kT)], Δφ = [q³ N (φ − ζ + V_R)/(8π² ε³)]^(1/4).
    """
    field = depletion_field_V_cm(barrier_eV - fermi_depth_eV + reverse_V, doping_cm3, permittivity)
    lowered = barrier_eV - image_force_lowering_eV(field, permittivity)
    return -thermionic_emission_A_cm2(-reverse_V, lowered, temperature_K, richardson_A_cm2_K2)


def reverse_thermionic_field_A_cm2(
    reverse_V: Numeric,
    barrier_eV: Numeric,
    temperature_K: Numeric,
    richardson_A_cm2_K2: Numeric,
    *,
    e00_eV: Numeric,
) -> Numeric:
    """Thermionic-field emission (Padovani–Stratton); see `thermionic_field_range_V`.

    J = (A* T/k) √(π E00 (V_R + φ/cosh²(E00/kT))) exp(−φ/E0) exp(V_R/ε′), with
    ε′ = E00/(E00/kT − tanh(E00/kT)). The prefactor is the published one: `tsu_esaki_A_cm2` is
    2√tanh(E00/kT) times this.
    """
    ratio = e00_eV / thermal_energy_eV(temperature_K)
    width_eV = np.sqrt(np.pi * e00_eV * (reverse_V + barrier_eV / np.cosh(ratio) ** 2))
    growth = reverse_V * (ratio - np.tanh(ratio)) / e00_eV
    exponent = growth - barrier_eV / tunnelling_slope_eV(e00_eV, temperature_K)
    return richardson_A_cm2_K2 * temperature_K / BOLTZMANN_EV_K * width_eV * np.exp(exponent)


def thermionic_field_range_V(
    barrier_eV: Numeric, temperature_K: Numeric, e00_eV: Numeric
) -> tuple[Numeric, Numeric]:
    """The reverse biases between which `reverse_thermionic_field_A_cm2` holds.

    Below them emission is over the top of the barrier, and above them at the Fermi level.
    """
    ratio = e00_eV / thermal_energy_eV(temperature_K)
    lowest = barrier_eV + 1.5 * e00_eV / (np.tanh(ratio) ** 2 * np.sinh(ratio))
    return lowest, barrier_eV * (1 / ratio**2 - 1)


def reverse_field_emission_A_cm2(
    reverse_V: Numeric, barrier_eV: Numeric, richardson_A_cm2_K2: Numeric, *, e00_eV: Numeric
) -> Numeric:
    """Field emission: J = A* (E00/k)² ((φ + V_R)/φ) exp(−2 φ^1.5/(3 E00 √(φ + V_R))).

    It takes the barrier as a triangle, and so comes out too high unless V_R ≫ φ.
    """
    drop = barrier_eV + reverse_V
    supply = richardson_A_cm2_K2 * (e00_eV / BOLTZMANN_EV_K) ** 2 * drop / barrier_eV
    return supply * np.exp(-2 * barrier_eV**1.5 / (3 * e00_eV * np.sqrt(drop)))


def tsu_esaki_A_cm2(
    reverse_V: Numeric,
    barrier_eV: float,
    temperature_K: float,
    richardson_A_cm2_K2: float,
    *,
    e00_eV: float,
    fermi_depth_eV: float,
) -> Numeric:
    """Emission at all energies, through and over a parabolic barrier with no image force.

    J = (A* T/k) ∫ T(E) ln[(1 + exp(−E/kT))/(1 + exp(−(E + V_R)/kT))] dE, with E counted from the
    metal's Fermi level and T(E) the WKB transmission. It holds in every regime, from thermionic to
    field emission. Only ``reverse_V`` may be an array.
    """
    kT = thermal_energy_eV(temperature_K)
    bias = np.asarray(reverse_V, dtype=float)[..., None]
    band_edge = fermi_depth_eV - bias
    bending = np.maximum(barrier_eV - band_edge, 1e-9)
    lowest = np.clip(band_edge, _DEEPEST_TUNNELLING_EV, barrier_eV)
    fermi = np.maximum(lowest, 0.0)
    through = 0.0
    for low, high in ((lowest, fermi), (fermi, barrier_eV)):
        energy = low + (high - low) * (_NODES + 1) / 2
        height = np.clip((energy - band_edge) / bending, 1e-12, 1.0)
        root = np.sqrt(1 - height)
        action = bending / e00_eV * (root - height * np.arctanh(root))
        supply = np.logaddexp(0, -energy / kT) - np.logaddexp(0, -(energy + bias) / kT)
        through += np.sum((high - low) / 2 * _WEIGHTS * supply * np.exp(-action), axis=-1)
    over = -thermionic_emission_A_cm2(-reverse_V, barrier_eV, temperature_K, richardson_A_cm2_K2)
    return richardson_A_cm2_K2 * temperature_K / BOLTZMANN_EV_K * through + over


def generation_A_cm2(intrinsic_cm3: Numeric, width_cm: Numeric, lifetime_s: Numeric) -> Numeric:
    """Generation in the depletion layer: J = q ni W/τ."""
    return ELEMENTARY_CHARGE_C * intrinsic_cm3 * width_cm / lifetime_s


def schottky_slope(optical_permittivity: Numeric, temperature_K: Numeric) -> Numeric:
    """d ln J / d√E for Schottky emission into an insulator, with E in V/cm."""
    return image_force_lowering_eV(1.0, optical_permittivity) / thermal_energy_eV(temperature_K)


def poole_frenkel_slope(optical_permittivity: Numeric, temperature_K: Numeric) -> Numeric:
    """d ln(J/E) / d√E for emission from traps in an insulator: twice `schottky_slope`."""
    return 2 * schottky_slope(optical_permittivity, temperature_K)
