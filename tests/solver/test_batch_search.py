"""Annealing by batch moves alone: its cost is the verifier's, with every feature on, and it finds optima."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sassched import Lot, Machine, Problem, solve, verify
from sassched.problem.objective import rank
from sassched.problem.schedule import sequences_of
from sassched.problem.timing import timeline
from sassched.solver.batch.edits import commit
from sassched.solver.batch.pricing import price
from sassched.solver.batch.search import BatchChain, next_move
from sassched.solver.batch.state import batches_of, new_state, slot_at
from sassched.solver.core.jit import kernel, zeros
from sassched.solver.core.packed import BATCH, pack, schedule_of
from sassched.solver.core.random import below, generator
from sassched.solver.initial.dispatch import by_due_date
from tests.problems import of_every_kind, optimum, problems, random_problem, rerun_of

SETUP_WEIGHT = 0.125


@kernel
def priced_move(packed, state, rng, mine, margin):
    """Make one move; return its price, and its prices under limits just above and just below that."""
    machine = below(rng, len(mine))
    if not state.lengths[machine]:
        return 0.0, 0.0, math.inf
    slot = slot_at(state, machine, 1 + below(rng, state.lengths[machine]))
    if not next_move(packed, state, rng, mine, slot, 10.0):
        return 0.0, 0.0, math.inf
    for turn in range(3):
        limit = (math.inf, margin[0] + 1e-6, margin[0] - 1e-6)[turn]
        margin[turn] = price(packed, state, SETUP_WEIGHT, limit)
    commit(packed, state)
    return margin[0], margin[1], margin[2]


def compile_kernels(rules):
    packed = pack(Problem(["A"], [Machine("M", [1])], [Lot("L", "A", 2, 0, unbroken=rules)]))
    priced_move(
        packed, new_state(packed, by_due_date(packed)), generator(1), ~zeros(1, bool), zeros(3, float)
    )


def plain_score(problem, packed, batches, previous=None):
    schedule = schedule_of(problem, batches)
    setups = sum(setup.length for setup, _ in timeline(problem, sequences_of(schedule)))
    return rank(problem, schedule, previous)[0], setups + packed.split_cost * len(schedule.batches)


@given(of_every_kind(), st.sampled_from([0.0, 1.5]))
def test_each_move_costs_what_it_was_priced_at_and_no_bound_cuts_it_short(problem, move_cost):
    previous, packed = rerun_of(
        problem, sequences_of(solve(problem, iterations=50, threads=1).schedule), move_cost
    )
    state, rng = new_state(packed, by_due_date(packed)), generator(1)
    mine = ~zeros(len(problem.machines), bool)
    cost, setup_cost = plain_score(problem, packed, batches_of(state), previous)
    for _ in range(60):
        before = cost + SETUP_WEIGHT * setup_cost
        full, allowed, refused = priced_move(packed, state, rng, mine, zeros(3, float))
        cost, setup_cost = plain_score(problem, packed, batches_of(state), previous)
        assert (
            state.totals[0]["cost"] + state.totals[0]["change_cost"] + packed.setup_price * setup_cost,
            state.totals[0]["setup_cost"],
        ) == pytest.approx((cost, setup_cost), abs=1e-5)
        assert full == allowed == pytest.approx(cost + SETUP_WEIGHT * setup_cost - before, abs=1e-5)
        assert refused >= full


@given(of_every_kind(lots=40, quantity=20))
def test_the_best_kept_is_what_it_claims_to_be(problem):
    packed = pack(problem)
    chain = BatchChain(packed, by_due_date(packed), 1, SETUP_WEIGHT, 5.0)
    start = chain.best_score()
    chain.run(5000, 10.0)
    assert chain.best_score() == pytest.approx(plain_score(problem, packed, chain.best_batches()), abs=1e-5)
    assert chain.best_score()[0] <= start[0] + 1e-6


@given(problems())
def test_a_run_does_not_depend_on_how_it_is_sliced(problem):
    packed = pack(problem)
    whole, sliced = (BatchChain(packed, by_due_date(packed), 1, SETUP_WEIGHT, 5.0) for _ in range(2))
    whole.run(1000, 10.0)
    for moves in (1, 499, 0, 500):
        sliced.run(moves, 10.0)
    assert sliced.batches().tolist() == whole.batches().tolist()
    assert sliced.best_batches().tolist() == whole.best_batches().tolist()


def annealed(problem, start, temperatures, moves):
    """The verifier's cost of the best schedule after that many moves at each temperature."""
    chain = BatchChain(pack(problem), start, 1, 1e-6, 5.0)
    for temperature in temperatures:
        chain.run(moves, temperature)
    return verify(problem, schedule_of(problem, chain.best_batches()))


@pytest.mark.parametrize("seed", range(12))
def test_five_late_lots_reach_the_optimum_found_by_enumeration(seed):
    problem = random_problem(seed, lots=5, machines=2, quantity=1)
    problem = Problem(problem.products, problem.machines, [replace(lot, due=0) for lot in problem.lots])
    start, least = by_due_date(pack(problem)), optimum(problem)
    assert verify(problem, schedule_of(problem, start)) > least + 0.1
    assert annealed(problem, start, (30.0, 10.0, 3.0, 1.0), 3000) == pytest.approx(least)


def test_thirty_lots_piled_on_one_machine_end_up_shortest_first_on_three():
    # Shortest first, dealt in turn, gives like machines the least sum of finishes.
    # A lot then delays itself and every third of the longer ones.
    products = [f"P{time}" for time in range(1, 31)]
    machines = [Machine(f"M{n}", list(range(1, 31))) for n in range(3)]
    problem = Problem(products, machines, [Lot(product, product, 1, 0) for product in products])
    longest_first = np.array([(0, lot, 1) for lot in reversed(range(30))], BATCH)
    least = sum(time * (1 + (30 - time) // 3) for time in range(1, 31))
    assert annealed(problem, longest_first, (10.0, 3.0, 1.0, 0.1), 20_000) == least


def test_a_lot_is_split_over_unlike_machines_so_that_its_parts_end_together():
    machines = [Machine(f"M{time}", [time]) for time in (2, 3, 6)]
    problem = Problem(["A"], machines, [Lot("L", "A", 60, 0)])
    assert annealed(problem, np.array([(2, 0, 60)], BATCH), (3.0, 0.1), 3000) == 30 * 2 == 20 * 3 == 10 * 6


def large_chain():
    packed = pack(random_problem(3, lots=40, machines=4, quantity=6))
    return BatchChain(packed, by_due_date(packed), 1, SETUP_WEIGHT, 5.0)


def test_a_cold_chain_only_descends_and_a_hot_one_climbs_but_keeps_its_best():
    chain = large_chain()
    energies = [chain.energy()]
    for _ in range(2000):
        chain.run(1, 0.0)
        energies.append(chain.energy())
    assert np.diff(energies).max() <= 1e-6
    assert energies[-1] < energies[0]
    best = chain.best_score().cost
    assert chain.run(2000, 100.0) > 0
    assert chain.energy() > energies[-1]
    assert chain.best_score().cost <= best + 1e-6


def test_a_confined_chain_changes_its_own_machines_and_no_other():
    chain = large_chain()
    before = chain.batches()
    chain.confine(np.array([0, 2]))
    chain.run(5000, 100.0)
    after = chain.batches()
    same = [np.array_equal(before[before["machine"] == m], after[after["machine"] == m]) for m in range(4)]
    assert same == [False, True, False, True]
