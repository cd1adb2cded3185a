import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.readers import decode_text

BODY = "\n0.1,2e-9\n0.2,5e-8\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("I (µA),T (°C)", "cp1252"),
        ("Größe; intensité", "cp1252"),
        ("I (µA)", "cp850"),
        ("T (°C)", "mac_roman"),
        ("电压 (V),电流 (A)", "gbk"),
        ("I (μA),T (℃)", "gbk"),
        ("電圧 (V),電流 (μA)", "cp932"),
        ("電壓,電流", "cp950"),
        ("전압,전류", "cp949"),
        ("Напряжение, Ток", "cp1251"),
        ("I (µA)", "utf-16-le"),
        ("I (µA)", "utf-16-be"),
    ],
)
def test_an_unmarked_encoding_is_found(text, encoding):
    assert decode_text((text + BODY).encode(encoding)).text == text + BODY


@given(
    st.text(st.characters(exclude_categories=["C"]), min_size=1),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
)
def test_unicode_comes_back_unchanged(text, encoding):
    decoded = decode_text((text + BODY).encode(encoding))
    assert (decoded.text, decoded.is_guessed) == (text + BODY, False)


def test_line_ends_and_padding():
    assert decode_text(b"a\r\nb\rc\r\r\nd\n\x1a\x00\x00").text == "a\nb\nc\nd\n"


def test_half_a_character_at_the_end_does_not_change_the_encoding():
    assert decode_text("µA µ".encode()[:-1]).text == "µA "


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), None, "not a text file"),
        (b"a", "klingon", "not an encoding"),
        (b"a", "hex", "not an encoding"),
        (b"\xb5", "utf-8", "not in utf-8"),
    ],
)
def test_refusals(data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode_text(data, encoding)
