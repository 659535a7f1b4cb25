"""Each move of the list search, on a list of four batches."""

import numba
import numpy as np
import pytest

from sassched import Lot, Machine, Problem
from sassched.solver.core.groups import one_group
from sassched.solver.coupled import moves
from sassched.solver.coupled.lists import as_entries
from sassched.solver.coupled.packed import NONE, pack_coupled

# Machine, lot and jobs. Lots 0 and 1 are of one product, and lot 2 can run only on machine 0.
LIST = [(0, 0, 4), (1, 0, 2), (0, 1, 3), (0, 2, 1)]
PROBLEM = Problem(
    ["A", "B"],
    [Machine("M0", [10, 10]), Machine("M1", [20, None])],
    [Lot("L0", "A", 6, 0), Lot("L1", "A", 3, 0), Lot("L2", "B", 1, 0)],
)


@pytest.fixture(autouse=True)
def _in_plain_python(monkeypatch):
    """The moves' Python source, which needs no compiling."""
    for name, step in vars(moves).items():
        if numba.extending.is_jitted(step):
            monkeypatch.setattr(moves, name, step.py_func)


@pytest.fixture
def packed():
    packed = pack_coupled(PROBLEM, one_group(PROBLEM)[0])[0]
    rules = packed.rules._replace(lots=packed.rules.lots.view(np.recarray))
    return packed._replace(
        lots=packed.lots.view(np.recarray), machines=packed.machines.view(np.recarray), rules=rules
    )


@pytest.fixture
def trial():
    return as_entries([*LIST, (0, 0, 0)]).view(np.recarray)


def listed(trial, count=4):
    return trial[["machine", "lot", "jobs"]][:count].tolist()


@pytest.mark.parametrize(
    ("company", "order"),
    [
        (moves.ALONE, [1, 2, 3, 0]),
        (moves.SAME_LOT, [2, 3, 0, 1]),
        (moves.SAME_PRODUCT, [1, 3, 0, 2]),
        (moves.SAME_MACHINE, [1, 0, 2, 3]),
    ],
)
def test_a_shifted_batch_takes_its_company_along(packed, trial, company, order):
    assert moves.shift(packed, trial, 0, 3, company) == (0, 4, 0, False, NONE)
    assert listed(trial) == [LIST[number] for number in order]


@pytest.mark.parametrize(
    ("with_machines", "middle"), [(False, [(0, 1, 3), (1, 0, 2)]), (True, [(1, 1, 3), (0, 0, 2)])]
)
def test_a_swap(packed, trial, with_machines, middle):
    assert moves.swap(packed, trial, 1, 2, with_machines) == (1, 3, 0, with_machines, NONE)
    assert listed(trial)[1:3] == middle


def test_machines_are_exchanged_only_where_both_lots_may_run(packed, trial):
    assert not moves.exchange_machines(packed, trial, 1, 3).stop
    assert not moves.swap(packed, trial, 1, 3, True).stop
    assert moves.exchange_machines(packed, trial, 1, 2).reassigns
    assert listed(trial) == [(0, 0, 4), (0, 0, 2), (1, 1, 3), (0, 2, 1)]


def test_a_batch_goes_to_another_machine_and_place(packed, trial):
    assert moves.reassign(packed, trial, 2, 1, 0) == (0, 3, 0, True, NONE)
    assert listed(trial) == [(1, 1, 3), (0, 0, 4), (1, 0, 2), (0, 2, 1)]


def test_a_split_needs_room_and_a_merge_undoes_it(trial):
    assert not moves.split(trial[:4], 4, 2, 1, 0, 1, False).stop
    assert moves.split(trial, 4, 2, 1, 0, 1, True) == (0, 3, 1, True, 1)
    assert listed(trial, 5) == [(1, 1, 1), (0, 0, 4), (1, 0, 2), (0, 1, 2), (0, 2, 1)]
    assert moves.merge(trial, 5, 0, 3, False) == (0, 4, -1, True, NONE)
    assert listed(trial) == LIST


def test_jobs_pass_between_batches_until_they_end_together(packed, trial):
    moves.transfer(trial, 0, 1, 3)
    assert listed(trial, 2) == [(0, 0, 1), (1, 0, 5)]
    trial.end[:2] = trial.clock[:2] = 10, 100
    moves.even_out(packed, trial[:2], 0)
    assert listed(trial) == LIST


@pytest.mark.parametrize(("draw", "timed"), [(0.02, True), (0.05, False)])
def test_a_move_to_a_much_slower_machine_is_seldom_timed(packed, trial, monkeypatch, draw, timed):
    monkeypatch.setattr(moves, "uniform", lambda _: draw)
    old = trial.copy()
    slower = moves.reassign(packed, trial, 0, 1, 0)  # adds 40 to a lot of 60
    assert moves.worth_timing(packed, old, trial, slower, None) == timed
    assert moves.worth_timing(packed, trial, old, slower, None)
