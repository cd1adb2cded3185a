"""Seeded I-V curves of twelve families, each with its truth and its Cramér–Rao limit.

Nothing here uses the model that is fitted: the circuit is solved by bisection, and
`ngspice_current` solves the same circuit with ngspice.
"""

import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.constants import physical_constants

from analysis.sample import Sample
from analysis.sweep import Array, Sweep

BOLTZMANN_EV_K = physical_constants["Boltzmann constant in eV/K"][0]
AREA_CM2, RICHARDSON = 2.83e-3, 26.4
SAMPLE = Sample(area_cm2=AREA_CM2, richardson_A_cm2_K2=RICHARDSON)
QUANTITIES = ("barrier_eV", "ideality", "series_resistance_ohm")
# The median size of a normal error, in standard deviations.
MEDIAN_ERROR = 0.6745

# Ranges of temperature (K), barrier (eV), ideality and series resistance (ohm).
_USUAL = ((250, 380), (0.7, 1.0), (1.02, 1.5), (5, 300))
FAMILIES = {
    "plain": _USUAL,
    "cold": ((80, 150), (0.45, 0.7), (1.3, 1.9), (300, 1100)),
    "hot": ((400, 453), (0.65, 0.9), *_USUAL[2:]),
    "high-rs": (*_USUAL[:3], (1e4, 3e5)),
    "shunt": _USUAL,
    "compliance": _USUAL,
    "patch": ((250, 350), (0.9, 1.1), *_USUAL[2:]),
    "p-type": _USUAL,
    "glitches": _USUAL,
    "round-trip": _USUAL,
}
_RECOMBINING = ((250, 350), (0.85, 1.1), (1.02, 1.2), (5, 200))
RECOMBINING_FAMILIES = {"recombination": _RECOMBINING, "with-shunt": _RECOMBINING}
_EVERY_FAMILY = FAMILIES | RECOMBINING_FAMILIES


@dataclass(frozen=True)
class Diode:
    """A diode behind its resistance. A patch lies across both, the rest across the junction."""

    temperature_K: float
    barrier_eV: float
    ideality: float
    series_resistance_ohm: float
    shunt_ohm: float = np.inf
    patch: "Diode | None" = None
    recombination_A: float = 0.0
    recombination_ideality: float = 2.0

    @property
    def saturation_A(self) -> float:
        kT = BOLTZMANN_EV_K * self.temperature_K
        return AREA_CM2 * RICHARDSON * self.temperature_K**2 * np.exp(-self.barrier_eV / kT)

    def current(self, voltage: Array) -> Array:
        nkT = self.ideality * BOLTZMANN_EV_K * self.temperature_K
        flatter_nkT = nkT * self.recombination_ideality / self.ideality
        saturation = self.saturation_A
        low, high = np.minimum(voltage, 0.0), np.maximum(voltage, 0.0)
        for _ in range(56):
            junction = (low + high) / 2
            current = saturation * np.expm1(junction / nkT) + junction / self.shunt_ohm
            current += self.recombination_A * np.expm1(junction / flatter_nkT)
            over = junction + current * self.series_resistance_ohm > voltage
            low, high = np.where(over, low, junction), np.where(over, junction, high)
        return current + (self.patch.current(voltage) if self.patch else 0.0)


@dataclass(frozen=True)
class Case:
    """A sweep, with the true value and the smallest possible standard error of each quantity."""

    family: str
    sweep: Sweep
    truth: dict[str, float]
    limit: dict[str, float]


def draw_diode(family: str, rng: np.random.Generator) -> Diode:
    *linear, resistance = _EVERY_FAMILY[family]
    temperature, barrier, ideality = (rng.uniform(*span) for span in linear)
    diode = Diode(temperature, barrier, ideality, _log_uniform(rng, *resistance))
    if family == "shunt":
        return replace(diode, shunt_ohm=_log_uniform(rng, 1e5, 1e9))
    if family == "patch":
        lower = barrier - rng.uniform(0.15, 0.35)
        patch = Diode(temperature, lower, rng.uniform(1.2, 2.0), _log_uniform(rng, 1e5, 1e8))
        return replace(diode, patch=patch)
    if family in RECOMBINING_FAMILIES:
        shunt = _log_uniform(rng, 1e6, 1e10) if family == "with-shunt" else np.inf
        share = _log_uniform(rng, 1e-3, 0.5)
        return recombining(replace(diode, shunt_ohm=shunt), share, rng.uniform(1.7, 2.1))
    return diode


def recombining(diode: Diode, share: float, ideality: float = 2.0) -> Diode:
    """The diode with a recombination current that is this share of its own at the bend."""
    bend_A = diode.ideality * BOLTZMANN_EV_K * diode.temperature_K / diode.series_resistance_ohm
    growth = (bend_A / diode.saturation_A) ** (diode.ideality / ideality)
    return replace(diode, recombination_A=share * bend_A / growth, recombination_ideality=ideality)


