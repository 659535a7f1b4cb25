import json

import pytest
from hypothesis import given

from sassched._errors import InputError
from sassched.problem import limits, read_problem, read_schedule, timed, write_problem, write_schedule
from sassched.solver.initial.dispatch import earliest_due_date
from tests.problems import TWO_SAWS_BEST, problems, two_saws


@pytest.fixture
def path(tmp_path):
    write_problem(two_saws(), tmp_path / "week.json")
    return tmp_path / "week.json"


@given(problem=problems())
def test_a_problem_and_its_result_survive_the_round_trip(tmp_path_factory, problem):
    path = tmp_path_factory.mktemp("trip") / "file.json"
    write_problem(problem, path)
    again = read_problem(path)
    assert again.lots == problem.lots
    schedule = earliest_due_date(problem)
    assert earliest_due_date(again) == schedule
    write_schedule(schedule, path)
    assert read_schedule(path) == schedule


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_files_as_windows_saves_them(path, encoding):
    path.write_bytes(path.read_text().replace("\n", "\r\n").replace("30", "30.0").encode(encoding))
    assert timed(read_problem(path), TWO_SAWS_BEST).weighted_tardiness == 12


def test_machines_with_equal_setups_share_one_matrix(path):
    document = json.loads(path.read_text())
    document["machines"][1]["setup"] = document["machines"][0]["setup"]
    path.write_text(json.dumps(document))
    first, second = read_problem(path).machines
    assert first.setup is second.setup


@pytest.mark.parametrize(
    ("where", "value", "message"),
    [
        (["format"], 2, "its format is 2; this sassched reads 1"),
        (["lots"], {}, "lots must be a list"),
        (["lots", 0], 7, r"lots\[0\] must be an object"),
        (["lots", 1, "id"], "L1", "lot L1 is listed 2 times"),
        (["lots", 1, "id"], 7, r"lots\[1\]: id must be text"),
        (["lots", 0, "wieght"], 2, r"lots\[0\] \(L1\) has the unknown key 'wieght'; did you mean 'weight'"),
        (["lots", 0, "due"], None, "lot L1: due must be a number, not null"),
        (["lots", 0, "due"], 1.5, "lot L1: due must be a whole number"),
        (["lots", 0, "due"], 10**30, "lot L1: due is .*past the limit"),
        (["lots", 0, "quantity"], 0, "lot L1: quantity must be at least 1"),
        (["lots", 0, "quantity"], True, "lot L1: quantity must be a number"),
        (["lots", 0, "quantity"], 10**7, "past the limit of 1,000,000"),
        (["lots", 0, "weight"], float("nan"), "lot L1: weight must be a number"),
        (["lots", 0, "weight"], -1, "lot L1: weight must be at least 0"),
        (["lots", 0, "product"], "C", "lot L1: its product C is not in products"),
        (["lots", 1, "machines"], ["M2"], "lot L2: none of its machines is qualified"),
        (["lots", 1, "machines"], ["M3"], "lot L2: there is no machine M3"),
        (["machines"], [], "lot L1: no machine is qualified"),
        (["machines", 0, "process"], [30, None], "lot L2: no machine is qualified for its product B"),
        (["machines", 0, "process"], [0, 20], r"machine M1: process\[0\] must be at least 0.000001"),
        (["machines", 0, "process"], [30], "machine M1: process has 1 entries for 2 products"),
        (["machines", 0, "setup"], [[0, 1], [2]], r"setup\[1\] has 1 entries"),
        (["machines", 0, "setup"], [[0, -1], [2, 0]], r"setup\[0\]\[1\] must be at least 0"),
        (["machines", 0, "setup"], [[0, "1"], [2, 0]], r"setup\[0\]\[1\] must be a number"),
        (["machines", 0, "setup"], [[0, 2**70], [2, 0]], r"setup\[0\]\[1\] is .*past the limit"),
        (["machines", 0, "setup"], [[0, 1], [2, 3]], r"setup\[1\]\[1\] must be 0"),
        (["machines", 0, "down"], [[9, 3]], r"down\[0\] ends at 3, before it starts at 9"),
        (["machines", 0, "down"], [3, 9], r"down\[0\] must be a list"),
        (["machines", 0, "product"], "C", "machine M1: its product C is not in products"),
        (["lots"], [{}] * (limits.LOTS + 1), "20,001 lots are past the limit of 20,000"),
        (["machines"], [{}] * (limits.MACHINES + 1), "1,001 machines are past the limit of 1,000"),
    ],
)
def test_a_wrong_value_is_named_with_its_place(path, where, value, message):
    document = entry = json.loads(path.read_text())
    for key in where[:-1]:
        entry = entry[key]
    entry[where[-1]] = value
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"week.json: .*{message}"):
        read_problem(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b'{"format": 1,\n "lots": [}', "not valid JSON at line 2, column 11"),
        ('{\n"products": ["é"]}'.encode("cp1252"), "line 2 is not Unicode text"),
        (b'{"id": "L1", "due": 1, "due": 2}', "the key 'due' is given twice in 'L1'"),
        (b"[" * 200_000, "nested too deeply"),
        (b"1" * 5000, "too many digits"),
        (b"{}", "the problem lacks 'format'"),
    ],
    ids=range(7),
)
def test_a_file_that_is_no_problem_file(path, content, message):
    path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_problem(path)


def test_a_file_past_the_size_limit_is_refused_unread(path):
    with path.open("r+b") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 256 MB"):
        read_problem(path)


def test_work_that_could_overflow_is_refused(path):
    document = json.loads(path.read_text())
    document["machines"][0]["process"][0], document["lots"][0]["quantity"] = limits.DURATION, limits.QUANTITY
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="time units of work are past the limit"):
        read_problem(path)
