"""Fills Numba's cache before the tests start. `make test` runs it twice at once, with `plain` and `rules`.

The cache holds whole kernels and not their inlined steps, which are most of the work. So a kernel that only
tests use is quick to compile here, after the search that has the same steps, and slow in any other process.
A test module with a kernel of its own gets a line below.
"""

import sys

from sassched._garbage import collect_rarely
from sassched.solver.methods import METHODS, warm_up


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
    """All kernels for problems with the shop's rules or with shared resources."""
    from tests.solver import test_batch_search
    from tests.solver.coupled import test_list_properties

    for method in METHODS:
        warm_up(method, rules=True, coupled=True)
    test_batch_search.compile_kernels(rules=True)
    test_list_properties.test_a_setter_who_would_wait_does_a_later_setup_first()


if __name__ == "__main__":
    collect_rarely()
    {"plain": plain, "rules": rules}[sys.argv[1]]()
