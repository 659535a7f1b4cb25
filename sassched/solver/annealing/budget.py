"""Spending time or iterations, in rounds that can be repeated exactly.

In a round, threads work apart, each at a fixed temperature; they meet only between rounds. So the result
depends on nothing but the number of moves that each made in each round. Those numbers are the log, and a
run that is given a log as its script repeats the run that wrote it.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace

# Makes that many moves and returns their number: fewer if its search has ended by its own rules.
Work = Callable[[int], int]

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
    """The clock, the threads and the log of one run."""

    def __init__(self, limit: Limit, threads: int, stop: threading.Event) -> None:
        self.limit, self.threads = limit, threads
        self.log: list[list[int]] = []
        self.spent = 0.0  # share of the whole
        self._stop, self._closed = stop, False
        self._seconds = limit.seconds if limit.seconds and limit.script is None else math.inf
        self._least_seconds = self._seconds / 4
        self._started = time.perf_counter()
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="sassched-search")

    def reserve(self, seconds: float) -> None:
        """Keep so much of the time limit for work outside the search, which keeps a quarter at least."""
        self._seconds = max(self._seconds - seconds, self._least_seconds)

    def close(self) -> None:
        self._closed = True
        self._pool.shutdown()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def over(self) -> bool:
        script = self.limit.script
        scripted_end = script is not None and len(self.log) == len(script)
        return self._stop.is_set() or self.elapsed >= self._seconds or scripted_end

    def round(self, works: Sequence[Work], moves: float, until: float) -> int | None:
        """Run the works side by side, for that many moves each or until that share of the whole is spent.

        Returns the moves made, or None if the run was over already.
        """
        if self.over:
            return None
        script, seconds = self.limit.script, self._seconds
        counts: Sequence[float] = [moves] * len(works) if script is None else script[len(self.log)]
        deadline = seconds
        if seconds < math.inf and until < 1:
            # Share out the time that is left, so that a delay costs all later rounds alike.
            deadline -= (seconds - self.elapsed) * (1 - until) / (1 - self.spent)
        jobs = [self._pool.submit(self._work, *job, deadline) for job in zip(works, counts, strict=False)]
        self.log.append([job.result() for job in jobs])
        return sum(self.log[-1])

    def _work(self, work: Work, count: float, deadline: float) -> int:
        done, moves, now = 0, 16, self.elapsed
        while done < count and now < deadline and not (self._stop.is_set() or self._closed):
            moves = int(min(moves, count - done))
            made = work(moves)
            done += made
            if made < moves:
                break
            before, now = now, self.elapsed
            fits = moves * min(SLICE, deadline - now) / max(now - before, 1e-7)
            moves = max(1, min(int(fits), 64 * moves))
        return done


class Allowance:
    """One search's share of the budget. It reports progress before each round."""

    def __init__(self, budget: Budget, share: float, report: Callable[[], None]) -> None:
        self.threads, self.effort = budget.threads, budget.limit.effort * share
        self.spent = 0.0  # of this share
        self._budget, self._share, self._report = budget, share, report
        self._origin, self._moves = budget.spent, 0

    @property
    def over(self) -> bool:
        return self._budget.over

    def slower_moves(self, times: float) -> float:
        """The `effort` in moves that each take so many times as long as usual."""
        limit = self._budget.limit
        return replace(limit, seconds=limit.seconds and limit.seconds / times).effort * self._share

    @contextmanager
    def portion(self, until: float, report: Callable[[], None] | None = None) -> Iterator["Allowance"]:
        """An allowance for a whole search, out of this one until that much of it is spent.

        `report` is called before this allowance's own.
        """

        def report_both() -> None:
            if report:
                report()
            self._report()

        portion = Allowance(self._budget, self._share * (until - self.spent), report_both)
        yield portion
        self.spent += portion.spent * (until - self.spent)

    def round(self, until: float, works: Sequence[Work]) -> int | None:
        """For a search that fits itself to the limit: work until that much of the allowance is spent."""
        self._report()
        budget, iterations = self._budget, self._budget.limit.iterations
        whole = self._origin + self._share * until
        moves = round(whole * iterations) - round(budget.spent * iterations) if iterations else math.inf
        if (made := budget.round(works, moves, whole)) is not None:
            self.spent, budget.spent = until, whole
        return made

    def run(self, work: Work, moves: int, fraction: float, *, counted: bool = True) -> int:
        """For a search with rules of its own, which a limit only cuts short: the moves made, of `moves`."""
        self._report()
        left = (self._budget.limit.iterations or math.inf) - self._moves if counted else math.inf
        made = self._budget.round([work], min(moves, left), 1.0) or 0
        self._moves += made * counted
        self._budget.spent = fraction
        return made
