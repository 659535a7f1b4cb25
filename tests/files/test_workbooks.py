import struct
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest

from sassched.files import limits
from tests.files.saving import faults, notes, ods, read, rewritten, rows, text_file, workbook, xlsb, zipped

PINS = [["lot", "machine"], ["L1", "M1"]]
MIDNIGHT, AFTERNOON = datetime.fromisoformat("2027-03-04"), datetime.fromisoformat("2027-03-04 14:30")
# Sheet lot: id 7 shown as 007, due 2027-03-04 14:30. Sheet machine: an error and a formula with no value.
XLS = Path(__file__).with_name("old.xls")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "week.xlsx"


def lots(column, *cells):
    return {"lot": [["lot", column], *([f"L{number}", cell] for number, cell in enumerate(cells))]}


def values(path):
    return [row[-1] for row in rows(path)]


def test_sheets_are_found_by_name(path):
    sheets = {"Notes": [["hello"]], " PINS": PINS, "Machines": [[], [None, "machine"], [None, "M1"]]}
    workbook(path, sheets | {"shift": [], "lot": PINS}, lambda book: book.worksheets()[-1].hide())
    assert list(read(path).tables) == ["machine", "pin"]
    assert all(words in notes(path) for words in ("'Notes'", "hidden sheets 'lot'", "'shift': skipped"))
    assert rows(path, table="pin") == [("L1", "M1")]


def test_or_by_the_name_of_the_file(tmp_path, path):
    sheets = {"Sheet1": PINS, "Sheet2": [["some", "thoughts"]], "Sheet3": []}
    assert rows(workbook(tmp_path / "pin.xlsm", sheets)) == [("L1", "M1")]
    assert "--table" in faults(workbook(path, sheets))
    assert rows(path, table="pin") == [("L1", "M1")]
    assert rows(text_file(tmp_path / "pin.xls", "lot\tmachine\nL1\tM1\n")) == [("L1", "M1")]


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_times_and_durations_in_both_epochs(path, from_1904):
    serial = 46450 - 1462 * from_1904 + 14.5 / 24
    workbook(path, lots("due", AFTERNOON, serial, (serial - 1e-8, "d/m/yy h:mm")), date_1904=from_1904)
    assert values(path) == ["2027-03-04 14:30"] * 3
    shifts = [["day", "start", "end"], [1, time(6), (1, "h:mm")], [2, (0, "h:mm"), timedelta(hours=24)]]
    assert rows(workbook(path, {"shift": shifts}, date_1904=from_1904)) == [
        (None, 1, 21600, 0),
        (None, 2, 0, 0),
    ]
    times = [time(0, 42, 30), timedelta(minutes=42.5), 42.499999999, (1.25, "h:mm"), (42.5 / 1440, "mm:ss")]
    workbook(path, {"process_time": [["product", *"ABCDE"], ["P", *times]]}, date_1904=from_1904)
    assert values(path) == [42.5, 42.5, 42.5, 1800, 42.5]


def test_midnight_is_a_date_alone_unless_it_is_evidently_a_time(path):
    assert values(workbook(path, lots("due", MIDNIGHT, 46450))) == ["2027-03-05 00:00"] * 2
    workbook(path, lots("due", MIDNIGHT, AFTERNOON, date(2027, 3, 4)))
    assert values(path) == ["2027-03-04 00:00", "2027-03-04 14:30", "2027-03-05 00:00"]
    assert "is due at 00:00" in notes(path)


def test_ids_are_read_as_excel_shows_them(path):
    workbook(
        path, lots("product", 7.0, "007", (7, "000"), (1234, '"P-"000'), (12345, "000-000"), 1.5, True, 1)
    )
    assert values(path) == ["7", "007", "007", "P-1234", "012-345", "1.5", "TRUE", "1"]
    assert "such as '007'" in notes(path)
    assert values(workbook(path, lots("qty", (7, "000")))) == [7]
    said = faults(workbook(path, lots("product", date(2027, 3, 4), 12345678901234567)))
    assert "has become the date" in said and "too long for Excel" in said


def test_formulas_count_only_with_a_stored_value(path):
    def with_result(result):
        return workbook(
            path, lots("weight", 1), lambda book: book.worksheets()[0].write("B2", "=Z1", None, result)
        )

    assert values(with_result(2.5)) == [2.5]
    assert "sheet 'lot', row 2, column B: weight: the cell holds the formula error #REF!" in faults(
        with_result("#REF!")
    )
    assert "no stored value" in faults(with_result(0))
    assert values(rewritten(with_result(0), b' fullCalcOnLoad="1"', b"")) == [0]
    assert "no stored value" in faults(
        rewritten(path, b"<v>0</v></c></row></sheetData>", b"</c></row></sheetData>")
    )
    assert values(rewritten(with_result("gone"), b"gone", b"")) == [None]


