"""Keithley 707B and 708B switch matrices, which speak TSP."""

import re
from collections.abc import Sequence

from instruments import replies
from instruments.drivers.switch import SwitchDriver
from instruments.drivers.tsp import TspDriver
from instruments.roles import Finding

_ROW_AND_COLUMN = "[A-Ha-h](?!00)[0-9]{2}"


class Keithley707B(TspDriver, SwitchDriver):
    models = ("707B",)
    channel_pattern = f"[1-6]{_ROW_AND_COLUMN}"
    channel_hint = "write the slot (1-6), row (A-H) and two-digit column, such as 1A02"

    def review(self, channels: Sequence[str]) -> list[Finding]:
        """Check the channels' names, and that their slots hold a card. Changes nothing."""
        if findings := super().review(channels):
            return findings
        return [
            Finding(f"{self.label}: slot {slot} holds no card. Correct the station file's channels")
            for slot in sorted({channel[0] for channel in channels})
            if self.ask(f"print(slot[{slot}].idn)").strip().lower().startswith(("empty", "nil"))
        ]

    def switch_off(self) -> None:
        self.send('channel.open("allslots")')

    def close_channels(self, channels: Sequence[str]) -> None:
        listed = ",".join(channels).upper()
        self.send("*CLS", f'channel.close("{listed}")')
        self.require_no_errors(f"the channels {listed}")

    def has_closed(self, channels: Sequence[str]) -> bool:
        self.query("*OPC?", replies.flag)
        closed = self.query('print(channel.getclose("allslots"))', _parse_closed)
        return closed == {channel.upper() for channel in channels}


class Keithley708B(Keithley707B):
    models = ("708B",)
    channel_pattern = f"1{_ROW_AND_COLUMN}"
    channel_hint = "write slot 1, the row (A-H) and the two-digit column, such as 1A02"


def _parse_closed(reply: str) -> set[str]:
    if reply.strip() == "nil":
        return set()
    closed = {channel.strip() for channel in re.split("[;,]", reply)}
    if not all(re.fullmatch(r"\d[A-Z]\w\d", channel) for channel in closed):
        raise ValueError(reply)
    return closed
