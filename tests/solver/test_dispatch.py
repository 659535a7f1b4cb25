from hypothesis import given
from hypothesis import strategies as st

from sassched.problem import Lot, Machine, Problem, verify
from sassched.problem.generate import paper_week
from sassched.problem.model import machines_for
from sassched.problem.schedule import sequences_of
from sassched.problem.timing import first_front, front_after, next_batch
from sassched.solver.core.packed import pack, schedule_of
from sassched.solver.initial.dispatch import by_atcs, by_due_date, by_shortlisted_atcs, earliest_due_date
from tests.problems import of_every_kind, problems, two_saws


def test_due_date_dispatch_gives_each_lot_to_the_machine_that_finishes_it_first():
    # After L2, M1 would end L1 at 190, since it is down until 100; M2 ends it at 165.
    schedule = earliest_due_date(two_saws())
    assert sequences_of(schedule) == {"M1": [("L2", 1)], "M2": [("L1", 3)]}
    assert schedule.weighted_tardiness == 3 * 2 + 41


def test_atcs_prefers_weight_and_no_setup():
    machine = Machine("M", [10, 10], setup=[[0, 8], [8, 0]], product="A")
    lots = [Lot("other", "B", 1, 0), Lot("light", "A", 1, 1), Lot("heavy", "A", 1, 2, weight=2)]
    problem = Problem(["A", "B"], [machine], lots)
    schedule = schedule_of(problem, by_atcs(pack(problem)))
    assert [batch.lot for batch in schedule.batches] == ["heavy", "light", "other"]


@given(problems())
def test_both_rules_plan_every_lot_whole(problem):
    for schedule in earliest_due_date(problem), schedule_of(problem, by_atcs(pack(problem))):
        assert verify(problem, schedule) == schedule.weighted_tardiness
        assert len(schedule.batches) == len(problem.lots)


@given(of_every_kind(lots=30), st.integers(1, 12))
def test_a_shortlist_of_any_length_plans_every_lot_whole(problem, length):
    schedule = schedule_of(problem, by_shortlisted_atcs(pack(problem), length))
    assert verify(problem, schedule) == schedule.weighted_tardiness
    assert len(schedule.batches) == len(problem.lots)


def test_a_shortlist_of_a_twentieth_of_the_lots_is_about_as_good_as_all():
    problem = paper_week(2000, machines=10, products=10)
    packed = pack(problem)
    short, full, by_date = (
        schedule_of(problem, batches).weighted_tardiness
        for batches in (by_shortlisted_atcs(packed, 100), by_atcs(packed), by_due_date(packed))
    )
    assert short < 1.03 * full < 0.8 * by_date


@given(of_every_kind(lots=20, machines=6))
def test_due_date_dispatch_passes_over_no_machine_that_would_finish_sooner(problem):
    fronts, expected = {machine.id: first_front(machine) for machine in problem.machines}, set()
    for lot in sorted(problem.lots, key=lambda lot: lot.due):
        able = machines_for(problem, lot)
        batches = [next_batch(problem, it, fronts[it.id], lot, lot.quantity)[1] for it in able]
        expected.add(batch := min(batches, key=lambda it: it.end))
        fronts[batch.machine] = front_after(lot, batch)
    assert set(earliest_due_date(problem).batches) == expected


@given(of_every_kind(lots=20, machines=6))
def test_a_lots_machines_come_fastest_first_and_equal_ones_take_turns(problem):
    packed, count = pack(problem), len(problem.machines)
    for lot, times in enumerate(packed.job_time.tolist()):
        ranked = sorted((time, (n + lot) % count, n) for n, time in enumerate(times) if time)
        assert packed.choices[lot, : len(ranked)].tolist() == [n for *_, n in ranked]
