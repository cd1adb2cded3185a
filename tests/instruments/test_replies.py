"""Parsers either give the right value or raise ValueError."""

import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from instruments import replies

PARSERS = [
    replies.number,
    replies.integer,
    replies.flag,
    replies.two_readings,
    replies.two_readings_and_status,
    replies.queued_error,
    replies.parse_identity,
]


@given(st.floats(-1e30, 1e30), st.sampled_from(["{:+.17E}", "{:.17e}", " {!r} "]))
def test_a_number_survives_any_format(value, form):
    assert replies.reading(form.format(value)) == value


@given(st.integers(-999, 99999), st.sampled_from(["{:d}", "{:+d}", "{:03d}", "{:+.6E}", "{:.5e}"]))
def test_a_code_survives_being_printed_as_a_float(code, form):
    reply = f'{form.format(code)},"Too big, sorry;1;2015/05/06"'
    assert replies.queued_error(reply) == (code, "Too big, sorry")


@given(st.text('0123456789+-.,eE\t;"naif_ ', max_size=24))
def test_noise_raises_only_value_errors_and_is_never_infinite(noise):
    for parse in PARSERS:
        with suppress(ValueError):
            assert parse(noise) not in (math.inf, -math.inf)


@pytest.mark.parametrize("reply", ["", "nan", "inf", "1e999", "1_0", "1.0E", "1,5", "nil"])
def test_these_are_not_numbers(reply):
    with pytest.raises(ValueError):
        replies.number(reply)


@pytest.mark.parametrize(
    "reply",
    [
        "-5.000000E+00,-1.005998E-10,+9.910000E+37,+1.185742E+04,+2.150800E+04",
        "A,1,0,2",
        "DT-670         ,STANDARD  ,2,+500.000,1",
        "7174A,8x12 Low Current Matrix,01.00a,1",
        "STAT:DEV:MB1.T1:TEMP:SIG:TEMP:330.0725K",
    ],
)
def test_no_other_reply_looks_like_an_identity(reply):
    assert replies.parse_identity(reply) is None
