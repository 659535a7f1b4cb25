"""Learning job times, their spread and breakdowns, without a database."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from sassched.analysis.learning import learn, with_stops
from sassched.shop.build.week import build_week
from sassched.shop.inputs.history import Stop
from sassched.shop.inputs.snapshot import snapshot_of
from sassched.shop.inputs.variability import Variability

NOW = datetime(2027, 3, 1, 8, tzinfo=UTC)  # a Monday
ZONE = ZoneInfo("UTC")


def at(hours):
    return NOW + timedelta(hours=hours)


def row(start, end, quantity=1, machine="M1", product="A"):
    cells = {"machine_id": machine, "product": product, "quantity": quantity}
    return cells | {"started_at": at(start), "ended_at": at(end)}


def log(minutes, quantity=1, **pair):
    """Rows that follow one another up to now, with these minutes for each job."""
    hours = np.asarray(minutes, float) * quantity / 60
    ends = np.cumsum(hours) - hours.sum() - 0.01
    quantities = np.broadcast_to(quantity, len(hours))
    return [row(end - h, end, int(q), **pair) for end, h, q in zip(ends, hours, quantities, strict=True)]


def shop(rows=(), machines=("M1",), products="A", minutes=60, now=NOW, **tables):
    usual = {
        "machine": [{"machine_id": name} for name in machines],
        "process_time": [
            {"machine_id": m, "product": p, "minutes": minutes} for m in machines for p in products
        ],
    }
    return snapshot_of(now, job_log=rows, **usual | tables)


def times(snapshot):
    return {(t.machine_id, t.product): t.learned_minutes for t in learn(snapshot, ZONE).learned_times}


def time_of(rows, **tables):
    return times(shop(rows, **tables))["M1", "A"]


def test_without_history_nothing_changes():
    learned = learn(with_stops(shop(), None), ZONE)
    assert (learned.learned_times, learned.variability, learned.findings) == ((), Variability(), ())


def test_one_job_moves_the_time_a_little():
    # e = log 1.2, noise = 0.15², t = (e² - noise + 4 × 0.1²) / 5 = 0.010148; 60 × 1.2 ** (t / (t + noise))
    assert time_of(log([72])) == pytest.approx(63.50, abs=0.01)


@pytest.mark.parametrize("true", [1, 40, 66, 90, 3600])
def test_three_dozen_jobs_give_the_true_time_however_wrong_the_master(true):
    assert time_of(log([0.9 * true, 1.1 * true] * 18)) == pytest.approx(true, rel=0.01)


def test_one_row_of_thousands_of_pieces_is_enough_and_keeps_fractions_of_a_second():
    assert time_of(log([0.035], 5000), minutes=0.02) == pytest.approx(0.035, rel=1e-3)


def test_one_row_left_open_is_not_believed():
    assert time_of(log([4000])) == 60
    assert time_of(log([60, 4000])) == 60


def test_outliers_repeats_and_empty_rows_change_nothing():
    clean = log([85, 95] * 15)
    dirty = [
        *clean,
        *clean[:1] * 50,
        row(-200, -136),
        row(-3, -3),
        row(-9, -8, 0),
        row(-5, -4.99),
        row(-1, 1),
    ]
    learned = learn(shop(dirty), ZONE)
    (time,) = learned.learned_times
    assert (time.logged_minutes, time.jobs, time.rows_used, time.rows_left_out) == (90, 30, 30, 2)
    assert time.learned_minutes == time_of(clean)
    assert learned.job_log.empty


def test_unusable_rows_are_named_and_add_no_qualification():
    learned = learn(shop([row(-2, -1, product="B"), row(-2, -1, machine="M9"), row(-1, -2)]), ZONE)
    assert learned.learned_times == ()
    assert [found.message for found in learned.findings] == [
        "rows that end before they start are not used: A on M1",
        "rows of a machine and product that process_time lacks are not used: A on M9, B on M1",
    ]


def test_pauses_within_a_row_are_no_work():
    # Friday 12:00 to Monday 08:00 in Seoul's 08:00 to 18:00 shifts is 6 h, less 1 h down and 1.5 h stopped.
    shifts = [{"weekday": day, "start_time": 8 * 3600, "end_time": 18 * 3600} for day in range(1, 6)]
    snapshot = shop([row(-77, -9, 3)], shift=shifts, downtime=[{"starts_at": at(-76), "ends_at": at(-75)}])
    snapshot = replace(snapshot, stops=(Stop("M1", at(-75.5), at(-73.5)),))
    assert learn(snapshot, ZoneInfo("Asia/Seoul")).learned_times[0].logged_minutes == 70


def test_the_mean_is_learned_and_not_the_median():
    assert time_of(log([50, 50, 50, 100] * 40)) == pytest.approx(62.5, rel=0.01)


@pytest.mark.parametrize("new", [45, 75, 300])
def test_a_lasting_change_is_followed(new):
    assert time_of(log([57, 63] * 80 + [0.95 * new, 1.05 * new] * 6)) == pytest.approx(new, rel=0.02)


def test_an_error_spreads_only_where_several_times_share_it():
    both = {"machines": ("M1", "M2"), "products": "ABCDE"}
    slow = [each for product in "ABCD" for each in log([78] * 20, product=product)]
    learned = times(shop(slow, **both))
    assert learned["M1", "E"] == pytest.approx(78, rel=0.02)
    assert {machine for machine, _ in learned} == {"M1"}
    one_wrong = [*log([600] * 20), *log([60] * 20, product="B"), *log([60] * 20, product="C")]
    assert times(shop(one_wrong, **both)).keys() == {("M1", "A"), ("M1", "B"), ("M1", "C")}


@pytest.mark.parametrize(
    ("job", "shared", "sizes"), [(0.3, 0, [1]), (0.05, 0, [1]), (0.25, 0, [20]), (0.2, 0.08, [1, 4, 200])]
)
def test_the_spread_of_jobs_and_of_rows_are_told_apart(job, shared, sizes):
    random, rows = np.random.default_rng(1), []
    for product in "ABCD":
        quantity = random.choice(sizes, 200)
        ratio = random.gamma(quantity / job**2, job**2 / quantity) * random.normal(1, shared, 200)
        rows += log(7 * ratio, quantity, product=product)
    learned = learn(shop(rows, products="ABCD", minutes=6), ZONE)
    assert learned.variability.job_spread == pytest.approx(job, rel=0.15)
    assert learned.variability.time_error == pytest.approx(shared, abs=0.03)
    assert [each.learned_minutes for each in learned.learned_times] == pytest.approx([7] * 4, rel=0.05)


def test_the_time_error_falls_as_times_are_learned():
    errors = [learn(shop(log([54, 66] * n)), ZONE).variability.time_error for n in (0, 2, 10, 50)]
    assert errors == sorted(set(errors), reverse=True)


def test_the_week_and_its_running_job_have_the_learned_time():
    running = [{"machine_id": "M1", "current_lot_id": "L", "job_started_at": at(-0.5)}]
    lots = [{"lot_id": "L", "product": "A", "quantity": 3, "due_at": at(9)}]
    week = build_week(learn(shop(log([90] * 100), machine=running, lot=lots), ZONE), timezone=ZONE)
    assert (week.fixed[0].end, round(week.problem.machines[0].process[0])) == (3600, 5400)


def seen(*states):
    """The last of the snapshots of one machine, each given as its hour and the machine's cells."""
    last = None
    for hour, cells in states:
        last = with_stops(shop(now=at(hour), machine=[{"machine_id": "M1"} | cells]), last)
    return last


