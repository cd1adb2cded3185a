"""Reach a temperature and wait until the sample is stable there."""

import math
import statistics
from collections import deque
from typing import ClassVar

from pymeasure.experiment import FloatParameter

from instruments.errors import InstrumentError
from instruments.roles import Status
from procedures.base import SupervisedProcedure
from procedures.columns import CONTROL_TEMPERATURE, EVERY_ROW, TIME
from procedures.errors import FaultError
from procedures.thermal_watch import HEALTH_PERIOD_S, ThermalWatch

# Over less time than this, a drift cannot be told from the sensor's noise.
_SHORTEST_HOLD_S = 10.0


class Stability:
    """Stable means inside the band for the whole hold time, with little drift over that time."""

    def __init__(self, target_K: float, band_K: float, drift_K_min: float, hold_s: float) -> None:
        self._target_K, self._band_K, self._drift_K_min = target_K, band_K, drift_K_min
        self._hold_s = max(hold_s, _SHORTEST_HOLD_S)
        self._in_band: deque[tuple[float, float]] = deque()

    def add(self, time_s: float, temperature_K: float) -> bool:
        """Take a reading, and say whether the sample is now stable."""
        readings = self._in_band
        if not abs(temperature_K - self._target_K) <= self._band_K:
            readings.clear()
            return False
        readings.append((time_s, temperature_K))
        while len(readings) > 3 and time_s - readings[1][0] >= self._hold_s:
            readings.popleft()
        if len(readings) < 3 or time_s - readings[0][0] < self._hold_s:
            return False
        slope_K_s = statistics.linear_regression(*zip(*readings, strict=True)).slope
        return abs(slope_K_s) * 60 <= self._drift_K_min


class TemperatureProcedure(SupervisedProcedure):
    """Ramp, then wait for band, drift and hold on the sample sensor.

    ``timeout`` counts from the end of the ramp. The controller goes on regulating afterwards,
    unless a sensor died or the stage overheated: then the heater is switched off.

    Examples
    --------
    ``TemperatureProcedure(cryostat=cryostat, target=200, rate=5)``
    """

    DATA_COLUMNS: ClassVar[list[str]] = [TIME, CONTROL_TEMPERATURE, *EVERY_ROW]

    target = FloatParameter("Target", units="K", minimum=0, default=295.0)
    rate = FloatParameter("Ramp", units="K/min", minimum=1e-3, default=5.0)
    band = FloatParameter("Band", units="K", minimum=0, default=0.2)
    drift = FloatParameter("Drift", units="K/min", minimum=0, default=0.05)
    hold = FloatParameter("Hold", units="s", minimum=0, default=120.0)
    timeout = FloatParameter("Timeout", units="s", minimum=0, default=2700.0)
    limit = FloatParameter("Limit", units="K", minimum=0, default=460.0)

    def _measure(self) -> None:
        watch = self._watch
        if watch is None:
            raise TypeError("TemperatureProcedure needs its cryostat, from instruments.connect")
        if self.target > self.limit:
            raise ValueError(f"The target, {self.target:g} K, is above the limit, {self.limit:g} K")
        watch.limit_K = self.limit
        try:
            if watch.target_K != self.target:
                watch.start_ramp(self.target, self.rate)
            self._wait_until_stable(watch)
        except FaultError as fault:
            if fault.kind != "unreachable":
                self._heater_off(watch)
            raise

    def _wait_until_stable(self, watch: ThermalWatch) -> None:
        clock = self._supervisor.clock
        stability = Stability(self.target, self.band, self.drift, self.hold)
        distance_K = abs(watch.control_K - self.target)
        ramp_s = 0.0 if math.isnan(distance_K) else 60 * distance_K / self.rate
        start_s = clock.monotonic()
        while clock.monotonic() - start_s <= ramp_s + self.timeout:
            self._checkpoint()
            watch.poll(force=True)
            self._record({CONTROL_TEMPERATURE: watch.control_K}, Status.OK)
            if stability.add(clock.monotonic(), watch.sample_K) and watch.is_ramp_done:
                return
            self.emit(
                "progress", min(99, 100 * (clock.monotonic() - start_s) / (ramp_s + self.hold + 1))
            )
            self._supervisor.wait(HEALTH_PERIOD_S, self._checkpoint)
        raise FaultError("unreachable", self._why_not_stable(watch))

    def _why_not_stable(self, watch: ThermalWatch) -> str:
        if abs(watch.control_K - self.target) <= self.band:
            remedy = (
                "The stage is there: widen stability.band or drift, or check the sample's mount"
            )
        elif watch.control_K > self.target:
            remedy = "Check the coolant"
        else:
            remedy = "Check the heater range and the PID settings"
        return (
            f"The sample was not stable at {self.target:g} K within {self.timeout / 60:g} min of "
            f"the ramp's end; it is at {watch.sample_K:.2f} K. {remedy}."
        )

    def _heater_off(self, watch: ThermalWatch) -> None:
        watch.forget_target()
        try:
            watch.cryostat.make_safe()
        except InstrumentError as error:
            self._supervisor.report(f"The heater is not confirmed off. {error}", attention=True)
