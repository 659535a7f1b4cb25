"""What the paper's three methods have in common: one state, on one thread, from the due-date plan."""

import numpy as np

from sassched.solver.batch.best import Best, best_batches, keep_if_best, new_best
from sassched.solver.batch.state import TRANSFER, SearchState, new_state
from sassched.solver.core.jit import Array, kernel, zeros
from sassched.solver.core.packed import Packed
from sassched.solver.paper.start import dealt_by_due_date

MOST_JOBS = 1_000_000  # these methods place jobs one by one, and have room for no more


class PaperSearch:
    def __init__(self, packed: Packed) -> None:
        self._jobs = int(packed.lots["quantity"].sum(dtype=np.int64))
        self._packed, self._start = packed, dealt_by_due_date(packed)
        # SA_J may give every job a batch of its own.
        room = min(self._jobs, max(2000, 4 * self._jobs // len(packed.machines)))
        self._state = new_state(packed, self._start, room + 4)
        self._best = new_best(self._state)
        self._chosen = zeros(2, TRANSFER)
        _keep(packed, self._state, self._best)

    @property
    def cost(self) -> float:
        return float(self._best.mark[0]["cost"])

    @property
    def batches(self) -> Array:
        return best_batches(self._best, self._state)


@kernel
def _keep(packed: Packed, state: SearchState, best: Best) -> None:
    keep_if_best(packed, state, best)
