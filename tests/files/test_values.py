import pytest

from sassched.shop.inputs.snapshot import COLUMNS, DTYPES
from tests.files.saving import faults, read, rows, text_file


@pytest.fixture
def lots(tmp_path):
    """A file of lots with one column besides their ids."""

    def save(column, *cells):
        body = "".join(f"L{number};{cell}\n" for number, cell in enumerate(cells))
        return text_file(tmp_path / "lot.csv", f"lot;{column}\n{body}")

    return save


def values(path, **options):
    return [row[-1] for row in rows(path, **options)]


def test_a_frame_has_the_given_columns_in_the_snapshots_types(lots):
    frame = read(lots("Status;Due date;Qty;weight;release", "On Hold;2027-03-04;5;;NULL")).tables["lot"]
    assert list(frame) == ["lot_id", "quantity", "due_at", "release_at", "weight", "status"]
    assert all(frame[name].dtype == DTYPES[COLUMNS["lot"][name]] for name in frame)
    assert frame.loc[0, "status"] == "hold"
    assert frame.loc[0, ["release_at", "weight"]].isna().all()


def test_ids_are_kept_as_typed(lots):
    ids = ["007", "7", "1E5", "1.50", "NA", "null", "3-4"]
    assert values(lots("product", *ids)) == ids


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,5", "1.250", "1.234,5"], [1.5, 1250, 1234.5]),
        (["1.5", "1,250", "1,234,567.5"], [1.5, 1250, 1234567.5]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["1 250,5", "1\u202f250", "1'250.5", "1’250", "1E3", ".5"], [1250.5, 1250, 1250.5, 1250, 1000, 0.5]),
    ],
)
def test_the_column_shows_its_decimal_mark(lots, cells, numbers):
    assert values(lots("weight", *cells)) == numbers


def test_else_the_file_or_the_setting_does(lots, tmp_path):
    assert rows(lots("qty;weight", "1.000;2,5")) == [("L0", 1000, 2.5)]
    path = lots("weight", "1,250")
    assert "row 2, column B: weight: '1,250' could be 1250 or 1.25; set decimal_mark" in faults(path)
    assert values(path, decimal_mark=",") == [1.25]
    assert values(path, decimal_mark=".") == [1250]
    assert values(lots("qty", "1,250")) == [1250]
    assert values(text_file(path, "lot,weight\nL1,1.125\n")) == [1.125]


@pytest.mark.parametrize("cell", ["-2.5", "-1", "1e10", "1e999", "inf", "1,2,3", "1_0", "12 34", "five", ""])
def test_impossible_quantities(lots, cell):
    assert "row 2, column B: quantity:" in faults(lots("qty;product", f"{cell};A"))


def test_dates(lots):
    forms = [
        *(
            "2027-03-24 14:30",
            "2027-03-24T14:30:00.000",
            "2027/3/24 2:30 PM",
            "20270324T143000",
            "202703241430",
        ),
        *("3/24/2027 2:30pm", "3/24/27 2:30:00 p.m.", "24/03/2027 14h30", "24.03.2027, 14:30 Uhr"),
        *("2027. 3. 24. 오후 2:30", "2027년 3월 24일 14시 30분", "2027년 3월 24일 수요일 오후 2시 30분"),
        *("2027-03-24 (수) PM 2:30", "24-Mar-27 14:30", "Wednesday, March 24th, 2027 at 2:30 PM"),
        *(
            "2027-03-24T05:30Z",
            "2027-03-24 06:30:00+01",
            "Wed, 24 Mar 2027 00:30:00 -0500",
            "46470.6041666667",
        ),
    ]
    assert values(lots("due", *forms), zone="Asia/Seoul") == ["2027-03-24 05:30"] * len(forms)


def test_noon_and_midnight(lots):
    times = ["12:05 AM", "오전 12:05", "12:05 PM", "오후 12:05", "24:00", "00:00"]
    assert values(lots("due", *(f"2027-03-04 {own}" for own in times))) == [
        *["2027-03-04 00:05"] * 2,
        *["2027-03-04 12:05"] * 2,
        "2027-03-05 00:00",
        "2027-03-04 00:00",
    ]


