"""docs/simulator.md names everything that can be chosen, and its examples work."""

import re
from pathlib import Path

import pytest

from acquisition.config.plan import load_plan
from instruments.simulated import FAULT_KINDS, Fault, SimulatedSample
from instruments.simulated.presets import PRESETS

MANUAL = (Path(__file__).parents[3] / "docs" / "simulator.md").read_text(encoding="utf-8")


def examples(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


def test_every_preset_parameter_and_fault_is_listed():
    names = [*PRESETS, *SimulatedSample.model_fields, *Fault.model_fields, *FAULT_KINDS]
    assert [name for name in names if f"`{name}`" not in MANUAL] == []


@pytest.mark.parametrize(("index", "material"), [(0, "4H-SiC"), (1, "InP")])
def test_the_example_plans_load(tmp_path, index, material):
    path = tmp_path / "plan.yaml"
    path.write_text(examples("yaml")[index], encoding="utf-8")
    assert load_plan(path).simulation.sample.material == material


def test_the_python_example_runs():
    names = {}
    exec(examples("python")[0], names)
    assert names["shorted_A"] == pytest.approx(1e-3, rel=1e-3)
