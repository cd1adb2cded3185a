import os
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("PYTEST_QT_API", "pyside6")
# The fits are small: BLAS threads only fight the other test workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

try:
    import PySide6.QtWidgets  # noqa: F401
except ImportError:  # pytest-qt would end the whole session for lack of a system library
    collect_ignore = ["acquisition/gui"]

    def pytest_terminal_summary(terminalreporter):
        terminalreporter.line("The window's tests were left out: Qt cannot be loaded here.")
else:
    pytest_plugins = ["pytestqt.plugin"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"


@pytest.fixture(scope="session")
def reference():
    """The folder of outside data with known answers."""
    if not REFERENCE.is_dir():
        pytest.skip("the outside reference data (../shared/reference) is not here")
    return REFERENCE
