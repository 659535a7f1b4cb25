"""The paper's start plan."""

import numpy as np

from sassched.solver.core.jit import Array
from sassched.solver.core.packed import BATCH, Packed


def dealt_by_due_date(packed: Packed) -> Array:
    """Lots by due date, their jobs dealt one at a time to the machines in index order.

    The deal carries on from lot to lot, and passes over the machines that a lot may not run on.
    """
    dealt, turn = [], 0
    for lot in np.argsort(packed.lots["due"], kind="stable"):
        allowed, quantity = np.flatnonzero(packed.job_time[lot]), int(packed.lots["quantity"][lot])
        allowed = np.roll(allowed, -np.searchsorted(allowed, turn))[:quantity]
        batches = np.zeros(len(allowed), BATCH)
        batches["machine"], batches["lot"], batches["quantity"] = allowed, lot, quantity // len(allowed)
        batches["quantity"][: quantity % len(allowed)] += 1
        dealt.append(batches)
        turn = allowed[(quantity - 1) % len(allowed)] + 1
    batches = np.concatenate(dealt, dtype=BATCH)
    return batches[np.argsort(batches["machine"], kind="stable")]
