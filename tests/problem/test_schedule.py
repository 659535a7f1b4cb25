from dataclasses import replace

import pytest

from sassched.problem import Batch, InvalidScheduleError, Lot, Machine, Problem, timed, verify
from sassched.problem.schedule import Setup
from sassched.problem.timing import timeline
from tests.problems import TWO_SAWS_BEST, two_saws


def test_the_hand_worked_plan():
    schedule = timed(two_saws(), TWO_SAWS_BEST)
    assert schedule.batches == (
        Batch("M1", "L2", 1, 5, 25),
        Batch("M1", "L1", 1, 100, 130),
        Batch("M2", "L1", 2, 15, 115),
    )
    assert verify(two_saws(), schedule) == 12


def test_a_setup_is_done_before_the_release_and_pauses_while_the_machine_is_down():
    machine = Machine("M", [5, 5], setup=[[0, 10], [10, 0]], product="A", down=[(0, 2), (6, 9)])
    problem = Problem(["A", "B"], [machine], [Lot("L", "B", 2, 0, release=30)])
    assert list(timeline(problem, {"M": [("L", 2)]})) == [(Setup(2, 15, 10), Batch("M", "L", 2, 30, 40))]


def test_an_overdue_lot_counts_from_its_due_date():
    problem = Problem(["A"], [Machine("M", [5])], [Lot("L", "A", 2, -100, weight=0.5)])
    assert timed(problem, {"M": [("L", 2)]}).weighted_tardiness == 55


@pytest.mark.parametrize(
    ("sequences", "message"),
    [
        ({"M1": [("L2", 1), ("L1", 2)]}, "lot L1 has 3 jobs, but 2 planned"),
        ({"M1": [("L1", 3)], "M2": [("L2", 1)]}, "lot L2 may not run on machine M2"),
        ({"M1": [("L2", 1), ("L1", 4), ("L1", -1)]}, "a batch of -1 jobs"),
        ({"M9": [("L1", 3)]}, "no machine M9"),
        ({"M1": [("L9", 3)]}, "no lot L9"),
    ],
)
def test_impossible_sequences_are_refused(sequences, message):
    with pytest.raises(InvalidScheduleError, match=message):
        timed(two_saws(), sequences)


def test_wrong_claims_are_refused():
    right = timed(two_saws(), TWO_SAWS_BEST)
    with pytest.raises(InvalidScheduleError, match="is 12, not 11"):
        verify(two_saws(), replace(right, weighted_tardiness=11))
    early = (*right.batches[:2], Batch("M2", "L1", 2, 10, 110))
    with pytest.raises(InvalidScheduleError, match="runs from 15 to 115, not from 10 to 110"):
        verify(two_saws(), replace(right, batches=early))


def test_machines_may_be_interleaved_in_a_result():
    right = timed(two_saws(), TWO_SAWS_BEST)
    by_time = tuple(sorted(right.batches, key=lambda batch: batch.start))
    assert verify(two_saws(), replace(right, batches=by_time)) == 12
