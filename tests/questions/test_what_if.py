from dataclasses import replace

import pytest

from sassched._errors import InputError
from sassched.questions import what_if as comparing
from sassched.questions.scenario import Overtime, RushLot, Scenario
from sassched.questions.what_if import what_if
from sassched.shop.inputs.snapshot import snapshot_of, table
from tests.hand_shop import BEST_SEQUENCES, NOW, hand_shop
from tests.questions.asking import at, drawn, planned, unplanned
from tests.shop.building import job, lot, machine

SEEDS = range(3)


def finishes(plan):
    return {lot.lot_id: lot.finishes_at for lot in plan.forecasts if lot.finishes_at}


@pytest.mark.parametrize(
    ("scenario", "effect", "weighted", "ends"),
    [
        # M2's blade check runs until 90, so L2 is set up by 105.
        (Scenario(down={"M2": at(60)}), "worse", 170, {"L1": 80, "L2": 185}),
        (Scenario(down={"M2": None}), "worse", 0, {"L1": 80}),
        # L1's running job is planned again: 3 jobs of 60 on M2, after L2 and a setup of 20.
        (Scenario(down={"M1": None}), "worse", 285, {"L1": 325, "L2": 125}),
        (Scenario(due={"L2": at(130)}), "better", 0, {"L1": 80, "L2": 125}),
        (Scenario(weight={"L2": 5}), "worse", 125, {"L1": 80, "L2": 125}),
        (Scenario(rush=RushLot("A", 1, at(50))), "worse", 70, {"L1": 110, "L2": 125, "RUSH": 50}),
    ],
)
def test_the_hand_worked_shop(scenario, effect, weighted, ends):
    answer = what_if(unplanned(hand_shop()), scenario)
    assert answer.baseline.weighted_tardiness_seconds == 50 * 60
    assert (answer.effect, answer.changed.weighted_tardiness_seconds) == (effect, weighted * 60)
    assert finishes(answer.changed) == {lot: at(minutes) for lot, minutes in ends.items()}


def test_a_rush_lot_waits_for_a_frozen_job():
    scenario = Scenario(rush=RushLot("A", 1, at(50)), weight={"RUSH": 10})
    answer = what_if(planned(hand_shop(), BEST_SEQUENCES), scenario)
    assert finishes(answer.changed) == {"L1": at(110), "L2": at(125), "RUSH": at(80)}


def day_shift(**tables):
    """Shifts end at 16:00, minute 480. A running job and one more, of 300 each, end at 10:00 tomorrow."""
    return snapshot_of(
        NOW,
        machine=[{"machine_id": "M1", "current_lot_id": "L1", "job_started_at": NOW}],
        lot=[{"lot_id": "L1", "product": "A", "quantity": 2, "due_at": at(600)}],
        process_time=[{"machine_id": "M1", "product": "A", "minutes": 300}],
        shift=[{"weekday": day, "start_time": 8 * 3600, "end_time": 16 * 3600} for day in range(1, 6)],
        **tables,
    )


@pytest.mark.parametrize("present", [planned, unplanned])
def test_overtime_opens_time_off_shift_but_not_downtime(present):
    evening = Scenario(overtime=[Overtime(None, at(480), at(720))])
    answer = what_if(present(day_shift()), evening)
    assert (finishes(answer.baseline), finishes(answer.changed)) == ({"L1": at(1560)}, {"L1": at(600)})
    answer = what_if(present(day_shift(downtime=[{"starts_at": at(500), "ends_at": at(530)}])), evening)
    assert finishes(answer.changed) == {"L1": at(630)}


def test_overtime_shortens_the_running_job():
    long_jobs = table("process_time", [{"machine_id": "M1", "product": "A", "minutes": 540}])
    present = planned(replace(day_shift(), process_time=long_jobs))
    answer = what_if(present, Scenario(overtime=[Overtime("M1", at(480), at(540))]))
    assert [batch.ends_at for batch in answer.changed.assignments] == [at(540), at(2940)]


@pytest.mark.parametrize(("shop", "words"), [(hand_shop, "has no shifts"), (day_shift, "on shift already")])
def test_overtime_that_adds_nothing_says_why(shop, words):
    answer = what_if(unplanned(shop()), Scenario(overtime=[Overtime(None, at(10), at(100))]))
    assert words in answer.notes[0]
    assert answer.difference.lots == ()


