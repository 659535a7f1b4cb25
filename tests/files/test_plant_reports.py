"""Reports as plants keep them: units in grids and cells, groups, dates that are none, and telling columns."""

import pytest

from tests.files.saving import faults, notes, read, rows, text_file

LOTS = "lot,product,qty,due\n"
W1, W2 = "W1,A,5,2027-06-07\n", "W2,A,7,2027-06-07\n"
SPAN = "2027-06-07 06:00,2027-06-07 14:00"


def last(path, **options):
    return [row[-1] for row in rows(path, **options)]


def warnings(path, **options):
    return "\n".join(read(path, **options).warnings)


@pytest.mark.parametrize(
    ("table", "text", "minutes"),
    [
        ("process_time", "product,M1,M2\n,sec,min\nA,30,2", [0.5, 2]),
        ("process_time", "product,M1,M2\nUnit,pcs/h,[h]\nA,30,2", [2, 120]),
        ("process_time", "product,M1,M2\n(sec),,\nA,30,6", [0.5, 0.1]),
        ("process_time", "product,Unit,M1,M2\nA,s,30,6\nB,h,2,", [0.5, 0.1, 120]),
        ("process_time", "product,Family,Annual volume,M1,M2\nA,10,5000,30,6", [30, 6]),
        ("process_time", "product,M1,M2\nA,240/h,1h30", [0.25, 90]),
        ("setup_time", "from,A,B\n,h,h\nA,,2\nB,1,", [120, 60]),
    ],
)
def test_the_times_of_a_grid(file, table, text, minutes):
    assert last(file(table, text)) == pytest.approx(minutes)


def test_cells_that_are_rates(file):
    cells = ["240/h", "4 per min", "120 UPH", "60 Stk/Std", "30 s/pc", "5 min/100"]
    path = file(
        "process_time", "machine,product,Rate\n" + "".join(f"S,{n},{c}\n" for n, c in enumerate(cells))
    )
    assert last(path) == pytest.approx([0.25, 0.25, 0.5, 1, 0.5, 0.05])
    assert "'240/h' is read as jobs per hour" in notes(path)


@pytest.mark.parametrize(
    ("table", "text", "fault"),
    [
        ("process_time", "product,M1,M2\n,s,\nA,30,2", "'M2' has no unit"),
        ("process_time", "product (h),M1,M2\n,s,s\nA,30,2", "must be seconds, not 'product (h)'"),
        ("process_time", "product,M1\nA,30 kg/h", "a rate such as 240 pcs/h"),
        ("process_time", "product,M1\nA,5 m/min", "a rate such as 240 pcs/h"),
        ("process_time", "product,M1\nA,200/shift", "hours of work are not known"),
        ("process_time", "machine,product,minutes,per\nS,A,240/h,100", "so does its base quantity"),
        ("process_time", "machine,product,minutes\nS,A,5\n〃,B,6", "stands for the cell above"),
        ("setup_time", "from,to,minutes\nA,B,2/h", "which a setup does not have"),
        ("lot", f"{LOTS}Open\n{W1}On hold\n{W2}", "row 4: 'On hold' may give the status"),
        ("lot", f"{LOTS}W0\n{W1}", "the row has nothing but 'W0'"),
        ("process_time", "machine,product,minutes\nIn seconds:\nS,A,5", "may give the unit"),
        ("downtime", f"start,end\nBig saw\n{SPAN}", "may give the machine"),
        ("setup_time", "from,A,B\nMachine M1\nA,,2\nMachine M2\nB,1,", "Add a column headed machine"),
        ("lot", "lot,due\nW1,9999-12-31", "stands for no date, but the row needs one"),
        ("shift", "day,start,end\nMon,6.5,14:00", "could be 06:50 or, in decimal hours, 06:30"),
        ("shift", "day,start,end\nMon,6.30,14.25", "could be 14:25 or, in decimal hours, 14:15"),
        ("shift", "day,hours\nMon,06:00-14:00", "needs a column for each end"),
    ],
)
def test_what_has_no_safe_meaning(tmp_path, table, text, fault):
    assert fault in faults(text_file(tmp_path / f"{table}.csv", text))


@pytest.mark.parametrize("titles", [("Customer: Acme", "Customer: Bolt"), ("Week 23", "Later"), ("A", "A")])
def test_titles_of_groups(file, titles):
    path = file("lot", f"{LOTS}{titles[0]}\n{W1}Subtotal,,5,\n{titles[1]}\n{W2}")
    assert [row[:3] for row in rows(path)] == [("W1", "A", 5), ("W2", "A", 7)]
    assert "row 5: skipped as the title of a group" in notes(path)


