"""Workbooks, size limits, folders, wildcards and saved windows."""

import io
import zipfile

import openpyxl
import pytest

from analysis.errors import InputError
from analysis.readers import expand_paths, limits, load_window, read_file, save_window

from .curves import AMPS, IV, V, assert_is_the_iv, notes, rows, temperatures

TABLE = [["V", "I"], *zip(V.tolist(), AMPS.tolist(), strict=True)]


def workbook(sheets, far_cell=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    if far_cell:
        sheet[far_cell] = 1
    book.save(data := io.BytesIO())
    return data.getvalue()


def test_a_sheet_for_each_temperature_and_one_of_notes(read):
    fits = [["T", "n"], [80, 1.5], [90, 1.4], [100, 1.3]]
    sheets = {"Notes": [["Area (mm²)", 2]], "80 K": TABLE, "25C": TABLE, "Fits": fits, "Empty": []}
    sweeps = read(workbook(sheets), "named wrongly.csv")
    assert temperatures(sweeps) == [80, 298.15]
    assert [(sweep.label, sweep.area_cm2) for sweep in sweeps] == [
        (name, pytest.approx(0.02)) for name in ("80 K", "25C")
    ]
    assert_is_the_iv(sweeps[0])
    assert "sheet 'Fits' was not read" in notes(sweeps[0])


@pytest.mark.parametrize(
    "table",
    [
        [[line] for line in IV.splitlines()],
        [[], ["Title"], *([None, None, *row] for row in TABLE)],
        [[str(cell).replace(".", ",") for cell in row] for row in TABLE],
    ],
)
def test_sheets_as_people_leave_them(read, table):
    assert_is_the_iv(read(workbook({"Sheet1": table}))[0])


def test_text_that_is_named_xls(read):
    assert_is_the_iv(read(IV, "export.xls")[0])


def zipped(name, content):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"", "empty"),
        (lambda: "Voltage,Current\n", "no table"),
        (lambda: bytes(range(256)) * 4, "not a text file"),
        (lambda: workbook({"a": TABLE})[:-200], "damaged"),
        (lambda: workbook({"a": TABLE}).replace(b"docProps/", b"", 1), "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (lambda: zipped("iv.csv", IV), "Unpack it"),
        (lambda: workbook({"a": TABLE}, far_cell="XFD1048576"), "more than 1,000,000 rows"),
        (lambda: workbook({"a": TABLE}, far_cell="ZZ900000"), "more than 10,000,000 cells"),
        (lambda: "x" + "\n" * 1_000_001, "more than 1,000,000 rows"),
        (lambda: ("1.5," * 3000 + "\n") * 3, "more than 2,000 columns"),
    ],
)
def test_refusals(read, make, message):
    with pytest.raises(InputError, match=f"data.csv: .*{message}"):
        read(make())


def test_a_workbook_that_unpacks_to_too_much(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", 100_000)
    with pytest.raises(InputError, match="bytes when unpacked"):
        read(zipped("xl/workbook.xml", " " * 100_001))


def test_a_file_past_the_limit(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(50_000_001)
    with pytest.raises(InputError, match="more than 50,000,000 bytes"):
        read_file(tmp_path / "big.csv")


def test_folders_and_wildcards(tmp_path):
    folder = tmp_path / "run [1]"
    (folder / "old").mkdir(parents=True)
    data = ["iv_80K.csv", "iv_100K.csv", "no extension"]
    for name in [
        *data,
        "old/iv.csv",
        ".hidden",
        "~$book.xlsx",
        "plot.PNG",
        "results.csv",
        "results.json",
    ]:
        (folder / name).write_text(IV)
    save_window(folder / data[0], "", (0.1, 0.3))

    def names(*paths):
        return [path.name for path in expand_paths(paths)]

    assert names(folder) == names(tmp_path / "run*") == data
    assert names(folder / "iv*", folder / data[0], folder / "iv_?0K.csv") == data[:2]
    assert names(folder / "**" / "iv.csv") == ["iv.csv"]
    assert names(*sorted(folder.glob("iv_80*"))) == data[:1]


@pytest.mark.parametrize(
    ("name", "message"),
    [("lost.csv", "no such file"), ("*.dat", "no file matches"), ("", "folder")],
)
def test_what_matches_nothing_is_named_when_it_is_read(tmp_path, name, message):
    (path,) = expand_paths([tmp_path / name])
    with pytest.raises(InputError, match=message):
        read_file(path)


def test_a_saved_window_is_applied_and_leaves_the_data_alone(tmp_path):
    path = tmp_path / "iv.csv"
    path.write_text(text := "V,I 300K,I 320K\n" + rows(V, AMPS, AMPS))
    save_window(path, "320 K", (0.4, 0.1))
    assert load_window(path, "320 K") == (0.1, 0.4)
    assert [sweep.window_V for sweep in read_file(path)] == [None, (0.1, 0.4)]
    save_window(path, "320 K", None)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], text)


@pytest.mark.parametrize("content", ["{", "[]", '{"windows_V": {"": [1]}}', '{"windows_V": 3}'])
def test_a_damaged_window_file_does_not_hide_the_data(read, tmp_path, content):
    (tmp_path / "data.csv.window.json").write_text(content)
    (sweep,) = read(IV)
    assert sweep.window_V is None
    assert "cannot be read" in notes(sweep)


def test_a_window_that_cannot_be_saved(tmp_path):
    with pytest.raises(InputError, match="two different voltages"):
        save_window(tmp_path / "iv.csv", "", (0.1, float("nan")))
    with pytest.raises(InputError, match="cannot be saved"):
        save_window(tmp_path / "gone" / "iv.csv", "", (0.1, 0.2))
