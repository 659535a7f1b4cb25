"""Tools and setters in the CP-SAT model: each batch gets a setup of its own, which may begin late."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr, LinearExprT

from sassched.problem import Batch, Lot, Machine, Problem
from sassched.problem.model import setup_time
from sassched.problem.resources import coupling_of

Arcs = Mapping[tuple[int, int], IntVar]  # whether one slot follows another; from 1, with 0 for none


@dataclass(frozen=True)
class Slot:
    """The batch that a lot may have on a machine. `hinted` is that batch in the start plan."""

    machine: Machine
    lot: Lot
    used: IntVar
    quantity: LinearExprT
    start: IntVar
    end: LinearExprT
    interval: IntervalVar
    hinted: Batch | None


def variable(model: CpModel, least: int, most: int, hint: int) -> IntVar:
    new = model.new_int_var(least, most, "")
    model.add_hint(new, int(hint))
    return new


class Resources:
    """The times for which setters and tools are taken. `setup_starts` is by machine id and lot id."""

    def __init__(self, model: CpModel, problem: Problem, horizon: int) -> None:
        self._model, self._problem, self._horizon = model, problem, horizon
        self._setups: list[IntervalVar] = []
        self._holds: dict[str | None, list[IntervalVar]] = {name: [] for name in coupling_of(problem).tools}
        self.setup_starts: dict[tuple[str, str], IntVar] = {}

    def add_machine(self, machine: Machine, slots: Sequence[Slot], arcs: Arcs) -> None:
        model, nodes = self._model, dict(enumerate(slots, 1))
        hints = {node: slot.hinted for node, slot in nodes.items() if slot.hinted}
        began = {node: it.start if it.setup_start is None else it.setup_start for node, it in hints.items()}
        after = dict(pairwise([0, *sorted(began, key=began.__getitem__), 0]))
        before = {head: tail for tail, head in after.items()}
        starts = {node: self._time(machine, began.get(node)) for node in nodes}
        for node, slot in nodes.items():
            self.setup_starts[machine.id, slot.lot.id] = starts[node]
            held = {0: machine.product} | {n: it.lot.product for n, it in nodes.items() if n != node}
            lengths = {n: setup_time(self._problem, machine, it, slot.lot.product) for n, it in held.items()}
            self._add_setup(slot, starts[node], {n: arcs[n, node] for n in held}, lengths, before.get(node))
            for tail in held.keys() - {0}:
                model.add(starts[node] >= nodes[tail].end).only_enforce_if(arcs[tail, node])
            if slot.lot.tool in self._holds:
                alike = [n for n, it in nodes.items() if n != node and it.lot.tool == slot.lot.tool]
                ended = slot.hinted.end if slot.hinted else None
                kept = began[after[node]] if after.get(node) in alike else ended
                end = self._time(machine, kept)
                model.add(end >= slot.end).only_enforce_if(slot.used)
                for head in alike:
                    model.add(end >= starts[head]).only_enforce_if(arcs[node, head])
                length = variable(model, 0, self._horizon - machine.ready, (kept or 0) - began.get(node, 0))
                model.add(length >= slot.interval.size_expr()).only_enforce_if(slot.used)
                hold = model.new_optional_interval_var(starts[node], length, end, slot.used, "")
                self._holds[slot.lot.tool].append(hold)

    def limit(self) -> None:
        """Once all machines are added: no more is taken at once than there is."""
        pools = [(self._problem.tools[name], holds) for name, holds in self._holds.items() if name]
        for count, intervals in [*pools, (self._problem.setup_crew, self._setups)]:
            if count == 1:
                self._model.add_no_overlap(intervals)
            elif count:
                self._model.add_cumulative(intervals, [1] * len(intervals), count)

    def _add_setup(
        self, slot: Slot, start: IntVar, arcs: dict[int, IntVar], lengths: dict[int, int], hinted: int | None
    ) -> None:
        """The slot's setup, from the `arcs` into it and their `lengths`. One of no length needs no setter."""
        model, real = self._model, [node for node, length in lengths.items() if length]
        model.add(slot.start >= start).only_enforce_if(slot.used)
        if not real:
            return
        least, hint = min(lengths[node] for node in real), 0 if hinted is None else lengths[hinted]
        needed = variable(model, 0, 1, hint > 0)
        length = variable(model, least, max(lengths.values()), hint or least)
        end = self._time(slot.machine, (slot.hinted.setup_start or 0) + hint if slot.hinted else None)
        model.add(needed == LinearExpr.sum([arcs[node] for node in real]))
        model.add(length == least + LinearExpr.sum([(lengths[node] - least) * arcs[node] for node in real]))
        model.add(slot.start >= end).only_enforce_if(needed)
        self._setups.append(model.new_optional_interval_var(start, length, end, needed, ""))

    def _time(self, machine: Machine, hint: int | None) -> IntVar:
        return variable(self._model, machine.ready, self._horizon, machine.ready if hint is None else hint)
