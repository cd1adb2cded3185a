"""Our own time a point, beside a bare PyMeasure procedure: python benchmarks/overhead.py

Both sweep the same simulated Keithley 2450, whose waits cost nothing. Ours is a whole campaign as
in real time: every row synced to disk, the traffic recorded, events and status.json. The time spent
inside the simulated instruments is measured, and given apart.
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from threading import Thread
from typing import Any, ClassVar
from unittest import mock

from pymeasure.adapters import VISAAdapter
from pymeasure.experiment import Procedure, Results, Worker

from acquisition import Bench, Campaign, Plan, Station, simulated_bench
from instruments.clock import VirtualClock
from instruments.simulated.port import Port

POINTS, ROUNDS = 4001, 5
SMU = {"model": "keithley2450", "address": "GPIB0::18::INSTR"}
CRYOSTAT = {"model": "lakeshore336", "address": "GPIB0::12::INSTR"}
SWEEP = {"start": -2, "stop": 2, "step": 4 / (POINTS - 1), "compliance": 0.01}
PLAN = Plan.from_dict({"measurements": [{"iv": SWEEP}]})


class FreeWaits:
    """A campaign takes this for a real clock, and so saves itself no work."""

    def __init__(self) -> None:
        clock = VirtualClock()
        self.monotonic, self.now, self.sleep = clock.monotonic, clock.now, clock.sleep


class BareSweep(Procedure):
    DATA_COLUMNS: ClassVar[list[str]] = ["Voltage (V)", "Current (A)"]
    adapter: VISAAdapter

    def execute(self) -> None:
        self.adapter.write(":SOUR:VOLT:RANG 2;:SOUR:VOLT:ILIM 0.01;:OUTP ON")
        for bias_V in PLAN.measurements[0].sweep.biases_V():
            self.adapter.write(f":SOUR:VOLT {bias_V:g}")
            self.adapter.write(":READ?")
            self.emit("results", {"Voltage (V)": bias_V, "Current (A)": float(self.adapter.read())})


def bare(bench: Bench, folder: Path) -> None:
    procedure = BareSweep()
    procedure.adapter = VISAAdapter(SMU["address"], bench.visa_library, read_termination="\n")
    worker = Worker(Results(procedure, str(folder / "bare.csv")))
    worker.start()
    Thread.join(worker)
    assert procedure.status == Procedure.FINISHED


def ours(bench: Bench, folder: Path) -> None:
    assert Campaign(PLAN, bench, folder / "run", extract=False).run().state == "finished"


def milliseconds_a_point(
    sweep: Callable[[Bench, Path], None], **station: Any
) -> tuple[float, float]:
    """Wall time in all, and inside the instruments."""
    inside_s, exchange = 0.0, Port.exchange

    def timed(*arguments: Any) -> Any:
        nonlocal inside_s
        began_s = time.perf_counter()
        reply = exchange(*arguments)
        inside_s += time.perf_counter() - began_s
        return reply

    bench = simulated_bench(PLAN, Station.from_dict(station), clock=FreeWaits())
    # In the working folder, since a temporary one may be in memory, where a sync is free.
    with tempfile.TemporaryDirectory(dir=".") as folder, mock.patch.object(Port, "exchange", timed):
        began_s = time.perf_counter()
        sweep(bench, Path(folder))
        return 1e3 * (time.perf_counter() - began_s) / POINTS, 1e3 * inside_s / POINTS


def main() -> None:
    cases = {
        "bare PyMeasure": (bare, {"smu": SMU}),
        "schottkylab": (ours, {"smu": SMU}),
        "with a cryostat": (ours, {"smu": SMU, "cryostat": CRYOSTAT}),
    }
    print(f"ms a point, median of {ROUNDS} sweeps of {POINTS} points")
    print(f"{'':18}{'in all':>8}{'instruments':>13}{'host':>8}")
    for name, (sweep, station) in cases.items():
        rounds = [milliseconds_a_point(sweep, **station) for _ in range(ROUNDS)]
        total, inside = map(statistics.median, zip(*rounds, strict=True))
        print(f"{name:18}{total:8.2f}{inside:13.2f}{total - inside:8.2f}")


if __name__ == "__main__":
    main()
