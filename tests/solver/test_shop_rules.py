"""The shop's rules in a problem: their values by hand, the verifier, and that every search keeps them."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sassched import InputError, InvalidScheduleError, Lot, Machine, Problem, read_problem, solve, verify
from sassched.problem import timed, write_problem
from sassched.problem.generate import paper_week
from sassched.problem.objective import Previous
from sassched.problem.schedule import sequences_of
from sassched.problem.splitting import broken_rule, conforming
from sassched.solver.api import search
from sassched.solver.initial.starts import carried_forward
from sassched.solver.options import checked_options
from tests.problems import problems, random_problem, with_rules


def best(machines, *lots, method="tuned"):
    schedule = solve(Problem(["A"], machines, lots), method=method, iterations=5000, threads=1).schedule
    return [(b.machine, b.lot, b.quantity, b.start, b.end) for b in schedule.batches]


def test_a_batch_is_rounded_once():
    assert best([Machine("M", [1.4])], Lot("L", "A", 50_000, 0)) == [("M", "L", 50_000, 0, 70_000)]
    assert best([Machine("M", [0.001])], Lot("L", "A", 3, 0)) == [("M", "L", 3, 0, 1)]


@pytest.mark.parametrize("method", ["tuned", "paper", "job-sa", "descent"])
def test_a_lot_setup_comes_before_every_other_lot(method):
    lots = Lot("L1", "A", 2, 0, lot_setup=10), Lot("L2", "A", 2, 0, lot_setup=10)
    assert best([Machine("M", [5], lot="L2")], *lots, method=method) == [
        ("M", "L2", 2, 0, 10),
        ("M", "L1", 2, 20, 30),
    ]


def test_another_lot_fills_the_hours_that_an_unbroken_job_cannot_use():
    machine = Machine("M", [5, 3], down=[(8, 24)])
    lots = [Lot("long", "A", 2, 29, unbroken=True), Lot("short", "B", 1, 8, release=5)]
    problem = Problem(["A", "B"], [machine], lots)
    batches = solve(problem, iterations=5000, threads=1).schedule.batches
    assert [(b.lot, b.start, b.end) for b in batches] == [("long", 0, 5), ("short", 5, 8), ("long", 24, 29)]


@pytest.mark.parametrize(
    ("rules", "sizes"),
    [
        ({}, [8, 9, 9]),
        ({"batch_multiple": 8}, [8, 8, 10]),
        ({"min_batch": 10}, [13, 13]),
        ({"min_batch": 10, "batch_multiple": 8}, [10, 16]),
        ({"min_batch": 30}, [26]),
        ({"max_machines": 2}, [13, 13]),
        ({"max_machines": 2, "machines_used": ["gone"]}, [26]),
    ],
)
def test_a_lot_is_split_as_far_as_its_limits_allow(rules, sizes):
    found = best([Machine(f"M{n}", [10]) for n in range(3)], Lot("L", "A", 26, 0, **rules))
    assert max(batch[2] for batch in found) == max(sizes)
    assert len(found) == len(sizes)


@pytest.mark.parametrize(
    ("rules", "sizes", "message"),
    [
        ({"batch_multiple": 8}, (2, 24), "a batch of 2 jobs, below its batch_multiple of 8"),
        ({"batch_multiple": 8}, (13, 13), "2 batches that are no multiple of 8"),
        ({"min_batch": 10}, (9, 17), "a batch of 9 jobs, below its min_batch of 10"),
        ({"max_machines": 1}, (13, 13), "runs on 2 machines, past its max_machines of 1"),
    ],
)
def test_the_verifier_names_the_limit_that_is_broken(rules, sizes, message):
    free = Problem(["A"], [Machine("M1", [1]), Machine("M2", [1])], [Lot("L", "A", 26, 0)])
    schedule = timed(free, {"M1": [("L", sizes[0])], "M2": [("L", sizes[1])]})
    with pytest.raises(InvalidScheduleError, match=message):
        verify(replace(free, lots=[replace(free.lots[0], **rules)]), schedule)


def test_a_method_that_cannot_keep_a_limit_says_so():
    with pytest.raises(
        InputError, match="method paper cannot keep the min_batch of lot L; use the method tuned"
    ):
        best([Machine("M", [1])], Lot("L", "A", 9, 0, min_batch=3), method="paper")


@given(st.lists(st.tuples(st.sampled_from("abc"), st.integers(1, 20)), min_size=1, max_size=5), st.data())
def test_any_batches_can_be_made_to_keep_the_limits(parts, data):
    sizes = {name: data.draw(st.integers(1, 12)) for name in ("min_batch", "batch_multiple")}
    quantity = sum(jobs for _, jobs in parts) + data.draw(st.sampled_from([0, 0, 7]))
    lot = Lot("L", "A", quantity, 0, max_machines=data.draw(st.sampled_from([None, 1, 2])), **sizes)
    new = [(name, jobs) for (name, _), jobs in zip(parts, conforming(lot, parts), strict=True) if jobs]
    assert (sum(jobs for _, jobs in new), broken_rule(lot, new)) == (quantity, None)


@settings(max_examples=60)
@given(problems(quantity=30), st.integers(0, 9))
def test_searches_and_reruns_keep_every_rule(plain, seed):
    problem = with_rules(plain, seed)
    old = Previous(sequences_of(solve(plain, iterations=200, threads=1).schedule), 1, 2)
    options = checked_options("tuned", None, 2000, seed, 2, None)
    for schedule in (
        search(problem, options).schedule,
        search(problem, options, previous=old).schedule,
        carried_forward(problem, old),
    ):
        assert verify(problem, schedule) == schedule.weighted_tardiness


def test_threads_that_share_a_schedule_keep_max_machines():
    week = paper_week(220, 12, 8, tau=0.7, products=4)
    problem = replace(week, lots=[replace(lot, max_machines=2, min_batch=2) for lot in week.lots])
    schedule = solve(problem, iterations=150_000, threads=2).schedule
    assert verify(problem, schedule) < solve(problem, iterations=1).schedule.weighted_tardiness


def test_the_rules_go_through_a_problem_file(tmp_path):
    problem = with_rules(random_problem(1, 12, 3, 9))
    write_problem(problem, tmp_path / "problem.json")
    read = read_problem(tmp_path / "problem.json")
    assert read.lots == problem.lots
    assert [(m.process, m.lot) for m in read.machines] == [(m.process, m.lot) for m in problem.machines]
