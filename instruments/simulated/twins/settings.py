"""Declared settings: a header, a reset value, and what the instrument accepts."""

import re
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, TypeVar

T = TypeVar("T")

_TEXTS = {
    -102: "Syntax error",
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -114: "Header suffix out of range",
    -131: "Invalid suffix",
    -200: "Execution error",
    -211: "Trigger ignored",
    -213: "Init ignored",
    -214: "Trigger deadlock",
    -221: "Settings conflict",
    -222: "Data out of range",
    -224: "Illegal parameter value",
    -230: "Data corrupt or stale",
    -241: "Hardware missing",
    -285: "TSP Syntax error",
    -286: "TSP Runtime error",
    -350: "Queue overflow",
}
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?)\s*([A-Z]*)", re.ASCII)
_MULTIPLIERS = {"": 1.0, "MA": 1e6, "K": 1e3, "M": 1e-3, "U": 1e-6, "N": 1e-9, "P": 1e-12}


class Rejected(Exception):
    """The instrument refuses a command, with this entry for its error queue."""

    def __init__(self, code: int, text: str = "") -> None:
        self.code, self.text = code, text or _TEXTS[code]
        super().__init__(f"{code}, {self.text}")


def short_form(mnemonic: str) -> str:
    return re.sub("[a-z]", "", mnemonic)


@cache
def header_pattern(notation: str) -> re.Pattern[str]:
    """Compile the manuals' notation: ``[:SENSe[1]]:CURRent[:DC]``, with ``(A|B)`` for either."""
    forms = re.sub(
        r"[A-Z]+[a-z]+",
        lambda word: f"({short_form(word[0])}|{word[0].upper()})",
        notation.replace("*", r"\*").replace("?", r"\?"),
    )
    return re.compile(forms.replace("[", "(").replace("]", ")?"))


def choose(text: str, *options: str) -> str:
    """The short form of the option that ``text`` spells."""
    for option in options:
        if header_pattern(option).fullmatch(text.upper()):
            return short_form(option.replace("[", "").replace("]", ""))
    raise Rejected(-224)


def unquote(text: str) -> str:
    if len(text) < 2 or text[0] not in "'\"" or text[-1] != text[0]:
        raise Rejected(-104)
    return text[1:-1]


def number(text: str, unit: str = "") -> float:
    """A decimal number. A suffix such as ``MV`` is taken only where there is a ``unit``."""
    match = _NUMBER.fullmatch(text.upper())
    if match is None:
        raise Rejected(-104)
    if not match[2]:
        return float(match[1])
    prefix = "MA" if match[2] == "MHZ" else match[2].removesuffix(unit)
    if not unit or prefix not in _MULTIPLIERS:
        raise Rejected(-131)
    return float(match[1]) * _MULTIPLIERS[prefix]


def within(value: float, lowest: float, highest: float) -> float:
    if not lowest <= value <= highest:
        raise Rejected(-222)
    return value


class Setting(Generic[T]):
    """A class attribute that each twin shadows with its value.

    If the twin has a method ``accept_<name>``, a new value goes through it first.
    """

    def __init__(self, header: str, default: T) -> None:
        self.header, self.default = header, default

    def parse(self, text: str) -> T:
        raise NotImplementedError

    if TYPE_CHECKING:

        def __get__(self, twin: object, owner: type | None = None) -> T: ...

        def __set__(self, twin: object, value: T) -> None: ...


class Real(Setting[float]):
    def __init__(
        self, header: str, default: float, lowest: float, highest: float, unit: str = ""
    ) -> None:
        super().__init__(header, float(default))
        self.lowest, self.highest, self.unit = lowest, highest, unit

    def parse(self, text: str) -> float:
        if text[:1].isalpha():
            named = {"MIN": self.lowest, "MAX": self.highest, "DEF": self.default}
            return float(named[choose(text, "MINimum", "MAXimum", "DEFault")])
        return within(number(text, self.unit), self.lowest, self.highest)


class Whole(Setting[int]):
    def __init__(self, header: str, default: int, lowest: int, highest: int) -> None:
        super().__init__(header, default)
        self._real = Real(header, default, lowest, highest)

    def parse(self, text: str) -> int:
        return round(self._real.parse(text))


class Flag(Setting[bool]):
    def parse(self, text: str) -> bool:
        return choose(text, "ON", "OFF") == "ON" if text[:1].isalpha() else abs(number(text)) >= 0.5


class Choice(Setting[str]):
    """The first option is the reset value."""

    def __init__(self, header: str, *options: str) -> None:
        super().__init__(header, short_form(options[0]))
        self.options = options

    def parse(self, text: str) -> str:
        return choose(text, *self.options)


def settings_of(twin_class: type) -> dict[str, Setting[Any]]:
    """A twin's declared settings by attribute name, the inherited ones included."""
    return _find_settings(twin_class)


@cache
def _find_settings(twin_class: type) -> dict[str, Setting[Any]]:
    members = {name: getattr(twin_class, name) for name in dir(twin_class)}
    return {name: member for name, member in members.items() if isinstance(member, Setting)}


def assign(twin: object, name: str, value: Any) -> None:
    accept = getattr(twin, f"accept_{name}", None)
    setattr(twin, name, value if accept is None else accept(value))
