"""The part of I-V, C-V and C-f that puts bias on a sample and takes it off again."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from pymeasure.experiment import BooleanParameter, FloatParameter, Parameter

from instruments.errors import InstrumentError, LinkError, OutputDroppedError
from instruments.roles import BiasSource, Device
from procedures import points
from procedures.base import SupervisedProcedure
from procedures.errors import CurrentLimitError
from procedures.supervisor import RESPONSE_S

T = TypeVar("T")

RAMP_STEP_V = 0.1
RAMP_INTERVAL_S = 0.01
_MOST_RAMP_STEPS = 100


class BiasSweep(SupervisedProcedure):
    """Visits each point with the bias ramped, repeats one after a link fault, and ends safe.

    Attributes
    ----------
    limit_note : str
        Why points were left out to protect the sample, or "".
    is_safe : bool
        Whether the instruments confirmed, at the end, that the bias is off.
    """

    sample_name = Parameter("Sample", default="")
    delay = FloatParameter("Delay", units="s", minimum=0, default=0.05)
    contact_check_enabled = BooleanParameter("Contact check", default=True)
    short_below = FloatParameter("Short below", units="ohm", minimum=0, default=5.0)

    def __init__(self, source: BiasSource | None, *others: Device | None, **options: Any) -> None:
        super().__init__(**options)
        self._devices = [device for device in (source, *others) if device is not None]
        self._optional_source = source
        self._bias_V = 0.0
        self._is_output_on = False
        self._is_link_sound = True
        self._largest_V = 0.0
        self.limit_note = ""
        self.is_safe = False

    def biases_V(self) -> list[float]:
        """The bias of each point, in order."""
        raise NotImplementedError

    def _configure(self) -> None:
        raise NotImplementedError

    def _check_contact(self) -> None:
        raise NotImplementedError

    def _take_point(self, index: int, bias_V: float) -> None:
        raise NotImplementedError

    def _blind_step_V(self) -> float:
        """How far the bias may move outwards between two looks at the current."""
        return math.inf

    def _look_at_current(self) -> None:
        """Raise `CurrentLimitError` unless it is safe to move further out."""

    @property
    def _source(self) -> BiasSource:
        if self._optional_source is None:
            raise TypeError(f"{type(self).__name__} needs its meter, from instruments.connect")
        return self._optional_source

    def _measure(self) -> None:
        biases_V = self.biases_V()
        self._largest_V = max(map(abs, biases_V))
        self._supervisor.retry(self._devices, self._identify, wait=self._wait)
        if self.contact_check_enabled:
            with suppress(CurrentLimitError):  # current flows, so there is contact
                self._reliably(self._check_contact)
        self._sweep(biases_V)
        self._checkpoint()

    def _identify(self) -> None:
        for device in self._devices:
            self._supervisor.confirm_identity(device)

    def _sweep(self, biases_V: Sequence[float]) -> None:
        barred_V = math.nan
        has_begun = False
        for index, bias_V in enumerate(biases_V):
            if bias_V * barred_V > 0 and abs(bias_V) >= abs(barred_V):
                continue
            try:
                self._reliably(partial(self._take_point, index, bias_V))
            except CurrentLimitError as limit:
                self.limit_note = str(limit)
                # A sweep that starts too far out still has its safe part ahead of it.
                if has_begun or abs(bias_V) <= abs(limit.voltage_V):
                    return
                barred_V = limit.voltage_V
                continue
            has_begun = True
            self.emit("progress", 100 * (index + 1) / len(biases_V))

    def _reliably(self, action: Callable[[], T]) -> T:
        def attempt() -> T:
            try:
                return self._with_output_on(action)
            except LinkError:
                self._is_link_sound = False
                raise

        return self._supervisor.retry(self._devices, attempt, self._restore, self._wait)

    def _with_output_on(self, action: Callable[[], T]) -> T:
        if not self._is_output_on:
            self._checkpoint()
            self._configure()
            self._bias_V = 0.0
            self._source.enable_output()
            self._is_output_on = self._is_link_sound = True
        try:
            return action()
        except OutputDroppedError:
            if not self._supervisor.noticed_power_cycle(self._source):
                raise
            self._is_output_on = False
            raise LinkError(f"{self._source.name}: it restarted in mid-sweep.") from None

    def _restore(self) -> None:
        """Have the meter set up afresh, unless someone or something switched its output off."""
        for device in self._devices:
            if self._supervisor.noticed_power_cycle(device) and device is self._source:
                self._is_output_on = False
        if self._is_output_on and not self._source.is_output_enabled():
            raise OutputDroppedError(
                f"{self._source.name}: the output went off in mid-sweep. Check the interlock and "
                "the front panel, then resume."
            )
        self._is_output_on = False

    def _settle_at(self, bias_V: float) -> None:
        # The cryostat is read before the step, so that every point waits equally long.
        self._attend()
        while True:
            self._move_to(bias_V)
            self._wait(self.delay)
            if self._bias_V == bias_V and self._is_link_sound:  # else the bias was rested
                return

    def _move_to(self, bias_V: float) -> None:
        if bias_V * self._bias_V < 0 and math.isfinite(self._blind_step_V()):
            self._ramp_to(0.0)
        while abs(bias_V) - abs(self._bias_V) > self._blind_step_V() * (1 + 1e-6):
            self._ramp_to(round(self._bias_V + math.copysign(self._blind_step_V(), bias_V), 6))
            self._look_at_current()
            self._attend()
        self._ramp_to(bias_V)

    def _ramp_to(self, bias_V: float) -> None:
        step_V = max(RAMP_STEP_V, self._largest_V / _MOST_RAMP_STEPS)
        if not self._is_link_sound:
            raise LinkError(f"{self._source.name}: the link failed while the bias was resting.")
        for count, level_V in enumerate(points.linear(self._bias_V, bias_V, step_V)[1:]):
            if count:
                self._supervisor.clock.sleep(RAMP_INTERVAL_S)
            self._source.set_bias(level_V)
            self._bias_V = level_V

    def _wait(self, seconds: float) -> None:
        self._supervisor.wait(seconds, self._attend)

    def _attend(self) -> None:
        """Notice a stop, a pause or trouble with the cryostat."""
        while True:
            self._checkpoint()
            if self._watch:
                self._watch.poll(on_outage=self._rest)
            if not self._supervisor.is_paused():
                return
            self._rest()
            self._supervisor.clock.sleep(RESPONSE_S)

    def _rest(self) -> None:
        """Take the bias off the sample for a wait of unknown length."""
        if self._is_output_on and self._is_link_sound:
            try:
                self._ramp_to(0.0)
            except LinkError:
                self._is_link_sound = False

    def shutdown(self) -> None:
        # PyMeasure's worker hangs if this raises.
        self.is_safe = all([self._switch_off(device) for device in self._devices])  # noqa: C419

    def _switch_off(self, device: Device) -> bool:
        for reopen in (not self._is_link_sound, True):
            try:
                if reopen:
                    device.reconnect()
                device.make_safe()
            except InstrumentError as error:
                trouble = error
            else:
                return True
        self._supervisor.report(f"The bias is not confirmed off. {trouble}", attention=True)
        return False


class VoltageSweep(BiasSweep):
    """A sweep over ``voltages`` or, where that is empty, from ``start`` to ``stop``."""

    start = FloatParameter("Start", units="V", default=0.0)
    stop = FloatParameter("Stop", units="V", default=0.0)
    step = FloatParameter("Step", units="V", default=0.0)
    voltages = points.NumberListParameter("Voltages")
    round_trip_enabled = BooleanParameter("There and back", default=False)

    def biases_V(self) -> list[float]:
        one_way = list(self.voltages) or points.linear(self.start, self.stop, self.step)
        return points.there_and_back(one_way) if self.round_trip_enabled else one_way
