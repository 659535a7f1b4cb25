"""Spending time or iterations, in rounds that can be repeated exactly.

In a round, threads work apart, each at a fixed temperature; they meet only between rounds. So the result
depends on nothing but the number of moves that each made in each round. Those numbers are the log, and a
run that is given a log as its script repeats the run that wrote it.
"""

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

# Makes that many moves. It returns True if its search has ended by its own rules.
Work = Callable[[int], object]

MOVES_PER_SECOND = 4e6
SLICE = 0.02  # seconds between looks at the clock and the stop signal


@dataclass(frozen=True)
class Limit:
    """When to stop: on time, after so many moves on each thread, or at whichever comes first."""

    seconds: float | None = None
    iterations: int | None = None
    script: Sequence[Sequence[int]] | None = None

    @property
    def effort(self) -> float:
        """Roughly how many moves a thread will make. It shapes the search, so it is never measured."""
        return min(self.iterations or math.inf, (self.seconds or math.inf) * MOVES_PER_SECOND)


class Budget:
    def __init__(self, limit: Limit, threads: int, stop: threading.Event) -> None:
        self.threads, self.effort = threads, limit.effort
        self.log: list[list[int]] = []
        self.spent = 0.0  # share of the whole
        self._limit, self._stop = limit, stop
        self._started = time.perf_counter()
        self._closed = False
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="sassched-search")

    def close(self) -> None:
        self._closed = True
        self._pool.shutdown()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def round(self, until: float, works: Sequence[Work]) -> bool:
        """Run the works side by side until that share of the whole is spent. False if the run is over."""
        seconds, iterations, script = self._limit.seconds, self._limit.iterations, self._limit.script
        if script is not None:
            seconds = None
        deadline = math.inf if seconds is None else until * seconds
        counts: Sequence[float]
        if self._stop.is_set() or self.elapsed >= (seconds or math.inf):
            return False
        if script is not None:
            if len(self.log) == len(script):
                return False
            counts = script[len(self.log)]
        elif iterations is not None:
            counts = [round(until * iterations) - round(self.spent * iterations)] * len(works)
        else:
            counts = [math.inf] * len(works)
        jobs = [
            self._pool.submit(self._work, work, count, deadline)
            for work, count in zip(works, counts, strict=False)
        ]
        self.log.append([job.result() for job in jobs])
        self.spent = until
        return True

    def _work(self, work: Work, count: float, deadline: float) -> int:
        done, moves, now = 0, 64, self.elapsed
        while done < count and now < deadline and not (self._stop.is_set() or self._closed):
            moves = int(min(moves, count - done))
            ended = work(moves)
            done += moves
            if ended:
                break
            before, now = now, self.elapsed
            fits = moves * min(SLICE, deadline - now) / max(now - before, 1e-7)
            moves = max(16, min(int(fits), 32 * moves))
        return done


class Allowance:
    """One search's share of the budget. Its `until` runs from 0 to 1 over that share."""

    def __init__(self, budget: Budget, share: float, report: Callable[[], None]) -> None:
        self.threads, self.effort = budget.threads, budget.effort * share
        self.spent = 0.0
        self._budget, self._share, self._report = budget, share, report
        self._origin = budget.spent

    def round(self, until: float, works: Sequence[Work]) -> int | None:
        """The moves made in the round, or None if the run is over."""
        self._report()
        self.spent = until
        if not self._budget.round(self._origin + self._share * until, works):
            return None
        return sum(self._budget.log[-1])
