import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from analysis import InputError, physics

DOPINGS = st.floats(13, 19).map(lambda decades: 10**decades)


@given(bending=st.floats(0.01, 1000), doping=DOPINGS, permittivity=st.floats(1, 100))
def test_the_depletion_layer_obeys_electrostatics(bending, doping, permittivity):
    layer = (doping, permittivity)
    field = physics.depletion_field_V_cm(bending, *layer)
    assert field * physics.depletion_width_cm(bending, *layer) / 2 == approx(bending)
    assert physics.breakdown_V(field, *layer) == approx(bending)
    less, more = (physics.depletion_charge_C_cm2(bending * f, *layer) for f in (0.9999, 1.0001))
    capacitance = physics.depletion_capacitance_F_cm2(bending, *layer)
    assert (more - less) / (2e-4 * bending) / capacitance == approx(1)


def test_nothing_is_depleted_beyond_flat_band():
    assert physics.depletion_width_cm(-0.1, 1e16, 12) == 0


@given(acceptors=DOPINGS, donors=DOPINGS)
def test_a_pn_junction_is_neutral_and_joins_two_fermi_levels(acceptors, donors):
    p_side, n_side = physics.pn_widths_cm(1.0, acceptors, donors, 11.7)
    assert p_side * acceptors == approx(n_side * donors)
    apart = sum(physics.fermi_potential_V(doping, 1e10, 300) for doping in (acceptors, donors))
    assert physics.pn_built_in_V(acceptors, donors, 1e10, 300) == approx(apart)


@given(net=st.floats(-1e19, 1e19), decades=st.floats(-100, 15))
def test_carriers_obey_neutrality_and_mass_action(net, decades):
    electrons, holes = physics.carrier_densities_cm3(net, 10**decades)
    assert electrons * holes / 100**decades == approx(1)
    assert electrons - holes == approx(net, abs=1e-9 * 10**decades)


def test_cowley_sze_runs_from_mott_to_bardeen():
    def barrier(states):
        pinning = physics.pinning_factor(states, 0.5, 1)
        return physics.cowley_sze_barrier_eV(5.1, 4.05, 1.12, 0.3, pinning)

    assert [barrier(0), barrier(1.105e13), barrier(1e20)] == approx([1.05, 0.935, 0.82], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "gap", "intrinsic"),
    [
        ("Si", 1.12, 1e10),
        ("Ge", 0.66, 2e13),
        ("GaAs", 1.42, 2.1e6),
        ("InP", 1.344, 1.3e7),
        ("GaN", 3.39, 1.9e-10),
        ("4H-SiC", 3.23, None),
        ("6H-SiC", 2.99, None),
        ("3C-SiC", 2.36, None),
        ("β-Ga2O3", 4.85, None),
        ("diamond", 5.47, None),
    ],
)
def test_customary_values_at_300_K(name, gap, intrinsic):
    found = physics.material(name)
    assert found.gap_eV(80) > found.gap_eV() == approx(gap, abs=0.01)
    states = [physics.density_of_states_cm3(found.majority(t).effective_mass, 300) for t in "np"]
    if intrinsic:
        assert physics.intrinsic_density_cm3(found.gap_eV(), *states, 300) == approx(
            intrinsic, rel=0.15
        )


def test_names_are_found_however_spelt_and_values_can_be_overridden():
    spelt = ["4h sic", "SILICON", "Ga₂O₃"]
    assert [physics.material(name).name for name in spelt] == ["4H-SiC", "Si", "β-Ga2O3"]
    assert physics.material("GaN", permittivity=8.9).permittivity == 8.9
    assert physics.material("GaN").permittivity == 9.5
    assert physics.insulator("titania", permittivity=80).name == "TiO2"
    assert physics.work_function_eV("gold") == physics.work_function_eV("AU") == 5.1


@pytest.mark.parametrize(
    ("name", "hint"), [("SiC", "4H-SiC or 6H-SiC"), ("n-GaN", "mean GaN"), ("", "known ones")]
)
def test_an_unknown_material_gets_a_suggestion(name, hint):
    with pytest.raises(InputError, match=hint):
        physics.material(name)
