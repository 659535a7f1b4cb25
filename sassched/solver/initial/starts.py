"""The schedules that searches start from."""

from typing import NamedTuple

from sassched.problem import Problem, Schedule
from sassched.problem.objective import Previous
from sassched.solver.core.groups import Group, groups_of, joined
from sassched.solver.core.jit import Array
from sassched.solver.core.packed import Packed, schedule_of, with_room_for
from sassched.solver.coupled.starts import carried_list
from sassched.solver.initial.dispatch import by_atcs, by_due_date, by_shortlisted_atcs, completed
from sassched.solver.initial.previous import kept_batches, with_placement

FULL_ATCS_LOTS = 6_000  # the full rule's time grows with the square of the lots


class Start(NamedTuple):
    """The packed problem, with room for the candidates."""

    packed: Packed
    candidates: list[Array]
    repair: bool = False


def start_of(problem: Problem, group: Group, previous: Previous | None, *, shortlist: bool = True) -> Start:
    atcs = by_shortlisted_atcs if shortlist and len(group.lots) > FULL_ATCS_LOTS else by_atcs
    packed, candidates = group.packed, [by_due_date(group.packed), atcs(group.packed)]
    if previous is None or not len(kept := kept_batches(problem, group, previous)):
        return Start(with_room_for(packed, candidates), candidates)
    candidates.insert(0, completed(packed, kept))
    return Start(
        with_room_for(with_placement(problem, group, kept, previous), candidates), candidates, previous.repair
    )


def carried_forward(problem: Problem, previous: Previous) -> Schedule:
    """The previous plan, retimed. Jobs that it has no place for are dispatched behind it by due date."""
    groups = groups_of(problem)
    batches = [
        carried_list(problem, group, previous)
        if group.coupled
        else completed(group.packed, kept_batches(problem, group, previous))
        for group in groups
    ]
    return schedule_of(problem, joined(groups, batches))
