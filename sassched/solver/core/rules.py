"""The lots' limits on splitting, and which may not pause, as arrays. Most problems have none."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sassched.problem import Lot, Machine, Problem, splitting
from sassched.problem.model import has_rules
from sassched.solver.core.jit import Array, record

# The fields are those of `problem/splitting.py`. `limited` says whether any of the first three applies.
RULE = record(smallest="i8", multiple="i8", further_machines="i8", limited="?", unbroken="?")


class Rules(NamedTuple):
    """Unless a problem `has_rules` the flags are None, and its kernels are compiled without the rules."""

    lots: Array  # RULE
    used: Array  # [lot, machine] whether it is among the lot's `machines_used`; empty if no lot is limited
    any_limited: bool | None
    any_unbroken: bool | None
    any_fraction: bool | None  # in a job time
    # Whether two neighbours of one lot must be joined before they are timed: their setup, rounding or size
    # would differ from that of one batch.
    joins: bool | None


def pack_rules(
    problem: Problem, machines: Sequence[Machine], lots: Sequence[Lot], *, always: bool = False
) -> Rules:
    """The rules of some of the problem's machines and lots; with `always`, even if the problem has none."""
    if not (always or has_rules(problem)):
        return Rules(np.zeros(0, RULE), np.zeros((0, 0), np.bool_), None, None, None, None)
    rules = np.array([_rule(lot) for lot in lots], RULE)
    limited = bool(rules["limited"].any())
    used = np.zeros((len(lots) if limited else 0, len(machines)), np.bool_)
    numbers = {machine.id: number for number, machine in enumerate(machines)}
    for row, lot in zip(used, lots, strict=False):
        if lot.machines_used:
            row[[numbers[name] for name in lot.machines_used if name in numbers]] = True
    fractions = any(float in map(type, machine.process) for machine in machines)
    joins = limited or fractions or any(lot.lot_setup for lot in lots)
    return Rules(rules, used, limited, bool(rules["unbroken"].any()), fractions, joins)


def _rule(lot: Lot) -> tuple[int, int, int, bool, bool]:
    smallest, further = splitting.smallest_batch(lot), splitting.further_machines(lot)
    return smallest, lot.batch_multiple, further, splitting.is_limited(lot), lot.unbroken
