"""Tools, setters and firm starts, on cases worked out by hand."""

from dataclasses import replace

import pytest

from sassched import InputError
from sassched.problem import (
    Batch,
    InvalidScheduleError,
    Lot,
    Machine,
    Problem,
    Schedule,
    read_problem,
    read_schedule,
    timed,
    verify,
    write_problem,
    write_schedule,
)
from sassched.problem.firm import unkept_starts
from sassched.problem.resources import is_coupled

ONE_EACH = {"M1": [("L1", 1)], "M2": [("L2", 1)]}


def presses(lots=({}, {}), machines=({}, {}), **shared):
    """Two presses, and lots of one job of 60. A press's first setup takes 40."""
    return Problem(
        ["A"],
        [Machine(f"M{n}", [60], first_setup=[40], **own) for n, own in enumerate(machines, 1)],
        [Lot(f"L{n}", "A", 1, 0, **own) for n, own in enumerate(lots, 1)],
        **shared,
    )


def times(problem, sequences=ONE_EACH, order=()):
    schedule = timed(problem, sequences, order)
    verify(problem, schedule)
    return [(batch.setup_start, batch.start, batch.end) for batch in schedule.batches]


def firm(machine, start, **more):
    return {"machines": [machine], "start": start, **more}


def test_a_tool_is_held_from_the_setup_on_and_goes_in_the_given_order():
    problem = presses([{"tool": "T"}] * 2, tools={"T": 1})
    assert times(problem) == [(0, 40, 100), (100, 140, 200)]
    assert times(problem, order=[("M2", "L2"), ("M1", "L1")]) == [(100, 140, 200), (0, 40, 100)]


def test_a_tool_stays_between_consecutive_batches():
    problem = presses([{"tool": "T"}, {"tool": "T"}, {"tool": "T", "release": 500}], tools={"T": 1})
    sequences = {"M1": [("L1", 1), ("L3", 1)], "M2": [("L2", 1)]}
    assert times(problem, sequences) == [(0, 40, 100), (500, 500, 560), (560, 600, 660)]
    *own, last = timed(problem, sequences).batches
    between = Schedule((*own, replace(last, setup_start=100, start=140, end=200)), 860)
    with pytest.raises(InvalidScheduleError, match=r"M2 takes tool T at 100, .* until 560"):
        verify(problem, between)


def test_a_machine_keeps_the_tool_that_it_has_at_the_outset():
    problem = presses([{"tool": "T"}] * 2, [{}, {"tool": "T", "ready": 30, "product": "A"}], tools={"T": 1})
    assert times(problem) == [(90, 130, 190), (30, 30, 90)]
    assert times(problem, {"M1": [("L1", 1), ("L2", 1)]}) == [(30, 70, 130), (130, 130, 190)]


def test_of_more_claims_than_units_the_last_counts():
    held = {"tool": "T", "ready": 30, "product": "A"}
    problem = presses([{"tool": "T"}, {}], [held, {}], tools={"T": 1}, tools_taken={"T": [10, 70]})
    assert times(problem)[0] == (70, 70, 130)


def test_a_setter_stays_with_a_setup_through_a_pause():
    problem = presses(machines=[{"down": [(20, 50)]}, {}], setup_crew=1, setters_taken=[5])
    assert times(problem, order=[("M1", "L1")]) == [(5, 75, 135), (75, 115, 175)]


def test_a_setup_of_0_needs_no_setter():
    assert times(presses(machines=[{}, {"product": "A"}], setup_crew=1)) == [(0, 40, 100), (0, 0, 60)]


def test_a_firm_lot_gets_the_setter_first_if_it_must():
    assert times(presses([{}, firm("M2", 50)], setup_crew=1)) == [(40, 80, 140), (0, 50, 110)]


