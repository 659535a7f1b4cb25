"""Cells as ERP, MES and spreadsheet exports write them, in text files and in workbooks."""

from datetime import date, datetime
from random import Random

import pytest

from sassched._errors import InputError
from sassched._settings import load_settings
from sassched.files.ids import escaped
from tests.files.saving import faults, notes, read, rows, text_file, workbook


@pytest.fixture(params=["csv", "xlsx"])
def saved(request, tmp_path):
    """Saves a table, whose headings are given as one text, in each kind of file."""

    def save(name, headings, *body):
        table = [headings.split(), *body]
        if request.param == "xlsx":
            return workbook(tmp_path / "plant.xlsx", {name: table}, strings_to_formulas=False)
        return text_file(tmp_path / f"{name}.csv", "".join("|".join(map(str, row)) + "\n" for row in table))

    return save


@pytest.fixture
def lots(saved):
    return lambda column, *cells: saved("lot", f"lot {column}", *((f"L{n}", c) for n, c in enumerate(cells)))


@pytest.fixture
def own_values(tmp_path, monkeypatch):
    """The `values` that a settings file with this text gives."""

    def load(text):
        monkeypatch.setenv("SASSCHED_CONFIG", str(text_file(tmp_path / "sassched.toml", text)))
        return load_settings().values

    return load


def last(path, **options):
    return [row[-1] for row in rows(path, **options)]


def warnings(path, **options):
    return "\n".join(read(path, **options).warnings)


def test_a_cell_cannot_overrule_the_date_order(lots):
    for order, against in (("dmy", "06/18/2027 09:00"), ("mdy", "18.06.2027"), ("ymd", "18/06/2027")):
        said = faults(lots("due", "2027-06-05", against), date_order=order)
        assert "row 3" in said and f'date_order = "{order}"' in said and "row 2" not in said
    path = lots("release", "05/06/2027", "2027-06-18", "Jun 18, 2027")
    assert last(path, date_order="dmy") == ["2027-06-05 00:00", *["2027-06-18 00:00"] * 2]
    assert "read day first" in warnings(lots("due", "07-JUN-27"), date_order="ymd")


def test_a_cell_cannot_overrule_the_decimal_mark(lots):
    assert "row 3, column B: weight: '2.5' is written with a decimal point" in faults(
        lots("weight", "1,250", "2.5"), decimal_mark=","
    )
    assert "row 3" in faults(lots("qty", "1,250", "2,5"), decimal_mark=".")
    assert last(lots("weight", "1,250", "1.250", 3), decimal_mark=",") == [1.25, 1250, 3]


def test_a_cell_that_others_settle_has_a_note(lots):
    assert "'1,250' is read with a decimal point" in notes(lots("weight", "1,250", "2.5"))
    assert "'05/06/2027' is read month first" in notes(lots("release", "05/06/2027", "06/18/2027"))


def test_dates_that_a_spreadsheet_converted_in_part_are_warned_of(tmp_path):
    table = [["lot", "due"], ["L1", date(2027, 5, 6)], ["L2", "18/06/2027"]]
    assert "swapped day and month" in warnings(workbook(tmp_path / "lot.xlsx", {"lot": table}))


@pytest.mark.parametrize(
    "form",
    ["2027-06-{} 00:00:00.000", "6/{}/2027 12:00:00 AM", "{}-JUN-27 00.00.00", "2027-06-{}T00:00+02:00"],
)
def test_dues_that_are_all_at_midnight_are_dates(lots, form):
    path = lots("due", form.format(17), form.format(18))
    assert last(path, zone="Europe/Berlin") == ["2027-06-17 22:00", "2027-06-18 22:00"]
    assert "due at the end of that day" in notes(path, zone="Europe/Berlin")


def test_midnight_is_a_time_in_an_exported_forecast(saved):
    assert last(saved("lot", "lot_id due_at tardiness_minutes", ("L1", "2027-06-08 00:00:00", 0))) == [
        "2027-06-08 00:00"
    ]


def test_midnight_is_a_time_among_other_times_or_in_another_zone(lots):
    assert last(lots("due", "2027-06-07 00:00", "2027-06-08 09:00"))[0] == "2027-06-07 00:00"
    assert last(lots("due", "2027-06-07T00:00Z"), zone="Asia/Seoul") == ["2027-06-07 00:00"]
    assert last(lots("due", "2027-06-07 24:00")) == ["2027-06-08 00:00"]


@pytest.mark.parametrize("table", ["downtime", "overtime"])
def test_a_period_includes_its_last_day(saved, table):
    path = saved(table, "start end", (date(2027, 12, 24), date(2027, 12, 26)), ("31.12.2027", "31.12.2027"))
    assert last(path) == ["2027-12-27 00:00", "2028-01-01 00:00"]
    assert "is the last day" in notes(path)
    night = [datetime.fromisoformat(text) for text in ("2027-03-01 22:00", "2027-03-02 00:00")]
    assert last(saved(table, "start end", night)) == ["2027-03-02 00:00"]