DOWN = {"status": "down"}


def test_stops_give_the_breakdown_rate_and_the_repair_time():
    last = seen((0, {}), (40, DOWN), (45, DOWN), (50, {}), (100, DOWN), (106, {}), (116, DOWN))
    assert last.stops == (Stop("M1", at(40), at(50)), Stop("M1", at(100), at(106)), Stop("M1", at(116)))
    learned = learn(last, ZONE).variability
    assert (learned.hours_between_breakdowns, learned.repair_hours) == ((100 + 400) / 5, (16 + 8) / 4)


@pytest.mark.parametrize(
    ("until", "job_start", "end"), [(4, None, 4), (30, None, 24), (30, 7, 7), (None, -2, 24), (-1, None, 24)]
)
def test_a_stop_ends_at_the_first_sign_of_the_machines_return(until, job_start, end):
    down, up = DOWN | {"down_until": until and at(until)}, {"job_started_at": job_start and at(job_start)}
    assert seen((0, down), (24, up)).stops == (Stop("M1", at(0), at(end)),)


def test_old_stops_are_forgotten():
    assert seen((0, DOWN), (1, {}), (181 * 24, {})).stops == ()


def test_a_repair_counts_in_hours_on_shift():
    # Down from Friday 14:00 to Monday 08:00, and for an hour on Wednesday night: 38 h worked, 2 h lost.
    shifts = [{"weekday": day, "start_time": 8 * 3600, "end_time": 16 * 3600} for day in range(1, 6)]
    stops = (Stop("M1", at(-106), at(-105)), Stop("M1", at(-66), at(0)))
    learned = learn(replace(shop(shift=shifts), stops=stops, watched_since=at(-168)), ZONE).variability
    assert (learned.hours_between_breakdowns, learned.repair_hours) == (146, 3.333)
