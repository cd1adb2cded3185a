"""A simulated station on loopback ports, with the station file that leads to it."""

from pathlib import Path

from acquisition.bench import simulated_bench
from acquisition.config.plan import Plan
from acquisition.config.station import Station
from analysis.errors import InputError
from analysis.report import write_atomically
from instruments.clock import RealClock
from instruments.simulated import SimulatedStation, serve

_HEADING = "# A simulated station, written by `schottkylab simulate`. It lasts while that runs.\n"


class ServedStation:
    """Listens from the moment it is made until `close`.

    Attributes
    ----------
    station : Station
        Leads to the ports, through pyvisa-py.
    simulator : SimulatedStation
        For injecting faults, and for asking what the sample went through.
    """

    def __init__(
        self, plan: Plan | None = None, station: Station | None = None, speed: float | None = None
    ) -> None:
        if station and station.wiring == "manual":  # nobody could reach the simulated cables
            station = station.model_copy(update={"routing": "separate"})
        bench = simulated_bench(plan, station, clock=RealClock(speed or 1.0))
        assert bench.simulator
        self.simulator: SimulatedStation = bench.simulator
        self._server = serve(self.simulator)
        entries = bench.station.to_dict()
        entries["visa_library"] = "@py"
        for role, address in self._server.addresses.items():
            entries[role]["address"] = address
        self.station = Station.from_dict(entries)

    def write(self, path: Path) -> None:
        """Write the station file, in one step and never over a user's own."""
        try:
            earlier = path.read_bytes() if path.exists() else b""
            if earlier.strip() and not earlier.startswith(_HEADING.strip().encode()):
                raise InputError(f"{path}: already exists. Choose another --station-out.")
            write_atomically(path, _HEADING + self.station.to_yaml())
        except OSError as error:
            raise InputError(
                f"{path}: cannot be written ({error.strerror}). Choose another --station-out."
            ) from None

    def close(self) -> None:
        self._server.close()
        self.simulator.close()
