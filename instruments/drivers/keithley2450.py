"""Keithley 2450 and 2470 source-meters, in their own SCPI command set."""

from typing import ClassVar

from instruments import replies
from instruments.drivers.source_meter import SourceMeterDriver, TerminalsSpec
from instruments.errors import WrongInstrumentError
from instruments.roles import CurrentReading, SourceSettings

_LIMITED = 32
_OUTPUT_ON = 128


class Keithley2450(SourceMeterDriver):
    models = ("2450",)
    Spec = TerminalsSpec
    envelope: ClassVar[tuple[tuple[float, float], ...]] = ((21, 1.05), (210, 0.105))
    interlock_above_V = 20
    abort_commands = (":ABOR",)
    compliance_query = ":SOUR:VOLT:ILIM?"

    def inspect(self) -> None:
        language = self.query("*LANG?", _parse_language)
        if language != "SCPI":
            raise WrongInstrumentError(
                f"{self.label} is in {language} mode. On its front panel choose MENU > System > "
                "Settings > Command Set > SCPI, and let it restart"
            )

    def is_interlock_closed(self) -> bool:
        # Despite its name, "tripped" means that the interlock is satisfied.
        return self.query(":OUTP:INT:TRIP?", replies.flag)

    def set_up_commands(self, settings: SourceSettings) -> list[str]:
        return [
            "*RST",
            "*CLS",
            self.spec.terminals_command,
            ":SOUR:FUNC VOLT",
            f":SOUR:VOLT:RANG {settings.max_voltage_V:.9g}",
            ":SOUR:VOLT 0",
            ":SOUR:VOLT:READ:BACK ON",
            ':SENS:FUNC "CURR"',
            ":SENS:CURR:RANG:AUTO ON",
            f":SENS:CURR:NPLC {settings.nplc:.9g}",
            f":SENS:CURR:RSEN {'ON' if settings.four_wire else 'OFF'}",
            # Last, because a change of range can rewrite the limit.
            f":SOUR:VOLT:ILIM {settings.compliance_A:.9g}",
        ]

    def read_point(self) -> CurrentReading:
        voltage_V, current_A, status = self.trigger(
            ':READ? "defbuffer1",SOUR,READ,SOURSTAT', replies.two_readings_and_status
        )
        if not status & _OUTPUT_ON:
            self.require_output()
        return self.classify(voltage_V, current_A, limited=bool(status & _LIMITED))


class Keithley2470(Keithley2450):
    models = ("2470",)
    envelope = ((21, 1.05), (210, 0.105), (1100, 0.0105))


def _parse_language(reply: str) -> str:
    language = reply.strip().upper()
    if language not in ("SCPI", "TSP", "SCPI2400"):
        raise ValueError(reply)
    return language