def test_day_order_comes_from_the_column_the_file_or_the_setting(lots):
    assert values(lots("release", "03/04/2027", "13/04/2027"))[0] == "2027-04-03 00:00"
    assert values(lots("release", "03/04/2027", "04/13/2027"))[0] == "2027-03-04 00:00"
    assert values(lots("due;release", "04/13/2027;03/04/2027")) == ["2027-03-04 00:00"]
    assert values(lots("release", "03.04.2027", "27. 3. 4.")) == ["2027-04-03 00:00", "2027-03-04 00:00"]
    path = lots("release", "03/04/2027", "2027-04-13")
    assert "row 2, column B: release_at: '03/04/2027' could be 2027-04-03 or 2027-03-04" in faults(path)
    assert "set date_order" in faults(path, date_order="ymd")
    assert values(path, date_order="dmy")[0] == "2027-04-03 00:00"
    assert values(lots("release", "27/03/04"), date_order="ymd") == ["2027-03-04 00:00"]


def test_a_date_alone_is_due_at_the_end_of_the_day_even_a_short_one(lots):
    path = lots("due;release", "2027-03-28;2027-03-28")
    assert rows(path, zone="Europe/Berlin") == [("L0", "2027-03-28 22:00", "2027-03-27 23:00")]


def test_times_that_the_clock_change_repeats_or_skips(lots):
    said = faults(lots("due", "2027-10-31 02:30", "2027-03-28 02:30"), zone="Europe/Berlin")
    assert "occurs twice" in said and "2027-10-31 02:30+01:00" in said and "does not occur" in said
    assert values(lots("due", "2027-10-31 02:30+01:00"), zone="Europe/Berlin") == ["2027-10-31 01:30"]


@pytest.mark.parametrize(
    "cell",
    ["2027-02-30", "3/4", "14:30", "12", "2027-03-04 25:00", "2027-03-04 14:30 EST", "9999-12-31 24:00"],
)
def test_impossible_dates(lots, cell):
    assert "row 2, column B: due_at:" in faults(lots("due", cell))


def test_job_times_keep_only_a_real_fraction_of_a_second(tmp_path):
    cells = ["0:42:30", "42.499999999", "42 min 30 s", "42분 30초", "42.5 min", "26:00:00", "0"]
    cells += ["00:42:29.6", "1.4 s", "0:00:01.4", "0.023333"]
    text = "machine,product,minutes\n" + "".join(f"M1,P{n},{cell}\n" for n, cell in enumerate(cells))
    path = text_file(tmp_path / "process_time.csv", text)
    assert values(path) == [*[42.5] * 5, 1560, 0, 2549.6 / 60, *[1.4 / 60] * 3]
    assert "could be hours and minutes, or minutes and seconds" in faults(
        text_file(path, text + "M1,Q,42:30")
    )


def test_shifts(tmp_path):
    text = (
        "machine,day,start,end\n*,MON,6:00,2:30 PM\nM1,화요일,오후 2시,24:00\n,7,0600,0.75\nM1,금,22,6 am\n"
    )
    path = text_file(tmp_path / "shift.csv", text)
    assert rows(path) == [
        (None, 1, 21600, 52200),
        ("M1", 2, 50400, 0),
        (None, 7, 21600, 64800),
        ("M1", 5, 79200, 21600),
    ]
    assert "4 faults" in faults(text_file(path, "day,start,end\n0,24:00,6.50\nMon-Fry,6:00,7:00\n"))


def test_a_star_and_an_empty_cell_are_the_same_setup_rule(tmp_path):
    text = "machine,from,to,minutes\n*,,B,0\n,*,B,0\nM1,A,*,5\n"
    path = text_file(tmp_path / "setup_time.csv", text)
    assert rows(path) == [(None, None, "B", 0), ("M1", "A", None, 5)]
    assert "row 5, column D: the same machine_id, from_product" in faults(text_file(path, text + ",,B,7\n"))