def test_a_merged_machine_holds_for_all_its_rows(path):
    rules = [["machine", "from", "to", "minutes"], [None, "A", "B", 5], [None, "B", "A", 6]]
    workbook(path, {"setup_time": rules}, lambda book: book.worksheets()[0].merge_range("A2:A3", "M1"))
    assert rows(path) == [("M1", "A", "B", 5), ("M1", "B", "A", 6)]


def test_xls():
    assert rows(XLS, table="lot") == [("007", "2027-03-04 14:30")]
    said = faults(XLS)
    assert "row 2, column B: status: the cell holds the formula error #DIV/0!" in said
    assert "row 3, column B: status: the formula has no stored value" in said


def test_xlsb(tmp_path):
    path = tmp_path / "week.xlsb"
    assert rows(xlsb(path, "lot", {0: ["lot", "weight"], 1: [7, 2.5]})) == [("7", 2.5)]
    assert "row 3, column B: weight: the cell holds" in faults(
        xlsb(path, "lot", {0: ["lot", "weight"], 2: [7, b"\7"]})
    )
    assert "past the limit" in faults(xlsb(path, "lot", {0: [1] * 100, 2_000_000: [1]}))


def test_ods(tmp_path):
    path = tmp_path / "week.ods"
    seven = ('office:value-type="float" office:value="7"', "007")
    due = ('office:value-type="date" office:date-value="2027-03-04T14:30:00"', "04.03.27 14:30")
    assert rows(ods(path, "lot", ["lot", "due"], [seven, due])) == [("007", "2027-03-04 14:30")]
    hours = [(f'office:value-type="time" office:time-value="PT{n}H00M00S"', "") for n in ("06", "24")]
    assert rows(ods(path, "shift", ["day", "start", "end"], ["Mon", *hours])) == [(None, 1, 21600, 0)]
    error = ('table:formula="of:=1/0" office:value-type="string" office:string-value=""', "#DIV/0!")
    said = faults(ods(path, "lot", ["lot", "weight"], ["L1", error], ["L2", ('table:formula="of:=1"', "")]))
    assert "#DIV/0!" in said and "no stored value" in said
    endless = ('office:value-type="float" office:value="7" table:number-columns-repeated="999999999"', "7")
    assert "past the limit" in faults(ods(path, "lot", [endless]))


def test_a_stray_far_cell_is_refused_but_far_formatting_is_not(path):
    workbook(path, {"pin": PINS}, lambda book: book.worksheets()[0].write("XFD1048576", "x"))
    assert "sheet 'pin': a sheet reaches row 1,048,576 and column 16,384" in faults(path)
    workbook(
        path,
        {"pin": PINS},
        lambda book: book.worksheets()[0].write("XFD9999", None, book.add_format({"bold": 1})),
    )
    assert rows(path) == [("L1", "M1")]


def test_the_unpacked_size_is_limited_whatever_the_archive_declares(path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    assert "unpacks to more than" in faults(zipped(path, {"xl/workbook.xml": bytes(2**21)}))
    path.write_bytes(path.read_bytes().replace(struct.pack("<I", 2**21), struct.pack("<I", 10)))
    assert "unpacks to more than" in faults(path)


def test_damaged_workbooks(path):
    for data in (workbook(path, {"pin": PINS}).read_bytes(), XLS.read_bytes()):
        path.write_bytes(data[:1500])
        assert "damaged or incomplete" in faults(path)
    assert "not an Excel or OpenDocument workbook" in faults(zipped(path, {"a.txt": "a"}))


def test_an_xls_with_a_damaged_container_or_a_password(path):
    data = XLS.read_bytes()
    (directory,), (fat,) = struct.unpack_from("<I", data, 48), struct.unpack_from("<I", data, 76)
    name = data.index("Workbook".encode("utf-16-le"))
    for at, patch, words in [
        (512 * (fat + 1) + 4 * directory, struct.pack("<I", directory), "its sectors form a loop"),
        (72, struct.pack("<I", 2**24), "more sectors than it holds"),
        (name, struct.pack("<64sH", "EncryptedPackage".encode("utf-16-le"), 34), "protected by a password"),
    ]:
        path.write_bytes(data[:at] + patch + data[at + len(patch) :])
        assert words in faults(path)