def test_what_cannot_bind_changes_nothing():
    problem = presses([{"tool": "T"}] * 2, tools={"T": 2, "spare": 1}, setup_crew=2)
    assert not is_coupled(problem)
    assert timed(problem, ONE_EACH) == timed(presses(), ONE_EACH)


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ((39, 200, 260), "M2 takes a setter at 39, but the crew is 1 and none is free until 40"),
        ((None, 200, 260), "takes a setter at 0"),
        ((-1, 200, 260), "the machine is not free until 0"),
        ((170, 200, 260), "runs from 210 to 270, not from 200 to 260"),
        ((40, 200, 250), "runs from 200 to 260, not from 200 to 250"),
        ((40, 190, 250), "runs from 200 to 260, not from 190"),
        ((40, 210, 270), "starts at 210, not at its firm start of 200"),
    ],
)
def test_the_verifier_refuses_times_that_are_not_allowed(claim, message):
    def schedule(setup_start, start, end):
        second = Batch("M2", "L2", 1, start, end, setup_start=setup_start)
        return Schedule((Batch("M1", "L1", 1, 40, 100, setup_start=0), second), 100 + end)

    problem = presses([{}, firm("M2", 200)], setup_crew=1)
    assert verify(problem, schedule(160, 200, 260)) == 360
    with pytest.raises(InvalidScheduleError, match=message):
        verify(problem, schedule(*claim))


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (firm("M2", 90), None),
        (firm("M2", 90, release=91), "release"),
        (firm("M2", 310), "pause"),
        (firm("M2", 290, unbroken=True), "unbroken"),
        (firm("M1", 90), "machine"),
        (firm("M2", 39), "setup"),
        (firm("M2", 139, tool="T"), "tool"),
        (firm("M2", 79), "setter"),
    ],
)
def test_a_firm_start_that_cannot_be_kept_has_its_cause(second, cause):
    lots, machines = [firm("M1", 40, tool="T"), second], [{}, {"down": [(300, 400)]}]
    unkept = unkept_starts(presses(lots, machines, tools={"T": 1}, setup_crew=1))
    assert [it[:2] for it in unkept] == ([("L2", cause)] if cause else [])


def test_the_later_firm_lot_may_have_to_be_set_up_first():
    problem = presses([firm("M1", 100), firm("M2", 110)], [{"ready": 60}, {}], setup_crew=1)
    assert not unkept_starts(problem)


def test_a_machine_that_must_keep_its_tool_can_rule_out_a_firm_start():
    def unkept(start):
        lots = [{"tool": "T", "machines": ["M1"]}, firm("M2", start, tool="T")]
        return unkept_starts(presses(lots, [{"tool": "T", "product": "A"}, {}], tools={"T": 1}))

    assert unkept(100) == []
    assert unkept(99) == [("L2", "tool", "tool T is not free in time")]


def test_each_lot_that_keeps_the_tool_from_a_firm_one_counts():
    def unkept(start):
        lots = [*[{"tool": "T", "machines": ["M1"]}] * 2, firm("M2", start, tool="T")]
        return unkept_starts(presses(lots, [{"tool": "T", "product": "A"}, {}], tools={"T": 1}))

    assert unkept(160) == []
    assert [it.lot for it in unkept(159)] == ["L3"]


def test_the_files_hold_it_all(tmp_path):
    shared = {"tools": {"T": 1}, "setup_crew": 1, "tools_taken": {"T": (-5,)}, "setters_taken": (7,)}
    problem = presses([{"tool": "T"}, firm("M2", 200)], [{"tool": "T"}, {}], **shared)
    write_problem(problem, tmp_path / "p.json")
    read = read_problem(tmp_path / "p.json")
    assert ({key: getattr(read, key) for key in shared}, read.lots) == (shared, problem.lots)
    assert read.machines[0].tool == "T"
    write_schedule(timed(problem, ONE_EACH), tmp_path / "r.json")
    assert read_schedule(tmp_path / "r.json") == timed(read, ONE_EACH)
    write_schedule(timed(presses(), ONE_EACH), tmp_path / "r.json")
    assert "setup_start" not in (tmp_path / "r.json").read_text()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"lots": [{"tool": "T"}]}, "lot L1: its tool T is not in tools"),
        ({"machines": [{"tool": "T"}]}, "machine M1: its tool T is not in tools"),
        ({"lots": [{"start": 5}]}, "lot L1: a firm start needs one machine, but it may run on 2"),
        ({"tools": ["T"]}, "tools must be an object"),
        ({"tools": {"T": 0}}, "tools: T must be at least 1"),
        ({"setup_crew": 1.5}, "setup_crew must be a whole number"),
        ({"setters_taken": ["noon"]}, r"setters_taken\[0\] must be a number"),
    ],
)
def test_bad_values_are_named(given, message):
    with pytest.raises(InputError, match=message):
        presses(**given)
