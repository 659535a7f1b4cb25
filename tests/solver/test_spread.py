import json
import pickle
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sassched.problem import Lot, Machine, Problem, verify
from sassched.problem.objective import rank
from sassched.problem.schedule import InvalidScheduleError
from sassched.problem.verifier import timed
from sassched.solver.options import Options
from sassched.solver.repeat import recorded_searches, repeat
from sassched.solver.spread import Request, combined, divide
from tests.problems import problems

OPTIONS = Options("tuned", None, 500, 5, 1)
# Three groups, of 4, 2 and 1 lots. The last lot is also pinned to a machine that cannot make it.
THREE_GROUPS = Problem(
    ["A", "B", "C"],
    [Machine("MA", [1, None, None]), Machine("MB", [None, 1, None]), Machine("MC", [None, None, 1])],
    [
        *(Lot(f"L{n}", product, 1, 0) for n, product in enumerate("AAAABB")),
        Lot("L6", "C", 1, 0, machines=["MA", "MC"]),
    ],
)


@pytest.mark.parametrize(
    ("method", "places", "machines"),
    [
        ("tuned", 1, ["MA MB MC"]),
        ("tuned", 2, ["MA", "MB MC"]),
        ("tuned", 6, ["MA", "MB", "MC", "MA", "MA", "MB"]),
        ("paper", 2, ["MA MB MC", "MA MB MC"]),
        ("descent", 2, ["MA MB MC"]),
    ],
)
def test_places_go_to_the_groups_by_their_lots(method, places, machines):
    shares = divide(Request(THREE_GROUPS, replace(OPTIONS, method=method)), [1] * places)
    assert [" ".join(m.id for m in share.request.problem.machines) for share in shares] == machines
    assert len({share.request.options.seed for share in shares}) == len(shares)


def test_tardiness_ranks_before_setups_and_setups_before_splits():
    machines = [
        Machine("M1", [1]),
        Machine("M2", [1]),
        Machine("M3", [1], first_setup=[3]),
        Machine("M4", [9]),
    ]
    problem = Problem(["A"], machines, [Lot("L", "A", 2, 10)])
    best_first = [
        {"M1": [("L", 2)]},
        {"M1": [("L", 1)], "M2": [("L", 1)]},
        {"M3": [("L", 2)]},
        {"M4": [("L", 2)]},
    ]
    schedules = [timed(problem, each) for each in best_first]
    assert [rank(problem, each) for each in schedules] == [(0, 0, 1), (0, 0, 2), (0, 3, 1), (8, 0, 1)]
    with pytest.raises(InvalidScheduleError):
        verify(problem, replace(schedules[-1], weighted_tardiness=0))


@settings(max_examples=25)
@given(st.just(THREE_GROUPS) | problems(), st.integers(1, 4))
def test_the_parts_make_a_valid_whole_that_its_record_repeats(problem, places):
    request = Request(problem, OPTIONS)
    last = {share.part: pickle.loads(pickle.dumps(share.request)) for share in divide(request, [2] * places)}
    parts = [(own.problem, own.run()) for own in last.values()]
    whole = combined(problem, parts)
    assert verify(problem, whole.schedule) == pytest.approx(
        sum(r.schedule.weighted_tardiness for _, r in parts)
    )
    searches = recorded_searches(json.loads(json.dumps(whole.record)))
    assert repeat(request, searches, lambda _: None).schedule == whole.schedule
