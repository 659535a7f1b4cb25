"""The paper's annealer, with its six moves (SA) or with plain job moves (SA_J)."""

import math

from sassched.problem.objective import ROUNDING
from sassched.solver.annealing.budget import Allowance
from sassched.solver.batch.best import Best, note_load
from sassched.solver.batch.state import SearchState, load
from sassched.solver.core.jit import Array, kernel, record, zeros
from sassched.solver.core.packed import Packed, sizes
from sassched.solver.core.random import generator, tolerance
from sassched.solver.paper import selection
from sassched.solver.paper.neighbours import consider, move_to
from sassched.solver.paper.parameters import PaperParameters
from sassched.solver.paper.search import PaperSearch

TRIAL_STEPS = 10_000
TRIALS = 8  # each halves the range, on a log scale, in which the start temperature lies

_TALLY = record(accepted="i8", idle="i8", patience="i8")


class PaperAnnealing(PaperSearch):
    def __init__(self, packed: Packed, seed: int, parameters: PaperParameters, *, plain: bool) -> None:
        super().__init__(packed)
        self._parameters, self._rng, self._tally = parameters, generator(seed), zeros(1, _TALLY)
        self._moves = (
            (selection.PLAIN_INTERCHANGE, selection.PLAIN_INSERT)
            if plain
            else (selection.LOT_INTERCHANGE, selection.JOB_INSERT)
        )
        # Two neighbours a step against six: three times the steps make as many.
        self._epoch = max(1, round(parameters.epoch * self._jobs)) * (3 if plain else 1)

    def search(self, allowance: Allowance) -> None:
        cooling, final = self._parameters.cooling, self._parameters.final_temperature
        temperature = self.start_temperature(allowance)
        epochs = max(1, math.ceil(math.log(final / temperature, cooling)))
        self._begin(math.ceil(self._parameters.patience * self._jobs))
        for epoch in range(epochs):
            if not self._anneal(allowance, self._epoch, temperature, (epoch + 1) / epochs):
                break
            temperature *= cooling

    def start_temperature(self, allowance: Allowance) -> float:
        """The lowest temperature at which a trial run from the start plan accepts enough of its steps."""
        typical = sizes(self._packed)
        low = self._parameters.final_temperature
        high = max(low, 100 * (typical.lot + typical.setup) * typical.weight)
        for _ in range(TRIALS):
            middle = math.sqrt(low * high)
            self._begin(TRIAL_STEPS + 1)
            if not self._anneal(allowance, TRIAL_STEPS, middle, 0.0, counted=False):
                break
            if self._tally[0]["accepted"] >= self._parameters.acceptance * TRIAL_STEPS:
                high = middle
            else:
                low = middle
        return high

    def _begin(self, patience: int) -> None:
        load(self._packed, self._state, self._start)
        note_load(self._best)
        self._tally[0] = (0, 0, patience)

    def _anneal(
        self, allowance: Allowance, steps: int, temperature: float, fraction: float, *, counted: bool = True
    ) -> bool:
        """False once the search is over, by a limit or by its own rules."""
        arrays = self._packed, self._state, self._best, self._chosen, self._rng, self._tally, self._moves
        made = allowance.run(
            lambda some: _steps(*arrays, some, temperature), steps, fraction, counted=counted
        )
        return made == steps


@kernel
def _steps(
    packed: Packed,
    state: SearchState,
    best: Best,
    chosen: Array,
    rng: Array,
    tallies: Array,
    moves: tuple[int, int],
    steps: int,
    temperature: float,
) -> int:
    """Each step draws a neighbour from every move, and puts the best of them to the Metropolis test.

    Returns the steps made: fewer than asked if no lot is late or patience has run out.
    """
    tally = tallies[0]
    for step in range(steps):
        if not best.mark[0].cost or tally.idle >= tally.patience:
            return step
        threshold = change = tolerance(rng, temperature)
        for move in range(moves[0], moves[1] + 1):
            if selection.draw(packed, state, rng, move):
                change = consider(packed, state, chosen, change)
        tally.idle += 1
        if change < threshold:
            move_to(packed, state, best, chosen)
            tally.accepted += 1
            if change < -ROUNDING * state.totals[0].cost:
                tally.idle = 0
    return steps
