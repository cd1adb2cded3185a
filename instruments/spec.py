"""One instrument's entry in a station file."""

from typing import Literal

from pydantic import Field

from instruments.quantities import Seconds, Section

Role = Literal["smu", "ammeter", "lcr", "cryostat", "switch"]


class InstrumentSpec(Section):
    """Where an instrument is and how to talk to it. A link setting left out is the model's own.

    A driver with options of its own names a subclass as its ``Spec``.
    """

    model: str
    address: str
    timeout: Seconds | None = Field(default=None, gt=0)
    pacing: Seconds | None = Field(default=None, ge=0)
    read_termination: str | None = None
    write_termination: str | None = None
    baud_rate: int | None = Field(default=None, gt=0)
    data_bits: int | None = Field(default=None, ge=5, le=8)
    parity: Literal["none", "odd", "even"] | None = None
    stop_bits: int | None = Field(default=None, ge=1, le=2)
    flow_control: Literal["none", "xon_xoff", "rts_cts"] | None = None
