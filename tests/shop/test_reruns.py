from dataclasses import astuple, replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.breakdowns import followed, planned
from sassched.problem import timed
from sassched.runs import searching
from sassched.shop.inputs.snapshot import table
from sassched.shop.plan import wording
from sassched.shop.plan.making import make_plan, rank_plan
from tests.shop.building import at, down, job, lot, machine, rule, running, shifts, spans
from tests.shop.rerunning import SETTINGS, finishes, laid_out, prepared, rerun, shop

# M1 ends a job of L1 at 20, 40, 60 and so on; M2 at 50, 100, 150 and 200.
UNLIKE = [job("M1", minutes=20), job("M2", minutes=50)]
SPLIT = laid_out(shop(process_time=UNLIKE), M1=[("L1", 6)], M2=[("L1", 4)])


def left(first, snapshot):
    week, _ = prepared(first, snapshot, freeze_minutes=0)
    return {name: sum(jobs for _, jobs in own) for name, own in week.carried.items()}


@pytest.mark.parametrize(
    ("done", "busy", "expected"),
    [
        (0, [], (6, 4)),
        (2, [], (4, 4)),
        (3, [], (4, 3)),
        (3, ["M1", "M2"], (3, 2)),
        (0, ["M2"], (6, 3)),
        (9, ["M1"], (0, 0)),
        (1, ["M3"], (4, 4)),
    ],
)
def test_progress_comes_off_the_earliest_jobs_and_a_running_job_off_its_own_machine(done, busy, expected):
    machines = [running(name, since=55) if name in busy else machine(name) for name in ("M1", "M2", "M3")]
    lots = [lot(quantity=10, quantity_done=done)]
    jobs = left(SPLIT, shop(65, machine=machines, lot=lots, process_time=[*UNLIKE, job("M3")]))
    assert (jobs["M1"], jobs["M2"]) == expected


def test_a_machine_that_is_still_on_the_same_job_has_finished_none():
    machines = [running("M1"), machine("M2")]
    first = laid_out(shop(machine=machines), M1=[("L1", 4)], M2=[("L1", 5)])
    later = shop(45, machine=machines, lot=[lot(quantity=10, quantity_done=2)])
    assert left(first, later) == {"M1": 4, "M2": 3}


def test_work_that_a_rerun_moves_pauses_for_maintenance_like_any_other():
    service = [down(30, 90, "M2")]
    first = laid_out(shop(downtime=service), M1=[("L1", 10)])
    plan = rerun(first, shop(machine=[machine(status="down"), machine("M2")], downtime=service))
    assert spans(plan) == [("M2", "L1", 10, 0, 260)]
    assert plan.change.jobs_moved == 10


@pytest.mark.parametrize("over", [{"status": "cancelled"}, {"status": "done"}, {"quantity_done": 5}])
def test_a_lot_that_is_over_takes_no_time_though_it_is_in_the_last_plan_and_pinned(over):
    pins = [{"lot_id": "L0", "machine_id": "M1"}]
    first = laid_out(
        shop(lot=[lot("L0", quantity=5), lot(quantity=10)], pin=pins), M1=[("L1", 3), ("L0", 5), ("L1", 7)]
    )
    plan = rerun(first, shop(lot=[lot("L0", quantity=5, **over), lot(quantity=10)], pin=pins))
    assert spans(plan) == [("M1", "L1", 10, 0, 200)]
    assert (plan.change.jobs_moved, plan.change.batches_reordered) == (0, 0)


def test_8_of_20_jobs_done_leave_12_in_every_rerun():
    latest = laid_out(shop(lot=[lot(quantity=20)]), M1=[("L1", 10)], M2=[("L1", 10)])
    later = shop(80, lot=[lot(quantity=20, quantity_done=8)])
    for _ in range(2):
        latest = later, rerun(latest, later)
        assert spans(latest[1]) == [("M1", "L1", 6, 0, 120), ("M2", "L1", 6, 0, 120)]
        assert latest[1].change.lots == ()


def test_with_little_changed_little_moves():
    """M1 stops for 20 minutes, which makes only its last lot late. One job of that lot is enough to move."""
    lots = [lot(f"L{n}", quantity=4, due=240 if n == 3 else 260) for n in range(1, 7)]
    sequences = {"M1": [("L1", 4), ("L2", 4), ("L3", 4)], "M2": [("L4", 4), ("L5", 4), ("L6", 4)]}
    stopped = shop(lot=lots, downtime=[down(100, 120, "M1")])
    plan = rerun(laid_out(shop(lot=lots), **sequences), stopped, objective="plain")
    assert (plan.tardiness_seconds, plan.change.jobs_moved, plan.change.batches_reordered) == (0, 1, 0)


@pytest.mark.parametrize(("trigger", "moved"), [("manual", 0), ("breakdown", 0), ("nightly", 1)])
def test_a_move_costs_less_at_night(trigger, moved):
    slightly_late = shop(lot=[lot(quantity=10, due=197)])
    first = laid_out(slightly_late, M1=[("L1", 10)])
    plan = rerun(first, slightly_late, trigger, nightly_cost_share=0.5, objective="plain")
    assert plan.change.jobs_moved == moved


def test_a_search_that_ends_up_later_than_the_old_plan_is_overruled():
    urgent = shop(lot=[lot(quantity=10, due=100)])
    first = laid_out(urgent, M1=[("L1", 5)], M2=[("L1", 5)])
    week, _ = prepared(first, urgent)
    assert searching.plan_of(week, timed(week.problem, {"M1": [("L1", 6)]})) == first[1]


