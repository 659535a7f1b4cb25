"""Each batch move reaches just the neighbours worked out by hand. small_shop.py explains the notation."""

import numpy as np
import pytest

from sassched.solver.batch import moves
from sassched.solver.batch.edits import commit, draft
from sassched.solver.batch.state import batches_of, load, new_state, slot_at
from sassched.solver.core.jit import kernel
from sassched.solver.core.random import generator
from tests.solver.small_shop import DRAWS, parsed, shop_for, written

pytestmark = pytest.mark.xdist_group("batch_moves")  # one process compiles the kernel below

MOVES = ("shift", "relink", "swap", "interrupt", "relocate", "exchange", "split", "rebalance")


@kernel
def make(packed, state, rng, mine, move, position, spare):
    """Draw one move of the batch at `position` on the first machine, and carry it out."""
    slot, target = slot_at(state, np.int64(0), position), np.int64(1)
    if move == 0:
        found = moves.shift(packed, state, rng, slot, spare)
    elif move == 1:
        found = moves.relink(packed, state, rng, slot, spare)
    elif move == 2:
        found = moves.swap(packed, state, rng, slot, spare)
    elif move == 3:
        found = moves.interrupt(state, rng, slot)
    elif move == 4:
        found = moves.relocate(packed, state, rng, slot, target, spare)
    elif move == 5:
        found = moves.exchange(packed, state, rng, slot, target, spare)
    elif move == 6:
        found = moves.split(packed, state, rng, slot, target)
    else:
        found = moves.rebalance(state, rng, mine, slot)
    if found and draft(packed, state):
        commit(packed, state)


def neighbours(move, start, position, *, setups=None, spare=0.0, mine=(True, True)):
    """The other schedules that many draws of the move lead to from `start`, each with its cost."""
    packed, batches, rng = shop_for(start, setups), parsed(start), generator(0)
    state, reached = new_state(packed, batches), set()
    for _ in range(DRAWS):
        load(packed, state, batches)
        make(packed, state, rng, np.array(mine), MOVES.index(move), position, spare)
        reached.add((written(batches_of(state)), float(state.totals[0]["cost"])))
    assert len(dict(reached)) == len(reached), "one schedule got two costs"
    return {schedule: cost for schedule, cost in reached if schedule != start}


def test_shift_moves_a_block_that_begins_with_the_batch_either_way():
    assert neighbours("shift", "A1 B1 C1 |", 1) == {
        "B1 A1 C1 |": 2 + 3 + 6,
        "B1 C1 A1 |": 2 + 5 + 6,
        "C1 A1 B1 |": 3 + 4 + 6,  # A and B together
    }
    assert neighbours("shift", "A1 B1 C1 |", 3) == {"A1 C1 B1 |": 1 + 4 + 6, "C1 A1 B1 |": 3 + 4 + 6}


def test_relink_brings_a_later_block_in_front_of_the_batch():
    assert neighbours("relink", "A1 B1 C1 D1 |", 2) == {
        "A1 C1 B1 D1 |": 1 + 4 + 6 + 10,
        "A1 C1 D1 B1 |": 1 + 4 + 8 + 10,
        "A1 D1 B1 C1 |": 1 + 5 + 7 + 10,
    }


def test_relink_sends_the_block_in_front_of_the_batch_further_forward():
    assert neighbours("relink", "A1 B1 C1 D1 |", 4) == {
        "A1 C1 B1 D1 |": 1 + 4 + 6 + 10,
        "C1 A1 B1 D1 |": 3 + 4 + 6 + 10,
        "B1 C1 A1 D1 |": 2 + 5 + 6 + 10,
    }


def test_swap_exchanges_two_blocks_that_have_a_batch_between_them():
    assert neighbours("swap", "A1 B1 C1 D1 |", 1) == {
        "C1 B1 A1 D1 |": 3 + 5 + 6 + 10,
        "D1 B1 C1 A1 |": 4 + 6 + 9 + 10,
        "C1 D1 B1 A1 |": 3 + 7 + 9 + 10,  # A for C and D
        "D1 C1 A1 B1 |": 4 + 7 + 8 + 10,  # A and B for D
    }
    assert neighbours("swap", "A1 B1 C1 D1 |", 3) == {}


