import itertools

import numpy as np
import pytest
from hypothesis import given

from sassched.problem import InvalidScheduleError, Lot, Machine, Problem, timed
from sassched.solver.dispatch import by_due_date
from sassched.solver.order_search import OrderChain
from sassched.solver.packed import BATCH, pack, schedule_of
from tests.problems import problems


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


@given(problems(lots=30, machines=6, quantity=40))
def test_the_decoded_cost_is_the_verifiers(problem):
    packed = pack(problem)
    chain = OrderChain(packed, 1, 0.01, 5.0)
    chain.start_from(by_due_date(packed))
    chain.run(2000, 20.0)
    assert chain.best_score().cost == pytest.approx(
        schedule_of(problem, chain.best_batches()).weighted_tardiness
    )
