"""Keysight B2901 and B2902 source-meters."""

from typing import Annotated, ClassVar

from pydantic import Field

from instruments import replies
from instruments.drivers.bias import BiasSpec
from instruments.drivers.source_meter import SourceMeterDriver
from instruments.roles import CurrentReading, SourceSettings
from instruments.spec import InstrumentSpec


class _OneChannel(BiasSpec):
    channel: Annotated[int, Field(ge=1, le=1)] = 1


class _TwoChannels(BiasSpec):
    channel: Annotated[int, Field(ge=1, le=2)] = 1


class B2901(SourceMeterDriver):
    models = ("B2901",)
    Spec: ClassVar[type[InstrumentSpec]] = _OneChannel
    envelope = ((6, 3.03), (21, 1.515), (210, 0.105))
    nplc_span = (0.001, 100)
    interlock_above_V = 42
    level_command = ":SOUR{ch}:VOLT {}"
    level_query = ":SOUR{ch}:VOLT?"
    on_command = ":OUTP{ch} ON"
    off_command = ":OUTP{ch} OFF"
    output_query = ":OUTP{ch}?"
    compliance_query = ":SENS{ch}:CURR:PROT?"

    def is_interlock_closed(self) -> bool:
        return not self.query(":SYST:INT:TRIP?", replies.flag)

    def set_up_commands(self, settings: SourceSettings) -> list[str]:
        return [
            "*RST",
            "*CLS",
            # Otherwise a measurement switches a dropped output back on.
            ":OUTP{ch}:ON:AUTO 0",
            ":SOUR{ch}:FUNC:MODE VOLT",
            ":SOUR{ch}:VOLT:MODE FIX",
            f":SOUR{{ch}}:VOLT:RANG {settings.max_voltage_V:.9g}",
            ":SOUR{ch}:VOLT 0",
            ':SENS{ch}:FUNC "VOLT","CURR"',
            f":SENS{{ch}}:CURR:PROT {settings.compliance_A:.9g}",
            ":SENS{ch}:CURR:RANG:AUTO ON",
            # After a reset, ranging stops one range short of the lowest.
            ":SENS{ch}:CURR:RANG:AUTO:LLIM 1e-07",
            f":SENS{{ch}}:CURR:NPLC {settings.nplc:.9g}",
            ":SENS{ch}:REM " + ("ON" if settings.four_wire else "OFF"),
            ":FORM:ELEM:SENS VOLT,CURR",
        ]

    def read_point(self) -> CurrentReading:
        # Beforehand too: after a power cut, :MEAS? would switch the output on with reset limits.
        self.require_output()
        voltage_V, current_A = self.trigger(":MEAS? (@{ch})", replies.two_readings)
        limited = self.query(self.on_channel(":SENS{ch}:CURR:PROT:TRIP?"), replies.flag)
        self.require_output()
        return self.classify(voltage_V, current_A, limited=limited)


class B2902(B2901):
    models = ("B2902",)
    Spec = _TwoChannels