def test_a_typed_midnight_ends_a_period_unless_that_leaves_a_row_empty(saved):
    whole_days = ("2027-12-24 00:00", "2027-12-27 00:00")
    path = saved("downtime", "start end", whole_days)
    assert last(path) == ["2027-12-27 00:00"] and "start of that day" in notes(path)
    path = saved("downtime", "start end", whole_days, ("2027-12-31 00:00", "2027-12-31 00:00"))
    assert last(path) == ["2027-12-28 00:00", "2028-01-01 00:00"]


def test_a_span_of_hours_is_no_offset(lots):
    spans = ["08:00-12:00", "8:00-10", "22:00-06:00", "06:00-14:00", "08:00 - 12:00", "08:00–12:00"]
    spans += ["8am-11", "08:00 -10:00", "9:00~11:00", "08:00:00-12:00"]
    cells = [*(f"2027-06-07 {span}" for span in spans), "20270607 0800-1000"]
    assert faults(lots("due", *cells)).count("is unclear") == len(cells)
    offsets = ["T03:00-05:00", " 03:00:00-05", " 03:00 -0500", " 03:00 UTC-5", " 10:00+02:00"]
    assert set(last(lots("due", *(f"2027-06-07{own}" for own in offsets)))) == {"2027-06-07 08:00"}
    assert last(lots("due", "2027-11-07 01:30-05:00"), zone="America/New_York") == ["2027-11-07 06:30"]


def test_the_dates_of_databases_and_other_languages(lots):
    forms = """07-JUN-27 02.30.00.000000000 PM|07-JUN-27 02.30 PM|07.06.2027 14:30:00,000000000
        |07-JUN-27 03.30.00.000000 PM +01:00|07-JUN-27 04.30.00.000000 PM EUROPE/BERLIN
        |2027-06-07-14.30.00.000000|Jun  7 2027  2:30:00:000PM|07JUN2027:14:30:00|7.6.2027 klo 14.30
        |Montag, 7. Juni 2027 um 14:30 Uhr|7 juin 2027 à 14h30|7 de junio de 2027 14:30|07-GIU-27 14.30.00
        |7 czerwca 2027 14:30|7 июня 2027 г. 14:30|2027年6月7日 14:30|2027年06月07日14時30分
        |2027年6月7日(月) 午後2:30|2027年6月7日 星期一 下午2点半|2027/6/7 下午 02:30:00
        |２０２７年６月７日　１４：３０
        |令和9年6月7日 14時30分00秒|民國116年6月7日 14:30|2027年6月7号 14时30分"""
    cells = [form.strip() for form in forms.split("|")]
    assert last(lots("due", *cells)) == ["2027-06-07 14:30"] * len(cells)
    months = last(
        lots("release", "01-MÄR-27", "01-MRZ-27", "01-MAI-27", "1 août 2027", "01-OKT-27", "1-dic-27")
    )
    assert [text[5:7] for text in months] == ["03", "03", "05", "08", "10", "12"]
    assert "2 faults" in faults(lots("due", "1 jui 2027", "2027年13月7日"))


def test_a_range_or_list_of_weekdays_is_a_shift_on_each(saved):
    def days(*cells):
        found = rows(saved("shift", "machine day start end", *((f"M{c}", c, "6:00", "14:00") for c in cells)))
        return ["".join(str(row[1]) for row in found if row[0] == f"M{cell}") for cell in cells]

    cells = [
        "Mon-Wed",
        "Monday to Wednesday",
        "1-3",
        "Mo–Mi",
        "월~수",
        "월화수",
        "月〜水",
        "周一至周三",
        "lun-mer",
    ]
    cells += ["du lundi au mercredi", "Mon, Tue & Wed", "segunda a quarta", "Mo.-Mi.", "Mon Tue Wed", "1,2,3"]
    assert days(*cells) == ["123"] * len(cells)
    assert days("Sat-Mon", "daily", "weekdays", "Mon-Tue/Fri") == ["167", "1234567", "12345", "125"]
    assert days("Di", "Mi", "Do", "So") == ["2", "3", "4", "7"]
    assert "different languages" in faults(saved("shift", "day start end", ("Di", "6:00", "14:00")))
    clash = saved("shift", "day start end", ("Mon-Fri", "6:00", "14:00"), ("Fri", "6:00", "12:00"))
    assert "row 3" in faults(clash)


def test_a_shift_ends_on_the_full_minute(saved):
    path = saved("shift", "day start end", (1, "09:00:00", "16:59:59"), (1, "17:00:00", "23:59:59"))
    assert last(path) == [17 * 3600, 0] and "full minute" in notes(path)


