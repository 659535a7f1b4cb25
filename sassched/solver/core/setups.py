"""Setups as one flat array, in which a machine's next setup is found by one addition."""

from collections.abc import Sequence

import numpy as np

from sassched.problem import Lot, Machine, Problem, limits, values
from sassched.problem.model import product_number
from sassched.solver.core.jit import Array


def pack_setups(
    problem: Problem,
    machines: Sequence[Machine],
    lots: Sequence[Lot],
    packed_machines: Array,
    packed_lots: Array,
) -> Array:
    """Each distinct matrix and first row once. Fills in where the MACHINE and LOT records find theirs.

    A matrix has a row for each product that the lots need. A search never has two batches of one lot in a
    row, so a `lot_setup` is simply the least value in its lot's column. Lots share a column if they can.
    """
    continued = {machine.lot for machine in machines}
    keys = [
        (
            product_number(problem, lot.product),
            lot.lot_setup,
            lot.id if lot.lot_setup and lot.id in continued else "",
        )
        for lot in lots
    ]
    columns = {key: column for column, key in enumerate(sorted(set(keys)))}
    packed_lots["column"] = [columns[key] for key in keys]
    products, packed_lots["product"] = np.unique(
        np.array([key[0] for key in keys], np.int64), return_inverse=True
    )
    targets, least = (np.array([key[part] for key in columns], np.int64) for part in (0, 1))
    own_column = {key[2]: column for key, column in columns.items()}
    matrices = len({id(machine.setup) for machine in machines if machine.setup is not None})
    values.at_most(matrices * len(products) * len(columns), "setup cells", limits.SETUP_CELLS)

    blocks: dict[bytes, int] = {}
    offsets: dict[int, int] = {}
    size = 0

    def offset_of(block: Array) -> int:
        nonlocal size
        offset = blocks.setdefault(block.astype(np.uint32).tobytes(), size)
        size += block.size if offset == size else 0
        return offset

    for machine, entry in zip(machines, packed_machines, strict=True):
        matrix = None if machine.setup is None else np.asarray(machine.setup)
        if id(machine.setup) not in offsets:
            block = least if matrix is None else np.maximum(matrix[np.ix_(products, targets)], least)
            offsets[id(machine.setup)] = offset_of(block)
        if machine.product is None:
            change = 0 * least if machine.first_setup is None else np.array(machine.first_setup)[targets]
        else:
            change = (
                0 * least if matrix is None else matrix[product_number(problem, machine.product), targets]
            )
        first = np.maximum(change, least)
        if machine.lot in own_column:
            first[own_column[machine.lot]] = change[own_column[machine.lot]]
        entry["matrix"], entry["first_row"] = offsets[id(machine.setup)], offset_of(first)
        entry["stride"] = 0 if matrix is None else len(columns)
    return np.concatenate([np.zeros(0, np.uint32), *(np.frombuffer(block, np.uint32) for block in blocks)])
