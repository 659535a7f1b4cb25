import math
import random
from dataclasses import replace

import pytest

from sassched._settings import Settings
from sassched.analysis.appraisal import appraised
from sassched.analysis.risk import risks
from sassched.analysis.simulation import RUNS
from sassched.shop.rerun.freezing import OldPlan, continued
from tests.analysis.shops import any_plan, random_shop
from tests.shop.building import job, lot, minutes, shifts, simple_plan, week_of

DEFAULT = Settings(timezone="UTC")
OFF = DEFAULT.changed(job_time_spread=0)


def forecast(week, **settings):
    return appraised(week, simple_plan(week), DEFAULT.changed(**settings)).forecasts[0]


def share(exact):
    return pytest.approx(exact, abs=3.5 * math.sqrt(exact * (1 - exact) / RUNS))


def poisson(mean, number):
    return math.exp(-mean) * mean**number / math.factorial(number)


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
