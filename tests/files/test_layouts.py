"""Headings and layouts as exports have them, each as a text file and as a workbook."""

import tomllib
from zoneinfo import ZoneInfo

import pytest

from sassched._errors import InputError
from sassched._mappings import read_headings
from sassched.files.options import FileOptions
from sassched.files.reading import read_files
from tests.files.saving import faults, read, rows, text_file, workbook

SPAN = "2027-06-07 06:00,2027-06-07 14:00"


def proposed(message):
    return tomllib.loads(message[message.index("[headings.") :])["headings"]


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("downtime", f"Betriebsmittel,start,end\nS1,{SPAN}"),
        ("overtime", f"start,end,Comment,Dyfais\n{SPAN},rush,4100"),
        ("downtime", f"Work center description,start,end\nSaw 1,{SPAN}"),
        ("shift", "机台,day,start,end\n锯床,Mon,06:00,14:00"),
        ("setup_time", "from,to,minutes,Poste\nA,B,5,Big saw by the door"),
    ],
)
def test_an_unknown_heading_that_may_be_the_machine(file, table, text):
    message = faults(file(table, text))
    (heading,) = (heading for heading, target in proposed(message)[table].items() if target == "machine_id")
    assert f"but {heading!r}" in message
    assert rows(file(table, text), headings=proposed(message))[0][0] is not None
    assert rows(file(table, text), headings={table: {heading: "ignore"}})[0][0] is None


@pytest.mark.parametrize(
    "more", ["Bemerkung|B12", "Approved by|Kim", "Booked|2027-01-04", "Anlage|", "Name|Easter"]
)
def test_an_unknown_column_that_is_no_machine(file, more):
    heading, cell = more.split("|")
    assert rows(file("downtime", f"start,end,{heading}\n{SPAN},{cell}"))[0][0] is None


def test_machines_without_a_heading(file):
    assert "column A: no heading for machine_id" in faults(file("downtime", f",start,end\nS1,{SPAN}"))


def test_a_machine_or_product_written_once(file):
    path = file("shift", "machine,day,start,end\nS1,Mon,06:00,14:00\n,Tue,06:00,14:00")
    assert [row[0] for row in rows(path)] == ["S1", None]
    assert "row 3, column A: an empty machine_id means every machine, not 'S1'" in read(path).warnings[0]
    assert "every product, not 'A'" in read(file("setup_time", "from,to,minutes\nA,B,5\n,C,6")).warnings[0]
    assert not read(file("setup_time", "from,to,minutes\n,D,4\nA,B,5\n*,C,6")).warnings


@pytest.mark.parametrize(
    ("text", "mapping", "due"),
    [
        ("due date,due time\n2027-06-07,11:30", {}, "2027-06-07 11:30"),
        ("due time,due_at\n2:30 PM,7 Jun 2027", {}, "2027-06-07 14:30"),
        ("due date,time\n20270607,93000", {}, "2027-06-07 09:30"),
        ("due date,due time\n2027-06-07 00:00:00,1899-12-30 11:30:00", {}, "2027-06-07 11:30"),
        ("due date,due time\n2027-06-07,", {}, "2027-06-08 00:00"),
        ("due date,due time\n2027-06-07,24:00", {}, "2027-06-08 00:00"),
        ("due date,due time\n2027-06-07,00:00", {}, "2027-06-08 00:00"),
        ("Termin,Uhrzeit\n07.06.2027,11:30", {"Termin": "due_at"}, "2027-06-07 11:30"),
        ("Ship time,Ship date\n11:30,2027-06-07", {"Ship date": "due_at"}, "2027-06-07 11:30"),
        ("GLUZP,GLTRP\n11:30,2027-06-07", {"GLUZP": "due_at", "GLTRP": "due_at"}, "2027-06-07 11:30"),
        ("due_at,due time\n2027-06-07 09:00,11:30", {}, "2027-06-07 09:00"),
    ],
)
def test_a_due_date_and_its_time(file, text, mapping, due):
    path = file("lot", "lot," + text.replace("\n", "\nW1,"))
    assert rows(path, headings={"lot": mapping}) == [("W1", due)]


