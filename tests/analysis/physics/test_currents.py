import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import constants
from scipy.integrate import quad

from analysis import physics

K = constants.k / constants.e
DIODES = {
    "log_saturation": st.floats(-900, -3),
    "ideality": st.floats(1, 5),
    "resistance": st.just(0.0) | st.floats(1e-3, 1e7),
    "temperature": st.floats(20, 600),
    "voltage": st.floats(-5, 5).filter(lambda volts: volts == 0 or abs(volts) > 1e-9),
}


def close(expected, rel):
    """Without the absolute tolerance, which would pass any small current."""
    return approx(expected, rel=rel, abs=0)


@given(**DIODES)
def test_the_diode_equation_is_solved(log_saturation, ideality, resistance, temperature, voltage):
    slope = ideality * K * temperature
    if resistance == 0:
        voltage = min(voltage, 50 * slope)
    diode = (voltage, log_saturation, ideality, resistance, temperature)
    current, junction = physics.diode_current_A(*diode), physics.junction_voltage_V(*diode)
    assert junction + current * resistance == close(voltage, 1e-9)
    assert current * voltage >= 0
    if abs(current) > 1e-290:
        reduced = junction / slope
        growth = reduced if reduced > 40 else math.log(abs(math.expm1(reduced)))
        assert math.log(abs(current)) == approx(log_saturation + growth, abs=1e-9)


@given(**DIODES)
def test_the_two_forms_agree_for_an_ideal_diode(
    log_saturation, ideality, resistance, temperature, voltage
):
    diode = (voltage, log_saturation, 1.0, resistance + ideality, temperature)
    assert physics.rhoderick_current_A(*diode) == approx(
        physics.diode_current_A(*diode), rel=1e-6, abs=1e-290
    )


def test_rhoderick_reverse_current_does_not_saturate():
    reduced = -1 / (K * 300)
    expected = -1e-12 * math.exp(reduced / 1.1) * math.expm1(-reduced)
    assert physics.rhoderick_current_A(-1.0, math.log(1e-12), 1.1, 0, 300) == close(expected, 1e-9)


def emitted_A_cm2(forward_V, barrier, temperature, doping, depth, mass=0.2, permittivity=10):
    """Tsu–Esaki by brute force: the WKB action is integrated through the barrier, in metres."""
    kT, edge = K * temperature, depth + forward_V
    curvature = constants.e * doping * 1e6 / (2 * permittivity * constants.epsilon_0)
    width = math.sqrt((barrier - edge) / curvature)
    per_root_eV = 2 * math.sqrt(2 * mass * constants.m_e * constants.e) / constants.hbar
    nodes, weights = np.polynomial.legendre.leggauss(200)

    def flow(energy):
        action = 0.0
        if energy < barrier:
            length = width - math.sqrt((energy - edge) / curvature)
            height = edge + curvature * (width - length * (nodes + 1) / 2) ** 2 - energy
            action = per_root_eV * length / 2 * (weights @ np.sqrt(height))
        supply = np.logaddexp(0, (forward_V - energy) / kT) - np.logaddexp(0, -energy / kT)
        return supply * math.exp(-action)

    edges = np.unique(np.clip([*np.linspace(-2, barrier, 12), 0, barrier + 40 * kT], edge, None))
    total = quad(flow, edges[0], edges[-1], points=edges[1:-1], epsabs=0, epsrel=1e-5, limit=400)
    return 100 * temperature / K * total[0]


@pytest.mark.parametrize("temperature", [80, 300, 453])
@pytest.mark.parametrize(("doping", "bias"), [(1e15, 0.05), (1e16, 100), (1e17, 3), (1e19, 5)])
def test_tsu_esaki_against_direct_integration(temperature, doping, bias):
    e00 = physics.tunnelling_energy_eV(doping, 0.2, 10)
    found = physics.tsu_esaki_A_cm2(bias, 0.9, temperature, 100, e00_eV=e00, fermi_depth_eV=0.05)
    assert found == close(-emitted_A_cm2(-bias, 0.9, temperature, doping, 0.05), 0.005)


def saddle_point_factor(e00, temperature):
    """What the published thermionic-field formulas lack against the saddle-point integral."""
    return 2 * math.sqrt(math.tanh(e00 / (K * temperature)))


def test_forward_thermionic_field_emission_against_direct_integration():
    e00 = physics.tunnelling_energy_eV(4e18, 0.2, 10)
    found = physics.forward_thermionic_field_A_cm2(
        0.3, 1.0, 300, 100, e00_eV=e00, fermi_depth_eV=0.01
    )
    assert found * saddle_point_factor(e00, 300) == close(
        emitted_A_cm2(0.3, 1.0, 300, 4e18, 0.01), 0.03
    )


