"""A workbook costs what its values cost, and the survey refuses none that calamine reads."""

import struct
import tracemalloc
import zipfile
from datetime import date
from pathlib import Path

import pytest

from sassched.files.sheet import letters
from sassched.files.workbooks import Workbook
from tests.files.saving import faults, notes, ods, rewritten, rows, workbook, xlsb, zipped

PINS = [["lot", "machine"], ["L1", "M1"]]
FEW_VALUES = "past the limit for a file with so few values"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "pin.xlsx"


def stray(address):
    return lambda book: [sheet.write(address, "x") for sheet in book.worksheets()]


@pytest.mark.parametrize(
    ("address", "row"), [("J1000000", 1000000), ("ZZ9999", 9999), ("EZZ1048576", 1048576)]
)
def test_the_gap_before_a_stray_cell_is_not_held(path, address, row):
    workbook(path, {f"Sheet{n}": PINS for n in range(8)}, stray("J9"))
    rewritten(path, b'<c r="J9"', f'<c r="{address}"'.encode())
    assert Workbook("", path.read_bytes()).sheet("Sheet7").codes.size < 200
    assert rows(path) == [("L1", "M1")]
    assert f"row {row}: skipped" in notes(path)


def test_formats_errors_and_merges_survive_the_closing_of_gaps(tmp_path):
    def far(book):
        sheet = book.worksheets()[0]
        sheet.write_column("AD900000", [7, 8], book.add_format({"num_format": "000"}))
        sheet.write_row("AD1", ["lot", "due"])
        sheet.merge_range(
            "AE900000:AE900001", date(2027, 3, 4), book.add_format({"num_format": "yyyy-mm-dd"})
        )

    path = workbook(tmp_path / "lot.xlsx", {"lot": []}, far)
    assert rows(path) == [("007", "2027-03-05 00:00"), ("008", "2027-03-05 00:00")]
    rewritten(path, b"><v>8</v>", b' t="e"><v>#REF!</v>')
    assert "row 900001, column AD: lot_id: the cell holds the formula error" in faults(path)


def test_what_cannot_be_closed_up_is_refused_before_it_is_held(path):
    def repeated(attributes, text):
        ods(path, "pin", *PINS, [(f'{attributes} table:number-columns-repeated="10"', text)])
        row = b"<table:table-row><table:table-cell " + attributes.encode() + b" table:"
        return rewritten(path, row, row.replace(b"row>", b'row table:number-rows-repeated="900000">'))

    text = 'office:value-type="string"'
    makers = [
        lambda: workbook(path, {"pin": PINS}, lambda own: [stray(f"{c}{n * 7}")(own) for n, c in diagonal]),
        lambda: workbook(path, {"pin": PINS + [["x" * 32_000] * 10] * 400}),
        lambda: xlsb(path, "pin", {0: ["x"] * 4000, **{9 * n: ["x"] for n in range(1, 900)}}),
        lambda: repeated('office:value-type="float" office:value="7"', "007"),
        lambda: repeated(text, "x"),
        lambda: ods(path, "pin", [(f'{text} table:number-columns-repeated="4000"', "x" * 30_000)]),
        lambda: ods(path, "pin", [(text, '<text:s text:c="2000000000"/>')]),
    ]
    diagonal = [(n + 1, letters(n)) for n in range(1500)]
    for make in makers:
        make()
        tracemalloc.start()
        said = faults(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert FEW_VALUES in said and peak < 20 * 2**20


def test_a_far_cell_in_an_xls(tmp_path):
    clean = Path(__file__).with_name("old.xls")
    data = clean.read_bytes()
    at = data.rindex(struct.pack("<HH", 0xFD, 10)) + 4  # the address of the last text cell
    near, far = tmp_path / "near.xls", tmp_path / "far.xls"
    near.write_bytes(data[:at] + struct.pack("<HH", 20, 20) + data[at + 4 :])
    far.write_bytes(data[:at] + struct.pack("<HH", 65_535, 255) + data[at + 4 :])

    def cells(path):
        book = Workbook("", path.read_bytes())
        sheets = [book.sheet(name) for name in book.visible + book.hidden]
        assert all(sheet.codes.size < 500 for sheet in sheets)
        return {
            own.place(int(row), int(column)): own.cell(row, column)
            for own in sheets
            for row, column in zip(*own.codes.nonzero(), strict=True)
        }

    moved = {
        place.replace("row 21, column U", "row 65536, column IV"): own for place, own in cells(near).items()
    }
    assert cells(far) == moved != cells(near)


def test_a_far_cell_in_an_xlsb(path):
    xlsb(path, "pin", {5000: PINS[0], 5001: PINS[1], 999_999: ["", "", "x"]})
    assert Workbook("", path.read_bytes()).sheet("pin").codes.size < 200
    assert rows(path) == [("L1", "M1")]
    assert "row 1000000: skipped" in notes(path)


@pytest.mark.parametrize("gap", [[('table:number-columns-repeated="300"', "")], [("", "")] * 300])
def test_a_far_cell_in_an_ods(path, gap):
    merged = ('office:value-type="string" table:number-rows-spanned="2"', "M1")
    table = [gap + row for row in (PINS[0], ["L1", merged], ["L2"])]
    ods(path, "pin", *[[]] * 30, *table, [("far", "")], [*gap, *gap, "x"])
    far = b"><table:table-cell far>"
    rewritten(path, far, b' table:number-rows-repeated="900000"><table:table-cell>')
    assert Workbook("", path.read_bytes()).sheet("pin").codes.size < 300
    assert rows(path) == [("L1", "M1"), ("L2", "M1")]
    assert "row 900034: skipped" in notes(path)


def test_a_merged_range_ends_with_the_values(path):
    merged = b'</sheetData><mergeCells><mergeCell ref="B2:XFD1048576"/></mergeCells>'
    rewritten(workbook(path, {"pin": [*PINS, ["L2"]]}), b"</sheetData>", merged)
    assert rows(path) == [("L1", "M1"), ("L2", "M1")]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"<?xml", b"\n<?xml"),
        (b"<sheetData>", b"<x:odd/><!-- <c r='XFD9'><v>1</v></c> --><sheetData>"),
        (b"</worksheet>", b"</worksheet>\0\0"),
        (b"</worksheet>", b""),
        (b"<f>1", b"<f>\x0b1"),
        (b'<xf numFmtId="0"', b'<xf numFmtId=""'),
        (b' r="B2"', b""),
        (b' r="B2"', b" s='0' r='b2'"),
        (b"</Relationships>", b'<Relationship Id="rId99" Type="other" Target=""/></Relationships>'),
        (b' xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"', b""),
    ],
)
def test_untidy_xml_is_read(path, old, new):
    workbook(path, {"pin": PINS}, lambda book: book.worksheets()[0].write("A2", "=1", None, "L1"))
    assert rows(rewritten(path, old, new)) == [("L1", "M1")]


def test_parts_may_lie_elsewhere_and_unneeded_ones_may_be_damaged(path):
    with zipfile.ZipFile(workbook(path, {"pin": PINS})) as archive:
        parts = {
            own.replace("xl/", "a/"): archive.read(own).replace(b'"xl/', b'"a/') for own in archive.namelist()
        }
    with zipfile.ZipFile(zipped(path, parts), "a") as archive:
        archive.writestr("logo.png", b"a picture")
    path.write_bytes(path.read_bytes().replace(b"a picture", b"a mixture"))
    assert rows(path) == [("L1", "M1")]
