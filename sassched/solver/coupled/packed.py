"""A coupled group as arrays: its packed problem, and its setters and tools at the outset."""

from typing import NamedTuple

import numpy as np

from sassched.problem import Problem
from sassched.problem.model import calendar_of, has_rules
from sassched.problem.resources import coupling_of
from sassched.solver.core.groups import Group
from sassched.solver.core.jit import Array, record, zeros
from sassched.solver.core.packed import Packed
from sassched.solver.core.rules import pack_rules

# A pool is the crew or a tool, and its units are setters or copies of the tool. The crew's number also
# stands for "no tool".
CREW = NO_TOOL = 0
NONE = -1

# A machine between two batches: when it is free, on its `clock` and in real `time`; its `row` of setups; the
# `lot`, `tool` and `unit` of its last batch; and that batch's `rank` in the previous plan.
FRONT = record(clock="i8", time="i8", row="i8", lot="i4", tool="i4", unit="i4", rank="i4")
# A unit is `kept` while the next batch of the `machine` that had it last needs it too.
UNIT = record(free="i8", machine="i4", kept="?")
NEED = record(tool="i4", firm="?")


class Moment(NamedTuple):
    """Machines, setters and tools at one place in a list of batches."""

    fronts: Array  # FRONT
    units: Array  # UNIT


class Sharing(NamedTuple):
    needs: Array  # [lot] NEED
    pools: Array  # a pool's units are those from pools[pool] up to pools[pool + 1]
    outset: Moment


def pack_coupled(problem: Problem, group: Group) -> tuple[Packed, Sharing]:
    """The group's arrays. A firm start is its lot's release.

    They have the types of a problem with the shop's rules, so that one set of kernels serves all problems.
    """
    machines = [problem.machines[number] for number in group.machines.tolist()]
    lots = [problem.lots[number] for number in group.lots.tolist()]
    numbers = {machine.id: number for number, machine in enumerate(machines)}
    crew, tools, _ = coupling_of(problem)
    own = {name: tool.units for name, tool in tools.items() if not tool.machines.isdisjoint(numbers)}
    pools = [crew.units if crew else [], *own.values()]
    tool_numbers: dict[str | None, int] = {name: number for number, name in enumerate(own, 1)}

    fronts = np.zeros(len(machines), FRONT)
    fronts["clock"], fronts["row"] = group.packed.machines["ready"], group.packed.machines["first_row"]
    fronts["time"], fronts["lot"], fronts["unit"] = [machine.ready for machine in machines], NONE, NONE
    units = [(pool, unit) for pool, members in enumerate(pools) for unit in members]
    for number, (pool, unit) in enumerate(units):
        if unit.machine:
            front = fronts[numbers[unit.machine]]
            front["tool"], front["unit"] = pool, number

    release = group.packed.release.copy()
    for number, lot in enumerate(lots):
        if lot.start is not None:
            machine = group.packed.choices[number, 0]
            on_clock = calendar_of(machines[machine]).clock(lot.start)
            release[group.packed.machines["calendar"][machine], number] = on_clock
    packed = group.packed._replace(
        job_time=np.asarray(group.packed.job_time, float),
        release=release,
        rules=group.packed.rules if has_rules(problem) else pack_rules(problem, machines, lots, always=True),
    )
    return packed, Sharing(
        np.array([(tool_numbers.get(lot.tool, NO_TOOL), lot.start is not None) for lot in lots], NEED),
        np.cumsum([0, *map(len, pools)]),
        Moment(
            fronts, np.array([(it.free, numbers.get(it.machine or "", NONE), 0) for _, it in units], UNIT)
        ),
    )


def new_moment(sharing: Sharing) -> Moment:
    return Moment(zeros(len(sharing.outset.fronts), FRONT), zeros(len(sharing.outset.units), UNIT))
