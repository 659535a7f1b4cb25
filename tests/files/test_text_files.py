import pytest

from sassched.files import limits
from tests.files.saving import faults, notes, read, rows, text_file

PINS = [("L1", "M1"), ("L2", "M2")]


@pytest.fixture
def pin(tmp_path):
    return lambda text, encoding="utf-8": text_file(tmp_path / "pin.csv", text, encoding)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((own, "가공 Säge") for own in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(("cp949", name) for name in ("다이싱 1호기", "가", "똠양꿍 절단기")),
        *(("cp1252", name) for name in ("Säge", "Größe", "Ätzer", "Café", "20 °C", "“Big” – µm")),
    ],
)
def test_encodings(pin, encoding, name):
    assert rows(pin(f"lot,machine\r\nL1,{name}\r\n", encoding)) == [("L1", name)]


def test_an_inferred_code_page_is_shown_and_odd_spaces_are_plain(pin):
    path = pin("lot,machine\nL1,Säge\xa01\n", "cp1252")
    assert rows(path) == [("L1", "Säge 1")]
    assert "read as cp1252, as in 'Säge'" in notes(path)


def test_a_doubtful_code_page_takes_the_setting(pin):
    path = pin("lot,machine\nL1,PRODUÇÃO\n", "cp1252")
    assert "line 2" in faults(path) and "set encoding" in faults(path)
    assert rows(path, encoding="cp1252") == [("L1", "PRODUÇÃO")]
    assert rows(path, encoding="cp949") == [("L1", "PRODU플O")]
    assert "'klingon' is unknown" in faults(path, encoding="klingon")
    assert "set encoding" in faults(pin("lot,machine\nL1,Säge Größe\n", "cp850"))
    assert rows(pin("lot,machine\nL1,Säge\n"), encoding="cp949") == [("L1", "Säge")]


@pytest.mark.parametrize(
    "text",
    [
        "lot_id;machine_id\nL1;M1\nL2;M2",
        "lot_id\tmachine_id\rL1\tM1\rL2\tM2\r",
        "lot_id|machine_id\nL1|M1\nL2|M2\n\x1a",
        "```\nlot,machine\n---,-------\nL1,M1\nL2,M2\n```\n",
        "sep=:\nlot_id:machine_id\nL1:M1\nL2:M2\n",
        ' MACHINE ID , Lot-Id\n"M1"  , "L1"\n\xa0M2,="L2"\n',
        "Pins, week 9, final\n\n;;\n;Lot;;Machine;\n;L1;;M1;\n;;;;\n\n;L2;;M2;\n",
        "lot,machine\nL1,M1\nlot,machine\nL2,M2\nTotal,2\n\nChecked by Kim\n",
    ],
)
def test_shapes_of_text(pin, text):
    assert rows(pin(text)) == PINS


def test_all_that_is_left_out_is_named(pin):
    said = notes(pin("Week 9\nlot,machine,Colour\nL1,M1,red\nL1,M1,blue\nTotal,2\nSource: the MES\n"))
    for words in (
        "row 1: skipped above",
        "'Colour'",
        "row 4: repeats",
        "row 5: skipped as a total",
        "row 6: skip",
    ):
        assert words in said


def test_rows_that_only_look_like_totals_and_notes_are_data(tmp_path, pin):
    assert rows(pin("lot,machine\nTotal,M1\n")) == [("Total", "M1")]
    assert "row 3, column B: machine_id: the cell is empty" in faults(pin("lot,machine\nL1,M1\nL2\n"))
    path = text_file(
        tmp_path / "machine.csv", "machine,status\nSaw 1,DOWN\n\nSaw 2\n\nAs of Monday morning\n"
    )
    assert rows(path) == [("Saw 1", "down"), ("Saw 2", None)]
    path = text_file(tmp_path / "setups.csv", "from,to,minutes\nA,B,1\nB,A,2\nA,C,3\n,,6\n")
    assert "row 5, column C: this is the sum" in faults(path)