def test_giving_up_a_slow_job_is_no_gain_of_the_breakdown():
    shop = snapshot_of(
        NOW,
        machine=[{"machine_id": "M1", "current_lot_id": "L1", "job_started_at": NOW}, {"machine_id": "M2"}],
        lot=[{"lot_id": "L1", "product": "A", "quantity": 1, "due_at": at(30)}],
        process_time=[{"machine_id": m, "product": "A", "minutes": n} for m, n in (("M1", 90), ("M2", 10))],
    )
    answer = what_if(unplanned(shop), Scenario(down={"M1": None}))
    assert answer.effect == "none"
    assert "restart a running job" in answer.notes[0]


@pytest.fixture(params=["Searching the baseline", "Searching with the change"])
def one_side_is_lucky(request, monkeypatch):
    """The worst of noise: one side's search finds a far better plan than the other's."""
    search = comparing._search

    def unequal(asked, label, show):
        moves = 30_000 if label == request.param else 1
        return search(replace(asked, options=replace(asked.options, iterations=moves)), label, show)

    monkeypatch.setattr(comparing, "_search", unequal)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_change_that_changes_nothing_shows_no_difference(seed, one_side_is_lucky):
    # SLACK is on time in any plan and Sunday is not reached.
    idle = Scenario(
        due={"SLACK": at(9900)}, weight={"SLACK": 7}, overtime=[Overtime(None, at(8600), at(8700))]
    )
    answer = what_if(drawn(seed), idle)
    assert answer.baseline.tardiness_seconds > 0
    assert answer.changed.assignments == answer.baseline.assignments
    assert (answer.effect, answer.difference.lots, answer.difference.jobs_moved) == ("none", (), 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_relaxation_is_never_worse_and_a_restriction_never_better(seed, one_side_is_lucky):
    present = drawn(seed)
    due = present.snapshot.lot["due_at"][3].to_pydatetime()
    minute = at(1) - NOW
    for scenario, never in [
        (Scenario(due={"L3": due + minute}, weight={"L4": 0.99}), "worse"),
        (Scenario(overtime=[Overtime("M1", at(600), at(601))]), "worse"),
        (Scenario(due={"L3": due - minute}, weight={"L4": 3.01}), "better"),
        (Scenario(down={f"M{seed // 2}": at(1)}), "better"),
        (Scenario(rush=RushLot("P2", 1, at(3000))), "better"),
    ]:
        assert what_if(present, scenario).effect != never, scenario


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (Scenario(down={"m2": None}), r"no machine m2\. Did you mean M2\?"),
        (Scenario(due={"l2": NOW}), r"no open lot l2\. Did you mean L2\?"),
        (Scenario(rush=RushLot("Z", 1, NOW)), "The products are A, B, C"),
        (Scenario(rush=RushLot("A", 0, NOW)), "from 1 to"),
        (Scenario(weight={"L1": float("nan")}), "The weight of L1"),
        (Scenario(down={"M1": at(-1)}), "has passed"),
        (Scenario(overtime=[Overtime(None, at(9), at(5))]), "end after it starts"),
    ],
)
def test_a_senseless_change_is_refused(scenario, message):
    with pytest.raises(InputError, match=message):
        what_if(unplanned(hand_shop()), scenario)


def test_the_verdict_counts_lots_at_risk():
    shop = snapshot_of(NOW, machine=[machine()], process_time=[job()], lot=[lot(quantity=10, due=24 * 60)])
    answer = what_if(unplanned(shop), Scenario(due={"L1": at(605)}))
    assert (answer.effect, answer.changed.weighted_tardiness_seconds) == ("worse", 0)
    assert [plan.forecasts[0].at_risk for plan in (answer.baseline, answer.changed)] == [False, True]
    assert what_if(unplanned(shop), Scenario(due={"L1": at(23 * 60)})).effect == "none"


def test_a_lot_that_was_planned_early_is_on_both_sides():
    shop = snapshot_of(
        NOW, machine=[machine()], process_time=[job()], lot=[lot(quantity=200, due=9 * 24 * 60)]
    )
    nearly_done = replace(shop, lot=shop.lot.assign(quantity_done=195))
    answer = what_if(replace(planned(shop), snapshot=nearly_done), Scenario(down={"M1": at(60)}))
    assert (finishes(answer.baseline), finishes(answer.changed)) == ({"L1": at(300)}, {"L1": at(360)})
