"""`sassched solve`: a problem file in, a result file out."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from sassched._atomic import check_writable
from sassched._errors import InputError
from sassched.cli.console import err, out, waiting


def solve(
    file: Annotated[Path, Argument(help="The problem file.", show_default=False)],
    output: Annotated[Path, Option("--output", "-o", help="Where to write the result file.")],
    method: Annotated[str, Option(help="The search: tuned.")] = "tuned",
    seconds: Annotated[float | None, Option(help="Search this long; 10 if no limit is given.")] = None,
    iterations: Annotated[int | None, Option(help="Search this many moves on each thread.")] = None,
    seed: Annotated[int, Option(help="The seed of the search.")] = 0,
    threads: Annotated[int | None, Option(help="Threads to search on; all cores if not given.")] = None,
) -> None:
    """Solve a problem file, with no database. Ctrl-C stops early and writes the best plan so far."""
    from sassched import solver
    from sassched.problem import read_problem, verify, write_schedule
    from sassched.problem.schedule import finishes

    check_writable(output)
    problem = read_problem(file)
    if output.is_file() and output.samefile(file):
        raise InputError(f"--output {output} is the problem file itself; choose another name")
    with waiting("Loading the solver; the first run compiles it") as relabel:
        solver.warm_up()
        with _stop_on_signal() as stop:
            relabel("Searching")
            result = solver.solve(
                problem,
                method=method,
                seconds=seconds,
                iterations=iterations,
                seed=seed,
                threads=threads,
                progress=lambda at: relabel(f"Searching: {at.fraction:.0%}, best {at.best:,.12g}"),
                stop=stop,
            )
            cost = verify(problem, result.schedule)
            write_schedule(result.schedule, output, {"search": result.record})
    if stop.is_set():
        err.print("Stopped early; this is the best plan so far.")
    ends = finishes(result.schedule.batches)
    late = sum(ends[lot.id] > lot.due for lot in problem.lots)
    (out if output.is_file() else err).print(
        f"Weighted tardiness {cost:,.12g}; {late:,} of {len(problem.lots):,} lots late; "
        f"{result.iterations:,} moves in {result.seconds:.1f} s. Wrote {output}"
    )


@contextmanager
def _stop_on_signal() -> Iterator[threading.Event]:
    stop = threading.Event()
    handlers = {
        number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
