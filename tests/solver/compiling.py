"""Fills Numba's cache before the tests start. `make test` runs its three parts at once.

The cache holds whole kernels and not their inlined steps, which are most of the work. So a kernel that only
tests use is quick to compile here, after the search that has the same steps, and slow in any other process.
A test module with a kernel of its own gets a line below.
"""

import sys

from sassched import Lot, Machine, Problem
from sassched._garbage import collect_rarely
from sassched.solver.methods import METHODS, _try_out, warm_up


def plain():
    """All kernels for problems without the shop's rules."""
    from tests.solver import test_batch_moves, test_batch_search, test_order_moves
    from tests.solver.paper import test_moves

    for method in METHODS:
        warm_up(method)
    test_batch_moves.neighbours("shift", "A1 B1 |", 1)
    test_order_moves.outcomes("shift_lot", "A1 B1 |", "A")
    test_moves.compile_kernels()
    test_batch_search.compile_kernels(rules=False)


def rules():
    """All kernels for problems with the shop's rules."""
    from tests.solver import test_batch_search

    for method in METHODS:
        warm_up(method, rules=True)
    test_batch_search.compile_kernels(rules=True)


def coupled():
    """The list search alone. `warm_up` would first compile all that `rules` does."""
    from tests.solver.coupled import test_list_properties

    _try_out(Problem(["A"], [Machine("M1", [1])], [Lot("L1", "A", 2, 0, start=0)]), "tuned")
    test_list_properties.test_a_setter_who_would_wait_does_a_later_setup_first()


if __name__ == "__main__":
    collect_rarely()
    {"plain": plain, "rules": rules, "coupled": coupled}[sys.argv[1]]()
