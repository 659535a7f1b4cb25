"""Columns and rows that exports add: base quantities, hints in headings, statistics and days off."""

from datetime import time

import pytest

from tests.files.saving import faults, notes, read, rows, text_file, workbook

SPAN = "2027-06-07 06:00,2027-06-07 14:00"


def minutes(path, **options):
    return [row[-1] for row in rows(path, **options)]


@pytest.mark.parametrize(
    ("heading", "cell", "warns"),
    [
        ("Name", "Shift 1", False),
        ("Pattern", "Nights", False),
        ("Entered", "jsmith", False),
        ("Line manager", "Kim", False),
        ("Machine hours", "8", False),
        ("Headcount", "12", False),
        ("Year", "2027", False),
        ("Dept", "Dicing", True),
        ("No", "101", True),
        ("Cost center", "4100", True),
    ],
)
def test_a_file_for_the_whole_plant_with_other_columns(file, heading, cell, warns):
    path = file("downtime", f"{heading},start,end\n{cell},{SPAN}")
    assert rows(path)[0][0] is None
    assert [f"{heading!r}" in warning for warning in read(path).warnings] == [True] * warns


@pytest.mark.parametrize("more", ["Asset description|Big Haas", "Saw|North", "Equip No|1", "Name|CNC-B-04"])
def test_machines_under_other_headings(file, more):
    heading, cell = more.split("|")
    assert f"but {heading!r}" in faults(file("downtime", f"{heading},start,end\n{cell},{SPAN}"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("hours\nS,A,2", [120]),
        ("Std hrs/1000\nS,A,5", [0.3]),
        ("Setup (min),Run (sec)\nS,A,20,30", [0.5]),
        ("PCS_HR\nS,A,120", [0.5]),
        ("cycle time\nS,A,0:00:42", [0.7]),
        ("time\nS,A,30\nAll times in seconds", [0.5]),
        ("minutes,Base qty\nS,A,50,100\nS,B,50,1", [0.5, 50]),
        ("time,unit,Basismenge\nS,A,1.5,H,1000\nS,B,30,MIN,100", [0.09, 0.3]),
    ],
)
def test_times_with_their_units(file, text, expected):
    assert minutes(file("process_time", f"machine,product,{text}")) == pytest.approx(expected)


def test_a_setup_time_is_no_process_time(file):
    assert "no heading for minutes" in faults(file("process_time", "machine,product,Setup min\nS,A,20"))


def test_base_quantities_as_the_plant_has_set_them(file):
    path = file("process_time", "machine,product,Zeit,Base qty\nS,A,50,100")
    assert "divided by 'Base qty'" in notes(path, headings={"process_time": {"Zeit": "minutes"}})
    assert minutes(path, headings={"process_time": {"Zeit": "minutes", "Base qty": "ignore"}}) == [50]
    assert minutes(path, headings={"process_time": {"Zeit": "minutes in min/100"}}) == [0.5]
    path = file("process_time", "machine,product,Cycle time (s),Cavities\nS,A,48,4")
    assert "'Cavities' is ignored" in read(path).warnings[0]
    assert minutes(path, headings={"process_time": {"Cavities": "per"}}) == [0.2]
    for base in ("", "0", "many"):
        path = file("process_time", f"machine,product,minutes,per\nS,A,50,100\nS,B,50,{base}")
        assert "row 3, column D: per: " in faults(path)


@pytest.mark.parametrize("text", ["minutes;Basismenge\nS;A;30;1,000", "seconds\nS;A;1,800"])
def test_an_ambiguous_number_with_a_unit(tmp_path, text):
    path = text_file(tmp_path / "process_time.csv", f"machine;product;{text}")
    assert "0.03 min" in faults(path)
    assert "set decimal_mark" in faults(path)
    assert sorted(minutes(path, decimal_mark=mark)[0] for mark in ".,") == pytest.approx([0.03, 30])


