"""The wording of what a review finds."""

from instruments.roles import Finding
from instruments.spec import InstrumentSpec


def outside(
    who: str, what: str, value: float, span: tuple[float, float], unit: str = ""
) -> list[Finding]:
    """A blocking finding if a value is outside a model's span, or is not a number."""
    low, high = span
    if low <= value <= high:
        return []
    unit = f" {unit}" if unit else ""
    return [Finding(f"{who}: {what} must be {low:g} to {high:g}{unit}, not {value:g}{unit}")]


def who(role: str, spec: InstrumentSpec) -> str:
    """How a finding names an instrument."""
    return f"{role} ({spec.model})"
