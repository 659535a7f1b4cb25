import math
import random
from dataclasses import replace

import numpy as np
import pytest

from sassched._settings import Settings
from sassched.analysis.appraisal import appraised
from sassched.analysis.risk import Risk, risks
from sassched.analysis.simulation import RUNS
from sassched.shop.build.week import build_week
from sassched.shop.inputs.history import Stop
from sassched.shop.inputs.snapshot import snapshot_of
from sassched.shop.inputs.variability import Variability
from sassched.shop.rerun.freezing import OldPlan, continued
from tests.analysis.shops import any_plan, random_shop
from tests.shop.building import at, job, lot, machine, minutes, running, shifts, simple_plan, week_of

DEFAULT = Settings(timezone="UTC")
OFF = DEFAULT.changed(job_time_spread=0)


def forecast(week, **settings):
    return appraised(week, simple_plan(week), DEFAULT.changed(**settings)).forecasts[0]


def share(exact):
    return pytest.approx(exact, abs=3.5 * math.sqrt(exact * (1 - exact) / RUNS))


def poisson(mean, number):
    return math.exp(number * math.log(mean) - mean - math.lgamma(number + 1))


def erlang_tail(stages, time):
    """The chance that so many exponential times of mean 1 take longer than `time`."""
    return sum(poisson(time, number) for number in range(stages))


@pytest.mark.parametrize("seed", range(10))
def test_with_no_spread_it_equals_the_forecast(seed):
    rng = random.Random(seed)
    snapshot, week = random_shop(rng)
    first = any_plan(rng, week)
    rerun = continued(week, snapshot, OldPlan(first.assignments, snapshot.downtime), 90)
    for each, plan in ((week, first), (rerun, any_plan(rng, rerun))):
        assert {name: set(risk.finishes) for name, risk in risks(each, plan, OFF).items()} == {
            f.lot_id: {(f.finishes_at - week.now).total_seconds()} for f in plan.forecasts
        }


def test_spread_matches_the_erlang_distribution():
    # Three jobs with a spread of 0.5 are twelve exponential stages of 15 minutes.
    found = forecast(week_of(lot=[lot(quantity=3, due=195)]), job_time_spread=0.5)
    assert found.late_chance == share(erlang_tail(12, 13))
    assert erlang_tail(12, minutes(found.finishes_p90_at) / 15) == share(0.1)
    assert found.at_risk


def test_breakdowns_match_the_compound_poisson_distribution():
    def delayed(repairs):  # ten hours of work meet two breakdowns on average
        return sum(poisson(2, number) * erlang_tail(number, repairs) for number in range(40))

    week = week_of(lot=[lot(quantity=10, due=600 + 90)])
    found = forecast(week, hours_between_breakdowns=5, repair_hours=0.5)
    assert found.late_chance == share(delayed(3))
    assert delayed((minutes(found.finishes_p90_at) - 600) / 30) == share(0.1)


def test_rare_breakdowns_match_the_poisson_distribution():
    # Ten hours of work meet a breakdown with a chance of 1 - exp(-0.2). Hardly any repair is over in time.
    week = week_of(lot=[lot(quantity=10, due=900)])
    found = forecast(week, job_time_spread=0.3, hours_between_breakdowns=50, repair_hours=1000)
    assert found.late_chance == share(1 - math.exp(-0.2))


def test_shifts_hold_long_after_the_plan_ends():
    week = week_of(shift=shifts(8, 9, [1]), process_time=[job(minutes=30)])
    finish = forecast(week, hours_between_breakdowns=0.1, repair_hours=10).finishes_p90_at
    assert (finish - week.now).days > 365
    assert (finish.isoweekday(), finish.hour) == (1, 8)


def test_it_can_be_switched_off_and_follows_the_seed_and_the_threshold():
    week = week_of(lot=[lot(due=65)])
    plain, found = forecast(week, job_time_spread=0), forecast(week, job_time_spread=0.3)
    assert (plain.late_chance, plain.finishes_p90_at, plain.at_risk) == (None, None, False)
    assert found == forecast(week, job_time_spread=0.3) != forecast(week, job_time_spread=0.3, seed=1)
    assert found.at_risk
    assert forecast(week, job_time_spread=0.3, risk_threshold=0.6) == replace(found, at_risk=False)
    assert not forecast(week_of(lot=[lot(due=30)]), job_time_spread=0.3).at_risk


def test_it_is_on_by_default():
    tight, easy = (forecast(week_of(lot=[lot(quantity=10, due=due)])) for due in (620, 6000))
    assert 0.3 < tight.late_chance < 0.5
    assert (tight.at_risk, easy.at_risk) == (True, False)
    assert easy.late_chance < 0.01


