"""The lists that the search starts from: by dispatching, and the previous plan carried forward."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from sassched.problem import Problem
from sassched.problem.firm import Listed, plan_around_firm_lots
from sassched.problem.objective import Previous
from sassched.problem.schedule import Order, Sequences
from sassched.problem.timing import in_turn
from sassched.solver.core.groups import Group
from sassched.solver.core.jit import Array
from sassched.solver.core.packed import Packed, sizes
from sassched.solver.coupled.dispatch import Rule, dispatched
from sassched.solver.coupled.lists import as_batches, as_entries
from sassched.solver.coupled.packed import CREW, NONE, Sharing, pack_coupled
from sassched.solver.initial.previous import kept_batches, with_placement

# The scales of slack and of the start, in mean lots and in mean setups plus a tenth of a mean lot.
SCALES = (2, 1), (1, 3), (4, 3), (2, 8), (8, 1), (1, 0.5)
TIMINGS = 6_000_000  # of one lot on one machine, in all rules together: about 0.4 s
SETTERS_A_TIMING = 16  # looking through so many takes as long as the rest of a timing
FASTEST, GOOD_REACH = 10, 150  # the machines that the rules try for a lot; the lots that they choose from


class ListStart(NamedTuple):
    """A coupled group, and allowed ENTRY lists for it. In a rerun, the first is the previous plan's."""

    packed: Packed
    sharing: Sharing
    candidates: list[Array]
    repair: bool
    listed: Callable[[Array], Array | None]  # an allowed list that is near to these BATCH rows, if any


def list_start(problem: Problem, group: Group, previous: Previous | None, *, rules: bool = True) -> ListStart:
    """The start lists of a coupled group: the previous plan, by due date, and by the other `rules`."""
    packed, sharing = pack_coupled(problem, group)
    own = {problem.machines[number] for number in group.machines.tolist()}
    safe = (
        [it for it in plan_around_firm_lots(problem) if it[0] in own] if sharing.needs["firm"].any() else []
    )
    firm = _whole_lots(problem, group, [(machine, lot) for machine, lot in safe if lot.start is not None])

    def listed(batches: Array, order: Order = ()) -> Array | None:
        in_order = _in_turn(problem, group, _sequences(problem, group, batches), order)
        return _carried(packed, sharing, in_order, firm)

    candidates, repair = [], False
    if previous is not None and len(kept := kept_batches(problem, group, previous)):
        packed = with_placement(problem, group._replace(packed=packed), kept, previous)
        candidates.append(listed(kept, previous.order))
        repair = previous.repair
    waiting = _missing(packed, firm)
    for rule in _rules(packed, sharing) if rules else [_in_their_order(packed)]:
        candidates.append(dispatched(packed, sharing, firm[:0], waiting, firm, rule))
    allowed = [it for it in candidates if it is not None] or [_whole_lots(problem, group, safe)]
    return ListStart(packed, sharing, allowed, repair, listed)


def carried_list(problem: Problem, group: Group, previous: Previous) -> Array:
    """The BATCH rows of the previous plan carried forward or, if nothing of it holds, by due date."""
    return as_batches(list_start(problem, group, previous, rules=False).candidates[0])


def _in_their_order(packed: Packed) -> Rule:
    """The rule that takes batches as they wait. Only in a very large group does it skip slow machines."""
    return Rule(machines=max(FASTEST, TIMINGS // 6 // len(packed.lots)))


def _rules(packed: Packed, sharing: Sharing) -> Iterator[Rule]:
    """By due date, and then as many rules with as long a reach as the group's size allows."""
    yield _in_their_order(packed)
    timings = TIMINGS * SETTERS_A_TIMING // (SETTERS_A_TIMING + int(sharing.pools[CREW + 1]))
    typical, reach = sizes(packed), timings // int(np.minimum(packed.lots["choices"], FASTEST + 1).sum())
    scales = SCALES[: max(1, reach // min(len(packed.lots), GOOD_REACH))]
    for slack, start in scales:
        start_scale = start * (typical.setup + typical.lot / 10)
        yield Rule(max(1, reach // len(scales)), slack * typical.lot, start_scale, FASTEST)


def _carried(packed: Packed, sharing: Sharing, listed: Array, firm: Array) -> Array | None:
    """The previous list with the missing jobs behind it. If that misses a firm start, batches give way."""
    is_firm = sharing.needs["firm"][listed["lot"]]
    if sorted(listed[is_firm][["lot", "jobs"]].tolist()) == sorted(firm[["lot", "jobs"]].tolist()):
        as_it_was = dispatched(
            packed, sharing, listed, _missing(packed, listed), firm[:0], _in_their_order(packed)
        )
        if as_it_was is not None:
            return as_it_was
    others = listed[~is_firm]
    waiting = np.concatenate([others, _missing(packed, others, firm)], dtype=others.dtype)
    return dispatched(packed, sharing, firm[:0], waiting, firm, _in_their_order(packed))


def _missing(packed: Packed, *lists: Array) -> Array:
    """An entry with no machine for each lot's jobs that the lists lack, by due date."""
    left = packed.lots["quantity"].astype(np.int64)
    for entries in lists:
        np.subtract.at(left, entries["lot"], entries["jobs"])
    order = np.argsort(packed.lots["due"], kind="stable")
    return as_entries(
        (NONE, lot, jobs) for lot, jobs in zip(order.tolist(), left[order].tolist(), strict=True) if jobs
    )


def _whole_lots(problem: Problem, group: Group, listed: Listed) -> Array:
    sequences: dict[str, list[tuple[str, int]]] = {}
    for machine, lot in listed:
        sequences.setdefault(machine.id, []).append((lot.id, lot.quantity))
    return _in_turn(problem, group, sequences, [(machine.id, lot.id) for machine, lot in listed])


def _sequences(problem: Problem, group: Group, batches: Array) -> Sequences:
    sequences: dict[str, list[tuple[str, int]]] = {}
    for machine, lot, jobs in batches.tolist():
        name = problem.machines[group.machines[machine]].id
        sequences.setdefault(name, []).append((problem.lots[group.lots[lot]].id, jobs))
    return sequences


def _in_turn(problem: Problem, group: Group, sequences: Sequences, order: Order) -> Array:
    """The batches as a list in which each can have its tool."""
    machines = {problem.machines[whole].id: own for own, whole in enumerate(group.machines.tolist())}
    lots = {problem.lots[whole].id: own for own, whole in enumerate(group.lots.tolist())}
    return as_entries(
        (machines[it.machine], lots[it.lot], it.quantity) for _, it in in_turn(problem, sequences, order)
    )
