import random
import threading
from contextlib import closing
from dataclasses import replace

import pytest
from hypothesis import given, settings

from sassched import Lot, Machine, Problem, solve, verify
from sassched.problem import limits, timed
from sassched.problem.generate import paper_week
from sassched.solver.annealing.budget import Budget, Limit
from sassched.solver.api import search
from sassched.solver.core.groups import groups_of
from sassched.solver.core.packed import pack
from sassched.solver.methods import METHODS
from sassched.solver.options import checked_options
from tests.problems import problems, random_problem


def test_machines_that_share_no_lot_are_solved_apart():
    process = {
        "M1": [1, 1, None],
        "M2": [None, None, 1],
        "M3": [None, 1, None],
        "M4": [None, None, 1],
        "M5": [None] * 3,
    }
    lots = [Lot("a", "A", 2, 0), Lot("b", "B", 2, 0), Lot("c", "C", 2, 0), Lot("d", "A", 1, 9)]
    problem = Problem(["A", "B", "C"], [Machine(*item) for item in process.items()], lots)
    groups = [(group.machines.tolist(), group.lots.tolist()) for group in groups_of(problem)]
    assert groups == [([1, 3], [2]), ([0, 2], [0, 1, 3])]
    assert solve(problem, iterations=5000).schedule.weighted_tardiness == 2 + 2 + 1


def test_machines_with_equal_setups_share_one_matrix():
    machines = [Machine(f"M{n}", [1, 1], setup=[[0, 3], [4, 0]]) for n in range(50)]
    packed = pack(Problem(["A", "B"], machines, [Lot("a", "A", 1, 0), Lot("b", "B", 1, 0)]))
    assert packed.setups.tolist() == [0, 3, 4, 0, 0, 0]  # and one row of first setups


@pytest.mark.parametrize("threads", [2, 3])
def test_threads_that_share_a_large_schedule_give_a_valid_and_repeatable_plan(threads):
    problem, seen = random_problem(2, lots=300, machines=12, quantity=9, products=20), []
    first, again = (
        solve(problem, iterations=100_000, threads=threads, progress=seen.append) for _ in range(2)
    )
    assert first.schedule == again.schedule
    assert verify(problem, first.schedule) == pytest.approx(seen[-1].best)
    assert seen[-1].best < 0.8 * seen[0].best


def shop_that_can_be_on_time(quantity, lots=240, machines=8):
    """Each lot is due just when it ends in a plan that runs the products in campaigns: the optimum is 0."""
    draw, products = random.Random(0), [f"P{n}" for n in range(8)]
    setup = [[0 if a == b else draw.randint(5, 15) for b in products] for a in products]
    shop = [Machine(f"M{n}", [draw.randint(4, 8) for _ in products], setup=setup) for n in range(machines)]
    undated = [Lot(f"L{n}", draw.choice(products), draw.randint(1, quantity), 0) for n in range(lots)]
    sequences = {}
    for n, machine in enumerate(shop):
        turn = products[-n:] + products[:-n]
        own = [lot for product in turn for lot in undated[n::machines] if lot.product == product]
        sequences[machine.id] = [(lot.id, lot.quantity) for lot in own]
    ends = {batch.lot: batch.end for batch in timed(Problem(products, shop, undated), sequences).batches}
    return Problem(products, shop, [replace(lot, due=ends[lot.id]) for lot in undated])


@pytest.mark.parametrize("threads", [1, 2])  # two threads share the schedule
@pytest.mark.parametrize("quantity", [1, 6])  # single jobs get batch moves only, with no order search
def test_a_large_shop_that_can_be_on_time_loses_most_of_its_start_plans_tardiness(quantity, threads):
    problem, seen = shop_that_can_be_on_time(quantity), []
    schedule = solve(problem, iterations=300_000, threads=threads, progress=seen.append).schedule
    assert verify(problem, schedule) == pytest.approx(seen[-1].best)
    assert seen[-1].best < seen[0].best / 5


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=5)
@given(problems(lots=40, machines=8, quantity=20))
def test_a_timed_run_is_repeated_from_its_record(method, problem):
    options = checked_options(method, 0.05, None, 7, 3, None)
    first = search(problem, options)
    assert search(problem, options, script=first.record["rounds"]).schedule == first.schedule


def test_a_run_stopped_at_any_moment_is_repeated_from_its_record():
    options, stop = checked_options("tuned", 20, None, 7, 2, None), threading.Event()
    threading.Timer(0.3, stop.set).start()
    stopped = search(paper_week(), options, stop=stop)
    assert search(paper_week(), options, script=stopped.record["rounds"]).schedule == stopped.schedule


def test_a_machine_that_alone_makes_most_lots_has_room_for_them():
    machines = [Machine(f"M{n}", [1, None if n else 1]) for n in range(100)]
    problem = Problem(["A", "B"], machines, [Lot(f"L{n}", "B" if n else "A", 3, 0) for n in range(1500)])
    # M0 ends the lots of B at 3, 6, 9 and so on. The lot of A ends at 1, split over three other machines.
    assert verify(problem, solve(problem, iterations=20_000, threads=2).schedule) == 3 * sum(range(1500)) + 1


@pytest.mark.parametrize("method", ["tuned", "paper"])
def test_values_at_the_limits_do_not_overflow(method):
    far, long = limits.INSTANT, limits.DURATION
    setup = [[0, long], [long, 0]]
    machines = [
        Machine("M1", [long, 1], setup=setup, ready=-far, down=[(-far, 0), (far - 1, far)]),
        Machine("M2", [long, 1], setup=setup, ready=far),
    ]
    lots = [
        Lot("a", "A", 99_000, -far, weight=limits.WEIGHT),
        Lot("b", "B", 900_000, far, release=far, weight=1e-9),
    ]
    problem, seen = Problem(["A", "B"], machines, lots), []
    schedule = solve(problem, method=method, iterations=5000, progress=seen.append).schedule
    assert verify(problem, schedule) == pytest.approx(seen[-1].best, rel=1e-9)


def forty_groups():
    """Each group has two like machines, and three late lots of nine jobs that take 5."""
    products = [f"P{n}" for n in range(40)]
    machines = [Machine(f"M{n}", [5 if n // 2 == p else None for p in range(40)]) for n in range(80)]
    return Problem(products, machines, [Lot(f"L{n}", products[n % 40], 9, n % 7) for n in range(120)])


@pytest.mark.parametrize("threads", [1, 2])
def test_each_of_many_groups_reaches_its_optimum(threads):
    # Two machines cannot end 9, 18 and 27 jobs before 25, 45 and 70, and do so if they share each lot.
    problem = forty_groups()
    least = 40 * (25 + 45 + 70) - sum(lot.due for lot in problem.lots)
    assert verify(problem, solve(problem, iterations=200_000, threads=threads).schedule) == least


def test_a_run_whose_time_ends_among_many_groups_is_repeated_from_its_record():
    problem, options = forty_groups(), checked_options("tuned", 0.15, None, 7, 2, None)
    first = search(problem, options)
    assert search(problem, options, script=first.record["rounds"]).schedule == first.schedule


@pytest.mark.parametrize(("reserved", "elapsed", "over"), [(1, 7, False), (1, 9, True), (60, 2, False)])
def test_time_is_reserved_out_of_the_limit_but_a_quarter_is_left(monkeypatch, reserved, elapsed, over):
    monkeypatch.setattr(Budget, "elapsed", elapsed)
    with closing(Budget(Limit(seconds=10), 1, threading.Event())) as budget:
        budget.reserve(reserved)
        budget.reserve(reserved)
        assert budget.over is over
