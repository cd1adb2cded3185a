"""Values that papers and textbooks print, recomputed."""

import math

import numpy as np
import pytest
from pytest import approx

from analysis import physics

GAN_AREA_CM2 = math.pi * 0.03**2


def test_wc_sic_reverse_currents():
    """The diode of Chitti 2022, at 298 K and 100 V."""
    e00 = physics.tunnelling_energy_eV(8e15, 0.2, 10)
    assert e00 == approx(1.17e-3, abs=5e-6)
    common = (100, 1.053, 298, 146)
    by_field = physics.reverse_thermionic_field_A_cm2(*common, e00_eV=e00)
    by_integral = physics.tsu_esaki_A_cm2(*common, e00_eV=e00, fermi_depth_eV=0.19)
    over_the_top = physics.reverse_thermionic_A_cm2(
        *common, doping_cm3=8e15, permittivity=10, fermi_depth_eV=0.19
    )
    assert by_field == approx(7.4e-9, abs=0.05e-9)
    assert by_integral == approx(3.1e-9, abs=0.05e-9)
    assert over_the_top == approx(6.3e-10, abs=0.05e-10)
    lowest, highest = physics.thermionic_field_range_V(1.053, 298, e00)
    assert lowest < 100 < highest


def test_wc_sic_gaussian_parameters_give_the_table():
    temperatures = np.array([298, 323, 348, 373, 398])
    barriers = [1.05344, 1.0577, 1.06385, 1.06595, 1.07214]
    idealities = [1.04081, 1.04385, 1.04269, 1.05071, 1.04961]
    assert physics.gaussian_barrier_eV(1.125, 0.061, temperatures) == approx(barriers, abs=0.002)
    assert physics.gaussian_ideality(0.0741, 1.81e-3, temperatures) == approx(idealities, abs=0.004)


@pytest.mark.parametrize(
    ("temperature", "saturation", "barrier", "within"),
    [
        (80, 2.96e-29, 0.495, 0.001),  # The paper prints 0.48, which its own Is does not give.
        (125, 2.1e-23, 0.63, 0.008),
        (150, 4.96e-21, 0.70, 0.008),
        (200, 1.68e-16, 0.76, 0.008),
        (250, 1.96e-13, 0.81, 0.008),
        (300, 1.91e-11, 0.86, 0.008),
    ],
)
def test_au_gan_barrier_from_saturation_current(temperature, saturation, barrier, within):
    """Benamara et al. 2013."""
    found = physics.thermionic_barrier_eV(math.log(saturation), temperature, GAN_AREA_CM2, 24)
    assert found == approx(barrier, abs=within)


@pytest.mark.parametrize(
    ("temperature", "doping", "built_in", "barrier"),
    [
        (125, 4.14e16, 0.56, 0.59),
        (150, 5.14e16, 0.63, 0.67),
        (200, 5.98e16, 0.68, 0.73),
        (250, 6.98e16, 0.69, 0.76),
        (300, 8.30e16, 0.75, 0.84),
    ],
)
def test_au_gan_barrier_from_capacitance(temperature, doping, built_in, barrier):
    states = physics.density_of_states_cm3(0.22, temperature)
    depth = physics.fermi_depth_eV(doping, states, temperature)
    assert built_in + depth == approx(barrier, abs=0.005)


def test_au_gan_interface_layer():
    assert 1 / physics.pinning_factor(1.9e12, 2.27, 3.9) - 1 == approx(0.20, abs=0.001)


def test_silicon_carriers():
    """Servagent's course, which takes kT as 26 meV."""
    temperature = 0.026 / physics.BOLTZMANN_EV_K
    bands = (1.1, 2.7e19, 1.1e19, temperature)
    intrinsic = physics.intrinsic_density_cm3(*bands)
    assert intrinsic == approx(1.12e10, abs=0.005e10)
    assert physics.intrinsic_level_eV(*bands) == approx(0.538, abs=5e-4)
    # The course squares the rounded ni.
    assert physics.carrier_densities_cm3(1e18, 1.12e10) == approx((1e18, 125), rel=0.004)
    assert 1.1 - physics.fermi_depth_eV(1e18, 2.7e19, temperature) == approx(1.014, abs=5e-4)


def test_silicon_pn_junction():
    built_in = physics.pn_built_in_V(1e19, 1e16, 1e10, 300)
    assert built_in == approx(0.892, abs=0.001)
    widths = physics.pn_widths_cm(built_in, 1e19, 1e16, 1e-12 / physics.VACUUM_PERMITTIVITY_F_CM)
    assert sum(widths) == approx(0.334e-4, abs=0.0005e-4)


def test_textbook_constants():
    assert physics.richardson_constant_A_cm2_K2(1) == approx(120.173, rel=1e-5)
    assert physics.density_of_states_cm3(1, 300) == approx(2.5094e19, rel=1e-4)
    assert physics.image_force_lowering_eV(1e5, 1) == approx(0.12, rel=1e-3)
    assert physics.debye_length_cm(1e16, 11.7, 300) == approx(40.9e-7, rel=1e-3)
