"""Each rule stands once in plain Python and once in compiled code. These tests hold the two equal."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sassched.problem import objective
from sassched.problem.model import job_time
from sassched.problem.timing import Front, next_batch
from sassched.solver.core import cost, timing
from sassched.solver.core.jit import kernel
from sassched.solver.core.packed import pack
from tests.problems import of_every_kind


@kernel
def _second_batch(packed, machine, first, lot, free, jobs):
    """The end, cost and slope of a batch that follows one of the lot `first`."""
    spec, record = packed.machines[machine], packed.lots[lot]
    setup = timing.setup_before(packed, timing.row_after(spec, packed.lots[first]), record.column)
    start, run = (
        timing.batch_start(packed, spec.calendar, lot, free, setup),
        timing.run_time(packed, lot, machine, jobs),
    )
    end = timing.end_time(packed, spec.calendar, timing.batch_end(packed, machine, lot, start, jobs, run))
    return end, cost.lot_cost(record, end), cost.lot_slope(record, end)


@kernel
def _beats(scores):
    return cost.beats(scores[0], scores[1], scores[2], scores[3])


@given(of_every_kind(), st.integers(-20, 200), st.integers(1, 6))
def test_a_batch_ends_and_costs_alike(problem, free, jobs):
    packed = pack(problem)
    for row, machine in enumerate(problem.machines):
        for number, lot in enumerate(problem.lots[1:], start=1):
            if job_time(problem, machine, lot):
                end = next_batch(problem, machine, Front(free, problem.lots[0].product), lot, jobs)[1].end
                plain = end, objective.lot_cost(lot, end), objective.lot_slope(lot, end)
                compiled = _second_batch(packed, row, 0, number, machine._calendar.clock(free), jobs)
                assert compiled == pytest.approx(plain)


@given(st.lists(st.sampled_from([0.0, 1.0, 1 + 1e-13, 1.5, 1e9, 1e9 + 1e-4]), min_size=4, max_size=4))
def test_the_same_schedule_is_the_better(scores):
    assert _beats(np.array(scores)) == objective.Score(*scores[:2]).beats(objective.Score(*scores[2:]))
