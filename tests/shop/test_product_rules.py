"""The rules of the product table, from a snapshot to the searched plan. Now is a Monday at 08:00."""

import itertools
import math
import random
from datetime import UTC, datetime, timedelta

import pytest

from sassched._errors import InputError
from sassched.problem.model import setup_time
from sassched.runs import searching
from sassched.shop.inputs.snapshot import COLUMNS, snapshot_of
from tests.shop.building import (
    job,
    machine,
    minutes,
    places,
    reasons,
    rule,
    shifts,
    simple_plan,
    spans,
    week_of,
)
from tests.shop.rerunning import SETTINGS

MONDAY = datetime(2027, 3, 1, 8, tzinfo=UTC)
DAY = 24 * 60
DAYS = shifts(8, 16, range(1, 6))
TWO = {"machine": [machine("M1"), machine("M2")], "process_time": [job("M1"), job("M2")]}


def lot(lot_id="L1", product="A", quantity=1, due=60, **cells):
    due_at = MONDAY + timedelta(minutes=due)
    return {"lot_id": lot_id, "product": product, "quantity": quantity, "due_at": due_at} | cells


def product(name="A", **cells):
    return {"product": name} | cells


def overtime(start, end):
    return {"starts_at": MONDAY + timedelta(minutes=start), "ends_at": MONDAY + timedelta(minutes=end)}


def searched(settings=SETTINGS, **tables):
    snapshot = snapshot_of(
        MONDAY, **{"machine": [machine()], "lot": [lot()], "process_time": [job()]} | tables
    )
    week, request = searching.prepare(snapshot, settings, None, "manual")
    return searching.plan_of(week, request.run().schedule)


def sizes(plan):
    return sorted(batch.quantity for batch in plan.assignments)


def setups(families, rules):
    """The setup minutes on M1 by (from, to), and the findings. `families` is by product."""
    week = week_of(
        MONDAY,
        lot=[lot(name, name) for name in families],
        process_time=[job(product=name) for name in families],
        product=[product(name, family=family) for name, family in families.items()],
        setup_time=rules,
    )
    pairs = itertools.product([None, *families], families)
    return {
        pair: setup_time(week.problem, week.problem.machines[0], *pair) / 60 for pair in pairs
    }, week.findings


def test_81_products_in_3_families_take_6_rules():
    families = {f"{family}{number}": family for family in "ABC" for number in range(27)}
    between = {pair: 10 * n for n, pair in enumerate(itertools.permutations("ABC", 2), 1)}
    times, findings = setups(families, [rule(None, *pair, time) for pair, time in between.items()])
    assert findings == ()
    assert sum(time > 0 for time in times.values()) == 6 * 27 * 27
    assert all(time == between.get((families.get(a), families[b]), 0) for (a, b), time in times.items())


def test_rules_rank_by_fields_then_products_then_machine_to_and_from():
    ranked = "M1 a1 b1,M1 A b1,M1 a1 B,M1 A B,M1 * b1,M1 a1 *,* a1 b1,M1 * B,M1 A *,* A b1,* a1 B,* A B"
    ranked += ",M1 * *,* * b1,* a1 *,* * B,* A *,* * *"
    rules = [rule(*form.split(), time) for time, form in enumerate(ranked.split(","), 1)]
    for first in range(len(rules)):
        assert setups({"a1": "A", "b1": "B"}, rules[first:])[0]["a1", "b1"] == first + 1


@pytest.mark.parametrize(
    ("both_sides", "expected"),
    [([], 0), (["A A"], 1), (["A A", "a1 A"], 2), (["A A", "a1 a2"], 2), (["a2 a1"], 0)],
)
def test_within_a_family_only_rules_that_name_both_sides_apply(both_sides, expected):
    rules = [rule("M1", None, "a2", 50), rule("M1", "A", None, 60), rule(None, None, None, 70)]
    rules += [rule(None, *sides.split(), time) for time, sides in enumerate(both_sides, 1)]
    times, findings = setups({"a1": "A", "a2": "A", "c": None}, rules)
    assert (times["a1", "a2"], times["a1", "a1"], findings) == (expected, 0, ())
    assert (times["c", "a2"], times[None, "a2"], times["a1", "c"]) == (50, 50, 60)