@pytest.mark.parametrize(("doping", "bias"), [(8e15, 100), (8e15, 300), (1e17, 20)])
def test_reverse_thermionic_field_emission_against_direct_integration(doping, bias):
    e00 = physics.tunnelling_energy_eV(doping, 0.2, 10)
    found = physics.reverse_thermionic_field_A_cm2(bias, 1.05, 300, 100, e00_eV=e00)
    assert found * saddle_point_factor(e00, 300) == close(
        -emitted_A_cm2(-bias, 1.05, 300, doping, 0), 0.03
    )


def test_forward_field_emission_gives_the_slope_and_the_order_of_magnitude():
    e00, biases = physics.tunnelling_energy_eV(2e19, 0.2, 10), np.array([0.2, 0.4])
    found = physics.forward_field_emission_A_cm2(
        biases, 1.0, 80, 100, e00_eV=e00, fermi_depth_eV=-0.1
    )
    direct = np.array([emitted_A_cm2(bias, 1.0, 80, 2e19, -0.1) for bias in biases])
    assert np.diff(np.log(found)) == approx(np.diff(np.log(direct)), rel=0.1)
    assert np.abs(np.log10(found / direct)).max() < 1


def test_reverse_field_emission_nears_direct_integration_at_high_bias():
    e00, biases = physics.tunnelling_energy_eV(1e18, 0.2, 10), np.array([5, 10, 20])
    found = physics.reverse_field_emission_A_cm2(biases, 0.9, 100, e00_eV=e00)
    excess = found / [-emitted_A_cm2(-bias, 0.9, 20, 1e18, 0.0) for bias in biases]
    assert 2.5 > excess[0] > excess[1] > 1.3 > excess[2] > 1


@given(bias=st.lists(st.floats(1e-3, 200), min_size=2, max_size=8), temperature=st.floats(77, 460))
def test_tunnelling_only_adds_to_emission_and_grows_with_bias(bias, temperature):
    bias = np.sort(bias)
    found = physics.tsu_esaki_A_cm2(bias, 0.9, temperature, 100, e00_eV=2e-3, fermi_depth_eV=0.1)
    assert (found >= -physics.thermionic_emission_A_cm2(-bias, 0.9, temperature, 100)).all()
    assert (np.diff(found) >= -1e-9 * found[1:]).all()


def test_crowell_sze_is_emission_and_diffusion_in_series():
    drift = {"states_cm3": 2.8e19, "mobility_cm2_V_s": 100, "field_V_cm": 2e4}
    emission = physics.thermionic_emission_A_cm2(0.2, 0.8, 300, 112)
    diffusion = physics.diffusion_A_cm2(0.2, 0.8, 300, **drift)
    assert emission == close(
        112 * 9e4 * math.exp(-0.8 / 0.025852) * math.expm1(0.2 / 0.025852), 1e-4
    )
    both = physics.crowell_sze_A_cm2(0.2, 0.8, 300, 112, **drift)
    assert 1 / both == close(1 / emission + 1 / diffusion, 1e-12)


def test_regimes_and_the_limits_of_the_tunnelling_slope():
    regimes = [physics.emission_regime(e00, 300) for e00 in (0.002, 0.026, 0.3)]
    assert regimes == ["thermionic", "thermionic-field", "field"]
    assert physics.tunnelling_slope_eV(np.array([1e-5, 1.0]), 300) == approx([K * 300, 1.0])


def test_recombination_has_an_ideality_of_two_and_turns_into_generation():
    layer = {"intrinsic_cm3": 1e10, "width_cm": 1e-4, "lifetime_s": 1e-6}
    low, high, reverse = physics.recombination_A_cm2(np.array([0.8, 0.9, -5]), 300, **layer)
    assert 0.1 / math.log(high / low) == approx(2 * K * 300)
    assert physics.generation_A_cm2(**layer) == close(1.602e-7, 1e-3) == -2 * reverse


def test_minority_currents():
    saturation = physics.minority_saturation_A_cm2(
        1e16, 1e10, 300, mobility_cm2_V_s=450, lifetime_s=1e-6
    )
    assert saturation == close(5.465e-12, 1e-3)
    assert physics.minority_injection_ratio(0.8, 300, 112, saturation) == close(1.49e-5, 0.01)
    low, mid, high = physics.shockley_A_cm2(0.05 + np.array([-1e-6, 0, 1e-6]), saturation, 300)
    assert physics.diffusion_conductance_S(mid, 300, saturation) == close((high - low) / 2e-6, 1e-6)
    assert physics.diffusion_capacitance_F(0.04, 1e-6) == close(2e-8, 1e-12)


def test_slopes_of_emission_into_an_insulator():
    assert physics.schottky_slope(4, 300) == approx(3.795e-4 / 2 / 0.025852, rel=1e-3)
    assert physics.poole_frenkel_slope(4, 300) == approx(3.795e-4 / 0.025852, rel=1e-3)
