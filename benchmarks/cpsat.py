"""The problem as an OR-Tools CP-SAT model: a peer to compare with, and an oracle for tiny problems.

Each lot has an optional batch of variable size on each machine that may run it. So the only plans that the
model lacks are those that run one lot twice on one machine.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, permutations
from typing import NamedTuple

from ortools.sat.python.cp_model import (
    FEASIBLE,
    OPTIMAL,
    UNKNOWN,
    CpModel,
    CpSolver,
    IntVar,
    LinearExpr,
)

from benchmarks.cpsat_shared import Arcs, Resources, Slot, variable
from sassched._errors import InputError, SasschedError
from sassched.problem import Batch, Lot, Machine, Problem, Schedule, timed
from sassched.problem.model import calendar_of, job_time, setup_time
from sassched.problem.resources import is_coupled
from sassched.problem.schedule import finishes, order_by_start
from sassched.problem.splitting import is_limited

MOST_ARCS = 2_000_000
FINEST_WEIGHT = 6  # decimal places
SHORTLIST, SHORTLIST_SHARE = 3, 0.75  # machines for a lot; share of the time


@dataclass(frozen=True)
class Answer:
    schedule: Schedule
    optimal: bool  # among the plans that run no lot twice on one machine
    seconds: float


def solve_cpsat(problem: Problem, start: Schedule, seconds: float, threads: int, seed: int = 0) -> Answer:
    """Improve on `start`. Building a model does not count against the `seconds`.

    CP-SAT gets further on a smaller model, so it begins with each lot held to its fastest machines.
    The rest of the time goes to the whole model, from the best plan so far.
    """
    _check_fits(problem)
    if narrow := _shortlisted(problem, start):
        first = _search(narrow, start, SHORTLIST_SHARE * seconds, threads, seed)
        start, seconds = first.schedule, max(0, seconds - first.seconds)
    return _search(problem, start, seconds, threads, seed)


def _shortlisted(problem: Problem, start: Schedule) -> Problem | None:
    """Each lot on its fastest machines and those that it has in `start`; None if that rules out nothing."""
    lots, narrower = [], False
    for lot in problem.lots:
        times = {m.id: time for m in problem.machines if (time := job_time(problem, m, lot))}
        slowest = sorted(times.values())[:SHORTLIST][-1]
        present = {batch.machine for batch in start.batches if batch.lot == lot.id}
        kept = [name for name, time in times.items() if time <= slowest or name in present]
        narrower |= len(kept) < len(times)
        lots.append(replace(lot, machines=kept))
    return replace(problem, lots=lots) if narrower else None


def _search(problem: Problem, start: Schedule, seconds: float, threads: int, seed: int) -> Answer:
    model, slots, exact, setup_starts = build_model(problem, start)
    solver = CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed
    solver.parameters.cp_model_probing_level = 0  # probing every arc would use up a short limit
    status = solver.solve(model)
    if status == UNKNOWN:
        return Answer(start, False, solver.wall_time)
    if status not in (OPTIMAL, FEASIBLE):
        raise SasschedError(f"CP-SAT calls the model {solver.status_name(status)}. {model.validate()}")
    sequences: dict[str, list[tuple[str, int]]] = {}
    for slot in sorted(slots, key=lambda slot: solver.value(slot.start)):
        if solver.value(slot.used):
            sequences.setdefault(slot.machine.id, []).append((slot.lot.id, solver.value(slot.quantity)))
    used = {(name, lot) for name, own in sequences.items() for lot, _ in own}
    order = order_by_start((*key, solver.value(time)) for key, time in setup_starts.items() if key in used)
    best = min(timed(problem, sequences, order), start, key=lambda schedule: schedule.weighted_tardiness)
    return Answer(best, exact and status == OPTIMAL, solver.wall_time)


class Model(NamedTuple):
    model: CpModel
    slots: list[Slot]
    exact: bool  # whether its weights are
    setup_starts: Mapping[tuple[str, str], IntVar]  # by machine and lot, where machines share anything


def build_model(problem: Problem, start: Schedule) -> Model:
    """The model with every variable hinted."""
    model, horizon = CpModel(), _horizon(problem)
    weights, exact = _whole_weights(problem.lots)
    hints = {(batch.lot, batch.machine): batch for batch in start.batches}
    ends = finishes(start.batches)
    start_cost = sum(weights[lot.id] * max(0, ends[lot.id] - lot.due) for lot in problem.lots)
    slots: list[Slot] = []
    costs = []
    for lot in problem.lots:
        weight = weights[lot.id]
        latest = min(horizon, lot.due + start_cost // weight) if weight else horizon  # later is worse
        own = _add_lot(model, problem, lot, latest, hints)
        tardiness = variable(model, 0, max(0, latest - lot.due), max(0, ends[lot.id] - lot.due))
        for slot in own:
            model.add(tardiness >= slot.end - lot.due).only_enforce_if(slot.used)
        if lot.quantity == 1:
            run = sum(slot.used * _each(problem, slot.machine, lot) for slot in own)
            model.add(tardiness >= own[0].start + run - lot.due)
        if lot.start is not None:
            model.add(own[0].start == lot.start)
        costs.append(weight * tardiness)
        slots += own
    resources = Resources(model, problem, horizon)
    for machine in problem.machines:
        own = [slot for slot in slots if slot.machine is machine]
        model.add_no_overlap(slot.interval for slot in own)
        if own and is_coupled(problem):
            resources.add_machine(machine, own, _add_circuit(model, problem, machine, own))
        elif own and _has_setups(machine):
            _add_circuit(model, problem, machine, own)
    resources.limit()
    model.minimize(LinearExpr.sum(costs))
    return Model(model, slots, exact, resources.setup_starts)


def _add_lot(
    model: CpModel, problem: Problem, lot: Lot, latest: int, hints: Mapping[tuple[str, str], Batch]
) -> list[Slot]:
    """The lot's batches. Those of a one-job lot share their start, which propagates better."""
    began = min(hints[lot.id, m.id].start for m in problem.machines if (lot.id, m.id) in hints)
    shared = variable(model, lot.release, latest, began) if lot.quantity == 1 else None
    slots = []
    for machine in problem.machines:
        each, earliest = _each(problem, machine, lot), max(lot.release, machine.ready)
        if not each or earliest + each > latest:
            continue
        hinted = hints.get((lot.id, machine.id))
        used = variable(model, 0, 1, bool(hinted))
        if shared is not None:
            model.add(shared >= earliest).only_enforce_if(used)
            interval = model.new_optional_fixed_size_interval_var(shared, each, used, "")
            slots.append(Slot(machine, lot, used, used, shared, shared + each, interval, hinted))
            continue
        quantity = variable(model, 0, lot.quantity, hinted.quantity if hinted else 0)
        start = variable(model, earliest, latest - each, hinted.start if hinted else earliest)
        end = variable(model, earliest, latest, hinted.end if hinted else earliest)
        model.add(quantity >= used)
        model.add(quantity <= lot.quantity * used)
        interval = model.new_optional_interval_var(start, each * quantity, end, used, "")
        slots.append(Slot(machine, lot, used, quantity, start, end, interval, hinted))
    model.add(LinearExpr.sum([slot.quantity for slot in slots]) == lot.quantity)
    return slots


