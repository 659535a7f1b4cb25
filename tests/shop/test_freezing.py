import pytest

from tests.shop.building import at, down, job, lot, machine, rule, running, shifts, spans
from tests.shop.rerunning import finishes, frozen, laid_out, prepared, rerun, shop

FIRST = laid_out(shop(), M1=[("L1", 10)])
TWO_JOBS = [("M1", "L1", 2, 0, 40)]
ONLY_M1 = {"machine": [machine()], "process_time": [job(minutes=20), job(product="B", minutes=20)]}


@pytest.mark.parametrize(("window", "jobs"), [(0, 0), (1, 1), (20, 1), (30, 2), (41, 3), (999, 10)])
def test_a_batch_is_frozen_as_far_as_the_window_reaches_and_is_published_whole(window, jobs):
    assert frozen(FIRST, shop(), freeze_minutes=window) == [("M1", "L1", jobs, 0, 20 * jobs)][:jobs]
    assert rerun(FIRST, shop(), freeze_minutes=window).assignments == FIRST[1].assignments


def test_a_rush_lot_goes_behind_the_frozen_jobs_and_ahead_of_the_rest():
    rush = shop(lot=[lot(quantity=10), lot("rush", due=20, weight=100)], **ONLY_M1)
    assert spans(rerun(FIRST, rush)) == [
        ("M1", "L1", 2, 0, 40),
        ("M1", "rush", 1, 40, 60),
        ("M1", "L1", 8, 60, 220),
    ]
    assert finishes(rerun(FIRST, rush, freeze_minutes=0))["rush"] == 20


@pytest.mark.parametrize("now", [100, 5 * 24 * 60])
def test_overdue_work_is_frozen_only_for_the_length_of_the_window(now):
    assert frozen(FIRST, shop(now)) == TWO_JOBS


def test_nothing_is_frozen_long_before_the_plan_starts_but_the_plan_is_kept():
    assert frozen(FIRST, shop(-30)) == []
    assert spans(rerun(FIRST, shop(-30))) == [("M1", "L1", 10, 0, 200)]


def test_frozen_jobs_follow_the_running_job():
    later = shop(50, machine=[running(since=40)], lot=[lot(quantity=10, quantity_done=2)])
    assert frozen(FIRST, later) == [("M1", "L1", 1, 10, 30)]
    assert spans(rerun(FIRST, later)) == [("M1", "L1", 1, -10, 10), ("M1", "L1", 7, 10, 150)]


def test_a_frozen_job_pays_its_setup_once_even_if_the_setup_is_under_way():
    def holding(product, now):
        return shop(now, machine=[machine(current_product=product)], setup_time=[rule(None, None, None, 50)])

    first = laid_out(holding("B", 0), M1=[("L1", 10)])
    assert frozen(first, holding("B", 0)) == []
    assert frozen(first, holding("B", 40)) == [("M1", "L1", 1, 50, 70)]
    assert [(a.quantity, a.setup_seconds) for a in rerun(first, holding("B", 40)).assignments] == [(10, 3000)]
    assert frozen(first, holding("A", 50)) == TWO_JOBS


@pytest.mark.parametrize(
    ("cells", "tables"),
    [
        ({"status": "done"}, {}),
        ({"status": "cancelled"}, {}),
        ({"status": "hold"}, {}),
        ({"quantity_done": 1}, {}),
        ({"weight": -1}, {}),
        ({}, {"pin": [{"lot_id": "L0", "machine_id": "M2"}]}),
        ({}, {"process_time": [job(minutes=20), job("M2", "B")]}),
    ],
)
def test_a_lot_that_may_no_longer_run_there_gives_up_its_place(cells, tables):
    first = laid_out(shop(lot=[lot("L0", "B"), lot(quantity=10)]), M1=[("L0", 1), ("L1", 10)])
    changed = shop(lot=[lot("L0", "B", **cells), lot(quantity=10)], **tables)
    assert frozen(first, changed) == TWO_JOBS
    assert [span for span in spans(rerun(first, changed)) if span[0] == "M1"] == [("M1", "L1", 10, 0, 200)]


@pytest.mark.parametrize(("release", "expected"), [(15, [("M1", "L1", 1, 15, 35)]), (30, [])])
def test_a_lot_is_frozen_only_if_it_is_released_in_the_window(release, expected):
    assert frozen(FIRST, shop(lot=[lot(quantity=10, release_at=at(release))])) == expected


@pytest.mark.parametrize("until", [None, at(5)])
def test_nothing_is_frozen_on_a_machine_that_is_down(until):
    assert frozen(FIRST, shop(machine=[machine(status="down", down_until=until), machine("M2")])) == []


@pytest.mark.parametrize(("start", "jobs"), [(-5, 0), (10, 0), (20, 1), (39, 1), (40, 2)])
@pytest.mark.parametrize("where", ["M1", None])
def test_new_downtime_holds_no_job_behind_it(start, jobs, where):
    broken = shop(downtime=[down(start, 900, where)])
    assert frozen(FIRST, broken) == [("M1", "L1", jobs, 0, 20 * jobs)][:jobs]


def test_a_breakdown_entered_as_downtime_lets_every_job_leave():
    plan = rerun(FIRST, shop(downtime=[down(10, 900, "M1")]))
    assert spans(plan) == [("M2", "L1", 10, 0, 200)]


def test_a_job_that_was_planned_across_downtime_stays_frozen():
    service = shop(downtime=[down(25, 90, "M1")])
    assert frozen(laid_out(service, M1=[("L1", 10)]), service) == [("M1", "L1", 2, 0, 105)]


def test_overdue_work_is_not_held_behind_maintenance_that_it_was_to_precede():
    service = [down(300, 900, "M1")]
    assert frozen(laid_out(shop(downtime=service), M1=[("L1", 10)]), shop(290, downtime=service)) == []


def test_a_frozen_job_pauses_at_the_end_of_the_shift():
    short_day = shop(shift=shifts(8, 8.5))  # now is 08:00
    first = laid_out(short_day, M1=[("L1", 10)])
    assert frozen(first, short_day) == [("M1", "L1", 2, 0, 24 * 60 + 10)]


def test_lateness_up_to_the_end_of_the_frozen_jobs_is_counted_once():
    overdue = shop(lot=[lot(quantity=3, due=-60)])
    first = laid_out(overdue, M1=[("L1", 3)])
    week, _ = prepared(first, overdue)
    assert [(each.quantity, each.due) for each in week.problem.lots] == [(1, 40 * 60)]
    plan = rerun(first, overdue)
    assert spans(plan) == [("M1", "L1", 2, 0, 40), ("M2", "L1", 1, 0, 20)]
    assert plan.tardiness_seconds == 100 * 60
