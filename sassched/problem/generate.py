"""Weeks drawn by the recipe of Kim, Na, Park and Kim, in minutes."""

import numpy as np

from sassched.problem import limits, values
from sassched.problem.model import Lot, Machine, Problem

JOB_MINUTES = (30, 60)
SETUP_MINUTES = (10, 90)


def paper_week(
    lots: int = 50,
    lot_size: int = 20,
    machines: int = 10,
    tau: float = 0.45,
    rho: float = 0.8,
    seed: int = 0,
    products: int | None = None,
) -> Problem:
    """Due dates are uniform over P × (1 − τ ± ρ/2), where P is the makespan from the fastest times.

    Each lot is a product of its own, as in the paper, unless there are fewer `products`.
    """
    values.whole(lots, "lots", 1, limits.LOTS)
    values.whole(lot_size, "lot size", 1, limits.QUANTITY)
    values.whole(machines, "machines", 1, limits.MACHINES)
    values.number(tau, "tau", 0, 1)
    values.number(rho, "rho", 0, 2)
    values.whole(seed, "seed", 0, 2**63 - 1)
    kinds = values.whole(lots if products is None else products, "products", 1, lots)
    values.at_most(machines * kinds**2, "setup cells (machines × products²)", limits.SETUP_CELLS)

    rng = np.random.default_rng(seed)
    process = rng.integers(*JOB_MINUTES, (machines, kinds), endpoint=True)
    setup = rng.integers(*SETUP_MINUTES, (machines, kinds, kinds), np.int32, endpoint=True)
    same = np.eye(kinds, dtype=bool)
    shortest_setup = np.where(same, SETUP_MINUTES[1] * (kinds > 1), setup.min(axis=0)).min(axis=0)
    setup[:, same] = 0
    product = np.arange(lots) % kinds
    makespan = (lot_size * process.min(axis=0) + shortest_setup)[product].sum() / machines
    due = np.rint(makespan * rng.uniform(1 - tau - rho / 2, 1 - tau + rho / 2, lots))
    return Problem(
        [f"P{n + 1}" for n in range(kinds)],
        [Machine(f"M{n + 1}", process[n].tolist(), setup=setup[n]) for n in range(machines)],
        [Lot(f"L{n + 1}", f"P{product[n] + 1}", lot_size, int(due[n])) for n in range(lots)],
    )
