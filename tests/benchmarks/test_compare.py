import pytest
import typer

from benchmarks import compare
from benchmarks.cases import cases_in
from benchmarks.records import Record, append_record, grouped, read_records
from benchmarks.summary import duel, quality, references
from sassched._errors import InputError
from sassched.problem import write_problem
from tests.problems import two_saws


def record(case, solver, cost, value, seed=0):
    return Record(case, solver, 1.0, 2, seed, cost, 1.0, 2.0, 100, 150.0, value, None, True)


def test_the_summary_of_runs_worked_out_by_hand(tmp_path):
    records = [
        record("a", "tuned", 999, 100),  # made again below
        *(record("a", "tuned", 100, 100, seed) for seed in (0, 1)),
        record("b", "tuned", 40, 10),
        record("c", "tuned", 0, 0),
        record("a", "paper", 200, 100),
        record("c", "paper", 0, 0),
    ]
    for each in records:
        append_record(tmp_path / "runs.csv", each)
    assert read_records(tmp_path / "runs.csv") == records
    runs = grouped(records)
    tuned, paper = runs.values()
    row = quality(tuned, references(runs))
    assert (row["Of value"], row["Mean gap"]) == ("2.0000", "150.00%")
    assert (row["Zeros found"], row["Optima hit"]) == ("1 of 1", "3 of 4")
    assert duel(tuned, paper) == "1-1-0 (0.500)"


def test_a_folder_is_solved_and_then_plotted_from_the_csv_alone(tmp_path, capsys):
    write_problem(two_saws(), tmp_path / "saws.json")
    (tmp_path / "best_known.csv").write_text("instance,value,proven\nsaws,12,1\n")
    runs, picture = tmp_path / "runs.csv", tmp_path / "plot.png"
    compare.main(tmp_path, solver=["paper", "cp-sat"], seconds=[0.05], threads=[2], csv=runs)
    assert "leaves out saws: the CP-SAT model has no down windows" in capsys.readouterr().err
    compare.main(csv=runs, solve=False, plot=picture)
    (run,) = read_records(runs)
    assert run.solver == "paper" and run.cost >= run.value == 12
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_a_missing_problem_file_is_named(tmp_path):
    (tmp_path / "best_known.csv").write_text("instance,value\ngone,1\n")
    with pytest.raises(InputError, match=r"line 2: there is no .*gone\.json"):
        cases_in(tmp_path)


def test_another_csv_file_is_left_alone(tmp_path, capsys):
    (tmp_path / "other.csv").write_text("a,b\n")
    with pytest.raises(typer.Exit) as stop:
        compare.main(csv=tmp_path / "other.csv")
    assert stop.value.exit_code == 2 and "not a file of runs" in capsys.readouterr().err
    assert (tmp_path / "other.csv").read_text() == "a,b\n"
