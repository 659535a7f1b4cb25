"""Tools, setters and firm starts through `solve`, on cases worked out by hand."""

import threading
from dataclasses import replace

import pytest

from sassched import InputError, Lot, Machine, Problem, solve, verify
from sassched.problem.objective import Previous
from sassched.solver.api import search
from sassched.solver.core.groups import groups_of
from sassched.solver.options import Options
from sassched.solver.repeat import recorded_searches, repeat
from sassched.solver.spread import Request, combined, divide
from tests.problems import random_problem, with_resources

TUESDAY_AT_10 = 34 * 60


def presses(count, lots, **shared):
    """Presses whose jobs take 60, and whose first setup and changes of product take 40."""
    setup = [[0, 40], [40, 0]]
    machines = [Machine(f"M{n + 1}", [60, 60], setup=setup, first_setup=[40, 40]) for n in range(count)]
    return Problem(["A", "B"], machines, lots, **shared)


def solved(problem):
    schedule = solve(problem, iterations=5000, threads=1).schedule
    verify(problem, schedule)
    return schedule


def times(schedule):
    return sorted((it.setup_start, it.start, it.end, it.lot) for it in schedule.batches)


def one_mould(count=1):
    lots = [Lot(f"L{n}", "A", 1, 0, weight=n, tool="mould", machines=[f"M{n}"]) for n in (1, 2)]
    return presses(2, lots, tools={"mould": count})


def one_setter():
    return presses(
        3, [Lot(f"L{n}", "A", 1, 0, weight=n, machines=[f"M{n}"]) for n in (1, 2, 3)], setup_crew=1
    )


def trial(start):
    return presses(1, [Lot("trial", "B", 2, 9999, start=start), Lot("bulk", "A", 40, 0)])


def test_two_presses_never_have_one_mould_at_once():
    assert times(solved(one_mould())) == [(0, 40, 100, "L2"), (100, 140, 200, "L1")]
    assert [it.start for it in solved(one_mould(2)).batches] == [40, 40]


def test_a_mould_stays_on_its_press_if_that_saves_a_setup():
    problem = presses(2, [Lot(f"L{n}", "A", 2, 0, weight=n, tool="T") for n in (1, 2)], tools={"T": 1})
    assert times(solved(problem)) == [(0, 40, 160, "L2"), (160, 160, 280, "L1")]


def test_one_setter_starts_three_machines_after_40_80_and_120_minutes():
    assert times(solved(one_setter())) == [(0, 40, 100, "L3"), (40, 80, 140, "L2"), (80, 120, 180, "L1")]


def test_a_trial_lot_starts_when_agreed_and_other_work_fills_the_room_before_it():
    lots = [
        Lot("trial", "B", 2, 9999, start=TUESDAY_AT_10),
        Lot("long", "A", 40, 0),
        Lot("short", "A", 32, 0),
    ]
    assert times(solved(presses(1, lots))) == [
        (0, 40, 1960, "short"),
        (1960, 2040, 2160, "trial"),
        (2160, 2200, 4600, "long"),
    ]


def test_a_lot_is_split_around_a_firm_start():
    schedule = solved(trial(TUESDAY_AT_10))
    assert [(it.lot, it.quantity) for it in schedule.batches] == [("bulk", 32), ("trial", 2), ("bulk", 8)]


def test_a_firm_start_that_cannot_be_kept_is_refused_with_the_reason():
    with pytest.raises(InputError, match="trial cannot start at 30: its setup on machine M1 cannot be done"):
        solve(trial(30), iterations=10)


@pytest.mark.parametrize("method", ["paper", "job-sa", "descent"])
@pytest.mark.parametrize(
    ("problem", "rule"),
    [
        (one_mould(), "count of tool mould"),
        (one_setter(), "setup_crew"),
        (trial(50), "firm start of lot trial"),
    ],
)
def test_the_papers_methods_refuse_them(method, problem, rule):
    with pytest.raises(InputError, match=f"{method} cannot keep the {rule}; use the method tuned"):
        solve(problem, method=method)


def three_groups():
    """M1 and M2 share a tool, M3 has a firm start, and M4 and M5 are free."""
    lots = [
        *one_mould().lots,
        Lot("firm", "A", 1, 0, machines=["M3"], start=70),
        *(Lot(f"free{n}", "AB"[n % 2], 3, 100 * n, machines=["M4", "M5"]) for n in range(4)),
    ]
    return presses(5, lots, tools={"mould": 1})


def test_machines_that_share_a_tool_or_the_crew_are_one_group():
    def groups(problem):
        return [(group.machines.tolist(), group.coupled) for group in groups_of(problem)]

    assert groups(three_groups()) == [([2], True), ([0, 1], True), ([3, 4], False)]
    assert groups(replace(three_groups(), setup_crew=4)) == [([0, 1, 2, 3, 4], True)]
    assert groups(one_mould(2)) == [([0], False), ([1], False)]


def test_what_cannot_bind_leaves_the_plan_as_it_was():
    problem = random_problem(1, 12, 3, 6)
    lots = [replace(lot, tool="T") for lot in problem.lots]
    assert solved(replace(problem, lots=lots, tools={"T": 3}, setup_crew=3)) == solved(problem)


def test_a_spread_search_keeps_the_order_of_its_parts_and_can_be_repeated():
    request = Request(three_groups(), Options("tuned", None, 2000, 5, 1))
    parts = [(share.request.problem, share.request.run()) for share in divide(request, [1, 1, 1])]
    result = combined(request.problem, parts)
    assert verify(request.problem, result.schedule) == sum(it.schedule.weighted_tardiness for _, it in parts)
    assert repeat(request, recorded_searches(result.record), lambda _: None).schedule == result.schedule


@pytest.mark.parametrize(("move_cost", "machine"), [(10, "M2"), (500, "M1")])
def test_a_rerun_moves_a_lot_only_if_that_pays(move_cost, machine):
    problem = presses(2, [Lot("L1", "A", 1, 0, machines=["M1"]), Lot("L2", "B", 1, 0)], setup_crew=1)
    previous = Previous({"M1": [("L1", 1), ("L2", 1)]}, move_cost, 0)
    schedule = search(problem, Options("tuned", None, 2000, 0, 1), previous=previous).schedule
    assert [it.machine for it in schedule.batches if it.lot == "L2"] == [machine]


@pytest.mark.parametrize("reports", [0, 3, 12, 50])
def test_a_stopped_search_gives_its_best_plan_and_can_be_repeated(reports):
    problem, stop, seen = with_resources(random_problem(2, 30, 4, 6)), threading.Event(), []

    def progress(at):
        seen.append(at.best)
        if len(seen) > reports:
            stop.set()

    options = Options("tuned", None, 60_000, 0, 2)
    result = search(problem, options, progress=progress, stop=stop)
    assert result.iterations < 120_000
    assert seen == sorted(seen, reverse=True)
    assert verify(problem, result.schedule) == pytest.approx(seen[-1])
    assert search(problem, options, script=result.record["rounds"]).schedule == result.schedule