def draw_case(family: str, seed: int, points: int | None = None) -> Case:
    """One curve from −0.5 to 2 V, by default in steps of 10 or 20 mV."""
    rng = np.random.default_rng([seed, list(_EVERY_FAMILY).index(family)])
    diode = draw_diode(family, rng)
    voltage = np.linspace(-0.5, 2.0, points or rng.choice([126, 251])).round(9)
    if family == "round-trip":
        voltage = np.r_[voltage, voltage[-2::-1]]
    relative, floor = _log_uniform(rng, 0.002, 0.012), _log_uniform(rng, 2e-13, 2e-11)
    exact = diode.current(voltage)
    sigma = np.hypot(relative * exact, floor)
    leaky = exact * np.exp(np.maximum(-voltage, 0.0) * rng.uniform(1.0, 4.5))
    current = leaky + rng.normal(0, np.hypot(relative * leaky, floor)) + rng.normal(0, floor)
    informative = voltage >= 0
    if family == "compliance":
        compliance = exact.max() * rng.uniform(0.1, 0.6)
        informative &= current < compliance
        current = np.minimum(current, compliance)
    if family == "glitches":
        hit = rng.choice(np.flatnonzero(voltage > 0.1), 5, replace=False)
        current[hit] *= rng.choice([0.2, 3.0, 8.0], 5)
        current[hit[0]], informative[hit] = 9.9e37, False
    sign = -1 if family == "p-type" else 1
    sweep = Sweep(
        source=f"{family}-{seed}",
        kind="iv",
        voltage_V=sign * voltage,
        current_A=sign * current,
        temperature_K=diode.temperature_K,
    )
    truth = {name: getattr(diode, name) for name in QUANTITIES}
    return Case(family, sweep, truth, cramer_rao(diode, voltage, sigma, informative))


def read_cases(folder: Path) -> list[Case]:
    """The outside curves, which ngspice solved."""
    cases = []
    for _, row in pd.read_csv(folder / "truth.csv").iterrows():
        voltage, current, _ = pd.read_csv(folder / row["file"]).to_numpy().T
        sweep = Sweep(
            source=row["file"],
            kind="iv",
            voltage_V=voltage,
            current_A=current,
            temperature_K=row["temperature_K"],
        )
        limit = {name: row[f"limit_{name}"] for name in QUANTITIES}
        cases.append(Case(row["family"], sweep, {name: row[name] for name in QUANTITIES}, limit))
    return cases


def cramer_rao(
    diode: Diode, voltage: Array, sigma: Array, informative: NDArray[np.bool_]
) -> dict[str, float]:
    """The limit for one who knows the circuit and the noise, but no parameter nor the offset."""
    voltage, sigma, step = voltage[informative], sigma[informative], 1e-6
    centre = diode.current(voltage)

    def nudged(of: Diode, name: str) -> Diode:
        return replace(of, **{name: getattr(of, name) * (1 + step)})  # type: ignore[arg-type]

    others = [nudged(diode, name) for name in QUANTITIES]
    if np.isfinite(diode.shunt_ohm):
        others.append(nudged(diode, "shunt_ohm"))
    if diode.recombination_A:
        others += [nudged(diode, "recombination_A"), nudged(diode, "recombination_ideality")]
    if diode.patch:
        others += [replace(diode, patch=nudged(diode.patch, name)) for name in QUANTITIES]
    columns = [(other.current(voltage) - centre) / step for other in others]
    design = np.column_stack([*columns, np.ones_like(voltage)]) / sigma[:, None]
    norms = np.linalg.norm(design, axis=0)
    relative = np.linalg.norm(np.linalg.pinv(design / norms), axis=1) / norms
    return {name: relative[k] * getattr(diode, name) for k, name in enumerate(QUANTITIES)}


def is_right(case: Case, found: dict[str, float]) -> bool:
    """Barrier within 3 meV and n within 1 %, or four times the limit if wider; Rs within 2 %."""
    allowed = {
        "barrier_eV": max(0.003, 4 * case.limit["barrier_eV"]),
        "ideality": max(0.01 * case.truth["ideality"], 4 * case.limit["ideality"]),
        "series_resistance_ohm": 0.02 * case.truth["series_resistance_ohm"],
    }
    return all(abs(found[name] - case.truth[name]) <= allowed[name] for name in QUANTITIES)


def ngspice_current(diode: Diode) -> tuple[Array, Array]:
    """The same circuit solved by ngspice, from 0.02 to 2 V."""
    celsius = diode.temperature_K - 273.15
    lines = ["diode", "V1 top 0 0"]
    for index, part in enumerate(filter(None, [diode, diode.patch])):
        lines += [
            f"R{index} top j{index} {part.series_resistance_ohm}",
            f"D{index} j{index} 0 model{index}",
            f".model model{index} D(IS={part.saturation_A} N={part.ideality})",
        ]
    if np.isfinite(diode.shunt_ohm):
        lines.append(f"Rshunt j0 0 {diode.shunt_ohm}")
    lines += [
        f".options temp={celsius} tnom={celsius} gmin=1e-30 reltol=1e-9 abstol=1e-20 epsmin=1e-90",
        *(".control", "dc V1 0.02 2 0.02", "wrdata out.txt -i(V1)", "quit", ".endc", ".end"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.cir").write_text("\n".join(lines), encoding="utf-8")
        subprocess.run(["ngspice", "-b", "in.cir"], cwd=folder, capture_output=True, check=True)
        voltage, current = np.loadtxt(Path(folder, "out.txt"), unpack=True)
    return voltage, current


def _log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
