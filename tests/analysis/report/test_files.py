import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.report import safe_file_name, write_atomically


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("<b>=1+1</b>/µ#1", "b_1_1_b_μ_1"),
        ("../../etc", "etc"),
        ("Au/n-GaN 0.6 mm.", "Au_n-GaN_0.6_mm"),
        ("nul", "_nul"),
        ("COM¹.csv", "_COM1.csv"),
        ("console", "console"),
        ("二极管", "二极管"),
        ("-rf", "rf"),
        ("", "unnamed"),
    ],
)
def test_text_becomes_a_portable_name(text, name):
    assert safe_file_name(text) == name


@given(st.text(st.characters(), max_size=300))
def test_any_text_gives_a_name_that_every_system_takes(text):
    name = safe_file_name(text)
    assert not re.search(r'[<>:"/\\|?*#%\s\x00-\x1f]|^[.-]|\.$', name)
    assert 0 < len(name.encode()) <= 61


def test_a_write_that_fails_halfway_leaves_the_old_file(tmp_path):
    def parts():
        yield "new"
        raise OSError("No space left on device")

    path = tmp_path / "deep" / "results.json"
    write_atomically(path, "old µ\n")
    with pytest.raises(OSError, match="No space"):
        write_atomically(path, parts())
    assert path.read_bytes() == "old µ\n".encode()
    assert list(path.parent.iterdir()) == [path]


def test_others_may_read_the_file_as_they_may_any_other(tmp_path):
    write_atomically(tmp_path / "ours", b"")
    (tmp_path / "plain").touch()
    assert (tmp_path / "ours").stat().st_mode == (tmp_path / "plain").stat().st_mode
