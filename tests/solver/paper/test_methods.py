import itertools
import math

import pytest

from sassched import InputError, Lot, Machine, PaperParameters, Problem, solve
from sassched.problem import timed
from sassched.problem.generate import paper_week
from sassched.problem.schedule import sequences_of
from sassched.solver.paper.annealing import TRIAL_STEPS, TRIALS

WEEK = paper_week(lots=10, lot_size=5, machines=3, tau=0.6, seed=1)  # 50 jobs


def epochs(method="paper", **parameters):
    """The steps made at each temperature."""
    rounds = solve(WEEK, method=method, paper=PaperParameters(**parameters)).record["rounds"]
    assert rounds[:TRIALS] == [[TRIAL_STEPS]] * TRIALS
    return [steps for (steps,) in rounds[TRIALS:]]


def test_an_epoch_is_a_multiple_of_the_jobs_and_three_times_that_for_job_moves():
    assert set(epochs(patience=10**6)) == {55}
    assert set(epochs(patience=10**6, epoch=2)) == {100}
    assert set(epochs("job-sa", patience=10**6)) == {165}


def test_cooling_is_geometric_down_to_the_final_temperature():
    slow, fast = (len(epochs(patience=10**6, cooling=cooling)) for cooling in (0.95, 0.95**4))
    assert fast == math.ceil(slow / 4)
    assert len(epochs(patience=10**6, final_temperature=10)) == pytest.approx(
        slow + math.log(100, 0.95), abs=3
    )


def test_a_higher_acceptance_starts_hotter():
    assert len(epochs(patience=10**6, acceptance=0.9)) > len(epochs(patience=10**6, acceptance=0.5))


def test_it_ends_when_patience_runs_out():
    assert sum(epochs(patience=1)) < sum(epochs(patience=14)) < sum(epochs(patience=10**6))


@pytest.mark.parametrize("method", ["paper", "job-sa", "descent"])
def test_a_limit_cuts_a_method_short_and_the_seed_fixes_its_plan(method):
    whole, again, short = (solve(WEEK, method=method, iterations=limit) for limit in (None, None, 100))
    assert whole.schedule == again.schedule
    assert short.iterations < whole.iterations


def test_descent_ends_where_no_job_insert_helps():
    schedule = solve(WEEK, method="descent").schedule
    for batch, machine in itertools.product(schedule.batches, WEEK.machines):
        others = sequences_of(schedule).get(machine.id, [])
        held = [n for n, (lot, _) in enumerate(others) if lot == batch.lot]
        for place in held or range(len(others) + 1):
            plan = sequences_of(schedule) | {machine.id: [*others[:place], (batch.lot, 1), *others[place:]]}
            if machine.id != batch.machine:
                left = [(lot, jobs - (lot == batch.lot)) for lot, jobs in plan[batch.machine]]
                plan[batch.machine] = [(lot, jobs) for lot, jobs in left if jobs]
                assert timed(WEEK, plan).weighted_tardiness >= schedule.weighted_tardiness


def test_wrong_parameters_and_too_many_jobs_are_refused(monkeypatch):
    with pytest.raises(InputError, match="cooling must be between 0 and 1, not 1"):
        PaperParameters(cooling=1)
    with pytest.raises(InputError, match="final temperature must be more than 0"):
        PaperParameters(final_temperature=0)
    huge = Problem(["A"], [Machine("M", [1])], [Lot(name, "A", 600_000, 0) for name in "XY"])
    monkeypatch.setattr("sassched.solver.methods.warm_up", lambda *_: pytest.fail("it compiled first"))
    with pytest.raises(InputError, match="past the limit"):
        solve(huge, method="descent")
    with pytest.raises(InputError, match="1,200,000 jobs for one of the paper's methods are past the limit"):
        solve(huge, method="paper")
