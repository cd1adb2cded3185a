"""Separators, decimal marks, and whatever stands around the table."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from analysis.errors import InputError

from .curves import AMPS, BIAS, FARADS, IV, V, assert_is_the_cv, assert_is_the_iv, notes, rows

reusing_the_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
TITLES = [
    "Diode 7, run 2",
    "",
    "Date;2024-05-06",
    '"unclosed',
    "# 3 4",
    "sep=;",
    "Points\t15",
    "2024",
]
TAILS = ["", "Mean{0}0.15{0}1e-3", "Total{0}{0}3", "end of data", "最大值{0}0.5{0}1"]


@reusing_the_folder
@given(
    separator=st.sampled_from([",", ", ", ";", "\t", " ", "   ", "|"]),
    decimal=st.sampled_from(".,"),
    is_quoted=st.booleans(),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    case=st.sampled_from([str, str.lower, lambda text: text.upper().replace("Μ", "µ")]),
    titles=st.lists(st.sampled_from(TITLES), max_size=3),
    tail=st.lists(st.sampled_from(TAILS), max_size=3),
    order=st.permutations(range(3)),
    blank=st.integers(0, 15),
)
def test_any_ordinary_spelling_gives_the_same_sweep(
    read, separator, decimal, is_quoted, line_end, encoding, case, titles, tail, order, blank
):
    table = [[case(name) for name in ("Voltage (V)", "Current (µA)", "Temperature (°C)")]]
    table += [
        [str(x).replace(".", decimal) for x in row] for row in np.c_[V, AMPS * 1e6, V * 0 + 25.5]
    ]
    quote = '"' if is_quoted or decimal in separator else ""
    lines = [separator.join(f"{quote}{row[i]}{quote}" for i in order) for row in table]
    lines.insert(blank, "")
    lines = [*titles, *lines, *(line.format(separator) for line in tail)]
    (sweep,) = read(line_end.join(lines).encode(encoding, errors="replace"))
    assert_is_the_iv(sweep)
    assert sweep.temperature_K == pytest.approx(298.65)


PIECES = [
    *'0123456789,;\t .-"#()=\n\n',
    "\n0.1,1e-9",
    "V,I",
    "T (K)",
    "1e999",
    "nan",
    "Cs",
    "Rs",
    "f",
]


@settings(reusing_the_folder, max_examples=60)
@given(
    edits=st.lists(st.tuples(st.integers(0, 700), st.integers(0, 30), st.sampled_from(PIECES))),
    text=st.sampled_from(
        [IV, "T=300 K\nV,C,D,f,T\n" + rows(BIAS, FARADS, 0.1, 1e6, 300), rows(V, AMPS), ""]
    ),
)
def test_a_damaged_file_gives_sweeps_or_a_message(read, edits, text):
    for start, length, piece in edits:
        text = text[:start] + piece + text[start + length :]
    try:
        sweeps = read(text)
    except InputError as error:
        assert "data.csv" in str(error)
    else:
        assert len({sweep.label for sweep in sweeps}) == len(sweeps) > 0
        for sweep in sweeps:
            readings = sweep.current_A if sweep.kind == "iv" else sweep.capacitance_F
            assert len(readings) == len(sweep) > 0
            assert np.isfinite(sweep.voltage_V).all()


@pytest.mark.parametrize(
    "text",
    [
        "# V I\n" + rows(V, AMPS, separator=" "),
        "% Bias voltage (V)  Diode current (A)\n-----  -----\n" + rows(V, AMPS, separator="  "),
        "Bias voltage (V) Diode current (A)\n" + rows(V, AMPS, separator=" "),
        "V I\n" + rows(V, AMPS, separator="\t"),
        "V,I,\n" + rows(V, AMPS, ""),
        ",V,I\n" + rows(np.arange(15), V, AMPS),
        "Time,V,I\n" + rows([f"2024-05-06 10:00:{s:02}" for s in range(15)], V, AMPS) + "Mean,1,1",
        "Sample,V,I\n" + rows("GaN", V, AMPS),
        "V,I,n\n" + rows(V, AMPS, np.arange(15)) + "0.5,0.1,最大值\n",
        "".join(f'"{line}"\n' for line in IV.splitlines()),
        "".join('"{},""{}""";;\n'.format(*line.split(",")) for line in IV.splitlines()),
        IV.replace("\n0.1,", "\n# paused at 10:32\n0.1,"),
        IV.replace("\n0.1,", "\nVoltage (V),Current (A)\n0.1,"),
        IV.replace("-0.2,", "(0.2),").replace("-0.15,", "0.15-,").replace("-0.1,", "−０．１,"),
        IV.replace("e-", "D-"),
        "V,I\n" + rows([f"{v * 1e3:.0f} mV" for v in V], [f"{i * 1e6}uA" for i in AMPS]),
        "Range,1,2\nLimit,3,4\nDelay,5,6\nSpeed,7,8\n" + IV,
        "12 5 2024\n" + IV,
        "#\n#V I\n" + rows(V, AMPS, separator=" "),
    ],
)
def test_layouts(read, text):
    (sweep,) = read(text, "no extension")
    assert_is_the_iv(sweep)


