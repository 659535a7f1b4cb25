import subprocess
import sys

import numpy as np
import pytest

from sassched import InputError, read_problem
from sassched.problem.generate import paper_week


def test_a_week_follows_the_recipe():
    week = paper_week(lots=200, lot_size=7, machines=4, tau=0.4, rho=0.8, seed=3)
    process = np.array([machine.process for machine in week.machines])
    setup = np.array([machine.setup for machine in week.machines])
    changes = setup[:, ~np.eye(200, dtype=bool)]
    assert (process.min(), process.max(), changes.min(), changes.max()) == (30, 60, 10, 90)
    makespan = (7 * process.min(axis=0) + np.where(setup, setup, 99).min(axis=(0, 1))).sum() / 4
    due = np.array([lot.due for lot in week.lots]) / makespan
    assert (due.min(), due.max()) == pytest.approx((0.2, 1.0), abs=0.02)
    assert {lot.quantity for lot in week.lots} == {7}


def test_the_command_writes_the_week_of_its_seed(tmp_path):
    options = (
        "--lots 6 --lot-size 3 --machines 2 --tau 0.5 --rho 0.2 --seed 9 --products 4 --output week.json"
    )
    subprocess.run([sys.executable, "-m", "sassched", "generate", *options.split()], cwd=tmp_path, check=True)
    week = read_problem(tmp_path / "week.json")
    assert week.lots == paper_week(6, 3, 2, 0.5, 0.2, 9, 4).lots != paper_week(6, 3, 2, 0.5, 0.2, 8, 4).lots
    assert len(week.products) == 4


@pytest.mark.parametrize(
    ("option", "message"),
    [({"lots": 0}, "lots must be at least 1"), ({"tau": 2}, "tau is 2"), ({"lots": 20_000}, "setup cells")],
)
def test_impossible_weeks_are_refused_before_they_are_drawn(option, message):
    with pytest.raises(InputError, match=message):
        paper_week(**option)