@pytest.mark.parametrize(
    "text",
    [
        "start date,start time,end date,end time\n2027-06-07,22:00,2027-06-08,06:00",
        "date,from,to\n2027-06-07,22:00,06:00",
        "start date,start time,end time\n2027-06-07,22:00,06:00",
        "Start,,End,\nDate,Time,Date,Time\n2027-06-07,22:00,2027-06-08,06:00",
    ],
)
def test_a_span_with_dates_apart_from_times(file, text):
    assert rows(file("downtime", text), zone="Asia/Seoul") == [(None, "2027-06-07 13:00", "2027-06-07 21:00")]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (
            "due date,due time\nA,2027-06-07,11:30\nB,2027-06-07,soon",
            "row 3, column C: due_at: 'soon' is not",
        ),
        ("due date,due time\nA,2027-06-07 09:00,11:30", "its column of times gives another"),
        ("release date,release time\nA,,11:30", "has no date"),
        ("due date,deadline\nA,2027-06-07,2027-06-08", "due_at is already in column B"),
    ],
)
def test_dates_and_times_that_do_not_fit(file, text, fault):
    assert fault in faults(file("lot", "lot," + text))


@pytest.mark.parametrize(
    "headings",
    [
        "Material,Arbeitsplatz,Zeit",
        "product,Poste,Temps",
        "品目,設備,時間",
        "Nimike,Tyopiste,Kesto",
        "product,machine,x",
    ],
)
def test_a_list_with_unknown_headings_is_no_grid(file, headings):
    path = file("process_time", f"{headings}\nAX,4100,12\nBX,4200,15")
    assert repr(headings.split(",")[2]) in faults(path)
    mapping = dict(zip(headings.split(","), ["product", "machine_id", "minutes"], strict=True))
    assert rows(path, headings={"process_time": mapping}) == [("4100", "AX", 12), ("4200", "BX", 15)]


def test_grids_with_other_corners(file):
    assert rows(file("process_time", "Arbeitsplatz,AX,BX\nS1,1,2")) == [("S1", "AX", 1), ("S1", "BX", 2)]
    assert rows(file("process_time", "Product \\ Machine,Line,Cell\nA,1,2")) == [
        ("Line", "A", 1),
        ("Cell", "A", 2),
    ]
    path = file("process_time", "Artikel,Säge,Fräse\nA,1,2")
    assert rows(path) == [("Säge", "A", 1), ("Fräse", "A", 2)]
    assert "'Säge', 'Fräse' are read as machine_id" in read(path).warnings[0]


@pytest.mark.parametrize(
    "total", ["Grand Total", "Gesamtergebnis", "Total général", "总计", "総計", "All", "Kokku"]
)
def test_the_totals_of_a_pivot_table(file, total):
    text = f"Average of time,Column Labels\nRow Labels,S1,S2,{total}\n"
    text += f"AX,10,14,12\nBX,20,,20\n{total},15,14,14.67"
    assert rows(file("process_time", text)) == [("S1", "AX", 10), ("S2", "AX", 14), ("S1", "BX", 20)]


def test_labels_that_only_look_like_headings_or_totals(file):
    assert rows(file("process_time", "Item,Line A,AVG 1\nA,1,2")) == [("Line A", "A", 1), ("AVG 1", "A", 2)]
    assert len(rows(file("process_time", "machine,product,minutes\nS,Summa,1\nS,Big total,2"))) == 2


def test_a_column_of_sums_under_an_unknown_word(file):
    path = file("process_time", "product,S1,S2,Kokku\nA,30,60,90\nB,1,,1")
    assert "'Kokku' holds the sum or mean" in read(path).warnings[0]


@pytest.mark.parametrize("headings", ["from,Nach,Zeit", "from,Siht,Kestus"])
def test_a_list_of_setups_with_unknown_headings_is_no_grid(file, headings):
    assert "no heading for to_product" in faults(file("setup_time", f"{headings}\n1,2,20\n2,1,30"))


