"""What the default objective does for a shop: slack has a value, setups a price, and a move is its work."""

import random

import pytest

from sassched import Lot
from sassched.problem import timed
from sassched.problem.objective import departures, lot_cost, lot_slope
from sassched.runs import searching
from tests.shop.building import at, job, lot, machine, rule, shifts, spans
from tests.shop.rerunning import SETTINGS, finishes, laid_out, rerun, shop

HOUR = 60
ONE_MACHINE = {"machine": [machine("M1", current_product="A")]}


def planned(snapshot, **settings):
    week, request = searching.prepare(snapshot, SETTINGS.changed(**settings), None, "manual")
    return searching.plan_of(week, request.run().schedule)


def order(plan):
    return [batch.lot_id for batch in plan.assignments]


def test_the_cost_and_its_slope_by_hand():
    uncertain = Lot("L", "A", 1, 100, weight=2, uncertainty=4)
    assert [lot_cost(uncertain, finish) for finish in (97, 100, 103)] == [2, 4, 8]
    assert [lot_slope(uncertain, finish) for finish in (97, 100, 103)] == pytest.approx([0.4, 1, 1.6])


def test_a_setup_is_spent_to_keep_a_lot_from_being_only_just_on_time():
    """A first saves a setup of 30 min, and has B end 10 min before it is due."""
    lots = [lot("A1", "A", 30, due=100 * HOUR), lot("B1", "B", 3, due=700)]
    snapshot = shop(**ONE_MACHINE, lot=lots, setup_time=[rule(None, None, None, 30)])
    assert finishes(planned(snapshot, objective="plain")) == {"A1": 600, "B1": 690}
    assert finishes(planned(snapshot)) == {"B1": 90, "A1": 720}


def test_no_setup_is_spent_on_lots_with_days_of_slack():
    lots = [lot(f"L{n}", "AB"[n % 2], 3, due=(120 + n) * HOUR) for n in range(6)]
    plan = planned(shop(**ONE_MACHINE, lot=lots, setup_time=[rule(None, None, None, 30)]))
    assert (order(plan), plan.setup_seconds) == (["L0", "L2", "L4", "L1", "L3", "L5"], 1800)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("products", ["A", "AB"])
def test_a_light_week_runs_in_due_date_order(seed, products):
    draw = random.Random(seed)
    lots = [lot(f"L{n}", draw.choice(products), draw.randint(1, 12), due=(90 + n) * HOUR) for n in range(8)]
    assert order(planned(shop(**ONE_MACHINE, lot=lots))) == [f"L{n}" for n in range(8)]


def test_a_lot_that_ends_elsewhere_is_not_brought_forward_at_another_lots_cost():
    lots = [lot("split", "A", 20, due=100), lot("tight", "A", 3, due=101)]
    week, _ = searching.prepare(shop(lot=lots), SETTINGS, None, "manual")
    schedule = timed(week.problem, {"M1": [("tight", 3), ("split", 5)], "M2": [("split", 15)]})
    assert finishes(searching.plan_of(week, schedule)) == {"split": 300, "tight": 60}


def test_the_night_before_a_due_date_is_no_slack():
    """It is 08:00. Due tomorrow at 08:00, B1 has 8 working hours, and behind A1 it would need them all."""
    lots = [lot("A1", "A", 20, due=150 * HOUR), lot("B1", "B", 2, due=24 * HOUR)]
    tables = {"lot": lots, "setup_time": [rule(None, None, None, 30)], "shift": shifts(8, 16)}
    assert order(planned(shop(**ONE_MACHINE, **tables))) == ["B1", "A1"]


def test_thousands_of_pieces_leave_a_press_that_is_down():
    tables = {
        "lot": [lot("L1", "A", 6000, due=30 * HOUR)],
        "process_time": [job("M1", "A", 0.2), job("M2", "A", 0.2), job("M2", "B", 0.2)],
        "setup_time": [rule(None, None, None, 45)],
    }
    idle = machine("M2", current_product="B")
    first = laid_out(shop(machine=[machine("M1", current_product="A"), idle], **tables), M1=[("L1", 6000)])
    down = machine("M1", current_product="A", status="down", down_until=at(36 * HOUR))
    plan = rerun(first, shop(machine=[down, idle], **tables))
    assert spans(plan) == [("M2", "L1", 6000, 45, 45 + 1200)]


@pytest.mark.parametrize("dues", [(200, 400), (40 * HOUR, 41 * HOUR), (100 * HOUR, 140 * HOUR)])
def test_two_lots_that_swap_due_dates_swap_places_and_nothing_else_moves(dues):
    def week(one, two):
        lots = [lot("L1", "A", 10, due=one), lot("L2", "A", 10, due=two), lot("L3", "B", 10, due=160 * HOUR)]
        machines = [machine("M1", current_product="A"), machine("M2", current_product="B")]
        times = [job("M1", "A", 20), job("M1", "B", 20), job("M2", "B", 20)]
        return shop(machine=machines, lot=lots, process_time=times, setup_time=[rule(None, None, None, 5)])

    first = laid_out(week(*dues), M1=[("L1", 10), ("L2", 10)], M2=[("L3", 10)])
    plan = rerun(first, week(*reversed(dues)), freeze_minutes=0, reorder_cost_minutes=60)
    assert [span[:3] for span in spans(plan)] == [("M1", "L2", 10), ("M1", "L1", 10), ("M2", "L3", 10)]


def test_a_batch_in_between_does_not_hide_a_reordering():
    before, after = {"M1": [("L1", 5), ("L2", 5)]}, {"M1": [("L2", 5), ("L3", 1), ("L1", 5)]}
    assert departures(before, after, neighbours_only=False) == (0, 1)
