import json
import signal
import subprocess
import sys

import pytest

from sassched.problem import read_problem, read_schedule, verify, write_problem
from tests.problems import random_problem, two_saws

SOLVE = [sys.executable, "-m", "sassched", "solve"]


def solve(folder, *arguments):
    return subprocess.run([*SOLVE, *arguments], cwd=folder, capture_output=True, text=True)


def test_a_problem_file_becomes_a_verified_result_file(tmp_path):
    write_problem(two_saws(), tmp_path / "week.json")
    done = solve(tmp_path, "week.json", "--iterations", "5000", "--seed", "4", "--output", "plan.json")
    assert done.returncode == 0
    assert "Weighted tardiness 12; 2 of 2 lots late" in done.stdout
    assert verify(two_saws(), read_schedule(tmp_path / "plan.json")) == 12
    assert json.loads((tmp_path / "plan.json").read_text())["search"]["seed"] == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["gone.json", "--output", "plan.json"], "cannot read gone.json: No such file"),
        (["plan.json", "--output", "other.json"], "plan.json: not valid JSON at line 1"),
        (["week.json", "--output", "no/plan.json"], "does not exist"),
        (["week.json", "--output", "week.json"], "is the problem file itself"),
        (["week.json", "--output", "plan.json", "--seconds", "-1"], "seconds must be at least 0"),
    ],
)
def test_bad_input_exits_2_and_keeps_the_last_result(tmp_path, arguments, message):
    write_problem(two_saws(), tmp_path / "week.json")
    (tmp_path / "plan.json").write_text("the last plan")
    done = solve(tmp_path, *arguments)
    assert done.returncode == 2
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert (tmp_path / "plan.json").read_text() == "the last plan"


def test_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    write_problem(random_problem(1, lots=40, machines=5, quantity=9), tmp_path / "week.json")
    command = [*SOLVE, "week.json", "--seconds", "3600", "--threads", "1", "--output", "plan.json"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("best" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            assert "best plan so far" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 0
    assert verify(read_problem(tmp_path / "week.json"), read_schedule(tmp_path / "plan.json")) > 0