def test_totals_of_setups_and_subtotals(file):
    path = file("setup_time", "Row Labels,A,B,Grand Total\nA,,5,5\nB,6,,6\nGrand Total,6,5,11")
    assert rows(path) == [(None, "A", "B", 5), (None, "B", "A", 6)]
    path = file("process_time", "machine,product,minutes\nS1,A,5\nS1 Total,,5\nS2,A,6\nS2,Summe,6")
    assert rows(path) == [("S1", "A", 5), ("S2", "A", 6)]


@pytest.mark.parametrize(
    "headings",
    [
        "Lot,Product,Order,Due\nID,,quantity,date",
        "Open orders\n\n,,Order,Due\nLot,Product,quantity,date\n---,---,---,---",
        "lot,product,qty,due\n로트,제품,수량,납기",
        "lot,product,qty,due\n,,Stk,",
    ],
)
def test_headings_on_two_lines(file, headings):
    assert rows(file("lot", f"{headings}\nW1,AX,10,2027-06-07 09:00")) == [
        ("W1", "AX", 10, "2027-06-07 09:00")
    ]


def test_a_first_row_of_words_is_data(file):
    assert rows(file("machine", "machine\nLine\nCell")) == [("Line",), ("Cell",)]
    assert rows(file("product", "product,kind\nGear,tool")) == [("Gear",)]
    assert rows(file("pin", "lot,machine\nS,H")) == [("S", "H")]


def test_the_proposed_mapping_is_valid_toml_and_works_once_filled_in(tmp_path):
    headings = ['Auf"trag\\ #1', "Bau\nNr. \x1b\u202e", "%", "[x] = 'y'"]
    path = workbook(
        tmp_path / "lot.xlsx", {"lot": [[*headings, "Ship by"], ["W1", "A\n#", 10, "x", "2027-06-07"]]}
    )
    mapping = proposed(faults(path, headings={"lot": {"Ship by": "due_at"}}))
    assert mapping == {"lot": {"Ship by": "due_at"} | dict.fromkeys(headings, "")}
    assert "no heading for lot_id" in faults(path, headings=read_headings(path, mapping))
    mapping["lot"] |= dict(zip(headings, ["lot_id", "ignore", "quantity", "ignore"], strict=True))
    assert rows(path, headings=read_headings(path, mapping)) == [("W1", 10, "2027-06-08 00:00")]
    assert not read(path, headings=mapping).proposal


@pytest.mark.parametrize(
    "text",
    ["Maschine,Artikel,Zeit,Einheit\nS1,A,30,MIN", "Arbeits,Artikel,Zeit\nplatz,Nr,(min)\nS1,A,30"],
)
def test_the_proposed_mapping_has_likely_columns(file, text):
    path = file("process_time", text)
    assert rows(path, headings=proposed(faults(path))) == [("S1", "A", 30)]


def test_an_empty_heading_cannot_be_mapped(file):
    path = file("product", ",product\nx,A")
    assert rows(path, headings={"product": {"": "family"}}) == [("A",)]


def test_a_mapping_with_an_unknown_unit(tmp_path):
    with pytest.raises(InputError, match="unknown unit"):
        read_headings(tmp_path, {"process_time": {"Zeit": "minutes in kg"}})


def test_choosing_a_sheet(tmp_path):
    sheets = {name: [["lot", "qty"], ["W1", count]] for count, name in enumerate(["May", "June", "Raw"], 1)}
    path = workbook(tmp_path / "lot.xlsx", sheets, then=lambda book: book.get_worksheet_by_name("Raw").hide())

    def quantity(path, *sheets, **options):
        return (
            read_files([path], FileOptions(ZoneInfo("UTC")), sheets=sheets, **options)
            .tables["lot"]
            .quantity[0]
        )

    assert [quantity(path, name) for name in ("june", "1", "Raw")] == [2, 1, 3]
    assert quantity(workbook(tmp_path / "erp.xlsx", sheets), "June", table="lot") == 2
    with pytest.raises(InputError, match=r"no sheet 'July'\. The sheets are 'May', 'June', 'Raw'"):
        quantity(path, "June", "July")
    with pytest.raises(InputError, match="No workbook was read"):
        quantity(text_file(tmp_path / "lot.csv", "lot,qty\nW1,1"), "June")