@pytest.mark.parametrize(("own_family", "warnings"), [("A", []), (None, ["a2"])])
def test_a_name_of_both_a_family_and_a_product_means_both(own_family, warnings):
    rules = [rule(None, "A", "c", 5), rule(None, None, None, 70)]
    times, findings = setups({"A": own_family, "a2": "A", "c": None}, rules)
    assert (times["A", "c"], times["a2", "c"]) == (5, 5)
    assert [found.row for found in findings] == warnings


def test_a_check_before_every_lot_puts_10_minutes_between_two_of_one_product():
    plan = searched(
        machine=[machine(current_product="A")],
        lot=[lot(), lot("L2", due=200)],
        product=[product(lot_setup_minutes=10)],
    )
    assert spans(plan) == [("M1", "L1", 1, 10, 70), ("M1", "L2", 1, 80, 140)]


@pytest.mark.parametrize(
    ("rules", "own", "quantity", "expected"),
    [
        ({}, None, 26, [13, 13]),
        ({"batch_multiple": 8}, None, 26, [10, 16]),
        ({"min_batch": 10}, None, 19, [19]),
        ({"min_batch": 10}, None, 6, [6]),
        ({"min_batch": 0}, None, 2, [1, 1]),
        ({"max_machines": 1}, None, 26, [26]),
        ({"max_machines": 1}, 2, 26, [13, 13]),
        ({"max_machines": 2}, 1, 26, [26]),
    ],
)
def test_limits_on_splitting(rules, own, quantity, expected):
    plan = searched(**TWO, lot=[lot(quantity=quantity, max_machines=own)], product=[product(**rules)])
    assert sizes(plan) == expected


def test_a_method_of_the_paper_says_that_it_cannot_keep_a_limit():
    with pytest.raises(InputError, match="paper cannot keep the batch_multiple of lot L1"):
        searched(SETTINGS.changed(method="paper"), product=[product(batch_multiple=8)])


def test_a_later_lot_that_must_stay_on_one_machine_cannot_wait():
    machines = [f"M{number}" for number in range(8)]
    shop = {"machine": list(map(machine, machines)), "process_time": list(map(job, machines))}
    later = [week_of(MONDAY, **shop, lot=[lot(quantity=200, due=9 * DAY, max_machines=n)]) for n in (None, 1)]
    assert [week.lots_later for week in later] == [1, 0]


def unbroken(hours, **tables):
    usual = {"process_time": [job(minutes=60 * hours)], "product": [product(unbroken=True)], "shift": DAYS}
    return searched(**usual | tables)


def test_the_second_of_two_unbroken_jobs_of_5_hours_starts_the_next_day():
    plan = unbroken(5, lot=[lot(), lot("L2", due=2 * DAY)])
    assert spans(plan) == [("M1", "L1", 1, 0, 300), ("M1", "L2", 1, DAY, DAY + 300)]


def test_an_unbroken_job_of_9_hours_is_unplanned_and_the_rest_is_planned():
    plan = unbroken(9, lot=[lot(), lot("L2", "B")], process_time=[job(minutes=540), job(product="B")])
    assert reasons(plan) == {
        "L1": "its jobs are unbroken, and fit into no stretch of work: "
        "a job takes 540 minutes on M1, whose shifts run for at most 480"
    }
    assert spans(plan) == [("M1", "L2", 1, 0, 60)]
    assert ("warning", "lot", "L1", "product") in places(plan)


@pytest.mark.parametrize(
    ("shift", "hours", "start"),
    [
        (DAYS, 8, 0),
        (DAYS + shifts(16, 17, [3]), 9, 2 * DAY),
        (shifts(18, 0, [7]) + shifts(0, 6, [1]), 12, 6 * DAY + 600),
        (shifts(0, 12) + shifts(12, 0), 400, 0),
    ],
)
def test_adjoining_shifts_are_one_stretch(shift, hours, start):
    assert spans(unbroken(hours, shift=shift)) == [("M1", "L1", 1, start, start + 60 * hours)]


def test_a_machine_whose_shifts_are_too_short_is_not_given_the_lot():
    shop = TWO | {"process_time": [job("M1", minutes=540), job("M2", minutes=600)]}
    shop["shift"] = DAYS + shifts(8, 18, [1], "M2")
    plan = unbroken(9, **shop, lot=[lot(quantity=30)])
    assert spans(plan) == [("M2", "L1", 30, 0, 29 * 7 * DAY + 600)]
    assert "unbroken" in reasons(unbroken(9, **shop, pin=[{"lot_id": "L1", "machine_id": "M1"}]))["L1"]


