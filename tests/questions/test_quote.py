from collections import Counter
from dataclasses import replace
from zoneinfo import ZoneInfo

import pytest

from sassched._errors import InputError
from sassched.questions.quote import quote
from sassched.questions.scenario import without_running_jobs
from sassched.shop.inputs.sample import demo_snapshot
from sassched.shop.inputs.snapshot import snapshot_of, table
from tests.hand_shop import BEST_SEQUENCES, NOW, hand_shop
from tests.questions.asking import at, drawn, planned, unplanned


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
        assert ends.pop("QUOTE") == offer.finishes_at
        past = {lot for lot, end in ends.items() if end > answer.limits[lot]}
        assert past == {delayed.forecast.lot_id for delayed in offer.delayed_lots}


def test_a_quote_spends_nothing_on_the_order_search(monkeypatch):
    snapshot = demo_snapshot(at(0), ZoneInfo("UTC"))
    present, product = planned(snapshot, iterations=20_000), snapshot.lot["product"][0]
    quoted = quote(present, product, 20)
    monkeypatch.setattr("sassched.solver.tuned.ORDER_CELLS", 0)
    assert quote(present, product, 20) == quoted
