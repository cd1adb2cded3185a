"""Keithley 2635B and 2636B source-meters, which speak TSP."""

from typing import Annotated, ClassVar, Literal

from instruments import replies
from instruments.drivers.bias import BiasSpec
from instruments.drivers.source_meter import SourceMeterDriver
from instruments.drivers.tsp import TspDriver
from instruments.roles import CurrentReading, SourceSettings
from instruments.spec import LOWER_CASE, InstrumentSpec

_INTERLOCK_CLOSED = 2048


class _OneChannel(BiasSpec):
    channel: Annotated[Literal["a"], LOWER_CASE] = "a"


class _TwoChannels(BiasSpec):
    channel: Annotated[Literal["a", "b"], LOWER_CASE] = "a"


class Keithley2635B(TspDriver, SourceMeterDriver):
    models = ("2635B",)
    Spec: ClassVar[type[InstrumentSpec]] = _OneChannel
    envelope = ((20.2, 1.5), (202, 0.1))
    lowest_compliance_A = 1e-10
    nplc_span = (0.001, 25)
    interlock_above_V = 20
    settling_s = 10.0
    abort_commands = ("smu{ch}.abort()",)
    level_command = "smu{ch}.source.levelv={}"
    level_query = "print(smu{ch}.source.levelv)"
    on_command = "smu{ch}.source.output=smu{ch}.OUTPUT_ON"
    off_command = "smu{ch}.source.output=smu{ch}.OUTPUT_OFF"
    output_query = "print(smu{ch}.source.output)"
    compliance_query = "print(smu{ch}.source.limiti)"

    def is_interlock_closed(self) -> bool:
        condition = self.query("print(status.measurement.condition)", replies.integer)
        return bool(condition & _INTERLOCK_CLOSED)

    def set_up_commands(self, settings: SourceSettings) -> list[str]:
        return [
            "smu{ch}.reset()",
            "*CLS",
            "errorqueue.clear()",
            # A channel's reset leaves the number of printed digits as it was found.
            "format.asciiprecision=7",
            "smu{ch}.source.func=smu{ch}.OUTPUT_DCVOLTS",
            f"smu{{ch}}.source.rangev={settings.max_voltage_V:.9g}",
            "smu{ch}.source.levelv=0",
            f"smu{{ch}}.source.limiti={settings.compliance_A:.9g}",
            "smu{ch}.measure.autorangei=smu{ch}.AUTORANGE_ON",
            f"smu{{ch}}.measure.nplc={settings.nplc:.9g}",
            "smu{ch}.sense=smu{ch}.SENSE_" + ("REMOTE" if settings.four_wire else "LOCAL"),
        ]

    def read_point(self) -> CurrentReading:
        current_A, voltage_V = self.trigger("print(smu{ch}.measure.iv())", replies.two_readings)
        limited = self.query(self.on_channel("print(smu{ch}.source.compliance)"), replies.flag)
        self.require_output()
        return self.classify(voltage_V, current_A, limited=limited)


class Keithley2636B(Keithley2635B):
    models = ("2636B",)
    Spec = _TwoChannels
