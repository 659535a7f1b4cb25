"""Each order move reaches just the neighbours worked out by hand. small_shop.py explains the notation."""

import math

import pytest

from sassched.solver.core.jit import kernel, zeros
from sassched.solver.core.packed import BATCH
from sassched.solver.core.random import generator
from sassched.solver.order import moves
from sassched.solver.order.pricing import attempt, commit
from sassched.solver.order.search import OrderChain
from sassched.solver.order.state import write_batches
from tests.solver.small_shop import DRAWS, LOTS, parsed, shop_for, written

pytestmark = pytest.mark.xdist_group("order_moves")  # one process compiles the kernel below

MOVES = ("shift_lot", "change_set", "neighbour", "trade")
SETUP_WEIGHT = 0.01


@kernel
def make(packed, state, trial, rng, move, lot, batches):
    """Draw one move of the lot and carry it out. Fills in `batches`, and returns their number."""
    moves._take(state, trial, 0, lot)
    if move == 0:
        edits = moves.shift_lot(state, trial, rng)
    elif move == 1:
        edits = moves.change_set(packed, state, trial, rng)
    elif move == 2:
        edits = moves.neighbour(state, trial, rng)
        trial.edits[0].to, trial.edits[1].to = trial.edits[1].to, trial.edits[0].to  # as `propose` does
    else:
        edits = moves.trade(packed, state, trial, rng)
    if edits == 2:
        moves._sort_edits(trial)
    count = attempt(packed, state, trial, edits, math.inf, SETUP_WEIGHT, 0.0) if edits else 0
    if count:
        commit(packed, state, trial, edits, count)
    return write_batches(state, batches)


def outcomes(move, start, lot):
    """The (order, schedule, cost) that many draws of the move lead to from `start`."""
    packed, first, rng, batches = shop_for(start), parsed(start), generator(0), zeros(8, BATCH)
    chain, reached = OrderChain(packed, 0, SETUP_WEIGHT, 0.0), set()
    state, trial = chain._arrays.state, chain._arrays.trial
    for _ in range(DRAWS):
        chain.start_from(first)
        count = make(packed, state, trial, rng, MOVES.index(move), LOTS.index(lot), batches)
        order = "".join(LOTS[number] for number in state.order)
        reached.add((order, written(batches[:count]), float(state.lots["cost"].sum())))
    return reached


def neighbours(move, start, lot):
    """The other schedules among the outcomes, each with its cost."""
    reached = {(schedule, cost) for _, schedule, cost in outcomes(move, start, lot)}
    assert len(dict(reached)) == len(reached), "one schedule got two costs"
    return {schedule: cost for schedule, cost in reached if schedule != start}


def test_shift_lot_moves_one_lot_to_any_other_place():
    assert neighbours("shift_lot", "A1 B1 C1 |", "A") == {"B1 A1 C1 |": 2 + 3 + 6, "B1 C1 A1 |": 2 + 5 + 6}
    assert neighbours("shift_lot", "A1 B1 C1 |", "C") == {"A1 C1 B1 |": 1 + 4 + 6, "C1 A1 B1 |": 3 + 4 + 6}


def test_shift_lot_past_a_lot_of_another_machine_changes_only_the_order():
    assert outcomes("shift_lot", "A1 C1 | B1", "A") == {
        ("ABC", "A1 C1 | B1", 1 + 4 + 2),
        ("BAC", "A1 C1 | B1", 1 + 4 + 2),
        ("BCA", "C1 A1 | B1", 3 + 4 + 2),
    }


def test_change_set_adds_or_replaces_a_machine():
    assert neighbours("change_set", "A2 B1 |", "A") == {"A1 B1 | A1": 1 + 3, "B1 | A2": 2 + 2}


def test_change_set_drops_either_machine():
    assert neighbours("change_set", "A1 B1 | A1", "A") == {"A2 B1 |": 2 + 4, "B1 | A2": 2 + 2}


def test_change_set_can_only_replace_the_machine_of_a_single_job():
    assert neighbours("change_set", "A1 B1 |", "B") == {"A1 | B1": 1 + 2}


def test_neighbour_swaps_with_the_next_lot_on_the_machine_or_the_next_but_one():
    assert neighbours("neighbour", "A1 B1 C1 D1 |", "A") == {
        "B1 A1 C1 D1 |": 2 + 3 + 6 + 10,
        "C1 B1 A1 D1 |": 3 + 5 + 6 + 10,
    }
    assert neighbours("neighbour", "A1 C1 | B1 D1", "A") == {"C1 A1 | B1 D1": 3 + 4 + 2 + 6}
    assert neighbours("neighbour", "A1 C1 | B1 D1", "C") == {}


def test_trade_swaps_machines_with_one_of_the_two_nearest_lots_there():
    assert neighbours("trade", "A1 | B1 C1 D1", "A") == {  # D is too far
        "B1 | A1 C1 D1": 2 + 1 + 4 + 8,
        "C1 | A1 B1 D1": 3 + 1 + 3 + 7,
    }


def test_trade_takes_a_machine_from_a_split_lot_and_hands_none_back():
    # B keeps the first machine until 4. So A's parts end together, at 5, if the second gets five jobs.
    assert neighbours("trade", "B1 A6 | B1", "A") == {"B2 A1 | A5": 4 + 5}
