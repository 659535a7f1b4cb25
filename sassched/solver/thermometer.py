"""Finding the temperatures between which batch moves do useful work.

They differ a hundredfold between problems of one size, with the tightness of the due dates. The share of
moves that are accepted though uphill does not, so a quick trial cooling looks for that.
"""

from collections.abc import Sequence

import numpy as np

from sassched.solver.batch_search import BatchChain
from sassched.solver.budget import Allowance, Work

HOT_CLIMBS, COLD_CLIMBS = 0.025, 0.0005
LADDER = 4 * 0.5 ** np.arange(14)  # times the scale


def useful_range(
    allowance: Allowance, chains: Sequence[BatchChain], scale: float, until: float
) -> tuple[float, float]:
    """The hot and the cold end. `scale` is the cost of one lot's delay by the time that a lot takes."""
    rates = []
    shares = np.linspace(allowance.spent, until, len(LADDER) + 1)[1:]
    for temperature, share in zip((scale * LADDER).tolist(), shares.tolist(), strict=True):
        climbs: list[int] = []
        moves = allowance.round(share, [_counting(chain, temperature, climbs) for chain in chains])
        if not moves or moves < 500:  # too few to tell
            return scale / 4, scale / 200
        rates.append((sum(climbs) + 0.1) / moves)
    rising = np.log(np.maximum.accumulate(rates[::-1]))
    hot, cold = scale * np.exp(np.interp(np.log([HOT_CLIMBS, COLD_CLIMBS]), rising, np.log(LADDER[::-1])))
    return float(min(hot, 2 * scale)), float(min(cold, hot / 8))


def _counting(chain: BatchChain, temperature: float, climbs: list[int]) -> Work:
    def work(moves: int) -> int:
        climbs.append(chain.run(moves, temperature))
        return moves

    return work