@pytest.mark.parametrize("day", [2, 42])
def test_overtime_makes_room_for_as_many_unbroken_jobs_as_fit(day):
    longer = [overtime(day * DAY + 480, day * DAY + 540)]
    assert spans(unbroken(9, overtime=longer)) == [("M1", "L1", 1, day * DAY, day * DAY + 540)]
    assert "only 1 of them fit" in reasons(unbroken(9, overtime=longer, lot=[lot(quantity=2)]))["L1"]
    released = lot(release_at=MONDAY + timedelta(days=day, minutes=1))
    assert "no stretch" in reasons(unbroken(9, overtime=longer, lot=[released]))["L1"]
    rivals = unbroken(9, overtime=longer, lot=[lot(), lot("L2", weight=5)])
    assert [minutes(each.finishes_at, MONDAY) for each in rivals.forecasts] == [None, day * DAY + 540]
    assert "unbroken" in reasons(rivals)["L1"]


def test_overtime_on_two_machines_does_not_help_a_lot_that_must_stay_on_one():
    shop = TWO | {
        "process_time": [job(name, minutes=540) for name in ("M1", "M2")],
        "overtime": [overtime(480, 540)],
    }
    assert sizes(unbroken(9, **shop, lot=[lot(quantity=2)])) == [1, 1]
    assert "max_machines" in reasons(unbroken(9, **shop, lot=[lot(quantity=2, max_machines=1)]))["L1"]


@pytest.mark.parametrize(
    ("rows", "column"),
    [
        ([product(min_batch=-1)], "min_batch"),
        ([product(batch_multiple=0)], "batch_multiple"),
        ([product(lot_setup_minutes=-5)], "lot_setup_minutes"),
        ([product(lot_setup_minutes=math.inf)], "lot_setup_minutes"),
        ([product(unbroken=True), product(unbroken=False)], "unbroken"),
        ([product(family="F"), product()], "family"),
    ],
)
def test_a_bad_product_row_costs_only_its_lots(rows, column):
    shop = {"lot": [lot(), lot("L2", "B")], "process_time": [job(), job(product="B")]}
    plan = simple_plan(week_of(MONDAY, **shop, product=rows))
    assert places(plan) == [("error", "product", "A", column)]
    assert list(reasons(plan)) == ["L1"]
    assert column in reasons(plan)["L1"]


def test_a_bad_max_machines_costs_only_the_lots_that_it_holds_for():
    lots = [lot(), lot("L2", max_machines=1), lot("L3", max_machines=0)]
    plan = simple_plan(week_of(MONDAY, lot=lots, product=[product(max_machines=0)]))
    assert list(reasons(plan)) == ["L1", "L3"]
    assert places(plan) == [("error", "lot", "L3", "max_machines"), ("error", "product", "A", "max_machines")]


def test_a_row_that_misses_its_product_by_the_spelling_gets_a_warning():
    plan = simple_plan(week_of(MONDAY, lot=[lot()], product=[product("a ", min_batch=5), product("Z")]))
    assert places(plan) == [("warning", "product", "a ", "product")]


@pytest.mark.parametrize("seed", range(10))
def test_junk_in_the_product_table_gives_a_plan_whatever_the_order_of_rows(seed):
    chance = random.Random(seed)
    junk = {
        "text": [None, " ", "*", "A", "A", "B"],
        "whole": [None, None, None, -1, 0, 1, 3, 10**18],
        "number": [None, None, -1, 0, 0.001, 10, 1e300],
        "boolean": [None, True, False],
    }
    rows = [{name: chance.choice(junk[kind]) for name, kind in COLUMNS["product"].items()} for _ in range(3)]
    shop = {
        "lot": [lot(quantity=5), lot("L2", "B")],
        "process_time": [job(), job(product="B")],
        "shift": DAYS,
    }
    one, other = (simple_plan(week_of(MONDAY, **shop, product=each)) for each in (rows, rows[::-1]))
    assert one == other
    assert len(one.forecasts) == 2
