from dataclasses import replace

import pytest
from hypothesis import given, settings

from sassched import Lot, Machine, Problem, solve
from sassched.problem.objective import Previous, departures
from sassched.problem.schedule import sequences_of
from sassched.solver.api import search
from sassched.solver.initial.starts import carried_forward
from sassched.solver.options import checked_options
from tests.problems import problems


def rerun(problem, previous, method="tuned"):
    return search(problem, checked_options(method, None, 5000, 1, 2, None), previous=previous).schedule


def test_departures_count_the_jobs_that_left_and_the_batches_out_of_order():
    before = {"M1": [("a", 3), ("b", 1), ("c", 1)], "M2": [("d", 2)]}
    after = {"M1": [("c", 1), ("a", 1), ("new", 1), ("b", 1)], "M2": [("d", 2), ("a", 2)]}
    assert departures(before, after) == (2, 1)
    assert departures(before, before) == (0, 0)


def test_the_old_plan_is_carried_forward_over_what_has_changed():
    machines = [Machine("M1", [10, 10]), Machine("M2", [10, None])]
    lots = [Lot("a", "A", 3, 0), Lot("b", "B", 2, 0), Lot("new", "A", 1, 5)]
    old = {"M1": [("done", 4), ("a", 2)], "M2": [("b", 1), ("a", 4)], "gone": [("b", 1)]}
    carried = carried_forward(Problem(["A", "B"], machines, lots), Previous(old, 1, 1))
    assert sequences_of(carried) == {"M1": [("a", 2), ("b", 2)], "M2": [("a", 1), ("new", 1)]}


@pytest.mark.parametrize(("move_cost", "moved"), [(9, 2), (11, 0)])
def test_a_job_moves_only_for_more_than_it_costs(move_cost, moved):
    problem = Problem(["A"], [Machine("M1", [10]), Machine("M2", [10])], [Lot("a", "A", 4, 0)])
    previous = Previous({"M1": [("a", 4)]}, move_cost, 0)
    assert departures(previous.sequences, sequences_of(rerun(problem, previous))) == (moved, 0)


@pytest.mark.parametrize(("reorder_cost", "reordered"), [(9, 1), (11, 0)])
def test_batches_change_order_only_for_more_than_it_costs(reorder_cost, reordered):
    problem = Problem(["A"], [Machine("M1", [10])], [Lot("a", "A", 1, 20), Lot("b", "A", 1, 10)])
    previous = Previous({"M1": [("a", 1), ("b", 1)]}, 0, reorder_cost)
    assert departures(previous.sequences, sequences_of(rerun(problem, previous))) == (0, reordered)


@pytest.mark.parametrize("method", ["tuned", "paper"])
@settings(max_examples=30)
@given(problems(lots=20, machines=5, quantity=9))
def test_a_rerun_is_never_worse_than_the_old_plan_and_moves_nothing_for_nothing(method, problem):
    previous = Previous(sequences_of(solve(problem, iterations=5000, threads=1).schedule), 0.5, 2)
    broken = replace(problem, machines=[replace(problem.machines[0], ready=30), *problem.machines[1:]])
    for now in problem, broken:
        old, new = carried_forward(now, previous), rerun(now, previous, method)
        assert new.weighted_tardiness <= old.weighted_tardiness + 1e-6
        if new.weighted_tardiness > old.weighted_tardiness - 1e-6:
            assert departures(previous.sequences, sequences_of(new)) == (0, 0)