@pytest.mark.parametrize("line", [2, 8, 16])
@pytest.mark.parametrize("damage", ["about 3,1e-9", "0.1,oops", "n/a,1e-9", "0,1,1e-9"])
def test_a_damaged_row_is_left_out_and_named(read, line, damage):
    lines = IV.splitlines()
    lines[line - 1] = damage
    (sweep,) = read("\n".join(lines) + "\n")
    assert sweep.voltage_V.tolist() == np.delete(V, line - 2).tolist()
    assert f"line {line}." in notes(sweep)


def test_a_last_line_cut_short_is_left_out(read):
    (sweep,) = read("V,I,T (K)\n" + rows(V, AMPS, 300) + "0.55,9.1")
    assert_is_the_iv(sweep)
    assert "cut short" in notes(sweep)


def test_an_overflow_keeps_its_place(read):
    (sweep,) = read(IV + "0.55,9.9e37\n")
    assert np.isnan(sweep.current_A[-1])
    assert sweep.point_status[-2:] == ("ok", "overflow")


@pytest.mark.parametrize(
    ("decimal", "frequency"), [(".", "1,000,000"), (",", "1.000.000"), (",", "1 000 000,0")]
)
def test_thousands(read, decimal, frequency):
    body = rows(BIAS, FARADS, "F", separator=";").replace(".", decimal).replace("F", frequency)
    (sweep,) = read("V;C;f\n" + body)
    assert_is_the_cv(sweep)
    assert sweep.frequency_Hz[0] == 1e6


def test_a_comma_that_may_mark_thousands_needs_the_option(read):
    text = "V (mV);I (uA)\n100;1,250\n200;2,500\n300;9,125\n"
    with pytest.raises(InputError, match=r"line 2: in 1,250 .* --decimal"):
        read(text)
    assert read(text, decimal=",")[0].current_A[0] == pytest.approx(1.25e-6)
    assert read(text, decimal=".")[0].current_A[0] == pytest.approx(1.25e-3)


def test_a_wrong_decimal_option_is_refused(read):
    with pytest.raises(InputError, match="does not have the decimal mark"):
        read(IV, decimal=",")


def test_commas_as_separator_and_decimal_mark_are_refused(read):
    with pytest.raises(InputError, match="decimal marks"):
        read(IV.replace(".", ","))


def test_an_iv_and_a_cv_table_in_one_file(read):
    iv, cv = read(f"Temperature: 200 K\n{IV}\nV,C\n{rows(BIAS, FARADS)}")
    assert_is_the_iv(iv)
    assert_is_the_cv(cv)
    assert (iv.label, cv.label, cv.temperature_K) == ("I-V", "C-V", 200)


def test_the_notes_say_how_the_file_was_read(read):
    text = "U [V];I [µA]\n" + rows(V, AMPS * 1e6, separator=";").replace(".", ",")
    (sweep,) = read(text.encode("cp1252"), "d_77K.txt")
    for word in ("cp1252", "semicolons", "decimal commas", "column 2 “I [µA]”", "the file's name"):
        assert word in notes(sweep)
