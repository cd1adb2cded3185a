"""pytest fixtures for users' own tests. Installing schottkylab makes pytest find them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

import acquisition

if TYPE_CHECKING:
    from acquisition import Bench, Plan, Run, Station
    from acquisition.serving import ServedStation

    AnyPlan = Plan | dict[str, Any] | Path | str
    AnyStation = Station | dict[str, Any] | Path | str


def _document(kind: Any, given: Any) -> Any:
    if given is None or isinstance(given, kind):
        return given
    return kind.from_dict(given) if isinstance(given, dict) else kind.load(given)


@pytest.fixture
def simulated_station() -> Iterator[Callable[..., Bench]]:
    """``simulated_station(plan=None, station=None)`` gives a `Bench` on a virtual clock."""
    with ExitStack() as stack:

        def make(plan: AnyPlan | None = None, station: AnyStation | None = None) -> Bench:
            bench = acquisition.simulated_bench(
                _document(acquisition.Plan, plan), _document(acquisition.Station, station)
            )
            assert bench.simulator
            stack.enter_context(bench.simulator)
            return bench

        yield make


@pytest.fixture
def simulated_run(
    simulated_station: Callable[..., Bench], tmp_path_factory: pytest.TempPathFactory
) -> Callable[..., Run]:
    """``simulated_run(plan, station=None)`` measures a plan, with results but no report."""
    from acquisition.bench import Bench

    def measure(plan: AnyPlan, station: AnyStation | Bench | None = None, **options: Any) -> Run:
        loaded = _document(acquisition.Plan, plan)
        bench = station if isinstance(station, Bench) else simulated_station(loaded, station)
        folder = tmp_path_factory.mktemp("run")
        options.setdefault("report", False)
        return acquisition.Campaign(loaded, bench, folder, **options).run()

    return measure


@pytest.fixture
def replayed_run(tmp_path_factory: pytest.TempPathFactory) -> Callable[..., Run]:
    """``replayed_run(folder)`` repeats a recorded run, and fails where that departs from it."""

    def repeat(run: Run | Path | str) -> Run:
        return acquisition.replay(run, tmp_path_factory.mktemp("replay"), report=False)

    return repeat


@pytest.fixture
def served_station() -> Iterator[Callable[..., ServedStation]]:
    """``served_station(plan=None, station=None, speed=None)`` listens on loopback ports."""
    from acquisition.serving import ServedStation

    with ExitStack() as stack:

        def serve(
            plan: AnyPlan | None = None,
            station: AnyStation | None = None,
            speed: float | None = None,
        ) -> ServedStation:
            documents = _document(acquisition.Plan, plan), _document(acquisition.Station, station)
            return stack.enter_context(closing(ServedStation(*documents, speed)))

        yield serve
