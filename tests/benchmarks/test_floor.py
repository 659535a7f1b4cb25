from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pytest

from benchmarks.floor import planners
from benchmarks.floor.__main__ import main
from benchmarks.floor.clock import ALWAYS, DAY, HOUR, WEEK, instant
from benchmarks.floor.dispatching import Atcs
from benchmarks.floor.figures import Chance, figures_of
from benchmarks.floor.following import Following
from benchmarks.floor.runs import floor_settings, run_sassched
from benchmarks.floor.shops import SHOPS, Breakdown, Lot, Shop, draw_shop
from benchmarks.floor.simulation import Floor, Setup
from sassched.shop.plan.model import Forecast, Plan

QUICK = floor_settings({"iterations": 2000})


@pytest.mark.parametrize("name", ["pieces", "shifts"])
def test_a_floor_with_no_randomness_keeps_to_the_times_of_its_plans(name):
    certain = replace(SHOPS[name], job_spread=0, hours_between_breakdowns=None)
    shop = draw_shop(name, 0, 0.2, certain)
    floor, promised = Floor(shop), {}

    def note(week, plan):
        # The inputs cannot say that a setup is under way, so the plan has all of it still to do.
        ahead = {machine.id for machine in floor.machines if isinstance(machine.doing, Setup)}
        promised.update({lot.lot_id: lot.finishes_at for lot in plan.forecasts})
        promised.update({batch.lot_id: None for batch in plan.assignments if batch.machine_id in ahead})

    floor.run(Following(planners.in_memory(shop, QUICK, risk=False), on_plan=note))

    exact = {lot: finish for lot, finish in promised.items() if finish}
    assert {lot: instant(floor.lots[lot].completed) for lot in exact} == exact
    assert len(exact) > len(shop.lots) / 2


@pytest.mark.parametrize("follows", [True, False])
def test_every_job_is_made_once_and_only_where_and_when_it_may_be(follows):
    recipe = replace(SHOPS["pieces"], shifts=SHOPS["shifts"].shifts, hours_between_breakdowns=25, machines=3)
    shop = draw_shop("pieces", 1, 0.2, recipe)
    policy = Following(planners.in_memory(shop, QUICK, risk=False)) if follows else Atcs(shop, (1, 0.5))
    log, worked = Floor(shop).run(policy).log, shop.shifts.worked

    made = Counter()
    for jobs in log:
        made[jobs.lot.id] += jobs.quantity
        assert jobs.start >= jobs.lot.release
        assert jobs.lot.product in shop.master_times[jobs.machine]
        stops = (stop for stop in shop.breakdowns if stop.machine == jobs.machine)
        assert not any(stop.start < jobs.end and jobs.start < stop.end for stop in stops)
    assert made == {lot.id: lot.quantity for lot in shop.lots}
    for machine in shop.master_times:
        for one, other in pairwise(jobs for jobs in log if jobs.machine == machine):
            assert worked(other.start) - worked(one.end) >= shop.setups[one.lot.product, other.lot.product]


def test_the_figures_of_a_run_worked_out_by_hand():
    """A setup to 1:00, a job to 6:00, one lost at 7:00 and made again from 9:00: 4 hours late."""
    lot = Lot("L", "B", 2, weight=3, known=0, release=0, due=10 * HOUR, rush=False, chunks=((1, 1), (1, 1)))
    times, setups = {"M": {"B": 5 * HOUR}}, {("A", "B"): HOUR, ("B", "B"): 0}
    stop = Breakdown("M", 7 * HOUR, 9 * HOUR, return_known=True)
    shop = Shop(ALWAYS, times, times, setups, {"M": "A"}, (lot,), (stop,), WEEK)
    floor = Floor(shop).run(Atcs(shop, (1, 1)))

    def plan(hour, chance):
        forecast = Forecast("L", "B", 2, 3, instant(lot.due), "on_time", late_chance=chance)
        return Plan(instant(hour * HOUR), (), (replace(forecast, at_risk=chance > 0.2),))

    early, too_late = figures_of(floor, [plan(2, 0.5)]), figures_of(floor, [plan(0, 0.1), plan(3, 0.5)])
    assert (early.weighted_hours_late, early.late_lots, early.setup_hours) == (12, 1, 1)
    assert (early.warned_and_late, too_late.warned_and_late, too_late.ever_warned) == (1, 0, 1)
    assert too_late.chances == (Chance(0.1, True, True, False), Chance(0.5, True, False, False))
    assert (early.unseen_and_late, figures_of(floor, [plan(3, 0.5)]).unseen_and_late) == (0, 1)
    assert figures_of(floor, [plan(-15, 0.5)]).chances[0].far_ahead


def test_work_stops_for_the_weekend():
    shifts = SHOPS["shifts"].shifts
    assert shifts.worked(6 * DAY) == 80 * HOUR
    assert (shifts.end(80 * HOUR), shifts.start(80 * HOUR)) == (4 * DAY + 22 * HOUR, WEEK + 6 * HOUR)


def test_postgres_and_memory_give_the_same_run():
    stored, in_memory = (
        run_sassched("small-lots", 1, 0.15, settings=QUICK, in_memory=way) for way in (False, True)
    )
    assert stored == in_memory
    assert stored.plans > 3


def test_a_watcher_adds_reruns():
    watched, plain = (
        run_sassched("small-lots", 1, 0.1, settings=QUICK, in_memory=True, watch=way) for way in (True, False)
    )
    assert watched.plans > plain.plans


def test_the_command_writes_a_row_for_each_policy(tmp_path, capsys):
    file = tmp_path / "runs.csv"
    main(f"--shop small-lots --seeds 1 --weeks 0.1 --in-memory --set iterations=500 --csv {file}".split())
    assert "| All busy shops |" in capsys.readouterr().out
    assert [row.split(",")[3] for row in file.read_text().splitlines()] == ["policy", "atcs", "sassched"]


@pytest.mark.parametrize(
    ("change", "message"),
    [("horizon_day=3", "horizon_days"), ("horizon_days=0", "--set horizon_days should")],
)
def test_a_bad_setting_is_named(change, message, capsys):
    with pytest.raises(SystemExit):
        main(["--set", change])
    assert message in capsys.readouterr().err
