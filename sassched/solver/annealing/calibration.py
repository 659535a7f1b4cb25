"""Finding the temperatures at which moves do useful work.

They differ a hundredfold between problems of one size, with the tightness of the due dates and the length
of the pauses. The share of moves that are accepted though uphill does not, so a quick trial looks for that.
"""

from collections.abc import Sequence

import numpy as np

from sassched.solver.annealing.budget import Allowance, Work
from sassched.solver.annealing.population import Chain

HOT_UPHILL, COLD_UPHILL = 0.025, 0.0005
LADDER = 4 * 0.5 ** np.arange(14)  # times the scale
START_UPHILL, START_STEPS = 0.022, 6


def useful_range(
    allowance: Allowance, chains: Sequence[Chain], scale: float, until: float
) -> tuple[float, float]:
    """Both ends for batch moves. `scale` is the cost of one lot's delay by the time that a lot takes."""
    rates = []
    shares = np.linspace(allowance.spent, until, len(LADDER) + 1)[1:]
    for temperature, share in zip((scale * LADDER).tolist(), shares.tolist(), strict=True):
        if (rate := _uphill_share(allowance, chains, temperature, share)) is None:
            return scale / 4, scale / 200
        rates.append(rate)
    rising = np.log(np.maximum.accumulate(rates[::-1]))
    hot, cold = scale * np.exp(np.interp(np.log([HOT_UPHILL, COLD_UPHILL]), rising, np.log(LADDER[::-1])))
    return float(min(hot, 2 * scale)), float(min(cold, hot / 8))


def start_temperature(allowance: Allowance, chains: Sequence[Chain], scale: float, until: float) -> float:
    """The hot end for the order search. It is steered for, so the chains end up ready to cool from it."""
    temperature = scale / 4
    for share in np.linspace(allowance.spent, until, START_STEPS + 1)[1:].tolist():
        if (rate := _uphill_share(allowance, chains, temperature, share)) is None:
            break
        temperature *= min(2.0, max(0.5, (START_UPHILL / rate) ** 0.7))
    return min(temperature, 2 * scale)


def _uphill_share(
    allowance: Allowance, chains: Sequence[Chain], temperature: float, until: float
) -> float | None:
    """The share of one round's moves that went uphill, or None if they were too few to tell."""
    uphill: list[int] = []
    moves = allowance.round(until, [_counting(chain, temperature, uphill) for chain in chains])
    return (sum(uphill) + 0.1) / moves if moves and moves >= 500 else None


def _counting(chain: Chain, temperature: float, uphill: list[int]) -> Work:
    def work(moves: int) -> int:
        uphill.append(chain.run(moves, temperature))
        return moves

    return work
