"""A run's dealings with the cryostat: reaching temperatures, logging them, riding out faults."""

import math
from contextlib import suppress

from acquisition.config.plan import Plan
from acquisition.rack import Rack
from acquisition.running.progress import ProgressMeter
from acquisition.running.supervisor import RunSupervisor
from acquisition.running.worker import run_procedure
from acquisition.storage.durable import AppendFile
from acquisition.storage.run import RAMPS, TEMPERATURE_LOG, Run
from procedures import FaultError, TemperatureProcedure
from procedures.supervisor import RESPONSE_S
from procedures.thermal_watch import HEALTH_PERIOD_S, ThermalWatch

_LOG_PERIOD_S = 10.0
_RECOVERY_S = 600.0
_TOO_WARM_K = 5.0


class Thermostat:
    """Does nothing, harmlessly, on a station with no cryostat."""

    def __init__(
        self, run: Run, rack: Rack, supervisor: RunSupervisor, progress: ProgressMeter
    ) -> None:
        self._plan: Plan = run.plan
        self._folder, self._supervisor, self._progress = run.folder, supervisor, progress
        self._limit_K = rack.station.limits.temperature[1]
        self._ramps = len(list((run.folder / RAMPS).glob("*.csv")))
        self._logged_s = -math.inf
        self._settled_K: float | None = None
        self._log: AppendFile | None = None
        self.watch: ThermalWatch | None = None
        if "cryostat" in rack:
            self.watch = ThermalWatch(rack["cryostat"], supervisor, self._limit_K, self._note)
            path = run.folder / TEMPERATURE_LOG
            self._log = AppendFile(path, supervisor.journal.reserve, durable=False)
            if not path.stat().st_size:
                self._log.append("Time (s),Sample (K),Control (K),Target (K)")

    def close(self) -> None:
        if self._log:
            self._log.close()

    def _note(self, watch: ThermalWatch) -> None:
        if math.isnan(self._progress.temperature_K) and not math.isnan(watch.sample_K):
            self._progress.start_from(watch.sample_K)
        if not math.isnan(watch.sample_K):
            self._progress.temperature_K = watch.sample_K
        self._progress.tell()
        time_s = self._supervisor.elapsed_s()
        if self._log and time_s - self._logged_s >= _LOG_PERIOD_S:
            self._logged_s = time_s
            target_K = watch.target_K or math.nan
            self._log.append(f"{time_s},{watch.sample_K},{watch.control_K},{target_K}")

    def idle(self) -> None:
        """Let a moment pass, with the stage watched."""
        self._supervisor.clock.sleep(RESPONSE_S)
        self._supervisor.checkpoint()
        self._progress.tell()
        if self.watch:
            self.watch.poll()

    def is_in_band(self, temperature_K: float, target_K: float | None) -> bool:
        return target_K is None or not abs(temperature_K - target_K) > self._plan.stability.band

    @property
    def is_too_warm(self) -> bool:
        watch = self.watch
        return bool(watch and watch.target_K and watch.control_K > watch.target_K + _TOO_WARM_K)

    def unsettle(self) -> None:
        self._settled_K = None

    def reach(self, target_K: float | None) -> None:
        """Return once the sample is stable at the target, at once if it still is."""
        watch = self.watch
        if watch is None:
            return
        watch.require_sensors()
        if target_K is None or (
            target_K == self._settled_K and self.is_in_band(watch.sample_K, target_K)
        ):
            return
        self.unsettle()
        self._progress.doing(f"Reaching {target_K:g} K")
        procedure = TemperatureProcedure(
            cryostat=watch,
            supervisor=self._supervisor,
            target=target_K,
            rate=self._plan.ramp,
            limit=self._limit_K,
            **self._plan.stability.model_dump(exclude={"repeats"}),
        )
        self._ramps += 1
        while (path := self._folder / RAMPS / f"{self._ramps:04d}_{target_K:g}K.csv").exists():
            self._ramps += 1
        reserve = self._supervisor.journal.reserve
        run_procedure(procedure, path, reserve, lambda row: None, durable=False)
        self._settled_K = target_K

    def recover(self) -> bool:
        """With the heater off, wait a while for sound sensors and a stage under its limit."""
        assert self.watch
        supervisor, cryostat = self._supervisor, self.watch.cryostat
        self.unsettle()
        self.watch.forget_target()
        cryostat.make_safe()
        self._progress.doing("Heater off after a fault")
        end_s = supervisor.clock.monotonic() + _RECOVERY_S
        while supervisor.clock.monotonic() < end_s:
            with suppress(FaultError):
                self.watch.require_sensors()
                return True
            supervisor.wait(HEALTH_PERIOD_S)
        return False
