"""Lists of batches outside the kernels: making them and reading them."""

from collections.abc import Iterable

import numpy as np

from sassched.solver.core.jit import Array
from sassched.solver.core.packed import BATCH
from sassched.solver.coupled.booking import ENTRY


def as_entries(batches: Iterable[tuple[int, int, int]]) -> Array:
    """An ENTRY list of these machines, lots and numbers of jobs."""
    rows = np.array(list(batches), np.int64).reshape(-1, 3)
    entries = np.zeros(len(rows), ENTRY)
    entries["machine"], entries["lot"], entries["jobs"] = rows.T
    return entries


def as_batches(entries: Array) -> Array:
    """BATCH rows in the order of the list."""
    batches = np.zeros(len(entries), BATCH)
    batches["machine"], batches["lot"], batches["quantity"] = (
        entries["machine"],
        entries["lot"],
        entries["jobs"],
    )
    return batches


def joined_lists(*lists: Array) -> Array:
    return np.concatenate(lists, dtype=ENTRY)
