"""The limits on splitting a lot, in plain Python. Each search has its own `splitting.py` to keep them.

A batch has at least `min_batch` jobs, unless it is the whole lot. It is a multiple of `batch_multiple`, but
one batch of the lot also takes the remainder: 26 in eights may be 8 + 18, not 2 + 24. The lot runs on at
most `max_machines`.
"""

from collections import Counter
from collections.abc import Sequence

from sassched.problem import limits
from sassched.problem.model import Lot

Parts = Sequence[tuple[str, int]]  # the machine and the jobs of each batch of one lot


def is_limited(lot: Lot) -> bool:
    """Whether any of the rules applies to the lot."""
    return lot.min_batch > 1 or lot.batch_multiple > 1 or lot.max_machines is not None


def smallest_batch(lot: Lot) -> int:
    """The fewest jobs in a batch that is not the whole lot."""
    return max(lot.min_batch, lot.batch_multiple)


def further_machines(lot: Lot) -> int:
    """On how many machines the lot may run besides its `machines_used`."""
    return limits.MACHINES if lot.max_machines is None else max(0, lot.max_machines - len(lot.machines_used))


def broken_rule(lot: Lot, parts: Parts) -> str | None:
    """In words that follow the lot's name, the first rule that these batches of all its jobs break."""
    if len(parts) == 1 and not lot.machines_used:
        return None
    sizes = [jobs for _, jobs in parts]
    if len(sizes) > 1 and (least := min(sizes)) < smallest_batch(lot):
        rule = "min_batch" if least < lot.min_batch else "batch_multiple"
        return f"has a batch of {least} jobs, below its {rule} of {getattr(lot, rule)}"
    if (odd := sum(jobs % lot.batch_multiple > 0 for jobs in sizes)) > 1:
        return f"has {odd} batches that are no multiple of {lot.batch_multiple}"
    if len(machines := {machine for machine, _ in parts} - {*lot.machines_used}) > further_machines(lot):
        count = len(machines) + len(lot.machines_used)
        return f"runs on {count} machines, past its max_machines of {lot.max_machines}"
    return None


def conforming(lot: Lot, parts: Parts) -> list[int]:
    """New sizes for batches of some or all of the lot's jobs, so that they hold all and keep the rules.

    They stay near to the old sizes, of which there must be one at least. A batch that has to go gets 0.
    """
    sizes = [jobs for _, jobs in parts]
    if sum(sizes) == lot.quantity and not broken_rule(lot, parts):
        return sizes
    by_machine: Counter[str] = Counter()
    for machine, jobs in parts:
        if machine not in lot.machines_used:
            by_machine[machine] += jobs
    allowed = {*lot.machines_used, *dict(by_machine.most_common(further_machines(lot)))}
    step, left, new = lot.batch_multiple, lot.quantity, [0] * len(parts)
    least = -(-smallest_batch(lot) // step) * step
    kept = sorted((n for n, (machine, _) in enumerate(parts) if machine in allowed), key=lambda n: -sizes[n])
    left -= min(left, least)  # for the largest batch, which also takes what the others leave
    for number in kept[1:]:
        if least <= (jobs := min((sizes[number] + step // 2) // step, left // step) * step):
            new[number], left = jobs, left - jobs
    new[kept[0]] = lot.quantity - sum(new)
    return new