def test_the_change_names_each_lot_that_differs():
    lots = [lot("same"), lot("moved", quantity=2, due=50), lot("stuck", "B")]
    first = laid_out(
        shop(lot=[*lots, lot("gone")]), M1=[("moved", 2), ("stuck", 1), ("gone", 1)], M2=[("same", 1)]
    )
    machines = [machine(status="down"), machine("M2")]
    plan = rerun(first, shop(machine=machines, lot=[*lots, lot("new")], process_time=[job("M2", minutes=20)]))
    assert [astuple(each) for each in plan.change.lots] == [
        ("gone", "removed", 0, ("M1",), (), "on_time", None, at(80), None, 0, None),
        ("moved", "moved", 2, ("M1",), ("M2",), "on_time", "late", at(40), at(60), 0, 600),
        ("new", "added", 0, (), ("M2",), None, "on_time", None, at(80), None, 0),
        ("stuck", "updated", 0, ("M1",), (), "on_time", "unplanned", at(60), None, 0, None),
    ]
    assert wording.summary(plan)[-1] == (
        "Since plan 1: 2 jobs moved to another machine, 1 lot added, 1 lot removed, 1 lot newly late."
    )
    assert wording.moved_lots(plan.change) == [
        {"Lot": "moved", "Jobs moved": "2", "Was on": "M1", "Now on": "M2", "Finishes": "20 min later"}
    ]


def test_a_reordering_is_counted():
    def lots(due):
        return shop(lot=[lot("a", quantity=3), lot("b", due=due)], process_time=[job(minutes=20)])

    plan = rerun(laid_out(lots(600), M1=[("a", 3), ("b", 1)]), lots(20), freeze_minutes=0)
    assert finishes(plan) == {"a": 80, "b": 20}
    assert wording.change(plan.change) == "Since plan 1: no job moved, 1 batch reordered."


@st.composite
def shops(draw):
    def between(low, high):
        return draw(st.integers(low, high))

    names = [f"M{n}" for n in range(between(2, 3))]
    lots = [
        lot(f"L{n}", "ABC"[between(0, 2)], between(1, 9), between(-50, 400), weight=between(1, 3))
        | {"release_at": at(between(-200, 100))}
        for n in range(between(1, 7))
    ]
    return shop(
        machine=[machine(name, current_product="A") for name in names],
        lot=lots,
        process_time=[job(name, product, between(5, 40)) for name in names for product in "ABC"],
        setup_time=[rule(None, None, product, between(0, 40)) for product in "ABC"],
        downtime=[down(start := between(0, 200), start + between(1, 90), "M1")],
        shift=draw(st.sampled_from([[], shifts(8, 11)])),
    )


@settings(max_examples=25)
@given(
    shops(),
    st.integers(0, 200),
    st.integers(1, 600),
    st.sampled_from(["manual", "nightly"]),
    st.sampled_from(["expected", "plain"]),
)
def test_a_published_rerun_is_never_worse_than_the_old_plan_carried_forward(
    snapshot, now, repair, trigger, objective
):
    chosen = SETTINGS.changed(objective=objective)
    first_week, first = planned(snapshot, chosen)
    again = rerun((snapshot, first), snapshot, objective=objective)
    if rank_plan(first_week, again) >= rank_plan(first_week, first):
        assert (again.change.jobs_moved, again.change.batches_reordered) == (0, 0)
        assert again.weighted_tardiness_seconds == first.weighted_tardiness_seconds

    later = followed(snapshot, first_week, first, at(now))
    machines = later.machine.to_dict("records")
    machines[0] |= {"status": "down", "down_until": at(now + repair)}
    broken = replace(later, machine=table("machine", machines))
    plan = rerun((snapshot, first), broken, trigger, objective=objective)

    # Waiting, worked out apart from the code under test: each job that has not started keeps its place.
    waiting = {}
    for batch in first.assignments:
        name, each = batch.machine_id, batch.run_seconds // batch.quantity
        start = int((batch.starts_at - first.planned_from).total_seconds())
        for number in range(batch.quantity):
            if first_week.calendars.after(name, start, (number + 1) * each) > 60 * now:
                waiting.setdefault(name, []).append((batch.lot_id, 1))
    plain, _ = searching.prepare(broken, chosen, None, trigger)
    for busy in plain.fixed:
        waiting[busy.machine].pop(0)
    waited = make_plan(plain, timed(plain.problem, waiting))
    week, _ = prepared((snapshot, first), broken)
    assert searching.carried_plan(week).assignments == waited.assignments
    if objective == "expected":  # which a rerun would put into the order of the due dates
        waited = searching.plan_of(plain, timed(plain.problem, waiting))
    assert rank_plan(plain, plan) <= rank_plan(plain, waited)

    def jobs(batches):
        return [lot_id for lot_id, quantity in batches for _ in range(quantity)]

    for name in waiting:
        head = jobs((b.lot, b.quantity) for b in week.fixed if b.machine == name)
        assert (
            jobs((b.lot_id, b.quantity) for b in plan.assignments if b.machine_id == name)[: len(head)]
            == head
        )
    for forecast in plan.forecasts:
        assert sum(b.quantity for b in plan.assignments if b.lot_id == forecast.lot_id) == forecast.quantity
