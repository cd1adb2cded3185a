"""The plan's description of the sample: all that the extraction is told about it."""

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from analysis import physics
from analysis.sample import Polarity, Sample, Structure
from instruments.quantities import ANY_CASE, KelvinStep, Number, Section, Volts, in_unit

_Area = Annotated[float, in_unit("cm^2")]
_Richardson = Annotated[float, in_unit("A/(cm^2 K^2)")]
_LARGEST_AREA_CM2 = 1e4


def _doping_type(value: object) -> object:
    return value.strip().lower().removesuffix("-type") if isinstance(value, str) else value


class SampleSection(Section):
    name: str = Field(default="", max_length=200)
    material: str | None = None
    type: Annotated[Literal["n", "p"], BeforeValidator(_doping_type)] | None = None
    structure: Annotated[Structure, ANY_CASE] | None = None
    polarity: Annotated[Polarity, ANY_CASE] = "auto"
    metal: str | None = None
    diameter: Annotated[float, in_unit("mm")] | None = Field(default=None, gt=1e-6, le=1e3)
    area: _Area | None = Field(default=None, gt=1e-14, le=_LARGEST_AREA_CM2)
    area_uncertainty: _Area = Field(default=0.0, ge=0)
    perimeter: Annotated[float, in_unit("cm")] | None = Field(default=None, gt=0)
    richardson: _Richardson | None = Field(default=None, gt=0)
    richardson_uncertainty: _Richardson = Field(default=0.0, ge=0)
    permittivity: Number | None = Field(default=None, ge=1)
    effective_mass: Number | None = Field(default=None, gt=0)
    doping: Annotated[float, in_unit("cm^-3")] | None = Field(default=None, gt=0)
    insulator_permittivity: Number | None = Field(default=None, ge=1)
    insulator_thickness: Annotated[float, in_unit("nm")] | None = Field(default=None, gt=0)
    temperature_uncertainty: KelvinStep = Field(default=0.0, ge=0)
    leakage_bias: Volts | None = None

    @field_validator("material")
    @classmethod
    def _known_material(cls, name: str | None) -> str | None:
        return physics.material(name).name if name else None

    @field_validator("metal")
    @classmethod
    def _known_metal(cls, name: str | None) -> str | None:
        if name:
            physics.work_function_eV(name)
        return name or None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.area and self.diameter:
            raise ValueError("give the area or the diameter, not both")
        return self

    @property
    def area_cm2(self) -> float | None:
        return math.pi * (self.diameter / 20) ** 2 if self.diameter else self.area

    def refined_by(self, diode: "SampleSection") -> "SampleSection":
        """This description, with what one diode of the sample says of itself on top."""
        own = diode.model_dump(exclude_unset=True, exclude={"name"})
        if diode.area_cm2:
            own = {"area": None, "diameter": None, "perimeter": None} | own
        return self.model_copy(update=own)

    def to_sample(self) -> Sample:
        circumference_cm = math.pi * self.diameter / 10 if self.diameter else None
        return Sample(
            name=self.name,
            material=self.material,
            doping_type=self.type,
            structure=self.structure,
            polarity=self.polarity,
            metal=self.metal,
            area_cm2=self.area_cm2,
            area_stderr_cm2=self.area_uncertainty,
            perimeter_cm=self.perimeter or circumference_cm,
            richardson_A_cm2_K2=self.richardson,
            richardson_stderr_A_cm2_K2=self.richardson_uncertainty,
            permittivity=self.permittivity,
            effective_mass=self.effective_mass,
            doping_cm3=self.doping,
            insulator_permittivity=self.insulator_permittivity,
            insulator_thickness_nm=self.insulator_thickness,
            temperature_stderr_K=self.temperature_uncertainty,
            leakage_bias_V=abs(self.leakage_bias) if self.leakage_bias else None,
        )
