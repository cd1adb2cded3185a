"""A simulated sample for a plan that only describes its real one."""

import math
from typing import Any

from analysis import physics
from instruments.simulated.presets import PRESETS, find_preset
from instruments.simulated.sample import SimulatedSample, value_at


def sample_for(
    name: str = "",
    material: str | None = None,
    doping_type: str | None = None,
    structure: str | None = None,
    area_cm2: float | None = None,
    **known: Any,
) -> SimulatedSample:
    """The preset that best suits a plan's sample, given that name, material, type and area.

    Its series resistance scales with the contact's width, as a spreading resistance does. A
    material that the physics library does not know is simulated as the preset's own.
    ``known`` holds further parameters, such as ``richardson``; those that are None are left out.
    """
    try:
        semiconductor = physics.material(material) if material else None
    except ValueError:
        semiconductor = None
    base = SimulatedSample.model_validate(_closest_preset(name, semiconductor, structure))
    changes: dict[str, Any] = {"name": name, "type": doping_type, "area": area_cm2}
    if semiconductor is not None and semiconductor.name != base.material:
        changes["material"] = semiconductor.name
        if base.structure == "schottky":
            changes["barrier"] = min(value_at(base.barrier or 0, 300), 0.8 * semiconductor.gap_eV())
    if area_cm2:
        scale, ohms = math.sqrt(base.area_cm2 / area_cm2), base.series_resistance
        changes["series_resistance"] = (
            {key: ohms[key] * scale for key in ohms} if isinstance(ohms, dict) else ohms * scale
        )
    given = {key: value for key, value in (changes | known).items() if value}
    return SimulatedSample.model_validate({"preset": base.preset, **given})


def _closest_preset(name: str, material: physics.Material | None, structure: str | None) -> str:
    named = find_preset(name)
    candidates = [
        preset
        for preset in ([named] if named else []) + list(PRESETS)
        if structure in (None, PRESETS[preset].get("structure", "schottky"))
    ]
    for preset in candidates:
        if material is None or PRESETS[preset]["material"] == material.name:
            return preset
    is_narrow_gap = material is not None and material.gap_eV() < 2
    return "Au/n-GaAs" if is_narrow_gap and "Au/n-GaAs" in candidates else candidates[0]
