import random
from collections import Counter
from dataclasses import replace
from functools import partial
from zoneinfo import ZoneInfo

import pytest

from sassched._errors import InputError
from sassched.questions.present import with_new_lot
from sassched.questions.promise import putting_off
from sassched.questions.quote import quote
from sassched.questions.scenario import without_running_jobs
from sassched.runs import searching
from sassched.shop.inputs.sample import demo_snapshot
from sassched.shop.inputs.snapshot import snapshot_of, table
from tests.hand_shop import BEST_SEQUENCES, NOW, hand_shop
from tests.questions import asking
from tests.questions.asking import at, drawn
from tests.shop.building import job, lot, machine, shifts, simple_plan, week_of

DAY = 24 * 60
# With exact job times, a safe date is the planned finish.
planned, unplanned = (partial(shop, job_time_spread=0) for shop in (asking.planned, asking.unplanned))


def dates(answer):
    delayed_lots = {
        delayed.forecast.lot_id: delayed.delay_seconds / 60 for delayed in answer.rush.delayed_lots
    }
    return answer.safe.finishes_at, answer.rush.finishes_at, delayed_lots


def test_the_hand_worked_shop():
    # L1 has 10 to spare and L2 none, so the lot goes last on M1. As a rush it follows the running job.
    answer = quote(unplanned(hand_shop()), "A", 1)
    assert answer.limits == {"L1": at(90), "L2": at(125)}
    assert dates(answer) == (at(110), at(50), {"L1": 20})


def test_a_rush_waits_for_frozen_jobs():
    assert dates(quote(planned(hand_shop(), BEST_SEQUENCES), "A", 1)) == (at(110), at(80), {"L1": 20})


def test_a_lot_is_split_and_waits_for_its_release():
    # From 200, M1 makes two jobs and M2 one by 260.
    assert dates(quote(unplanned(hand_shop()), "A", 3, at(200))) == (at(260), at(260), {})


def test_another_lot_is_moved_to_make_room():
    shop = snapshot_of(
        NOW,
        machine=[{"machine_id": "M1"}, {"machine_id": "M2"}],
        lot=[
            {"lot_id": "X", "product": "A", "quantity": 1, "due_at": at(90)},
            {"lot_id": "Y", "product": "B", "quantity": 1, "due_at": at(30)},
        ],
        process_time=[
            {"machine_id": machine, "product": product, "minutes": minutes}
            for machine, product, minutes in [("M1", "A", 60), ("M2", "A", 80), ("M1", "B", 30)]
        ],
    )
    present = planned(shop, {"M1": [("Y", 1), ("X", 1)]}, freeze_minutes=0)
    assert dates(quote(present, "B", 1)) == (at(60), at(30), {"Y": 30})


def test_a_plan_that_no_longer_holds_is_carried_forward():
    # An hour on, nothing is done: L1's 3 jobs end at 150, and L2 after the blade check at 185.
    present = planned(hand_shop(), BEST_SEQUENCES)
    later = replace(without_running_jobs(present.snapshot, ["M1"]), now=at(60))
    assert quote(replace(present, snapshot=later), "A", 1).limits == {"L1": at(150), "L2": at(185)}


def test_an_empty_shop_has_an_answer():
    assert dates(quote(unplanned(replace(hand_shop(), lot=table("lot"))), "B", 1)) == (at(55), at(55), {})


def test_a_product_that_no_working_machine_makes_gets_the_reason():
    with pytest.raises(InputError, match="no machine is qualified for C"):
        quote(unplanned(hand_shop()), "C", 1)
    machines = table("machine", [{"machine_id": "M1"}, {"machine_id": "M2", "status": "down"}])
    with pytest.raises(InputError, match="M2 is down with no return time"):
        quote(unplanned(replace(hand_shop(), machine=machines)), "B", 1)


@pytest.mark.parametrize("seed", range(6))
def test_each_date_is_proved_by_its_plan(seed):
    present = drawn(seed)
    answer = quote(present, f"P{seed % 4}", 5)
    assert answer.rush.finishes_at <= answer.safe.finishes_at
    assert answer.safe.delayed_lots == ()
    if present.current:
        forecasts = present.current.plan.forecasts
        assert answer.limits == {lot.lot_id: max(lot.due_at, lot.finishes_at) for lot in forecasts}
    lots = present.snapshot.lot
    for offer in (answer.safe, answer.rush):
        jobs, ends = Counter(), {}
        for batch in sorted(offer.plan.assignments, key=lambda batch: batch.ends_at):
            jobs[batch.lot_id] += batch.quantity
            ends[batch.lot_id] = batch.ends_at
        assert jobs == dict(zip(lots["lot_id"], lots["quantity"], strict=True)) | {"QUOTE": 5}
        assert ends.pop("QUOTE") == offer.planned_finish_at <= offer.finishes_at
        past = {lot for lot, end in ends.items() if end > answer.limits[lot]}
        assert past == {delayed.forecast.lot_id for delayed in offer.delayed_lots}


