"""Sweeps of a diode with known parameters, solved apart from the model that is fitted."""

import numpy as np

from analysis.iv import analyze_iv
from analysis.sweep import Sweep
from benchmarks.iv_families import QUANTITIES, SAMPLE, Diode

DIODE = Diode(temperature_K=300.0, barrier_eV=0.8, ideality=1.2, series_resistance_ohm=50.0)
VOLTAGE = np.linspace(-1.0, 1.5, 251).round(6)


def noisy(current, relative=2e-3, floor=1e-12, seed=0):
    return current + np.random.default_rng(seed).normal(0, np.hypot(relative * current, floor))


def readings(voltage=VOLTAGE, diode=DIODE, **noise):
    return noisy(diode.current(voltage), **noise)


def sweep_of(voltage=VOLTAGE, current=None, temperature_K=300.0, **facts):
    return Sweep(
        source="test",
        kind="iv",
        voltage_V=voltage,
        current_A=readings(voltage) if current is None else current,
        temperature_K=temperature_K,
        **facts,
    )


def analyse(voltage=VOLTAGE, current=None, sample=SAMPLE, **facts):
    return analyze_iv(sweep_of(voltage, current, **facts), sample)


def analyse_diode(diode, voltage=VOLTAGE, **facts):
    return analyse(voltage, readings(voltage, diode), temperature_K=diode.temperature_K, **facts)


def through_changing_resistance(growth):
    """The usual diode's current, with an Rs that is multiplied by growth(I Rs in volts)."""
    junction = np.linspace(-1.0, 0.75, 20_000)
    current = DIODE.saturation_A * np.expm1(junction / (1.2 * 0.025852))
    drop = current * DIODE.series_resistance_ohm
    terminals = junction + drop * growth(np.maximum(drop, 0.0))
    return np.sinh(np.interp(VOLTAGE, terminals, np.arcsinh(current / 1e-20))) * 1e-20


def says(result, words):
    return any(words in note for note in result.notes)


def assert_recovers(fit, diode=DIODE, names=QUANTITIES):
    allowed = {
        "barrier_eV": 0.003,
        "ideality": 0.01 * diode.ideality,
        "series_resistance_ohm": 0.02 * diode.series_resistance_ohm,
    }
    for name in names:
        assert abs(fit[name].value - getattr(diode, name)) < allowed[name], name