def _add_circuit(model: CpModel, problem: Problem, machine: Machine, slots: Sequence[Slot]) -> Arcs:
    """A tour from node 0 through the machine's batches in running order, with a setup on each arc."""
    nodes = dict(enumerate(slots, 1))
    starts = {node: slot.hinted.start for node, slot in nodes.items() if slot.hinted}
    hinted = set(pairwise([0, *sorted(starts, key=starts.__getitem__), 0]))
    arcs = {arc: variable(model, 0, 1, arc in hinted) for arc in [(0, 0), *permutations([0, *nodes], 2)]}
    for (tail, head), taken in arcs.items():
        if head:
            free = nodes[tail].end if tail else machine.ready
            held = nodes[tail].lot.product if tail else machine.product
            setup = setup_time(problem, machine, held, nodes[head].lot.product)
            model.add(nodes[head].start >= free + setup).only_enforce_if(taken)
    for slot in slots:
        model.add_implication(arcs[0, 0], ~slot.used)
    skipped = [(node, node, ~slot.used) for node, slot in nodes.items()]
    model.add_circuit([*((tail, head, taken) for (tail, head), taken in arcs.items()), *skipped])
    return arcs


def _each(problem: Problem, machine: Machine, lot: Lot) -> int:
    """The time of one job, or 0 if the lot may not run on the machine."""
    return int(job_time(problem, machine, lot) or 0)


def _check_fits(problem: Problem) -> None:
    for machine in problem.machines:
        if calendar_of(machine).windows:
            raise InputError(f"the CP-SAT model has no down windows, and machine {machine.id} has some")
    fractions = any(time and time % 1 for machine in problem.machines for time in machine.process)
    if fractions or any(is_limited(lot) or lot.lot_setup for lot in problem.lots):
        raise InputError("the CP-SAT model has no fractional job times, limits on splitting or lot setups")
    if problem.tools_taken or problem.setters_taken or any(machine.tool for machine in problem.machines):
        raise InputError("the CP-SAT model has no tools or setters that are taken at the outset")
    arcs = sum(
        sum(job_time(problem, machine, lot) is not None for lot in problem.lots) ** 2
        for machine in filter(_has_setups, problem.machines)
    )
    if arcs > MOST_ARCS:
        raise InputError(f"the CP-SAT model would have {arcs:,} arcs; the limit is {MOST_ARCS:,}")


def _has_setups(machine: Machine) -> bool:
    return _longest_setup(machine) > 0


def _longest_setup(machine: Machine) -> int:
    rows = [machine.first_setup or [0], *([] if machine.setup is None else machine.setup)]
    return int(max(max(row) for row in rows))


def _horizon(problem: Problem) -> int:
    """When the slowest machine would end if it waited for the last release and then ran all that it may.

    Machines that share anything may have to work one after another.
    """
    released = max((max(lot.release, lot.start or 0) for lot in problem.lots), default=0)
    return (sum if is_coupled(problem) else max)(
        max(released, machine.ready)
        + len(problem.lots) * _longest_setup(machine)
        + sum(lot.quantity * _each(problem, machine, lot) for lot in problem.lots)
        for machine in problem.machines
    )


def _whole_weights(lots: Sequence[Lot]) -> tuple[Mapping[str, int], bool]:
    """The weights times the least power of ten that makes them whole, and whether there is one."""
    for places in range(FINEST_WEIGHT + 1):
        weights = {lot.id: round(lot.weight * 10**places) for lot in lots}
        if all(math.isclose(weights[lot.id], lot.weight * 10**places, rel_tol=1e-12) for lot in lots):
            return weights, True
    return weights, False