def test_a_lot_with_slack_may_be_put_off_but_not_past_its_due_date():
    def p90(due):
        return minutes(forecast(week_of(lot=[lot(quantity=10, due=due)])).finishes_p90_at)

    kept = p90(600)
    assert p90(6000) == pytest.approx(1.5 * kept, abs=0.1)
    assert p90(kept + 100) == pytest.approx(kept + 75, abs=0.1)


def test_a_set_figure_gets_learned_ones_beside_it_but_no_assumed_ones():
    week = week_of(lot=[lot(quantity=100, due=6300)])
    assert forecast(week).at_risk
    assert forecast(week, job_time_spread=0.05).late_chance == 0
    learned = replace(week, variability=Variability(hours_between_breakdowns=20, repair_hours=3))
    assert forecast(learned, job_time_spread=0.05).late_chance > 0.8
    assert forecast(learned, job_time_spread=0.05, hours_between_breakdowns=10**6).late_chance < 0.01
    assert forecast(learned, job_time_spread=0).late_chance is None


def test_another_machine_rescues_a_lot_only_if_it_may_run_it_and_works():
    def chance(other, **tables):
        week = week_of(
            machine=[machine(), other],
            lot=[lot(quantity=40, due=2700)],
            process_time=[job(), job("M2")],
            **tables,
        )
        return forecast(week, hours_between_breakdowns=20, repair_hours=2).late_chance

    alone = share(sum(poisson(2, number) * erlang_tail(number, 2.5) for number in range(40)))
    halved = share(sum(poisson(2, number) * erlang_tail(number, 5) for number in range(40)))
    assert chance(machine("M2")) == halved
    assert chance(machine("M2"), pin=[{"lot_id": "L1", "machine_id": "M1"}]) == alone
    assert chance(machine("M2", status="down", down_until=at(5000))) == alone


def test_a_machine_hands_over_only_whole_jobs():
    # M2 would end a job an hour after the planned finish, which is too late. So it is of no help.
    week = week_of(
        machine=[machine(), machine("M2")], lot=[lot(quantity=4, due=270)], process_time=[job(), job("M2")]
    )
    assert forecast(week, job_time_spread=0.5).late_chance == share(erlang_tail(16, 18))


def test_a_machine_with_no_return_time_comes_back_the_later_the_longer_it_has_been_down():
    def chance(hours_down, *, breakdowns=10**6, **tables):
        tables = {"lot": [lot(quantity=10, due=481)], "process_time": [job(), job("M2")]} | tables
        snapshot = snapshot_of(at(0), machine=[machine(), machine("M2", status="down")], **tables)
        stops = (Stop("M2", at(-60 * hours_down)),)
        week = build_week(replace(snapshot, stops=stops), timezone=DEFAULT.zone)
        found = forecast(week, job_time_spread=0.001, hours_between_breakdowns=breakdowns, repair_hours=2)
        assert (found.state, found.finishes_at) == ("late", at(600))
        return found.late_chance

    # With a little more than 8 hours, M1 makes eight jobs. M2 makes the other two if it is back in 6.
    assert chance(0) == share(math.exp(-6 / 2))
    assert chance(60) == share(math.exp(-6 / 60))
    assert chance(0, pin=[{"lot_id": "L1", "machine_id": "M1"}]) == 1
    assert chance(0, process_time=[job(), job("M2", "B")]) == 1
    assert chance(0, breakdowns=None) == 1


def test_nothing_rescues_a_running_job():
    week = week_of(
        machine=[running(since=0), machine("M2")], lot=[lot(due=90)], process_time=[job(), job("M2")]
    )
    assert forecast(week, job_time_spread=1).late_chance == share(math.exp(-1.5))


def test_a_lot_with_slack_gives_way():
    def chance(due_ahead):
        week = week_of(
            lot=[lot(quantity=30, due=9000), lot("L2", quantity=5, due=due_ahead), lot("L3", due=2280)]
        )
        return risks(week, simple_plan(week), DEFAULT.changed(job_time_spread=0.5))["L3"].late_chance(
            60 * 2280
        )

    assert chance(2100) == share(erlang_tail(144, 152))
    assert chance(9000) < chance(2100) / 3


@pytest.mark.parametrize("threshold", [0.0001, 0.05, 0.2, 0.2005, 1])
def test_the_safe_due_date_is_the_first_with_a_chance_below_the_threshold(threshold):
    risk = Risk(np.arange(RUNS, dtype=np.int32))
    due = risk.safe_due(threshold)
    assert risk.late_chance(due) < threshold <= risk.late_chance(due - 1)
