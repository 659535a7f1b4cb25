"""Setup rules, resolved into a matrix for each machine."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sassched.problem import limits, values
from sassched.shop.inputs.cells import ANY
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.machines import MachineState

# Whether a rule names (machine, from, to), weakest first: by fields named, then machine, to and from.
_PRECEDENCE = (
    (False, False, False),
    (False, True, False),
    (False, False, True),
    (True, False, False),
    (False, True, True),
    (True, True, False),
    (True, False, True),
    (True, True, True),
)
_UNCOVERED = -1
Rules = NDArray[np.int64]  # rows of from, to and seconds; a product is its number, or -1 for any


@dataclass(frozen=True, eq=False)
class Setups:
    """One machine's setup times in seconds. None means that setups take no time.

    `matrix` is by [from product, to product]. `first` is by product, for a machine that holds none.
    """

    matrix: NDArray[np.int32] | None = None
    first: Sequence[int] | None = None


def machine_setups(
    rules: pd.DataFrame,
    products: Sequence[str],
    machines: Sequence[MachineState],
    makes: NDArray[np.bool_],
    findings: list[Finding],
) -> dict[str, Setups]:
    """Resolve the setup `rules` into each machine's Setups, by id. Machines with equal rules share one.

    A change of product that no rule covers takes the machine's longest setup. It adds a warning to `findings`
    if it can occur: `makes[machine, product]` says which products each machine may get.
    """
    numbers = {product: number for number, product in enumerate(products)}
    held = [numbers.get(machine.product or ANY) for machine in machines]
    if rules.empty or not products:
        if any(
            row.any() and len({*np.flatnonzero(row), at} - {None}) > 1
            for row, at in zip(makes, held, strict=True)
        ):
            message = "there are no setup rules, so a change of product takes no time"
            findings.append(Finding("warning", "setup_time", None, None, message))
        return {machine.id: Setups() for machine in machines}

    by_machine = dict(_rules_by_machine(rules, products))
    nothing = np.empty((0, 3), np.int64), 0
    common, longest_common = by_machine.get(ANY, nothing)
    alike: dict[tuple[bytes, int], list[int]] = {}
    for index, machine in enumerate(machines):
        own, longest = by_machine.get(machine.id, nothing)
        alike.setdefault((own.tobytes(), max(longest, longest_common)), []).append(index)
    values.at_most(len(alike) * len(products) ** 2, "setup cells", limits.SETUP_CELLS)

    setups = {}
    for (_, longest), members in alike.items():
        grid = _resolve(common, by_machine.get(machines[members[0]].id, nothing)[0], len(products))
        matrix, uncovered = grid[:-1], grid[:-1] == _UNCOVERED
        matrix[uncovered] = longest
        matrix.flags.writeable = False
        shared = Setups(matrix, np.maximum(grid[-1], 0).tolist())
        for index in members:
            setups[machines[index].id] = shared
            gaps = (
                uncovered & makes[index] & (makes[index] | (np.arange(len(products)) == held[index]))[:, None]
            )
            if gaps.any():
                findings.append(_gap_warning(machines[index].id, gaps, products, longest))
    return setups


def _rules_by_machine(
    rules: pd.DataFrame, products: Sequence[str]
) -> Iterator[tuple[str, tuple[Rules, int]]]:
    """Yield each machine id in the rules, with its sorted rules for these products and its longest setup.

    The longest is taken over all its rules, also those for other products.
    """
    names = pd.Index([ANY, *products], dtype=object)
    origin, target = (names.get_indexer(pd.Index(rules[end])) - 1 for end in ("from_product", "to_product"))
    coded = np.column_stack([origin, target, rules["seconds"].to_numpy()])
    for machine, rows in rules.groupby("machine_id").indices.items():
        own = coded[rows]
        needed = own[(own[:, :2] >= -1).all(axis=1)]
        yield str(machine), (needed[np.lexsort(needed.T)], int(own[:, 2].max()))


def _resolve(common: Rules, own: Rules, products: int) -> NDArray[np.int32]:
    """Return setup seconds by [from, to], from the rules for all machines and the machine's `own`.

    The most specific rule wins, and a cell with none is `_UNCOVERED`. The extra last row is for a machine
    that holds no product.
    """
    grid = np.full((products + 1, products), _UNCOVERED, np.int32)
    for names_machine, names_from, names_to in _PRECEDENCE:
        rules = own if names_machine else common
        origin, target, seconds = rules[((rules[:, :2] >= 0) == (names_from, names_to)).all(axis=1)].T
        if names_from and names_to:
            grid[origin, target] = seconds
        elif names_from:
            grid[origin] = seconds[:, None]
        elif names_to:
            grid[:, target] = seconds
        elif len(seconds):
            grid[:] = seconds[0]
    np.fill_diagonal(grid[:-1], 0)
    return grid


def _gap_warning(machine: str, gaps: NDArray[np.bool_], products: Sequence[str], longest: int) -> Finding:
    origin, target = divmod(int(gaps.argmax()), len(products))
    others = f" or {count - 1:,} more" if (count := int(gaps.sum())) > 1 else ""
    message = (
        f"no setup rule covers the change from {products[origin]} to {products[target]}{others}; "
        f"the longest setup known for {machine} is used, {longest / 60:g} minutes"
    )
    return Finding("warning", "setup_time", machine, None, message)
