"""Schedules are written as text: machines apart by `|`, and each batch as its lot and its jobs."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings

from sassched.problem import Lot, Machine, Problem
from sassched.solver.batch.edits import commit, draft
from sassched.solver.batch.state import batches_of, new_state, slot_at
from sassched.solver.core.jit import kernel
from sassched.solver.core.packed import BATCH, pack, schedule_of
from sassched.solver.core.random import generator
from sassched.solver.paper import moves, selection
from sassched.solver.paper.start import dealt_by_due_date
from tests.problems import problems

pytestmark = pytest.mark.xdist_group("moves")  # one process compiles the kernels below

LOTS = "ABCD"
START = "A3 B2 C1 | D2 A2 | C4"
NAMES = (
    "lot_interchange lot_insert lot_merge lot_split job_interchange job_insert plain_interchange plain_insert"
)


def shop(due=(0, 0, 0, 0)):
    machines = [Machine("1", [1, 1, 1, 1]), Machine("2", [1, 1, 1, 1]), Machine("3", [1, 1, 1, None])]
    return Problem(list(LOTS), machines, list(map(Lot, LOTS, LOTS, (5, 2, 5, 2), due)))


def parsed(text):
    rows = [(m, LOTS.index(b[0]), int(b[1:])) for m, line in enumerate(text.split("|")) for b in line.split()]
    return np.array(rows, BATCH)


def written(batches):
    lines = (
        [f"{LOTS[lot]}{jobs}" for machine, lot, jobs in batches.tolist() if machine == m] for m in range(3)
    )
    return " | ".join(map(" ".join, lines)).strip()


@kernel
def make(packed, state, rng, move, source, target, first, second):
    """Make a given move or, with no source, a drawn one."""
    batch, other = slot_at(state, source[0], source[1]), slot_at(state, target[0], target[1])
    if not source[1]:
        found = selection.draw(packed, state, rng, move)
    elif move == 0:
        found = moves.lot_interchange(state, batch, other)
    elif move == 1:
        found = moves.lot_insert(state, batch, other)
    elif move == 2:
        found = moves.lot_merge(state, batch, other)
    elif move == 3:
        found = moves.lot_split(state, batch, first, target[0], target[1])
    elif move == 4:
        found = moves.job_interchange(state, batch, first, other, second)
    elif move == 5:
        found = moves.job_insert(state, batch, target[0], target[1])
    elif move == 6:
        found = moves.plain_interchange(state, batch, first, other, second)
    else:
        found = moves.plain_insert(state, batch, other, second)
    if not (found and draft(packed, state)):
        return False
    commit(packed, state)
    return True


@kernel
def critical(state, rng):
    batch = selection.critical_batch(state, rng)
    return batch.machine, batch.position


def compile_kernels():
    packed = pack(shop())
    state = new_state(packed, parsed(START))
    critical(state, generator(0))
    make(packed, state, generator(0), 0, (0, 0), (0, 0), 0, 0)


@pytest.mark.parametrize(
    ("move", "source", "target", "numbers", "outcome"),
    [  # (machine from 0, position from 1)
        ("lot_interchange", (0, 2), (1, 1), (0, 0), "A3 D2 C1 | B2 A2 | C4"),
        ("lot_interchange", (0, 1), (0, 3), (0, 0), "C1 B2 A3 | D2 A2 | C4"),
        ("lot_interchange", (0, 1), (1, 1), (0, 0), "D2 B2 C1 | A5 | C4"),  # A joins its lot
        ("lot_interchange", (0, 1), (2, 1), (0, 0), "B2 C5 | D2 A2 | A3"),  # C joins its lot, behind B
        ("lot_interchange", (1, 1), (2, 1), (0, 0), None),  # the third machine cannot make D
        ("lot_insert", (0, 2), (1, 1), (0, 0), "A3 C1 | D2 B2 A2 | C4"),
        ("lot_insert", (0, 1), (0, 2), (0, 0), "B2 A3 C1 | D2 A2 | C4"),
        ("lot_insert", (1, 2), (0, 3), (0, 0), "A5 B2 C1 | D2 | C4"),  # joins, and is not put behind C
        ("lot_insert", (0, 2), (0, 1), (0, 0), None),  # it is there already
        ("lot_merge", (2, 1), (0, 3), (0, 0), "A3 B2 C5 | D2 A2 |"),
        ("lot_merge", (2, 1), (0, 2), (0, 0), None),
        ("lot_split", (2, 1), (1, 2), (3, 0), "A3 B2 C1 | D2 C3 A2 | C1"),
        ("lot_split", (2, 1), (0, 1), (3, 0), None),  # that machine has the lot
        ("lot_split", (2, 1), (1, 2), (4, 0), None),  # nothing would be left
        ("job_interchange", (0, 2), (1, 1), (0, 1), "A3 D1 B1 C1 | D1 B1 A2 | C4"),
        ("job_interchange", (0, 2), (1, 1), (1, 0), "A3 B1 D1 C1 | B1 D1 A2 | C4"),
        ("job_interchange", (0, 2), (2, 1), (0, 1), "A3 B1 C2 | D2 A2 | C3 B1"),  # C joins its lot
        ("job_insert", (0, 2), (1, 3), (0, 0), "A3 B1 C1 | D2 A2 B1 | C4"),
        ("job_insert", (0, 3), (2, 2), (0, 0), "A3 B2 | D2 A2 | C5"),
        ("job_insert", (1, 2), (0, 4), (0, 0), "A4 B2 C1 | D2 A1 | C4"),  # joins its lot
        ("plain_interchange", (0, 1), (2, 1), (1, 2), "A1 C1 A1 B2 C1 | D2 A2 | C2 A1 C1"),
        ("plain_interchange", (0, 1), (0, 2), (0, 1), "B1 A2 B1 A1 C1 | D2 A2 | C4"),
        ("plain_insert", (1, 2), (0, 2), (0, 0), "A3 B1 A1 B1 C1 | D2 A1 | C4"),  # joins nothing
        ("plain_insert", (0, 3), (0, 0), (0, 0), "C1 A3 B2 | D2 A2 | C4"),
    ],
)
def test_each_move_on_a_small_schedule(move, source, target, numbers, outcome):
    packed = pack(shop())
    state = new_state(packed, parsed(START))
    made = make(packed, state, generator(0), NAMES.split().index(move), source, target, *numbers)
    assert (made, written(batches_of(state))) == (outcome is not None, outcome or START)


def test_the_start_plan_deals_jobs_by_due_date_and_passes_over_the_unqualified():
    # B to 1, 2; D passes over 3 to 1, 2; C to 3, 1, 2, 3, 1; A to 2, 3, 1, 2, 3.
    start = dealt_by_due_date(pack(shop(due=(9, 1, 5, 2))))
    assert written(start) == "B1 D1 C2 A1 | B1 D1 C1 A2 | C2 A2"


def test_the_critical_batch_is_the_last_of_a_lot_drawn_by_its_tardiness():
    # A ends at 4 on the second machine, 1 late. C ends at 6 on the first, 3 late.
    state, rng = new_state(pack(shop(due=(3, 9, 3, 9))), parsed(START)), generator(0)
    drawn = Counter(critical(state, rng) for _ in range(4000))
    assert drawn == {(1, 2): pytest.approx(1000, abs=100), (0, 3): pytest.approx(3000, abs=100)}


@pytest.mark.parametrize("kinds", [range(6), range(6, 8)], ids=["six", "plain"])
@settings(max_examples=60)
@given(problems())
def test_no_move_loses_a_job_or_breaks_a_qualification(kinds, problem):
    packed = pack(problem)
    state, rng = new_state(packed, dealt_by_due_date(packed), 80), generator(1)
    for move in list(kinds) * 10:
        make(packed, state, rng, move, (0, 0), (0, 0), 0, 0)
        schedule = schedule_of(problem, batches_of(state))  # raises unless every job is there and allowed
        assert state.totals[0]["cost"] == pytest.approx(schedule.weighted_tardiness, abs=1e-6)
        if move < 6:
            assert len({(batch.machine, batch.lot) for batch in schedule.batches}) == len(schedule.batches)
