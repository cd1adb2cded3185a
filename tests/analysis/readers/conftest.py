import pytest

from analysis.readers import read_file


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to a file, and read its sweeps."""

    def write_and_read(content, name="data.csv", **options):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_file(path, **options)

    return write_and_read
