"""Field types that take a bare number or a number with its unit, such as "10 mA"."""

import difflib
import math
import re
from collections.abc import Iterable
from functools import cache, partial
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)
# Only short powers: pint would evaluate any arithmetic that it is given.
_UNIT = re.compile(r"(?:[^\W\d]|[%°/*() ·]|\^-?\d(?![\d^*])){1,40}")
_SUPERSCRIPTS = str.maketrans("⁻¹²³−μ\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}", "-123-µ  ")
_WORDS = {
    "c": "degC", "°c": "degC", "ºc": "degC", "℃": "degC", "degc": "degC", "celsius": "degC",
    "k": "K", "°k": "K", "kelvin": "K", "v": "V", "a": "A", "ev": "eV", "hz": "Hz", "khz": "kHz",
    "ohm": "ohm", "ohms": "ohm", "mins": "min", "min": "min", "sec": "s", "hrs": "h",
}  # fmt: skip
# Without its case, an M is milli or mega: a factor of 1e9 on a sample is not ours to guess.
_LOWER_CASE_SAFE = {"mv": "mV", "ma": "mA", "ua": "uA", "µa": "µA", "na": "nA", "pa": "pA"}


def parse_quantity(value: object, unit: str, *, difference: bool = False) -> float:
    """Return ``value`` in ``unit``, which a bare number is taken to have.

    With ``difference``, "0.2 degC" is a step of 0.2 K and not 273.35 K.
    """
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError(f"expected a number{_in(unit)}")
    text = str(value).translate(_SUPERSCRIPTS).strip()
    if re.match(r"[+-]?\d+,\d", text):
        raise ValueError(f"{value!r} has a comma; write the number with a decimal point")
    if unit == "s" and ":" in text:
        return _clock_duration_s(text)
    match = _QUANTITY.fullmatch(text)
    if match is None:
        raise ValueError(f"{value!r} is not a number; write one{_in(unit)}, or add its unit")
    number = float(match[1])
    if match[2] and match[2] != unit:
        number = _convert(number, match[2], unit, difference)
    if not math.isfinite(number):
        raise ValueError(f"{value!r} is too large")
    return number


def _clock_duration_s(text: str) -> float:
    parts = re.fullmatch(r"(\d{1,4}):([0-5]\d):([0-5]\d)", text)
    if parts is None:
        raise ValueError(f"{text!r} could be hours or minutes; write h:mm:ss, or as in '90 min'")
    return float(int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3]))


def _in(unit: str) -> str:
    return f" in {unit}" if unit else ""


def _convert(number: float, written: str, unit: str, difference: bool) -> float:
    spelt = re.sub(r"(?<=[^\W\d])(?:\*\*|\^)?(-?\d)", r"^\1", written)
    spelt = re.sub(r"(?i)(deg|°) +(?=[cfk]\b)", r"\1", spelt).removeprefix("1")
    spelt = re.sub(r"(?:[^\W\d]|[°℃])+", _respell, spelt)
    if difference:
        spelt = re.sub(r"\b(deg[CF])", r"delta_\1", spelt)
    problem = f"{written!r} is not a unit that converts to {unit or 'a plain number'}"
    if not _UNIT.fullmatch(spelt) or "**" in spelt:
        raise ValueError(problem)
    try:
        converted = _registry().Quantity(number, re.sub("^/", "1/", spelt)).to(unit).magnitude
    except Exception as error:  # pint's parser raises half a dozen unrelated types
        raise ValueError(f"{problem}; check its spelling and letter case") from error
    # 100 nA must be 1e-07 exactly: it is sent to an instrument and compared with limits.
    return float(f"{converted:.12g}")


def _respell(match: re.Match[str]) -> str:
    word = match[0]
    return _WORDS.get(word.lower()) or _LOWER_CASE_SAFE.get(word, word)


@cache
def _registry() -> Any:
    from pymeasure.units import ureg

    return ureg


def in_unit(unit: str, *, difference: bool = False) -> BeforeValidator:
    """The validator for ``Annotated[float, in_unit("eV")]``."""
    return BeforeValidator(partial(parse_quantity, unit=unit, difference=difference))


Number = Annotated[float, in_unit("")]
Volts = Annotated[float, in_unit("V")]
Amperes = Annotated[float, in_unit("A")]
Ohms = Annotated[float, in_unit("ohm")]
Hertz = Annotated[float, in_unit("Hz")]
Seconds = Annotated[float, in_unit("s")]
Kelvin = Annotated[float, in_unit("K")]
KelvinStep = Annotated[float, in_unit("K", difference=True)]
KelvinPerMinute = Annotated[float, in_unit("K/min", difference=True)]


def _lower_case(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


ANY_CASE = BeforeValidator(_lower_case)


def suggest(word: str, choices: Iterable[str]) -> str:
    """A remedy for a word that is not among the choices."""
    by_lower = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1)
    return (
        f"did you mean '{by_lower[close[0]]}'?" if close else f"use {', '.join(by_lower.values())}"
    )


class Section(BaseModel):
    """A part of a plan or station file: immutable, and an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True)

    @model_validator(mode="wrap")
    @classmethod
    def _explain_keys(cls, data: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        if isinstance(data, dict):
            respelt = {_known_spelling(key, known): value for key, value in data.items()}
            data = respelt if len(respelt) == len(data) else data
        try:
            return validate(data)
        except ValidationError as error:
            problems = [_with_suggestion(problem, known) for problem in error.errors()]
            raise ValidationError.from_exception_data(error.title, problems) from None


def _known_spelling(key: object, known: list[str]) -> object:
    plain = re.sub(r"[ -]", "_", str(key).strip().lower())
    return plain if plain in known else key


def _with_suggestion(problem: ErrorDetails, known: list[str]) -> InitErrorDetails:
    message = problem["msg"]
    if problem["type"] == "extra_forbidden" and len(problem["loc"]) == 1:
        message = f"unknown key; {suggest(str(problem['loc'][0]), known)}"
    error = PydanticCustomError(problem["type"], "{message}", {"message": message})
    return InitErrorDetails(type=error, loc=problem["loc"], input=problem["input"])
