"""Current against voltage."""

import math
from typing import Any, ClassVar

from pymeasure.experiment import BooleanParameter, FloatParameter, ListParameter

from instruments.errors import SettingError
from instruments.roles import Ammeter, CurrentReading, SourceMeter, SourceSettings, Status
from procedures.bias_sweep import VoltageSweep
from procedures.columns import CURRENT, EVERY_ROW, SET_VOLTAGE, TIME, VOLTAGE
from procedures.errors import CurrentLimitError, FaultError

_SHORT_TEST_V = 0.02
_OPEN_TEST_STEPS = 8
# Below this forward bias a cold diode passes as little current as an open probe.
_SURELY_CONDUCTS_V = 1.0
_UNPROTECTED_STEP_V = 0.025


class IVProcedure(VoltageSweep):
    """An I-V sweep with a source-meter, and optionally an electrometer as its ammeter.

    Examples
    --------
    ``IVProcedure(smu=smu, start=-2, stop=2, step=0.01, compliance=0.01)``
    """

    DATA_COLUMNS: ClassVar[list[str]] = [TIME, SET_VOLTAGE, VOLTAGE, CURRENT, *EVERY_ROW]

    compliance = FloatParameter("Compliance", units="A", minimum=1e-15, default=1e-3)
    nplc = FloatParameter("Integration", units="PLC", minimum=0, default=1.0)
    four_wire_enabled = BooleanParameter("Four-wire", default=False)
    forward = ListParameter("Forward", ["positive", "negative", "unknown"], default="unknown")
    open_below = FloatParameter("Open below", units="A", minimum=0, default=1e-9)

    def __init__(
        self, *, smu: SourceMeter | None = None, ammeter: Ammeter | None = None, **options: Any
    ) -> None:
        super().__init__(smu, ammeter, **options)
        self._smu, self._ammeter = smu, ammeter
        self._last = (0.0, 0.0)

    def settings(self) -> SourceSettings:
        """What this sweep asks of the source-meter."""
        return SourceSettings(
            max_voltage_V=max(map(abs, self.biases_V())),
            compliance_A=self.compliance,
            nplc=self.nplc,
            four_wire=self.four_wire_enabled,
        )

    def _configure(self) -> None:
        assert self._smu
        self._smu.configure(self.settings())
        if self._ammeter:
            self._ammeter.configure_ammeter(self.settings())

    def _take_point(self, index: int, bias_V: float) -> None:
        self._settle_at(bias_V)
        reading = self._read()
        values = {SET_VOLTAGE: bias_V, VOLTAGE: reading.voltage_V, CURRENT: reading.current_A}
        self._record({**values}, reading.status)
        self._enforce_limit(reading)

    def _read(self) -> CurrentReading:
        assert self._smu
        reading = self._smu.measure()
        if self._ammeter is None:
            return reading
        current_A, status = self._ammeter.measure_current()
        in_compliance = reading.status is Status.COMPLIANCE
        return CurrentReading(
            reading.voltage_V, current_A, reading.status if in_compliance else status
        )

    def _blind_step_V(self) -> float:
        assert self._smu
        if self._smu.has_compliance:
            return math.inf
        return max(_UNPROTECTED_STEP_V, round(abs(self._bias_V) / 20, 2))

    def _look_at_current(self) -> None:
        self._enforce_limit(self._read())

    def _enforce_limit(self, reading: CurrentReading) -> None:
        assert self._smu
        current_A = abs(reading.current_A)
        if self._smu.has_compliance:
            if current_A > 1.2 * self.compliance + 1e-9:
                raise SettingError(
                    f"{self._smu.name}: {current_A:.3g} A flowed although the compliance is "
                    f"{self.compliance:g} A. Check the instrument and the wiring."
                )
            return
        (last_V, last_A), self._last = self._last, (abs(self._bias_V), current_A)
        # A diode's current grows by the same factor each step: stop one step early.
        is_growing = abs(self._bias_V) > last_V and current_A > last_A > self.compliance / 1000
        next_A = current_A**2 / last_A if is_growing else current_A
        if next_A >= self.compliance or reading.status in (Status.COMPLIANCE, Status.OVERFLOW):
            raise CurrentLimitError(
                self._bias_V,
                f"The software limit of {self.compliance:g} A stopped the sweep at "
                f"{self._bias_V:g} V.",
            )

    def _check_contact(self) -> None:
        """Look for a short near 0 V, then for any current at all within the sweep's own range."""
        biases_V = self.biases_V()
        ends_V = [end for end in (max(*biases_V, 0.0), min(*biases_V, 0.0)) if end]
        if self.forward == "negative":
            ends_V.reverse()
        if not ends_V:
            return
        zero = self._probe(0.0)
        near = self._probe(math.copysign(min(_SHORT_TEST_V, abs(ends_V[0])), ends_V[0]))
        rise_A = abs(near.current_A - zero.current_A)
        rise_V = abs(near.voltage_V - zero.voltage_V)
        if rise_V < self.short_below * rise_A:
            raise FaultError(
                "contact",
                f"The probes are shorted: {rise_V / rise_A:.2g} ohm near 0 V. Check the contacts, "
                "or lower contact_check.short_below if the diode really is that conductive.",
            )
        if rise_A < self.open_below and self._reaches_conduction(ends_V):
            self._check_not_open(ends_V, zero.current_A)

    def _reaches_conduction(self, ends_V: list[float]) -> bool:
        positive, negative = max(ends_V) >= _SURELY_CONDUCTS_V, min(ends_V) <= -_SURELY_CONDUCTS_V
        return {"positive": positive, "negative": negative}.get(self.forward, positive and negative)

    def _check_not_open(self, ends_V: list[float], offset_A: float) -> None:
        for end_V in ends_V:
            for step in range(1, _OPEN_TEST_STEPS + 1):
                reading = self._probe(round(end_V * step / _OPEN_TEST_STEPS, 9))
                if (
                    reading.status is not Status.OK
                    or abs(reading.current_A - offset_A) >= self.open_below
                ):
                    return
        raise FaultError(
            "contact",
            f"A probe is open: less than {self.open_below:g} A at both ends of the sweep. Land the "
            "probes again and check the cabling, or lower contact_check.open_below.",
        )

    def _probe(self, bias_V: float) -> CurrentReading:
        self._settle_at(bias_V)
        reading = self._read()
        self._enforce_limit(reading)
        return reading
