import threading

import pytest
from hypothesis import given, settings

import sassched
from sassched import InputError, Lot, Machine, Problem, solve, verify
from sassched.problem.schedule import sequences_of
from sassched.solver.batch import search as batch_search
from sassched.solver.batch import state
from sassched.solver.initial import dispatch
from sassched.solver.initial.dispatch import earliest_due_date
from sassched.solver.methods import METHODS, warm_up
from sassched.solver.order import search as order_search
from tests.problems import TWO_SAWS_BEST, optimum, problems, random_problem, two_saws


def test_the_hand_worked_optimum():
    assert sequences_of(solve(two_saws(), iterations=5000).schedule) == TWO_SAWS_BEST


@settings(max_examples=150)
@given(problems(lots=3, machines=3, quantity=2))
def test_tiny_problems_reach_the_optimum_found_by_enumeration(problem):
    found = solve(problem, iterations=20_000, threads=1).schedule
    assert found.weighted_tardiness == pytest.approx(optimum(problem))


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=40)
@given(problems(lots=30, machines=6, quantity=20))
def test_a_result_is_valid_no_worse_than_its_start_and_as_good_as_progress_said(method, problem):
    seen = []
    schedule = solve(problem, method=method, iterations=3000, threads=2, progress=seen.append).schedule
    assert verify(problem, schedule) <= seen[0].best + 1e-6
    assert seen[-1].best == pytest.approx(schedule.weighted_tardiness, abs=1e-6)
    assert [at.fraction for at in seen] == sorted(at.fraction for at in seen)


def test_a_week_with_no_late_lot_gets_the_fewest_setups_and_no_split():
    setup = [[0, 9, 9], [9, 0, 9], [9, 9, 0]]
    machines = [Machine(f"M{n}", [2, 2, 2], setup=setup, product=held) for n, held in enumerate("AB")]
    lots = [Lot(f"L{n}", "ABC"[n % 3], 5, 1000 + n) for n in range(12)]
    schedule = solve(Problem(["A", "B", "C"], machines, lots), iterations=50_000).schedule
    assert schedule.weighted_tardiness == 0
    assert len(schedule.batches) == 12
    busy = sum(max(b.end for b in schedule.batches if b.machine == m.id) for m in machines)
    assert busy == 12 * 5 * 2 + 9


def test_a_lot_is_interrupted_to_fill_the_wait_for_a_rush_lot():
    lots = [Lot("long", "A", 10, 110), Lot("rush", "A", 1, 50, release=40)]
    schedule = solve(Problem(["A"], [Machine("M", [10])], lots), iterations=5000).schedule
    assert sequences_of(schedule) == {"M": [("long", 4), ("rush", 1), ("long", 6)]}


@pytest.mark.parametrize("method", METHODS)
def test_no_lots_give_an_empty_schedule(method):
    for machines in [], [Machine("M", [])]:
        assert solve(Problem([], machines, []), method=method, seconds=60).schedule == sassched.Schedule(
            (), 0
        )


@pytest.mark.parametrize("threads", [1, 3])
def test_the_same_seed_threads_and_iterations_give_the_same_plan(threads):
    problem = random_problem(1, lots=30, machines=5, quantity=9)
    first, again, other = (
        solve(problem, iterations=20_000, threads=threads, seed=seed) for seed in (1, 1, 2)
    )
    assert first.schedule == again.schedule != other.schedule
    assert first.iterations == 20_000 * threads


def test_a_stopped_search_returns_its_best_so_far():
    problem, stop = random_problem(1, lots=30, machines=5, quantity=9), threading.Event()
    result = solve(
        problem, iterations=10**6, stop=stop, progress=lambda at: at.fraction > 0.05 and stop.set()
    )
    assert result.iterations < 10**5 * result.record["threads"]
    assert verify(problem, result.schedule) < earliest_due_date(problem).weighted_tardiness


@given(problems())
def test_no_problem_needs_a_kernel_that_warming_up_left_out(problem):
    for rules in (False, True):  # each has a set of kernels
        warm_up(rules=rules)
    solve(problem, iterations=100)
    kernels = [batch_search._anneal, order_search._anneal, state.load, dispatch._by_index, dispatch._in_order]
    assert [len(kernel.signatures) for kernel in kernels] == [2] * len(kernels)


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"method": "best"}, "no method 'best'"),
        ({"paper": sassched.PaperParameters(cooling=0.5)}, "are for the methods paper and job-sa"),
        ({"seconds": 0}, "seconds must be more than 0"),
        ({"seconds": float("nan")}, "seconds must be a number"),
        ({"seconds": float("inf")}, "seconds is inf, past the limit"),
        ({"iterations": -1}, "iterations must be at least"),
        ({"threads": 10**6}, "threads is 1000000, past the limit of 256"),
        ({"seed": -1}, "seed must be at least 0"),
    ],
)
def test_wrong_options_are_named(option, message):
    with pytest.raises(InputError, match=message):
        solve(two_saws(), **option)


def test_every_name_of_the_api_exists():
    assert all(callable(getattr(sassched, name)) for name in sassched.__all__)
