import pytest

from acquisition import Campaign, Plan
from tests.acquisition.nights import Night


@pytest.fixture(autouse=True)
def _own_locks(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("SCHOTTKYLAB_LOCKS", str(tmp_path_factory.mktemp("locks")))


@pytest.fixture
def night(simulated_station, tmp_path_factory):
    """Set up a campaign on simulated instruments, with every reading logged."""

    def prepare(plan, station=None, **options):
        plan = Plan.from_dict(plan)
        bench = simulated_station(plan, station)
        folder = tmp_path_factory.mktemp("run")
        return Night(Campaign(plan, bench, folder, **{"extract": False, "report": False} | options))

    return prepare