def test_an_id_that_stands_alone_is_no_title(file):
    path = file("machine", "machine,status\n--- Hall 1 ---\nBig saw\nS1,up\nArea: East\nS2,down")
    assert rows(path) == [("Big saw", None), ("S1", "up"), ("S2", "down")]
    assert len(rows(file("machine", "machine,status\nEast: Saw 1\nEast: Saw 2,up"))) == 2


def test_notes_under_a_table_are_no_titles(file):
    assert len(rows(file("lot", f"lot,product,qty,due,by,on\n{W1}Checked by Kim\n,,,,Kim,Monday"))) == 1
    assert len(rows(file("downtime", f"Line 1 and 2\nstart,end\n{SPAN}\nAsk the crew of line 3"))) == 1


def test_the_last_day_of_the_calendar(file):
    path = file("machine", "machine,down_until\nS1,9999-12-31\nS2,31.12.9999 23:59:59\nS3,99991231")
    assert last(path) == [None] * 3 and "is read as no date" in notes(path)
    path = file("lot", "lot,release\nW1,9999-12-31")
    assert 'write "9999-12-31" = "" under [values.lot.release_at]' in faults(path)
    assert last(path, values={"lot": {"release_at": {"9999-12-31": ""}}}) == [None]


def test_times_of_day_with_a_dot(file):
    path = file("shift", "day,start,end\nMon,6.30,14.45\nTue,22.00,0.30\nWed,6h,noon")
    assert [row[2:] for row in rows(path)] == [(23400, 53100), (79200, 1800), (21600, 43200)]
    assert "as hours and minutes" in notes(path)
    assert last(file("shift", "day,start,end\nMon,0.25,0.30")) == [25920]  # parts of a day
    path = file("downtime", "machine,date,from,to\nS1,2027-06-07,22.30,0.30")
    assert rows(path) == [("S1", "2027-06-07 22:30", "2027-06-08 00:30")]
    assert "as hours and minutes" in notes(path)


@pytest.mark.parametrize(
    "text",
    [
        "lot,due\n,mm/dd/yyyy hh:mm\nW1,06/07/2027 14:30",
        "lot,due\nW1,Mon Jun 07 14:30:00 UTC 2027",
        "'lot','remark','due'\n'W1','Kim''s, 12\"','2027-06-07 14:30'",
        '"lot,remark,due"\r\n"W1,""a, b"",2027-06-07 14:30"\r\n',
    ],
)
def test_other_ways_to_write_a_lot(tmp_path, text):
    assert rows(text_file(tmp_path / "lot.csv", text)) == [("W1", "2027-06-07 14:30")]


@pytest.mark.parametrize(
    ("table", "text", "doubtful", "plain", "warning"),
    [
        ("lot", "lot,qty,UoM\nW1,5,{}", "KG", "EA", "quantities in 'KG' are read as jobs"),
        ("lot", "lot,qty,On hold\nW1,5,{}", "Y", "N", "changes no status"),
        ("lot", "lot,qty,Open qty,{}\nW1,5,2,3", "x", "qty done", "the whole quantity is to do"),
        ("machine", "machine,Available\nS1,{}", "No", "Yes", "changes no status"),
        (
            "downtime",
            f"machine,start,end,Status\nS1,{SPAN},{{}}",
            "Cancelled",
            "Planned",
            "every row is read",
        ),
        ("downtime", f"machine,start,end,Repeat\nS1,{SPAN},{{}}", "Weekly", "no", "holds once"),
        ("downtime", f"machine,start,end\n{{}},{SPAN}", "All machines", "*", "is read as a name"),
        ("downtime", f"Machine: {{}}\nstart,end\n{SPAN}", "S1", "all", "may name the machine"),
        ("downtime", f",start,end\n{{}}\n,{SPAN}", "S1", "June", "may give the machine"),
        ("shift", "day,start,end,Break\nMon,6:00,14:00,{}", "30", "0", "work through it"),
        ("shift", "day,start,end\nMon,{},5:00", "8:00", "21:00", "is read as 21 hours"),
    ],
)
def test_warnings_of_what_is_not_read(tmp_path, table, text, doubtful, plain, warning):
    path = tmp_path / f"{table}.csv"
    assert warning in warnings(text_file(path, text.format(doubtful)))
    assert not warnings(text_file(path, text.format(plain)))
