from hypothesis import given

from sassched.problem import Lot, Machine, Problem, verify
from sassched.problem.schedule import sequences_of
from sassched.solver.core.packed import pack, schedule_of
from sassched.solver.initial.dispatch import by_atcs, earliest_due_date
from tests.problems import problems, two_saws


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
