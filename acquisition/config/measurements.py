"""The entries under ``measurements`` in a plan."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from analysis.sweep import Kind
from instruments.quantities import ANY_CASE, Amperes, Hertz, Seconds, Section, Volts, parse_quantity
from instruments.spec import Role
from procedures import points

Route = Literal["iv", "cv"]
ROUTE_NAMES = {"iv": "I-V", "cv": "C-V", "cf": "C-f"}
METER_OF: dict[Route, Role] = {"iv": "smu", "cv": "lcr"}

_NAMED_INTEGRATION_PLC = {"short": 0.1, "medium": 1.0, "long": 10.0}
_MAINS_PERIOD_S = 0.02
_LCR_READING_S = {"short": 0.03, "medium": 0.12, "long": 0.5}
_OVERHEAD_PER_POINT_S = 0.12


def _power_line_cycles(value: object) -> float:
    text = str(value).strip()
    if text.lower() in _NAMED_INTEGRATION_PLC:
        return _NAMED_INTEGRATION_PLC[text.lower()]
    if text.lower().endswith("s"):
        return round(parse_quantity(text, "s") / _MAINS_PERIOD_S, 6)
    try:
        return parse_quantity(text.upper().removesuffix("PLC").removesuffix("N"), "")
    except ValueError:
        raise ValueError("write it as in '1 PLC', '20 ms', short, medium or long") from None


class Segment(Section):
    start: Volts
    stop: Volts
    step: Volts


class _Sweep(Section):
    kind: ClassVar[Kind]
    route: ClassVar[Route]

    delay: Seconds = Field(default=0.05, ge=0, le=86_400)

    def biases_V(self) -> list[float]:
        raise NotImplementedError

    def parameters(self) -> dict[str, Any]:
        """The procedure's parameters that this entry sets."""
        raise NotImplementedError

    def reading_s(self) -> float:
        raise NotImplementedError

    def duration_s(self) -> float:
        return 2 + len(self.biases_V()) * (self.delay + self.reading_s() + _OVERHEAD_PER_POINT_S)

    @model_validator(mode="after")
    def _has_points(self) -> Self:
        if not 0 < len(self.biases_V()) <= 2 * points.MAX_POINTS:
            raise ValueError(f"a sweep needs 1 to {points.MAX_POINTS:,} points")
        return self


class _VoltageSweep(_Sweep):
    start: Volts | None = None
    stop: Volts | None = None
    step: Volts | None = None
    voltages: tuple[Volts, ...] = ()
    segments: tuple[Segment, ...] = Field(default=(), max_length=100)
    round_trip: bool = False

    def _one_way_V(self) -> list[float]:
        span = (self.start, self.stop, self.step)
        forms = (any(value is not None for value in span), self.voltages, self.segments)
        if sum(map(bool, forms)) != 1:
            raise ValueError("give just one of: start, stop and step; voltages; segments")
        if self.voltages:
            return list(self.voltages)
        if self.segments:
            return points.joined(
                points.linear(part.start, part.stop, part.step) for part in self.segments
            )
        if self.start is None or self.stop is None or self.step is None:
            raise ValueError("start, stop and step go together; one is missing")
        return points.linear(self.start, self.stop, self.step)

    def biases_V(self) -> list[float]:
        return points.there_and_back(self._one_way_V()) if self.round_trip else self._one_way_V()

    def _voltage_parameters(self) -> dict[str, Any]:
        one_way_V = self._one_way_V()
        return {
            "start": one_way_V[0],
            "stop": one_way_V[-1],
            "step": self.step or 0.0,
            "voltages": one_way_V if self.step is None else (),
            "round_trip_enabled": self.round_trip,
            "delay": self.delay,
        }


class IVSweep(_VoltageSweep):
    kind: ClassVar[Kind] = "iv"
    route: ClassVar[Route] = "iv"

    compliance: Amperes = Field(ge=1e-15, le=100)
    integration: Annotated[float, BeforeValidator(_power_line_cycles)] = Field(1.0, gt=0, le=1e4)
    four_wire: bool = False

    def parameters(self) -> dict[str, Any]:
        return self._voltage_parameters() | {
            "compliance": self.compliance,
            "nplc": self.integration,
            "four_wire_enabled": self.four_wire,
        }

    def reading_s(self) -> float:
        return 3 * self.integration * _MAINS_PERIOD_S  # auto-zero takes two more conversions


class ImpedanceSweep(_Sweep):
    route: ClassVar[Route] = "cv"

    level: Volts = Field(default=0.03, gt=0, le=100)
    integration: Annotated[Literal["short", "medium", "long"], ANY_CASE] = "medium"
    averages: int = Field(default=1, ge=1, le=10_000)
    current_limit: Amperes | None = Field(default=None, ge=1e-9, le=100)

    def frequencies_Hz(self) -> list[float]:
        raise NotImplementedError

    def _meter_parameters(self) -> dict[str, Any]:
        return {"level": self.level, "integration": self.integration, "averages": self.averages}

    def reading_s(self) -> float:
        return self.averages * _LCR_READING_S[self.integration]


_Frequency = Annotated[Hertz, Field(gt=0, le=1e9)]


class CVSweep(ImpedanceSweep, _VoltageSweep):
    kind: ClassVar[Kind] = "cv"

    frequency: _Frequency = 1e6

    def frequencies_Hz(self) -> list[float]:
        return [self.frequency]

    def parameters(self) -> dict[str, Any]:
        return self._voltage_parameters() | self._meter_parameters() | {"frequency": self.frequency}


class CFSweep(ImpedanceSweep):
    kind: ClassVar[Kind] = "cf"

    bias: Volts = 0.0
    start: _Frequency = 1e3
    stop: _Frequency = 1e6
    points_per_decade: int = Field(default=10, ge=1)
    frequencies: tuple[_Frequency, ...] = ()

    def frequencies_Hz(self) -> list[float]:
        if not self.frequencies:
            return points.logarithmic(self.start, self.stop, self.points_per_decade)
        if self.model_fields_set & {"start", "stop", "points_per_decade"}:
            raise ValueError("give frequencies, or start and stop, not both")
        return list(self.frequencies)

    def biases_V(self) -> list[float]:
        return [self.bias] * len(self.frequencies_Hz())

    def parameters(self) -> dict[str, Any]:
        own = {"bias": self.bias, "frequencies": self.frequencies_Hz(), "delay": self.delay}
        return self._meter_parameters() | own


AnySweep = IVSweep | CVSweep | CFSweep


class Measurement(Section):
    """One list item: ``iv:``, ``cv:`` or ``cf:``, with its settings."""

    iv: IVSweep | None = None
    cv: CVSweep | None = None
    cf: CFSweep | None = None

    @model_validator(mode="after")
    def _exactly_one(self) -> Self:
        if sum(sweep is not None for sweep in (self.iv, self.cv, self.cf)) != 1:
            raise ValueError("each item starts with '- ' and holds one of iv, cv and cf")
        return self

    @property
    def sweep(self) -> AnySweep:
        return next(sweep for sweep in (self.iv, self.cv, self.cf) if sweep is not None)
