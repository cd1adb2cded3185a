"""Lake Shore 331, whose heater commands name no output."""

from instruments.simulated.twins.lakeshore import LakeShore, whole
from instruments.simulated.twins.scpi import command
from instruments.simulated.twins.settings import Rejected


class LakeShore331(LakeShore):
    identity = "LSCI,MODEL331S,373212,120407"
    framing = (9600, 7, "odd")

    def execute(self, message: str) -> str | None:
        """It takes one query and 64 characters a line."""
        if len(message) > 64:
            self.reject(message, Rejected(-102))
            return None
        reply = super().execute(message)
        return reply and reply.rpartition(";")[2]

    @command(":RANGE")
    def set_range(self, heater_range: str, *_: str) -> None:
        """Extra parameters are ignored, so a 335's "off", ``RANGE 1,0``, selects the low range."""
        self.loops[1].range = whole(heater_range, 0, 3)
        self.regulate()

    @command(":RANGE?")
    def range(self, *_: str) -> str:
        return str(self.loops[1].range)

    @command(":HTR?")
    def heater(self, *_: str) -> str:
        return self.heater_percent(self.loops[1])

    @command(":HTRST?")
    def heater_status(self, *_: str) -> str:
        return self.heater_error(self.loops[1])

    @command(":CSET")
    def set_control(self, output: str, name: str, units: str = "1", *_: str) -> None:
        loop, name = self.loop(output), self.input(name)
        loop.input, self.units[name] = name, whole(units, 1, 3)
        self.regulate()

    @command(":CSET?")
    def control(self, output: str) -> str:
        loop = self.loop(output)
        return f"{loop.input},{self.units[loop.input]},0,2"

    @command(":CMODE")
    def set_mode(self, output: str, mode: str) -> None:
        self.loop(output).mode = whole(mode, 1, 6)
        self.regulate()

    @command(":CMODE?")
    def mode(self, output: str) -> str:
        return str(self.loop(output).mode)
