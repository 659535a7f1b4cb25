"""How quality, speed and memory hold up as problems grow, and how promptly the command acts."""

import time
from dataclasses import replace
from statistics import fmean, median
from typing import Annotated, NamedTuple

from typer import Option, Typer

from benchmarks.command import time_solve
from benchmarks.output import print_hardware, print_table
from benchmarks.processes import fill_cache, fresh_process, peak_megabytes
from benchmarks.solvers import best_atcs
from benchmarks.weeks import centre_weeks, large_week, linked_plant, shift_week
from sassched import Problem, solve, verify
from sassched.problem.generate import paper_week
from sassched.solver.methods import warm_up
from sassched.solver.options import cores

app = Typer(help=__doc__, add_completion=False, no_args_is_help=True)

CORES = cores()
Seconds = Annotated[float, Option(min=0.001)]
Count = Annotated[int, Option(min=1)]
ManyLots = Annotated[int, Option(min=5000)]
LARGE_WEEKS = [
    (kind, machines) for kind in ("shifts", "products", "rules", "tools") for machines in (10, 200, 1000)
]


class _Size(NamedTuple):
    lots: int
    machines: int
    products: int | None = None

    def __str__(self) -> str:
        return f"{self.lots:,} × {self.machines}"


class _Search(NamedTuple):
    cost: float
    atcs: float
    moves_a_second: float
    seconds: float
    peak_megabytes: float

    @property
    def gain(self) -> float:
        return 1 - self.cost / self.atcs if self.atcs else 0.0


@app.command()
def gain(
    small_seconds: Seconds = 10,
    large_seconds: Seconds = 100,
    small_weeks: Count = 3,
    large_weeks: Count = 1,
    threads: Count = CORES,
) -> None:
    """The gain over ATCS at 500 lots × 50 machines against that at 50 × 10, with shifts and releases."""
    plans = {_Size(50, 10): (small_seconds, small_weeks), _Size(500, 50): (large_seconds, large_weeks)}
    fill_cache("tuned")
    with_size = {size: _searches(size, seconds, threads, weeks) for size, (seconds, weeks) in plans.items()}
    print_hardware()
    print_table(
        ["Lots × machines", "Week", "Seconds", "ATCS", "sassched", "Gain", "Peak MB"],
        (
            [
                size,
                week,
                f"{s.seconds:.1f}",
                *_whole(s.atcs, s.cost),
                f"{s.gain:.1%}",
                *_whole(s.peak_megabytes),
            ]
            for size, searches in with_size.items()
            for week, s in enumerate(searches)
        ),
    )
    small, large = (fmean(search.gain for search in searches) for searches in with_size.values())
    print(
        f"Mean gain, large / small: {large:.1%} / {small:.1%}" + (f" = {large / small:.3f}" if small else "")
    )


@app.command()
def plant(
    seconds: Seconds = 60,
    lots: Count = 5000,
    machines: Count = 200,
    products: Count = 200,
    threads: Count = CORES,
    seed: Annotated[int, Option(min=0)] = 0,
) -> None:
    """A large plant from Postgres to Postgres, on an embedded database in a temporary home."""
    from benchmarks.plant import plan_plant  # the database's libraries must not count in the others' memory

    run = plan_plant(lots, machines, products, seconds, threads, seed)
    print_hardware()
    print_table(
        ["", "Weighted tardiness, hours", "Lots", "Late", "Unplanned"],
        (
            [
                name,
                *_whole(plan.weighted_tardiness_seconds / 3600, len(plan.forecasts)),
                *_whole(*(sum(f.state == state for f in plan.forecasts) for state in ("late", "unplanned"))),
            ]
            for name, plan in (("ATCS", run.atcs), ("sassched", run.plan))
        ),
    )
    print_table(["Step", "Seconds"], ([step, f"{spent:.2f}"] for step, spent in run.seconds.items()))
    if atcs := run.atcs.weighted_tardiness_seconds:
        print(f"sassched / ATCS: {run.plan.weighted_tardiness_seconds / atcs:.3f}")
    print(f"Peak memory of the planning process: {run.peak_megabytes:,.0f} MB")


@app.command()
def linked(
    centres: Annotated[int, Option(min=2)] = 20,
    seconds: Annotated[float, Option(min=0.001, help="For each centre.")] = 3,
    iterations: Annotated[int | None, Option(min=1, help="For each centre, in place of seconds.")] = None,
    links: Annotated[int, Option(min=1, help="Lots of a centre that may run in the next.")] = 1,
    threads: Count = CORES,
    seed: Annotated[int, Option(min=0)] = 0,
) -> None:
    """Loosely linked centres of 50 lots × 10 machines planned as one, against each planned apart."""
    weeks = centre_weeks(centres, seed)

    def cost(problem: Problem, share: int) -> float:
        time_limit, moves = (None, share * iterations) if iterations else (share * seconds, None)
        result = solve(problem, seconds=time_limit, iterations=moves, threads=threads, seed=seed)
        return verify(problem, result.schedule)

    apart, as_one = sum(cost(week, 1) for week in weeks), cost(linked_plant(weeks, links), centres)
    print_hardware()
    print_table(["", "Weighted tardiness"], [["Apart", *_whole(apart)], ["As one", *_whole(as_one)]])
    print(f"As one / apart: {as_one / apart:.4f}")