def test_interrupt_runs_some_of_the_jobs_but_never_all_elsewhere_on_the_machine():
    assert neighbours("interrupt", "A3 B1 |", 1) == {"A2 B1 A1 |": 4 + 5, "A1 B1 A2 |": 3 + 5}
    assert neighbours("interrupt", "A1 B2 |", 2) == {"B1 A1 B1 |": 3 + 5}
    assert neighbours("interrupt", "A1 B2 |", 1) == {}


def test_relocate_puts_a_block_anywhere_on_the_other_machine():
    assert neighbours("relocate", "A1 B1 | C1", 1) == {
        "B1 | A1 C1": 2 + 1 + 4,
        "B1 | C1 A1": 2 + 3 + 4,
        "| A1 B1 C1": 1 + 3 + 6,
        "| C1 A1 B1": 3 + 4 + 6,
    }


def test_exchange_swaps_blocks_between_machines_and_single_batches_may_land_off_their_places():
    assert neighbours("exchange", "A1 | B1 C1", 1) == {
        "B1 | A1 C1": 2 + 1 + 4,
        "C1 | B1 A1": 3 + 2 + 3,
        "B1 C1 | A1": 2 + 5 + 1,
        "B1 | C1 A1": 2 + 3 + 4,  # off B's place
        "C1 | A1 B1": 3 + 1 + 3,  # off C's place
    }
    assert neighbours("exchange", "A1 B1 | C1", 1) == {
        "C1 B1 | A1": 3 + 5 + 1,
        "C1 | A1 B1": 3 + 1 + 3,
        "B1 C1 | A1": 2 + 5 + 1,  # off A's place
    }


def test_split_gives_jobs_away_and_may_take_as_much_work_back():
    assert neighbours("split", "B2 | A3", 1) == {  # A's finish + B's
        "B1 | B1 A3": 5 + 2,
        "B1 | A3 B1": 3 + 5,
        "| B2 A3": 7 + 4,
        "| A3 B2": 3 + 7,
        # One job of B is as much work as two of A. Those come back, or one more.
        "A2 B1 | B1 A1": 3 + 4,
        "B1 A2 | B1 A1": 4 + 2,
        "A3 B1 | B1": 3 + 5,
        "B1 A3 | B1": 5 + 2,
        "A3 | B2": 3 + 4,  # for two jobs of B, all that A has
    }


def test_rebalance_passes_jobs_to_the_lots_other_batch_and_a_second_lot_may_pass_some_back():
    assert neighbours("rebalance", "A2 B1 | A1 B2", 1) == {  # A's finish + B's
        "A1 B1 | A2 B2": 2 + 6,
        "B1 | A3 B2": 3 + 7,
        "A1 B2 | A2 B1": 2 + 5,
        "B2 | A3 B1": 3 + 5,
        "B3 | A3": 3 + 6,
    }


def test_rebalance_leaves_another_threads_machine_alone():
    assert neighbours("rebalance", "A2 B1 | A1 B2", 1, mine=(True, False)) == {}


@pytest.mark.parametrize(
    ("move", "start", "position", "pair", "with_the_setup"),
    [
        ("shift", "A1 B1 C1 |", 1, "BA", {"B1 A1 C1 |": 2 + 8 + 11}),
        ("relink", "A1 B1 C1 D1 |", 2, "AD", {"A1 D1 B1 C1 |": 1 + 10 + 12 + 15}),  # at the first cut
        ("relink", "A1 B1 C1 D1 |", 2, "CB", {"A1 C1 B1 D1 |": 1 + 4 + 11 + 15}),  # at the last
        ("swap", "A1 B1 C1 D1 |", 1, "AD", {"C1 B1 A1 D1 |": 3 + 5 + 6 + 15}),
        ("relocate", "A1 B1 | C1", 1, "BC", {"| A1 B1 C1": 1 + 3 + 11}),
        ("exchange", "A1 | B1 C1", 1, "AC", {"B1 | A1 C1": 2 + 1 + 9}),
        ("exchange", "A1 | B1 C1", 1, "CA", {"B1 | C1 A1": 2 + 3 + 9}),
    ],
)
def test_a_move_of_whole_batches_adds_no_more_setup_time_than_is_spare(
    move, start, position, pair, with_the_setup
):
    refused, allowed = (neighbours(move, start, position, setups={pair: 5}, spare=s) for s in (4.0, 5.0))
    assert refused
    assert refused.keys().isdisjoint(with_the_setup)
    assert allowed == refused | with_the_setup
