"""The types that a program must name to use `solve` and `verify` come from `sassched` itself."""

import subprocess
import sys

import pytest

from sassched import InvalidScheduleError, Lot, Machine, Problem, Progress, Schedule, solve, verify

PROBLEM = Problem(["A"], [Machine("M1", [30])], [Lot("L1", "A", 2, due=50), Lot("L2", "A", 1, due=80)])


def test_solve_reports_progress():
    reports = []
    solve(PROBLEM, iterations=500, threads=1, progress=reports.append)
    assert {type(report) for report in reports} == {Progress}
    assert reports[-1].best == 20  # L1 ends at 60 and L2 at 90


def test_verify_raises_invalid_schedule_error():
    with pytest.raises(InvalidScheduleError, match="L1"):
        verify(PROBLEM, Schedule((), 0))


def test_importing_the_package_loads_neither_numpy_nor_numba():
    program = "import sys, sassched; print({'numpy', 'numba'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