@app.command()
def start(lots: ManyLots = 20_000, repeats: Count = 3) -> None:
    """The time before the search at so many lots, against a tenth of them and a tenth of the machines too."""
    warm_up(coupled=True)
    rows = []
    for kind, machines in LARGE_WEEKS:
        sizes = [(lots, machines), (lots // 10, machines), (lots // 10, machines // 10)]
        weeks = [large_week(kind, *size) for size in sizes if size[1] >= 10]
        runs = [[_until_search(week) for week in weeks] for _ in range(repeats)]
        large, *smaller = map(min, zip(*runs, strict=True))
        ratios = [f"{large / small:.1f}" for small in smaller]
        rows.append([kind, _Size(lots, machines), f"{large:.2f}", *ratios, ""][:5])
    print_hardware()
    print_table(
        ["Week", "Lots × machines", "CPU seconds", "Over a tenth of the lots", "And of the machines"], rows
    )


@app.command()
def limit(lots: ManyLots = 20_000, seconds: Seconds = 3, repeats: Count = 1) -> None:
    """How a time limit is kept at so many lots: the longest `solve` from Python, and the longest command."""
    warm_up(coupled=True)
    rows = []
    for kind, machines in LARGE_WEEKS:
        week = large_week(kind, lots, machines)
        call = max(_whole_call(week, seconds) for _ in range(repeats))
        whole = max(time_solve(week, seconds).whole for _ in range(repeats))
        rows.append([kind, _Size(lots, machines), f"{call:.2f}", f"{whole:.2f}"])
    print_hardware()
    print_table(["Week", "Lots × machines", "`solve`", "Command"], rows)


@app.command()
def moves(seconds: Seconds = 10, threads: Count = 1) -> None:
    """Moves a second at three sizes, with shifts and releases. The time includes preparing the search."""
    fill_cache("tuned")
    sizes = _Size(50, 10), _Size(500, 50), _Size(5000, 200, 200)
    searches = [_searches(size, seconds, threads, 1)[0] for size in sizes]
    print_hardware()
    print_table(
        ["Lots × machines", "Moves a second", "Of the smallest", "Seconds"],
        (
            [
                size,
                *_whole(s.moves_a_second),
                f"{s.moves_a_second / searches[0].moves_a_second:.2f}",
                f"{s.seconds:.2f}",
            ]
            for size, s in zip(sizes, searches, strict=True)
        ),
    )


@app.command()
def command(
    seconds: Annotated[list[float] | None, Option(min=0.001, help="Repeatable; 1 and 10 if none.")] = None,
    interrupt_after: Seconds = 1,
    repeats: Count = 3,
) -> None:
    """`sassched solve` on 50 × 10 with a warm cache: its start, its time limit and Ctrl-C."""
    fill_cache("tuned")
    week = paper_week()
    runs = {limit: [time_solve(week, limit) for _ in range(repeats)] for limit in seconds or [1, 10]}
    stopped = [time_solve(week, interrupt_after + 60, interrupt_after) for _ in range(repeats)]
    rows = {"Seconds until the search starts": [t.until_search for own in runs.values() for t in own]}
    for limit, timings in runs.items():
        rows[f"Search / limit, at {limit:g} s"] = [timing.search / limit for timing in timings]
        rows[f"Seconds of the whole command, at {limit:g} s"] = [timing.whole for timing in timings]
    rows["Seconds from SIGINT to exit, with a valid result"] = [t.after_signal or 0 for t in stopped]
    print_hardware()
    print_table(
        ["", "Median", "Most"],
        ([name, f"{median(row):.3f}", f"{max(row):.3f}"] for name, row in rows.items()),
    )


def _searches(size: _Size, seconds: float, threads: int, weeks: int) -> list[_Search]:
    with fresh_process() as process:
        return [process.submit(_search, size, seconds, threads, seed).result() for seed in range(weeks)]


def _search(size: _Size, seconds: float, threads: int, seed: int) -> _Search:
    week = shift_week(size.lots, size.machines, seed, products=size.products)
    result = solve(week, seconds=seconds, threads=threads, seed=seed)
    cost, peak = verify(week, result.schedule), peak_megabytes()
    return _Search(
        cost, verify(week, best_atcs(week)), result.iterations / result.seconds, result.seconds, peak
    )


def _until_search(week: Problem) -> float:
    """The CPU time until `solve` first reports progress. A longer search would prepare more chains."""
    week, reports = _unused(week), []
    began = time.process_time()
    solve(week, iterations=1, progress=lambda _: reports.append(time.process_time()))
    return reports[0] - began


def _whole_call(week: Problem, seconds: float) -> float:
    week = _unused(week)
    began = time.perf_counter()
    solve(week, seconds=seconds)
    return time.perf_counter() - began


def _unused(week: Problem) -> Problem:
    """A copy, without what an earlier search has worked out about the week."""
    return replace(week, machines=[replace(machine) for machine in week.machines])


def _whole(*numbers: float) -> list[str]:
    return [f"{number:,.0f}" for number in numbers]


if __name__ == "__main__":
    app()
