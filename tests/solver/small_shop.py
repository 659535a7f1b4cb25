"""A shop that is small enough to work out a move's neighbours and their costs by hand.

It has two like machines. One job of the lots A, B, C and D takes 1, 2, 3 and 4. All are due at 0 with weight
1, so a schedule costs the sum of its lots' finishes. Schedules are written as text: machines apart by `|`,
and each batch as its lot and its jobs.
"""

import numpy as np

from sassched.problem import Lot, Machine, Problem
from sassched.solver.core.packed import BATCH, pack

LOTS = "ABCD"
DRAWS = 1000


def parsed(text):
    rows = [(m, LOTS.index(b[0]), int(b[1:])) for m, line in enumerate(text.split("|")) for b in line.split()]
    return np.array(rows, BATCH)


def written(batches):
    lines = ([f"{LOTS[lot]}{jobs}" for on, lot, jobs in batches.tolist() if on == m] for m in range(2))
    return " | ".join(map(" ".join, lines)).strip()


def shop_for(text, setups=None):
    """The packed shop with just the jobs of this schedule. `setups` maps pairs such as "AB" to a time."""
    batches = parsed(text)
    quantities = np.bincount(batches["lot"], batches["quantity"])
    matrix = [[(setups or {}).get(a + b, 0) for b in LOTS] for a in LOTS]
    machines = [Machine(name, [1, 2, 3, 4], setup=matrix) for name in "12"]
    lots = [Lot(name, name, int(quantity), 0) for name, quantity in zip(LOTS, quantities, strict=False)]
    return pack(Problem(list(LOTS), machines, lots))
