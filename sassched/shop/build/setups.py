"""Setup rules, resolved into a matrix for each machine."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sassched.problem import limits, values
from sassched.shop.inputs.cells import ANY
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.machines import MachineState

# What one side of a rule names.
_ANYTHING, _FAMILY, _PRODUCT = _LEVELS = range(3)
_UNCOVERED = -1

Rules = NDArray[np.int64]  # rows of from's level and number, to's level and number, and seconds


def _strength(form: tuple[bool, int, int]) -> tuple[int, ...]:
    """Rank rules by whether they name a machine, and by the levels of their from and their to.

    Most fields named wins. Ties go to fewer families, then to machine, to and from.
    """
    machine, origin, target = form
    return machine + bool(origin) + bool(target), -[origin, target].count(_FAMILY), machine, target, origin


_PRECEDENCE = sorted(itertools.product((False, True), _LEVELS, _LEVELS), key=_strength)  # weakest first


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
    families: Mapping[str, str],
    machines: Sequence[MachineState],
    makes: NDArray[np.bool_],
    findings: list[Finding],
) -> dict[str, Setups]:
    """Resolve the setup `rules` into each machine's Setups, by id. Machines with equal rules share one.

    A rule may name one of the `families`, which are given by product.
    A change of product that no rule covers takes the machine's longest setup. It adds a warning to `findings`
    if it can occur: `makes[machine, product]` says which products each machine may get.
    """
    numbers = {product: number for number, product in enumerate(products)}
    held = [numbers.get(machine.product or ANY) for machine in machines]
    family, family_names = pd.factorize(np.array([families.get(product) for product in products], object))
    if rules.empty or not products:
        kinds = {number: (own, number if own < 0 else 0) for number, own in enumerate(family)}
        if any(
            row.any()
            and len({kinds[number] for number in (*np.flatnonzero(row), at) if number is not None}) > 1
            for row, at in zip(makes, held, strict=True)
        ):
            message = "there are no setup rules, so a change of product takes no time"
            findings.append(Finding("warning", "setup_time", None, None, message))
        return {machine.id: Setups() for machine in machines}

    by_machine = dict(_rules_by_machine(rules, products, list(family_names)))
    nothing = np.empty((0, 5), np.int64), 0
    common, longest_common = by_machine.get(ANY, nothing)
    alike: dict[tuple[bytes, int], list[int]] = {}
    for index, machine in enumerate(machines):
        own, longest = by_machine.get(machine.id, nothing)
        alike.setdefault((own.tobytes(), max(longest, longest_common)), []).append(index)
    values.at_most(len(alike) * len(products) ** 2, "setup cells", limits.SETUP_CELLS)

    setups = {}
    for (_, longest), members in alike.items():
        grid = _resolve(common, by_machine.get(machines[members[0]].id, nothing)[0], family)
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
    rules: pd.DataFrame, products: Sequence[str], families: Sequence[str]
) -> Iterator[tuple[str, tuple[Rules, int]]]:
    """Yield each machine id in the rules, with its sorted rules for these names and its longest setup.

    The longest is taken over all its rules, also those for other products. A name that is both a product's
    and a family's gives a rule for each.
    """
    names = {_ANYTHING: [ANY], _FAMILY: [*families], _PRODUCT: [*products]}
    origins, targets = (
        {level: pd.Index(names[level], dtype=object).get_indexer(pd.Index(rules[end])) for level in _LEVELS}
        for end in ("from_product", "to_product")
    )
    seconds = rules["seconds"].to_numpy()
    for machine, indices in rules.groupby("machine_id").indices.items():
        rows, parts = np.asarray(indices), []
        for origin, target in itertools.product(_LEVELS, _LEVELS):
            own = rows[(origins[origin][rows] >= 0) & (targets[target][rows] >= 0)]
            columns = origin, origins[origin][own], target, targets[target][own], seconds[own]
            parts.append(np.column_stack(np.broadcast_arrays(*columns)))
        needed = np.concatenate(parts)
        yield str(machine), (needed[np.lexsort(needed.T)], int(seconds[rows].max()))


def _resolve(common: Rules, own: Rules, family: NDArray[np.intp]) -> NDArray[np.int32]:
    """Return setup seconds by [from, to], from the rules for all machines and the machine's `own`.

    `family` is the number of each product's family, or -1. The strongest rule wins, and a cell with none is
    `_UNCOVERED`. Within a family, only rules that name both sides apply, and a cell with none is 0. The extra
    last row is for a machine that holds no product.
    """
    products = len(family)
    # By level, the number of the name that a row or column of the grid has there. -1 is in no rule.
    columns = {_ANYTHING: np.zeros(1, np.intp), _FAMILY: family, _PRODUCT: np.arange(products)}
    rows = {level: np.append(names, -1) if level else names for level, names in columns.items()}
    one_family = (rows[_FAMILY][:, None] == family) & (family >= 0)
    grid = np.where(one_family, np.int32(0), np.int32(_UNCOVERED))
    for names_machine, from_level, to_level in _PRECEDENCE:
        rules = own if names_machine else common
        _, origin, _, target, seconds = rules[(rules[:, 0] == from_level) & (rules[:, 2] == to_level)].T
        if from_level == to_level == _PRODUCT:
            grid[origin, target] = seconds
        elif len(seconds):
            by_name = np.full((rows[from_level].max() + 2, columns[to_level].max() + 2), _UNCOVERED, np.int32)
            by_name[origin, target] = seconds
            by_product = by_name[np.ix_(rows[from_level], columns[to_level])]
            applies = by_product != _UNCOVERED
            np.copyto(grid, by_product, where=applies if from_level and to_level else applies & ~one_family)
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