def test_a_quote_spends_nothing_on_the_order_search(monkeypatch):
    snapshot = demo_snapshot(at(0), ZoneInfo("UTC"))
    present, product = planned(snapshot, iterations=20_000), snapshot.lot["product"][0]
    quoted = quote(present, product, 20)
    monkeypatch.setattr("sassched.solver.tuned.ORDER_CELLS", 0)
    assert quote(present, product, 20) == quoted


def one_machine(*lots):
    return snapshot_of(NOW, machine=[machine()], process_time=[job()], lot=lots)


@pytest.mark.parametrize("present", [planned, unplanned])
def test_no_promise_out_of_the_hours_that_a_later_lot_needs(present):
    # L1 has 16 of its 216 hours to spare, so 100 more jobs end after it.
    answer = quote(present(one_machine(lot(quantity=200, due=9 * DAY))), "A", 100)
    assert (answer.safe.finishes_at, answer.limits) == (at(300 * 60), {"L1": at(9 * DAY)})
    assert [delayed.forecast.lot_id for delayed in answer.rush.delayed_lots] == ["L1"]


@pytest.mark.parametrize("present", [planned, unplanned])
def test_a_lot_that_can_wait_keeps_its_hours_however_far_the_quote_reaches(present):
    # 2,000 hours from now would run through both lots' due dates; the third has time after them.
    lots = [lot(f"L{days}", quantity=100, due=days * DAY) for days in (40, 85, 300)]
    answer = quote(present(one_machine(*lots)), "A", 2000)
    assert (answer.safe.finishes_at, answer.rush.finishes_at) == (at(2200 * 60), at(2000 * 60))


def test_a_lot_that_is_released_after_the_horizon_keeps_its_hours():
    tight = lot(quantity=48, due=32 * DAY, release_at=at(30 * DAY))
    assert quote(planned(one_machine(tight)), "A", 24, at(30 * DAY)).safe.finishes_at == at(33 * DAY)


def run_on(present, snapshot):
    """The forecasts of a run, by lot. Like a real run, it has another seed than the trials and is longer."""
    settings = present.settings.changed(iterations=300_000, seed=7)
    week, request = searching.prepare(snapshot, settings, present.old, "manual")
    plan = searching.plan_to_publish(week, request.run().schedule, settings)
    return {forecast.lot_id: forecast for forecast in plan.forecasts}


def busy(seed):
    """Three unlike machines with work for about three days, most of it on time."""
    rng = random.Random(seed)
    return snapshot_of(
        NOW,
        machine=[machine(f"M{m}") for m in range(3)],
        lot=[
            lot(f"L{n}", f"P{n % 4}", rng.randint(8, 20), 400 * n + rng.randint(400, 900)) for n in range(12)
        ],
        process_time=[job(f"M{m}", f"P{p}", rng.randint(40, 80)) for m in range(3) for p in range(4)],
        setup_time=[{"minutes": 30}],
    )


@pytest.mark.parametrize("settings", [{}, {"job_time_spread": 0.15}])
@pytest.mark.parametrize("seed", [0, 1, 2, 5])  # in the last shop, two lots are near the threshold anyway
def test_a_lot_entered_for_the_safe_date_is_not_at_risk_and_puts_no_other_at_risk(seed, settings):
    present = asking.planned(busy(seed), iterations=20_000, **settings)
    safe, threshold = quote(present, "P1", 20).safe, present.settings.risk_threshold
    assert safe.late_chance < threshold
    entered, _ = with_new_lot(present, "NEW", "P1", quantity=20, due_at=safe.finishes_at)
    before, after = run_on(present, present.snapshot), run_on(present, entered)
    assert after.pop("NEW").late_chance < threshold
    harmed = [name for name, it in after.items() if before[name].late_chance < threshold <= it.late_chance]
    assert harmed == []


def test_a_date_is_put_off_in_small_steps_of_working_time():
    def hours(first, last, **tables):
        week = week_of(**tables)
        put_off, dates = putting_off("L1", week, simple_plan(week), 3600 * first, 3600 * last), [3600 * first]
        while dates[-1] < 3600 * last:
            dates.append(put_off(dates[-1]))
        return pytest.approx([date / 3600 for date in dates[1:]], abs=0.2)

    # A tenth of 40 h, then half of the steps so far, and at most a quarter of the 80 h.
    assert hours(40, 120) == [44, 48, 52, 58, 67, 80.5, 100.5, 120]
    assert hours(100, 120) == [105, 110, 115, 120]
    # From Monday 08:00, with shifts from 08:00 to 16:00: Friday 15:00 and a quarter of 8 h end on Monday.
    assert hours(103, 175, shift=shifts(8, 16, range(1, 6))) == [169, 171, 173, 175]


def test_a_quote_leaves_another_lot_the_slack_that_it_needs():
    # On paper 10 jobs fit ahead of L1's 10, with 5 minutes to spare.
    shop = one_machine(lot(quantity=10, due=20 * 60 + 5))
    assert quote(unplanned(shop), "A", 10).safe.finishes_at == at(600)
    answer = quote(asking.unplanned(shop, job_time_spread=0.15), "A", 10)
    assert answer.safe.planned_finish_at == at(1200) < answer.safe.finishes_at < at(1320)
    assert (answer.rush.finishes_at, answer.rush.late_chance) == (at(600), pytest.approx(0.5, abs=0.06))
