"""Machines that share no lot, tool or crew, directly or through others, are planned apart."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sassched.problem import Problem
from sassched.problem.resources import coupling_of
from sassched.solver.core.jit import Array
from sassched.solver.core.packed import BATCH, Packed, job_times, pack, pack_part


class Group(NamedTuple):
    machines: Array  # their numbers in the whole problem
    lots: Array
    packed: Packed
    coupled: bool = False  # whether a tool, the crew or a firm start can bind in it


def groups_of(problem: Problem) -> list[Group]:
    """The groups that have lots, smallest first."""
    job_time = job_times(problem, problem.lots)
    labels, lot_labels, coupled = _labelled(problem, lambda numbers: job_time[numbers])
    groups = []
    for label in np.unique(lot_labels):
        machines, lots = np.flatnonzero(labels == label), np.flatnonzero(lot_labels == label)
        packed = pack_part(
            problem,
            [problem.machines[number] for number in machines.tolist()],
            [problem.lots[number] for number in lots.tolist()],
            job_time if job_time.shape == (len(lots), len(machines)) else job_time[np.ix_(lots, machines)],
        )
        groups.append(Group(machines, lots, packed, label in coupled))
    return sorted(groups, key=lambda group: len(group.lots))


def is_all_coupled(problem: Problem) -> bool:
    """Whether every group is coupled."""
    _, lot_labels, coupled = _labelled(
        problem, lambda numbers: job_times(problem, [problem.lots[n] for n in numbers])
    )
    return coupled.issuperset(lot_labels.tolist())


def _labelled(problem: Problem, times_of: Callable[[list[int]], Array]) -> tuple[Array, Array, set[int]]:
    """The label of each machine's group and of each lot's, and the labels of the coupled groups.

    `times_of` gives the `job_times` of the lots with these numbers. One lot of each kind is enough.
    """
    labels = np.arange(len(problem.machines))
    crew, tools, firm = coupling_of(problem)
    numbers = {machine.id: number for number, machine in enumerate(problem.machines)}
    users = [[numbers[name] for name in it.machines] for it in (crew, *tools.values()) if it]
    kinds = {(lot.product, lot.machines): number for number, lot in enumerate(problem.lots)}
    may_run = times_of(list(kinds.values())) > 0
    for allowed in [*{row.tobytes(): row for row in may_run}.values(), *users]:
        joined = labels[allowed]
        if (joined != joined[0]).any():
            labels[np.isin(labels, joined)] = joined.min()
            if not labels.any():
                break
    label_of = dict(zip(kinds, labels[may_run.argmax(axis=1)].tolist(), strict=True)) if kinds else {}
    lot_labels = np.array([label_of[lot.product, lot.machines] for lot in problem.lots], np.int64)
    coupled = {labels[own[0]] for own in users}
    if firm:
        coupled.update(lot_labels[[lot.start is not None for lot in problem.lots]])
    return labels, lot_labels, coupled


def one_group(problem: Problem) -> list[Group]:
    """The whole problem, if it has lots."""
    whole = Group(np.arange(len(problem.machines)), np.arange(len(problem.lots)), pack(problem))
    return [whole] if problem.lots else []


def joined(groups: list[Group], batches: list[Array]) -> Array:
    """Each group's BATCH rows, numbered as in the whole problem."""
    whole = [np.zeros(0, BATCH)]
    for group, own in zip(groups, batches, strict=True):
        whole.append(own.copy())
        whole[-1]["machine"], whole[-1]["lot"] = group.machines[own["machine"]], group.lots[own["lot"]]
    return np.concatenate(whole, dtype=BATCH)