def test_usual_status_words_are_known_and_a_plants_own_come_first(lots, saved, own_values):
    values = own_values('[values.lot.status]\nZ9 = "hold"\nCreated = "hold"\n40 = "Done"\n"" = "cancelled"')
    path = lots("status", "Released", "COMPLETED", "z9", "Created", 40, "", "freigegeben", "완료")
    assert last(path, values=values) == ["open", "done", "hold", "hold", "done", "cancelled", "open", "done"]
    assert "'released' is read as open" in notes(path, values=values)
    assert "[values.lot.status]" in faults(path)
    assert last(saved("machine", "machine status", ("M1", "Idle"), ("M2", "Störung"))) == ["up", "down"]


def test_any_column_can_be_mapped(saved, own_values):
    values = own_values(
        '[values.lot]\nproduct = { ax = "AX" }\nrelease_at = { "00.00.0000" = "" }\n'
        '[values.shift.weekday]\n0 = "Sunday"\nW = "Mon-Tue"'
    )
    path = saved("lot", "lot product release", ("L1", "ax", "00.00.0000"), ("L2", "Ax", ""))
    assert rows(path, values=values) == [("L1", "AX", None), ("L2", "Ax", None)]
    path = saved("shift", "day start end", (0, "6:00", "7:00"), ("W", "6:00", "7:00"))
    assert [row[1] for row in rows(path, values=values)] == [7, 1, 2]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            '[values.lot.status]\nZ9 = "hol"',
            "values.lot.status: \"Z9\" is mapped to 'hol', which is not one of",
        ),
        ('[values.lot.staus]\nZ9 = "hold"', "Did you mean status?"),
        ('[values.lot]\nZ9 = "hold"', "a section for each column"),
        ('[values.lot.weight]\n1 = "high"', "is not a number"),
        ("[values.lot.weight]\n1 = -3", "is negative"),
        ("[values.lot.weight]\n1.5 = 3", 'needs quotes, as in "1.5"'),
        ('[values.lot.status]\nz = "hold"\nZ = "done"', "the same word"),
        ('[values.lot.product]\nX = ""', "is empty"),
    ],
)
def test_a_bad_mapping_is_refused(own_values, text, said):
    with pytest.raises(InputError) as caught:
        own_values(text)
    assert said in str(caught.value)


@pytest.mark.parametrize("heading", ["Priority", "Prio", "우선순위"])
def test_priorities_are_no_weights_until_they_are_mapped(lots, own_values, heading):
    path, headings = lots(heading, 1, "09", 5), {"lot": {heading: "weight"}}
    assert "a larger weight is more urgent" in warnings(path, headings=headings)
    options = {"headings": headings, "values": own_values("[values.lot.weight]\n1 = 10\n9 = 0.5")}
    assert last(path, **options) == [10, 0.5, 5]
    assert warnings(path, **options).endswith("does not map '5', so it is read as it is")
    assert not warnings(lots("weight", 1, 9), headings=headings)


def test_quantities_with_fractions_and_pieces(lots, tmp_path):
    path = lots("qty", 11.999999999, 7.25, "10 pcs", "3 ST")
    assert last(path) == [12, 8, 10, 3] and "'7.25', is rounded up" in notes(path)
    assert "not a number" in faults(lots("qty", "10 kg"))
    assert last(text_file(tmp_path / "lot.csv", "lot,qty\nL1,12.000\nL2,7.250\n")) == [12, 8]


def test_the_apostrophe_of_an_export_is_dropped(lots, saved):
    ids = ["-5", "=A1", "+7", "@x", "'-5", "'t Hoen", "'007", "O'Neil"]
    assert last(lots("product", *map(escaped, ids))) == ids
    assert last(saved("downtime", "start end reason", ("2027-03-04", "2027-03-05", "'- new"))) == ["- new"]


@pytest.mark.parametrize("column", ["due", "qty", "status", "product", "day", "end"])
def test_garbled_cells_are_faults_and_never_crash(tmp_path, column):
    pieces = """2027-06-07 07-JUN-27 9999-12-31 0001-01-01 2027年 令和 6月 7日 14時 半 午後 08:00 24:00 .30
        - + : , ' {} T Z PM Mon Di 월 ~ 至 Europe/Berlin 0 12 99999999999999999999 ² ٣ pcs e400 März"""
    random = Random(column)
    cells = ["".join(random.choices([*pieces.split(), " "], k=random.randint(1, 5))) for _ in range(1500)]
    if column in ("day", "end"):
        other = {"day": "end|6:00", "end": "day|1"}[column].split("|")
        name, headings, rest = "shift", f"machine|{column}|start|{other[0]}", f"|5:00|{other[1]}"
    else:
        name, headings, rest = "lot", f"lot|{column}|weight", "|1"
    body = "".join(f"K{number}|{cell}{rest}\n" for number, cell in enumerate([*cells, "\x07"]))
    assert "row" in faults(text_file(tmp_path / f"{name}.csv", f"{headings}\n{body}"))