def test_quoted_line_breaks_are_kept_and_counted(tmp_path):
    text = 'start,end,reason\n2027-03-04,2027-03-05,"new\r\nblade, ""B"""\n'
    path = text_file(tmp_path / "downtime.csv", text)
    assert rows(path) == [(None, "2027-03-04 00:00", "2027-03-06 00:00", 'new\nblade, "B"')]
    text_file(path, text + "2027-03-09,2027-03-08,\n")
    assert "downtime.csv, row 3 (line 4), column B: ends_at is before starts_at" in faults(path)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "it is empty"),
        ("lot,machine\nL1,M\x001\n", "line 2 holds a NUL byte"),
        ('lot,machine\nL1,"M1\nL2,M2\n', "starts on line 2 has a stray or unclosed quotation mark"),
        ("lot,machine\nL1,M1,5\n", "row 2, column C: the row has more cells than headings"),
        ("lot,saw\nL1,M1\n", "row 1: no heading for machine_id of pin among 'lot', 'saw'"),
        ("lot,machine,Machine\nL1,M1,M2\n", "column C: machine_id is already in column B"),
        ("lot,machine\nL1,#N/A\n", "formula error #N/A"),
        ("<html><table>", "web page"),
    ],
)
def test_broken_text(pin, text, fault):
    assert fault in faults(pin(text))


def test_the_plants_own_headings(pin):
    path = pin("Work  order,Saw,lot\nL1,M1,x\n")
    assert rows(path, headings={"pin": {"work order": "lot_id", "SAW": "machine_id"}}) == PINS[:1]
    assert "headings.pin maps 'Saw' to 'tool'" in faults(path, headings={"pin": {"Saw": "tool"}})


def test_a_folder(tmp_path):
    text_file(tmp_path / "Pins.TSV", "lot\tmachine\nL1\tM1\n")
    text_file(tmp_path / "pin.txt", "machine,lot\nM2,L2\n")
    text_file(tmp_path / "Process Times.csv", "machine,product,minutes\n")
    for name in ("~$lot.xlsx", ".lot.csv", "readme.txt", "photo.png", "setup_time (1).csv"):
        text_file(tmp_path / name, "junk")
    result = read(tmp_path, tmp_path / "pin.txt")
    assert {name: len(frame) for name, frame in result.tables.items()} == {"process_time": 0, "pin": 2}
    assert sum("skipped" in note for note in result.notes) == 3


def test_other_names_need_the_table(tmp_path):
    assert "No file or sheet" in faults(tmp_path)
    path = text_file(tmp_path / "export.csv", "lot,machine\nL1,M1\n")
    assert "--table" in faults(path)
    assert rows(path, table="pin") == PINS[:1]
    assert "not 'nail'" in faults(path, table="nail")
    assert "no such file" in faults(tmp_path / "lot.csv")


def test_parts_of_one_table_must_agree(tmp_path):
    first = text_file(tmp_path / "lot.csv", "lot,qty\nL1,5\n")
    second = text_file(tmp_path / "lots.csv", "lot,qty\nL2,5\nL1,6\n")
    assert f"lots.csv, row 3, column A: the same lot_id as {first}, row 2" in faults(first, second)
    assert "has weight" in faults(first, text_file(second, "lot,qty,weight\nL2,5,2\n"))


def test_faults_are_listed_in_order_and_the_rest_counted(tmp_path):
    path = text_file(tmp_path / "lot.csv", "lot,qty,status\n" + "".join(f"L{n},-1,lost\n" for n in range(60)))
    lines = faults(path).splitlines()
    assert (lines[0], lines[-1]) == ("The files have 120 faults:", "  and 70 more")
    assert lines[1].endswith("row 2, column B: quantity: '-1' is negative")
    assert "row 2, column C: status: 'lost' is not one of open, hold, done, cancelled" in lines[2]


def test_limits(pin):
    assert "1,048,576 rows" in faults(pin("\n" * (limits.ROWS + 1)))
    assert "4,096 columns" in faults(pin("lot,machine" + "," * limits.COLUMNS))
    path = pin("")
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "limit of 128 MiB" in faults(path)
