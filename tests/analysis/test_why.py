import random
from dataclasses import astuple
from itertools import permutations, product

import pytest

from sassched._settings import Settings
from sassched.analysis.appraisal import appraised
from sassched.analysis.earliest_finish import earliest_finish
from sassched.analysis.lanes import lanes_of, last_batches
from sassched.analysis.split import split
from sassched.problem import timed
from sassched.problem.model import job_time
from sassched.problem.schedule import finishes
from sassched.shop.plan.making import make_plan, placed
from tests.analysis.shops import any_plan, random_shop
from tests.shop.building import at, down, job, lot, machine, rule, shifts, simple_plan, week_of

SETTINGS = Settings(timezone="UTC")


@pytest.mark.parametrize("seed", range(12))
def test_the_parts_add_up(seed):
    rng = random.Random(seed)
    _, week = random_shop(rng)
    for plan in (any_plan(rng, week) for _ in range(5)):
        lanes, lasts = {lane.machine: lane for lane in lanes_of(week, plan)}, last_batches(plan)
        for each, forecast in zip(week.lots, appraised(week, plan, SETTINGS).forecasts, strict=True):
            found = split(lanes[lasts[each.id].machine_id], each, lasts[each.id])
            assert sum(astuple(found.parts)) == (forecast.finishes_at - week.now).total_seconds()
            assert min(astuple(found.parts)) >= 0
            assert sum(seconds for _, seconds in found.ahead) == found.parts.other_lots
            assert (forecast.cause is not None) == (forecast.state == "late")
            assert " 0 min" not in (forecast.cause or "")


def test_each_part_of_a_case_worked_by_hand():
    # From 08:00: setup to 10, L1 to 70, setup to 80, then L2 with pauses from 90 to 110 and 120 to 180.
    week = week_of(
        lot=[lot(), lot("L2", "B", release_at=at(30))],
        process_time=[job(), job(product="B")],
        setup_time=[rule(None, None, None, 10)],
        downtime=[down(90, 110)],
        shift=shifts(8, 10) + shifts(11, 16),
    )
    plan = simple_plan(week)
    found = split(next(lanes_of(week, plan)), week.lots[1], plan.assignments[1])
    assert [seconds / 60 for seconds in astuple(found.parts)] == [30, 20, 60, 40, 10, 60, 0, 0, 0]
    assert found.ahead == (("L1", 40 * 60),)


def best_finishes(week):
    """Each lot's earliest finish over every order of the jobs and every choice of machines."""
    problem, best = week.problem, {}
    jobs = [each for each in problem.lots for _ in range(each.quantity)]
    for order in set(permutations(jobs)):
        for chosen in product(*([m for m in problem.machines if job_time(problem, m, j)] for j in order)):
            sequences = {}
            for each, on in zip(order, chosen, strict=True):
                sequences.setdefault(on.id, []).append((each.id, 1))
            for lot_id, end in finishes([*week.fixed, *placed(week, sequences)]).items():
                best[lot_id] = min(end, best.get(lot_id, end))
    return best


@pytest.mark.parametrize(("lots", "jobs"), [(1, 4), (2, 2), (4, 1)])
def test_no_plan_beats_the_bound_and_a_lot_alone_reaches_it(lots, jobs):
    for seed in range(8):
        _, week = random_shop(random.Random(seed), lots, jobs)
        for lot_id, best in best_finishes(week).items():
            bound = earliest_finish(week, lot_id, best + 10**6)
            assert bound == best if lots == 1 else bound <= best


@pytest.mark.parametrize(("pins", "minutes"), [([], 33), ([{"lot_id": "L3", "machine_id": "M2"}], 110)])
def test_the_quickest_way_in_may_lead_through_other_products(pins, minutes):
    week = week_of(
        machine=[machine(current_product="D"), machine("M2")],
        lot=[lot(), lot("L2", "B"), lot("L3", "C")],
        process_time=[*(job("M1", each, 10) for each in "ABC"), job("M2", "C")],
        setup_time=[rule(None, None, None, 100), *(rule(None, *pair, 1) for pair in ("DC", "CB", "BA"))],
        pin=pins,
    )
    assert earliest_finish(week, "L1", 10**6) == 60 * minutes == best_finishes(week)["L1"]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"lot": [lot(due=-180)]}, "already 3 h 00 min overdue when planned"),
        ({"lot": [lot(quantity=11)]}, "its own run takes 11 h 00 min on M1"),
        ({"lot": [lot(release_at=at(590))]}, "not released until 2027-03-01 17:50"),
        ({"machine": [machine(status="down", down_until=at(590))]}, "M1 is down for 9 h 50 min"),
        ({"shift": shifts(20, 23)}, "M1 is off shift for 12 h 00 min"),
        ({"setup_time": [rule(None, None, None, 590)]}, "setups on M1 take 9 h 50 min"),
        (
            {"lot": [lot("L0", quantity=16), lot(due=2000)], "shift": shifts(8, 16)},
            "waits 16 h 00 min on M1 behind L0",
        ),
        (  # It is an hour late. The release is far off, but the lot ahead would hold it up as long.
            {"lot": [lot("L0", quantity=10), lot(release_at=at(480))]},
            "waits 2 h 00 min on M1 behind L0",
        ),
        (  # The lot ahead only fills the time until the release.
            {"lot": [lot("L0", quantity=9), lot(release_at=at(590))]},
            "not released until 2027-03-01 17:50",
        ),
        (  # The downtime is over before the release, and delays nothing.
            {"lot": [lot(release_at=at(590))], "downtime": [down(0, 580)]},
            "not released until 2027-03-01 17:50",
        ),
        (  # The downtime is over by the release, but has pushed the lot ahead past it.
            {"lot": [lot("L0", quantity=5), lot(release_at=at(310))], "downtime": [down(0, 310)]},
            "M1 is down for 5 h 10 min",
        ),
        (  # Half an hour of downtime pushes it over the night.
            {"lot": [lot(quantity=8)], "shift": shifts(8, 16), "downtime": [down(60, 90)]},
            "M1 is down for 30 min",
        ),
        (  # Each nearly hides the other.
            {"lot": [lot(release_at=at(590))], "setup_time": [rule(None, None, None, 590.5)]},
            "setups on M1 take 9 h 50 min",
        ),
    ],
)
def test_the_main_cause(tables, cause):
    week = week_of(**tables)
    assert appraised(week, simple_plan(week), SETTINGS).forecasts[-1].cause == cause


def test_a_split_lot_is_late_through_the_breakdown_of_a_machine_that_does_not_finish_it():
    week = week_of(
        machine=[machine(status="down", down_until=at(290)), machine("M2")],
        lot=[lot(quantity=17)],
        process_time=[job(), job("M2")],
    )
    plan = make_plan(week, timed(week.problem, {"M1": [("L1", 6)], "M2": [("L1", 11)]}))
    assert appraised(week, plan, SETTINGS).forecasts[0].cause == "M1 is down for 4 h 50 min"
