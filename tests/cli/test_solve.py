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


def test_a_problem_file_has_tools_a_setter_and_a_firm_start(tmp_path):
    lot = {"product": "A", "quantity": 1, "due": 0}
    problem = {
        "format": 1,
        "products": ["A"],
        "tools": {"mould": 1},
        "setup_crew": 1,
        "machines": [{"id": f"M{n}", "process": [60], "first_setup": [40]} for n in (1, 2, 3)],
        "lots": [
            {"id": "L1", **lot, "machines": ["M1"], "tool": "mould", "weight": 2},
            {"id": "L2", **lot, "machines": ["M2"], "tool": "mould"},
            {"id": "trial", **lot, "machines": ["M3"], "start": 90},
        ],
    }
    (tmp_path / "week.json").write_text(json.dumps(problem))
    assert solve(tmp_path, "week.json", "--iterations", "2000", "--output", "plan.json").returncode == 0
    batches = json.loads((tmp_path / "plan.json").read_text())["batches"]
    assert [(it["setup_start"], it["start"]) for it in batches] == [(0, 40), (100, 140), (40, 90)]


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
