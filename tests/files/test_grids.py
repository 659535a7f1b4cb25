import pytest

from tests.files.saving import faults, notes, rows, text_file, workbook


@pytest.mark.parametrize(
    "text",
    [
        "product,M1,M2\nA,30,-\nB,,12.5\n",
        "Minutes a wafer, by saw\nUpdated;today\n\n;M1;M2\nA;30;–\nB;;12,5\nAverage;30;12,5\nAsk Kim\n",
        "Product \\ Machine,M1,M2,Notes\nA,0:30:00,,new blade\nB,,12.5,\n",
        "product,M1,M2\nA,30 min,\nB,,1.25E+01\n",
        "Machines,A,B\nM1,30,\nM2,,12.5\n",
    ],
)
def test_process_grids(tmp_path, text):
    assert rows(text_file(tmp_path / "process_time.csv", text)) == [("M1", "A", 30), ("M2", "B", 12.5)]


@pytest.mark.parametrize(
    ("name", "text", "machine"),
    [
        ("setup_time", ",A,B\nA,-,20\nB,15,\n", None),
        ("Setup times M-1", "From / To,A,B\nA,,20\nB,15,\n", "M-1"),
        ("setup_time_007", "from,to,minutes\nA,B,20\nB,A,15\n", "007"),
        ("setup_time", "machine,from,A,B\nM1,A,,20\nM1,B,15,\n", "M1"),
        ("setup_time", "product,machine,A,B\nA,M1,,20\nB,M1,15,\n", "M1"),
        ("setup_time", "To \\ From,A,B\nB,20,\nA,,15\n", None),
    ],
)
def test_setup_grids(tmp_path, name, text, machine):
    assert rows(text_file(tmp_path / f"{name}.csv", text)) == [
        (machine, "A", "B", 20),
        (machine, "B", "A", 15),
    ]


def test_a_grid_whose_columns_are_full_of_units_and_exponents(tmp_path):
    path = text_file(tmp_path / "process_time.csv", "product,M1,M2\nA,30 min,1E+01\nB,1 h,2E+01\n")
    assert [row[-1] for row in rows(path)] == [30, 10, 60, 20]


def test_ids_that_look_like_numbers_or_headings(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"process_time": [[None, 1, "007"], [10, 30, 40]]})
    assert rows(path) == [("1", "10", 30), ("007", "10", 40)]
    path = text_file(tmp_path / "process_time.csv", "product,Machine,M2\nProduct,1,2\n")
    assert rows(path) == [("Machine", "Product", 1), ("M2", "Product", 2)]
    path = text_file(tmp_path / "setup_time.csv", "from,to,minutes\nto,,5\nminutes,6,\n")
    assert rows(path) == [(None, "to", "minutes", 5), (None, "minutes", "to", 6)]
    assert "read as a grid" in notes(path)


def test_a_sheet_for_each_machine_and_a_list_of_general_rules(tmp_path):
    sheets = {
        f"setup_time {name}": [["from", "B"], ["*", minutes]] for name, minutes in (("M1", 5), ("M2", 6))
    }
    path = workbook(tmp_path / "a.xlsx", sheets | {"Setups": [["to", "minutes"], ["A", 7]]})
    assert rows(path) == [("M1", None, "B", 5), ("M2", None, "B", 6), (None, None, "A", 7)]


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("process_time", "product,M1,M2\nA,30,fast\n", "row 2, column C: minutes: 'fast' is not a number"),
        ("process_time", "product,M1,\nA,30,40\nB,1,2\n", "row 1, column C: machine_id: the cell is empty"),
        ("process_time", "product,machine,days\nA,M1,2\n", "no heading for minutes"),
        ("process_time", "product,machine,days\nA,1,2\nA,2,3\n", "no heading for minutes"),
        ("process_time", "M1,A,30\nM1,B,20\nM1,C,20\n", "no heading for machine_id"),
        ("process_time", "machine,Artikel,Zeit\nM1,A,2\nM1,B,3\n", "no heading for product, minutes"),
        ("setup_time", "from,to,minutes\n,,(h)\nA,B,2\n", "must be minutes, not '(h)'"),
        ("setup_time", "from,A,\nA,0,5\n", "row 1, column C: a row or column of times has no product"),
        ("setup_time", "from,Nach,minutes\n1,2,5\n", "no heading for to_product"),
        ("setup_time", "machine,A,B\nM1,10,20\n", "no heading for"),
    ],
)
def test_broken_grids_and_lists_that_are_no_grids(tmp_path, name, text, fault):
    assert fault in faults(text_file(tmp_path / f"{name}.csv", text))
