"""Cutting a large group into parts: sets of machines that trade lots mostly among themselves."""

import numpy as np

from sassched.problem import Problem
from sassched.solver.core.groups import Group
from sassched.solver.core.jit import Array
from sassched.solver.core.packed import Packed, pack_part

SLOWEST = 2.0  # a machine that takes so many times as long as a lot's fastest does not suit the lot
SAMPLE = 2_000_000  # lots × machines from which the machines' links are estimated
MOST_SWEEPS = 10
LEAST_WITHIN = 0.8  # the share of its suitable machines that the average lot must find in one part
LARGEST_PART = 0.75  # of the lots; a cut that leaves more together gains too little


def machine_parts(packed: Packed) -> Array | None:
    """A part's number for each machine, or None if the machines are too closely linked to be cut."""
    sample = np.random.default_rng(0).permutation(len(packed.lots))[: SAMPLE // len(packed.machines)]
    suits = _suitability(packed.job_time[sample])
    parts = _communities(suits)
    within = np.array([suits[:, parts == part].sum(axis=1) for part in range(parts.max() + 1)])
    largest = np.bincount(within.argmax(axis=0)).max() / len(sample)
    loose = within.max(axis=0).sum() >= LEAST_WITHIN * suits.sum()
    return parts if loose and largest <= LARGEST_PART else None


def straddling_share(parts: Array, batches: Array) -> float:
    """The share of the lots that run in more than one part, in these BATCH rows."""
    lots, _ = np.unique([batches["lot"], parts[batches["machine"]]], axis=1)
    return float((np.bincount(lots) > 1).mean())


def cut(problem: Problem, whole: Group, parts: Array, batches: Array) -> list[tuple[Group, Array]]:
    """Each part that has lots, numbered within `whole`, and its BATCH rows of this schedule.

    Every lot belongs to one part alone, so the parts' costs add up to that of the whole. A lot that runs in
    several becomes one batch in the place of its largest, which no limit on splitting forbids.
    """
    packed, part_of_row = whole.packed, parts[batches["machine"]]
    by_size = np.lexsort((-batches["quantity"], batches["lot"]))
    largest = by_size[np.searchsorted(batches["lot"][by_size], np.arange(len(packed.lots)))]
    part_of_lot = part_of_row[largest]
    straddling = np.unique(batches["lot"][part_of_row != part_of_lot[batches["lot"]]])
    batches, kept = batches.copy(), ~np.isin(batches["lot"], straddling)
    batches["quantity"][largest[straddling]] = packed.lots["quantity"][straddling]
    kept[largest[straddling]] = True

    result = []
    for part in np.unique(part_of_lot):
        machines, lots = np.flatnonzero(parts == part), np.flatnonzero(part_of_lot == part)
        own = batches[kept & (part_of_row == part)]
        own["machine"], own["lot"] = machines.searchsorted(own["machine"]), lots.searchsorted(own["lot"])
        result.append((Group(machines, lots, _packed_part(problem, whole, machines, lots)), own))
    return result


def _packed_part(problem: Problem, whole: Group, machines: Array, lots: Array) -> Packed:
    """Priced as in the whole, where jobs that had a place outside the part count as moved."""
    cells, placement = np.ix_(lots, machines), whole.packed.placement
    if len(placement.places):
        placement = placement._replace(
            places=placement.places[cells], jobs=placement.jobs[lots], work=placement.work[lots]
        )
    packed = pack_part(
        problem,
        [problem.machines[number] for number in whole.machines[machines].tolist()],
        [problem.lots[number] for number in whole.lots[lots].tolist()],
        whole.packed.job_time[cells],
    )
    return packed._replace(placement=placement, split_cost=whole.packed.split_cost)


def _suitability(job_time: Array) -> Array:
    """How well each machine suits each lot, by speed. A lot's values add up to about 1.

    They are multiples of a power of two, so that sums of their products are exact on every processor.
    """
    times = np.where(job_time > 0, job_time, np.inf)
    speed = times.min(axis=1, keepdims=True) / times
    suits = np.where(speed > 1 / SLOWEST, speed * speed, 0)
    rounded: Array = np.rint(2**16 * suits / suits.sum(axis=1, keepdims=True)) / 2**16
    return rounded


def _communities(suits: Array) -> Array:
    """Number the machines' communities, by the first phase of the Louvain method (Blondel and others).

    Two machines are linked by the lots that suit both. Each in turn joins the community to which its links
    most exceed those expected by chance. One with no links joins none.
    """
    links = suits.T @ suits
    np.fill_diagonal(links, 0)
    degrees, labels = links.sum(axis=1), np.arange(len(links))
    totals, total = degrees.copy(), degrees.sum()
    for _ in range(MOST_SWEEPS):
        before = labels.copy()
        for machine in np.flatnonzero(degrees).tolist():
            totals[labels[machine]] -= degrees[machine]
            gains = np.bincount(labels, links[machine], len(labels)) - degrees[machine] * totals / total
            labels[machine] = gains.argmax()
            totals[labels[machine]] += degrees[machine]
        if (labels == before).all():
            break
    return np.unique(labels, return_inverse=True)[1]