def test_a_heading_says_what_a_colon_separates(tmp_path):
    assert minutes(text_file(tmp_path / "setup_time.csv", "from,to,Setup time (hh:mm)\nA,B,1:30")) == [90]
    headings = ["machine", "product", "Cycle time (mm:ss)"]
    path = workbook(tmp_path / "process_time.xlsx", {"a": [headings, ["S", "A", "1:30"]]})
    assert (minutes(path), read(path).warnings) == ([1.5], [])
    workbook(path, {"a": [headings, ["S", "A", time(1, 30)]]})
    assert "may have taken mm:ss for hours" in read(path).warnings[0]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Due (UTC)\nW1,2027-06-07 09:00", "2027-06-07 09:00"),
        ("Due date,Due time (UTC)\nW1,2027-06-07,09:00", "2027-06-07 09:00"),
        ("Due (UTC)\nW1,2027-06-07", "2027-06-07 22:00"),
        ("Due (mm/dd/yyyy)\nW1,06/07/2027 09:00", "2027-06-07 07:00"),
        ("due\nW1,07-Jun-2027 09:00 CET", "2027-06-07 08:00"),
        ("Qty (pcs)\nW1,12", 12),
        ("release\nW1,1900-01-01 00:00:00.000", None),
        ("status\nW1,REL  PRT  PCNF", "open"),
        ("status\nW1,REL CNF PRC", "done"),
        ("status\nW1,REL LKD", "hold"),
    ],
)
def test_cells_of_lots(file, text, value):
    assert rows(file("lot", f"lot,{text}"), zone="Europe/Berlin") == [("W1", value)]


def test_a_setting_comes_before_a_heading(file):
    path = file("lot", "lot,Due (mm/dd/yyyy)\nW1,06/07/2027 09:00")
    assert rows(path, date_order="dmy") == [("W1", "2027-07-06 09:00")]


def test_quantities_in_another_unit(file):
    path = file("lot", "lot,Qty (k)\nW1,2")
    assert "read as jobs" in read(path, headings={"lot": {"Qty (k)": "quantity"}}).warnings[0]


@pytest.mark.parametrize("heading", ["due time", "Time"])
def test_a_span_of_hours_in_the_column_of_times(file, heading):
    path = file("lot", f"lot,due date,{heading}\nW1,2027-06-07,08:00-12:00")
    assert "row 2, column C: due_at: '08:00-12:00' is unclear" in faults(path)


@pytest.mark.parametrize("foot", ["Acme Total,,12,", ",,12,", "2 records"])
def test_the_foot_of_a_list(file, foot):
    text = "lot,product,qty,due\nW1,A,5,2027-06-07\nW2,A,7,2027-06-07\n"
    assert [row[0] for row in rows(file("lot", text + foot))] == ["W1", "W2"]
    assert "lot_id: the cell is empty" in faults(file("lot", text + ",,13,"))


@pytest.mark.parametrize(
    "text",
    [
        "Row Labels,S1,S2\nA,10,12\nB,15,\nMax,15,12\nMin,10,12",
        "product,S1,S2,Min,Best\nA,10,12,10,10\nB,15,,15,15",
        "No,product,S1,S2\n1,A,10,12\n2,B,15,",
        ",Saws,Lathes\nproduct,S1,S2\nA,10,12\nB,15,",
    ],
)
def test_what_stands_around_a_grid(file, text):
    assert rows(file("process_time", text)) == [("S1", "A", 10), ("S2", "A", 12), ("S1", "B", 15)]


def test_labels_that_are_also_headings_or_statistics(file):
    assert len(rows(file("process_time", "product,S1,S2\nMini,10,12\nMidi,11,12\nMax,14,11"))) == 6
    for labels in ("Station,Saw", "Cycle,M2", "Line,Cell"):
        path = file("process_time", f"product,{labels}\nA,10,12")
        assert [row[0] for row in rows(path)] == labels.split(",")
        assert "If they are a list's headings" in read(path).warnings[0]
    assert "If it is a grid" in faults(file("process_time", "product,Station,Cycle\nA,10,12\nB,11,13"))
    assert len(rows(file("process_time", "product,Station,Cycle\nA,10.5,12\nB,11,13"))) == 4


def test_crosses_in_a_grid_of_setups(file):
    assert minutes(file("setup_time", "from,A,B\nA,X,20\nB,15,X")) == [20, 15]
    assert "'X' is not a number" in faults(file("setup_time", "from,A,B\nA,,X\nB,15,"))


def test_a_list_of_holidays(file):
    assert rows(file("downtime", "Date,Holiday\n2027-12-25,Christmas")) == [
        (None, "2027-12-25 00:00", "2027-12-26 00:00")
    ]
    for text in ("Date,Holiday,Hours\n2027-12-24,Eve,4", "machine,Date\nS1,2027-12-24"):
        assert "no heading for starts_at" in faults(file("downtime", text))


def test_days_off_among_shifts(file):
    text = "machine,day,start,end\nS1,Mon,06:00,14:00\n"
    assert rows(file("shift", text + "S1,Sat,closed,\nS1,Sun,-,-")) == [("S1", 1, 21600, 50400)]
    assert "'closed' is not a time" in faults(file("shift", text + "S2,Sat,closed,"))
    assert "24 hours of work" in read(file("shift", text + "S1,Sun,00:00,00:00")).warnings[0]
