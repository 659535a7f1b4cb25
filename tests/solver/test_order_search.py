import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sassched import solve
from sassched.problem import InvalidScheduleError, Lot, Machine, Problem, timed
from sassched.problem.objective import rank
from sassched.problem.schedule import sequences_of
from sassched.solver.core.packed import BATCH, pack, schedule_of
from sassched.solver.initial.dispatch import by_due_date
from sassched.solver.order.search import OrderChain
from tests.problems import of_every_kind, problems, rerun_of


def decoded(problem):
    """The schedule in which the first lot may use every machine that is qualified for it."""
    packed = pack(problem)
    chain = OrderChain(packed, 0, 0.01, 0.0)
    chain.start_from(np.array([(machine, 0, 1) for machine in np.flatnonzero(packed.job_time[0])], BATCH))
    return schedule_of(problem, chain.best_batches())


def test_parts_end_together_and_a_machine_that_cannot_help_gets_nothing():
    machines = [Machine("M1", [10]), Machine("M2", [20], ready=20), Machine("M3", [1], ready=500)]
    schedule = decoded(Problem(["A"], machines, [Lot("L", "A", 14, 0)]))
    assert [(b.machine, b.quantity, b.end) for b in schedule.batches] == [("M1", 10, 100), ("M2", 4, 100)]


@given(problems(lots=1, machines=3, quantity=12))
def test_a_lot_is_shared_as_well_as_it_can_be_whatever_the_calendars(problem):
    lot, finishes = problem.lots[0], []
    for shares in itertools.product(range(lot.quantity + 1), repeat=len(problem.machines)):
        sequences = {
            m.id: [(lot.id, share)] for m, share in zip(problem.machines, shares, strict=True) if share
        }
        try:
            finishes.append(max(batch.end for batch in timed(problem, sequences).batches))
        except InvalidScheduleError:
            continue
    assert max(batch.end for batch in decoded(problem).batches) == min(finishes)


def started(problem, move_cost=0.0):
    """A chain, its packed problem, and the previous plan from which departing costs `move_cost` a job."""
    old = solve(problem, iterations=50, threads=1).schedule
    previous, packed = rerun_of(problem, sequences_of(old), move_cost)
    chain = OrderChain(packed, 1, 0.01, 5.0)
    chain.start_from(by_due_date(packed))
    return chain, packed, previous


@given(of_every_kind(lots=30, machines=6, quantity=40), st.sampled_from([0.0, 1.5]))
def test_the_decoded_cost_is_the_verifiers(problem, move_cost):
    chain, _, previous = started(problem, move_cost)
    chain.run(2000, 20.0)
    schedule = schedule_of(problem, chain.best_batches())
    assert chain.best_score().cost == pytest.approx(rank(problem, schedule, previous)[0])


@given(of_every_kind(lots=30, machines=6, quantity=40), st.sampled_from([0.0, 1.5]))
def test_decoding_only_what_a_move_changes_equals_decoding_every_lot(problem, move_cost):
    chain, packed, _ = started(problem, move_cost)
    afresh = OrderChain(packed, 2, 0.01, 5.0)
    for temperature in (1000.0, 100.0, 10.0, 1.0) * 5:
        chain.run(100, temperature)
        afresh.follow(chain)
        assert afresh.energy() == pytest.approx(chain.energy())


@given(problems(lots=30, machines=6, quantity=40))
def test_how_the_moves_are_sliced_changes_nothing(problem):
    whole, sliced = started(problem)[0], started(problem)[0]
    assert whole.run(1000, 20.0) == sum(sliced.run(moves, 20.0) for moves in (1, 0, 299, 700))
    assert whole.energy() == sliced.energy()
    assert whole.best_batches().tolist() == sliced.best_batches().tolist()
