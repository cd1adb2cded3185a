from functools import partial

import pytest

from tests.instruments.simulated.wire import Lab


@pytest.fixture
def make_lab():
    labs = []

    def make(*models, **options):
        labs.append(Lab(*models, **options))
        return labs[-1]

    yield make
    for lab in labs:
        lab.close()


@pytest.fixture(params=[False, True], ids=["pyvisa-sim", "loopback"])
def either_lab(request, make_lab):
    return partial(make_lab, served=request.param)
