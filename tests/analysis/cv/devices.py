"""Capacitances from solvers that share no code with the analysis, and a meter to read them."""

import numpy as np
from scipy import constants as si
from scipy.integrate import cumulative_trapezoid
from scipy.linalg import solve_banded

from analysis.sample import Sample
from analysis.sweep import Sweep

AREA_CM2, PERMITTIVITY, MASS = 2.83e-3, 9.5, 0.22
SAMPLE = Sample(area_cm2=AREA_CM2, permittivity=PERMITTIVITY, effective_mass=MASS)
EPSILON_0 = si.epsilon_0 / 100
EPSILON = PERMITTIVITY * EPSILON_0
REVERSE_V = np.linspace(0.2, -6, 63)


def thermal_V(temperature_K):
    return si.k * temperature_K / si.e


def fermi_depth_eV(doping, temperature_K):
    states = 2.5094e19 * (MASS * temperature_K / 300) ** 1.5
    return thermal_V(temperature_K) * np.log(states / doping)


def depletion_F(voltage, doping=5e16, built_in=0.8, temperature_K=300.0):
    """The depletion approximation with its kT, which is exact well away from flat band."""
    bending = built_in - voltage - thermal_V(temperature_K)
    return AREA_CM2 * np.sqrt(si.e * EPSILON * doping / (2 * bending))


def poisson_F(voltage, doping, built_in, temperature_K, ratio=1.0, depth_um=0.2):
    """dQ/dV of a Schottky diode on a mesh. Below ``depth_um`` the doping is ``ratio`` times."""
    kT, lightest = thermal_V(temperature_K), doping * min(ratio, 1)
    length = 1.3 * np.sqrt(2 * EPSILON * (built_in - voltage.min() + 1) / (si.e * lightest))
    step = depth_um * 1e-4 / np.ceil(depth_um * 1e-4 / length * 1500)
    x = np.arange(0.5, length / step) * step
    donors = np.where(x < depth_um * 1e-4, 1.0, ratio)
    scale = si.e * doping * step**2 / (EPSILON * kT)
    u, found = np.log(donors), {}
    for bias in np.unique(voltage)[::-1]:
        surface, bands = (bias - built_in) / kT, np.ones((3, len(x)))
        for _ in range(2000):
            bands[1] = -2 - scale * np.exp(u)
            bands[1, [0, -1]] += [-1, 1]
            curvature = np.diff(np.r_[2 * surface - u[0], u, u[-1]], 2)
            change = solve_banded((1, 1), bands, scale * (np.exp(u) - donors) - curvature)
            u = np.minimum(u + change, np.log(donors.max()))
            if np.abs(change).max() < 1e-6:
                break
        response = solve_banded((1, 1), bands, np.r_[-2.0, np.zeros(len(x) - 1)])
        found[bias] = AREA_CM2 * si.e * doping * step * (np.exp(u) @ response) / kT
    return np.array([found[bias] for bias in voltage])


def mos_F(
    voltage, doping, oxide_F, flat_band, temperature_K=300.0, inversion=None, states_eV_cm2=0.0
):
    """An n-type MOS capacitor. ``inversion`` is None, "high" or "low" (frequency).

    Inversion sets in at a band bending of 0.75 V. At high frequency the holes follow the bias but
    not the signal. Interface states follow the bias only, which stretches the curve.
    """
    kT = thermal_V(temperature_K)
    minority = np.exp(-0.75 / kT) if inversion else 0.0
    deepest = 0.75 / kT + 14 if inversion else 30 / kT
    u = np.r_[-np.geomspace(deepest, 1e-2, 6000), np.linspace(1e-2, 20, 4000)]
    holes = minority * np.expm1(np.minimum(-u, 600))
    field = np.sign(u) * np.sqrt(2 * (np.expm1(u) - u + holes + minority * u))
    debye_F = AREA_CM2 * np.sqrt(si.e * EPSILON * doping / kT)
    stretch = 1 + si.e * states_eV_cm2 * AREA_CM2 / oxide_F
    gate = flat_band + kT * (stretch * u + field * debye_F / oxide_F)
    own = (np.expm1(u) - holes) / field
    if inversion == "high":
        # The depleted width: the electrons missing between the surface and the bulk.
        missing = -cumulative_trapezoid((np.expm1(u) / field)[5999::-1], u[5999::-1], initial=0)
        own[:6000] = -np.expm1(u[:6000]) / (missing[::-1] + 1e-2)
    return np.interp(voltage, gate, 1 / (1 / oxide_F + 1 / (debye_F * own)))


def measured(
    voltage,
    capacitance,
    series=1.0,
    leakage=0.0,
    frequency=1e6,
    noise=2e-4,
    seed=0,
    kind="cv",
    **fields,
):
    """Cp and G as a meter reads them through a series resistance."""
    rng, omega = np.random.default_rng(seed), 2 * np.pi * np.broadcast_to(frequency, voltage.shape)
    admittance = 1 / (series + 1 / (leakage + 1j * omega * capacitance))
    admittance *= 1 + noise * (rng.normal(size=len(omega)) + 1j * rng.normal(size=len(omega)))
    columns = {
        "capacitance_F": admittance.imag / omega,
        "conductance_S": admittance.real,
        "frequency_Hz": omega / (2 * np.pi),
        "temperature_K": 300.0,
    }
    return Sweep(source="made", kind=kind, voltage_V=voltage, **(columns | fields))


def diode(voltage=REVERSE_V, **options):
    """5e16 cm⁻³ and 0.8 V at 300 K."""
    return measured(voltage, depletion_F(voltage), **options)
