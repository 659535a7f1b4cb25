"""The search under tools, setters and firm starts, against CP-SAT and against dispatching."""

import itertools
import random
import time
from dataclasses import replace
from typing import Annotated

from typer import Option, Typer

from benchmarks.cpsat import solve_cpsat
from benchmarks.output import counted, mean_ratio, print_hardware, print_table
from benchmarks.weeks import shift_week, with_tools
from sassched import Lot, Machine, Problem, Schedule, solve, verify
from sassched.problem.firm import unkept_starts
from sassched.problem.generate import paper_week
from sassched.problem.objective import Previous
from sassched.problem.resources import is_coupled
from sassched.solver import warm_up
from sassched.solver.core.groups import one_group
from sassched.solver.core.packed import schedule_of, sizes
from sassched.solver.coupled.dispatch import Rule, dispatched
from sassched.solver.coupled.lists import as_batches, as_entries
from sassched.solver.coupled.packed import NONE, pack_coupled
from sassched.solver.initial.starts import carried_forward
from sassched.solver.options import cores

app = Typer(add_completion=False, help=__doc__)
WHOLE_LOTS_SHARE = 0.8  # of CP-SAT's time
SLACK_SCALES, START_SCALES = (0.25, 0.5, 1, 2, 4, 8), (0.1, 0.25, 0.5, 1, 2, 4, 8)  # mean lots; mean setups


def small_problem(seed: int, jobs: int = 3) -> Problem:
    """Lots of up to so many jobs on 2 or 3 machines, with a setter and two tools; half have a firm start.

    There are 5 or 6 lots. Only if they have one job each does CP-SAT's model hold every plan.
    """
    draw, products = random.Random(seed), ["A", "B", "C", "D"]
    machines = [
        Machine(
            f"M{number}",
            [draw.randint(3, 12) if not number or draw.random() < 0.8 else None for _ in products],
            setup=[[0 if held == to else draw.randint(2, 15) for to in products] for held in products],
            product=draw.choice(products),
            ready=draw.choice([0, draw.randint(0, 10)]),
        )
        for number in range(draw.randint(2, 3))
    ]
    tool_of = dict(zip(products, ["T1", "T1", "T2", None], strict=True))
    lots = [
        Lot(
            f"L{number}",
            product,
            draw.randint(1, jobs),
            draw.randint(5, 15 + 10 * jobs),
            release=draw.choice([0, draw.randint(0, 20)]),
            weight=draw.randint(1, 3),
            tool=tool_of[product],
        )
        for number, product in enumerate(draw.choices(products, k=draw.randint(5, 6)))
    ]
    problem = Problem(products, machines, lots, tools={"T1": 1, "T2": draw.randint(1, 2)}, setup_crew=1)
    firm = replace(problem, lots=[replace(lots[0], machines=["M0"], start=draw.randint(25, 50)), *lots[1:]])
    return firm if seed % 2 and not unkept_starts(firm) else problem


def found_and_proven(seed: int, jobs: int, iterations: int) -> tuple[float, float | None]:
    """The search's weighted tardiness on a small problem, and CP-SAT's optimum if it proves one."""
    problem = small_problem(seed, jobs)
    assert is_coupled(problem)
    found = verify(problem, solve(problem, iterations=iterations, threads=1).schedule)
    answer = solve_cpsat(problem, by_due_date(problem), 60, 1)
    return found, verify(problem, answer.schedule) if answer.optimal else None


def by_due_date(problem: Problem) -> Schedule:
    return carried_forward(problem, Previous({}, 0, 0))


def best_dispatching(problem: Problem) -> Schedule:
    """The best of due dates and of apparent tardiness cost at many scales. There must be no firm start."""
    packed, sharing = pack_coupled(problem, one_group(problem)[0])
    typical, none = sizes(packed), as_entries([])
    waiting = as_entries((NONE, number, lot.quantity) for number, lot in enumerate(problem.lots))
    schedules = [by_due_date(problem)]
    for slack, start in itertools.product(SLACK_SCALES, START_SCALES):
        rule = Rule(len(waiting), slack * typical.lot, start * typical.setup)
        if (entries := dispatched(packed, sharing, none, waiting, none, rule)) is not None:
            schedules.append(schedule_of(problem, as_batches(entries)))
    return min(schedules, key=lambda schedule: schedule.weighted_tardiness)


def by_cpsat(week: Problem, seconds: float, threads: int) -> Schedule:
    """CP-SAT's plan for lots of one size. It gets further with whole lots, so only then may it split them."""
    size = week.lots[0].quantity
    machines = [replace(it, process=[each and size * each for each in it.process]) for it in week.machines]
    whole = replace(week, machines=machines, lots=[replace(lot, quantity=1) for lot in week.lots])
    first = solve_cpsat(whole, best_dispatching(whole), WHOLE_LOTS_SHARE * seconds, threads).schedule
    start = replace(first, batches=tuple(replace(batch, quantity=size) for batch in first.batches))
    return solve_cpsat(week, start, (1 - WHOLE_LOTS_SHARE) * seconds, threads).schedule


@app.command()
def small(
    problems: Annotated[int, Option(min=1)] = 100,
    jobs: Annotated[int, Option(min=1, help="The most in a lot.")] = 3,
    iterations: Annotated[int, Option(min=1, help="Moves of each search.")] = 100_000,
) -> None:
    """How often the search finds the optimum that CP-SAT proves."""
    results = [*counted((found_and_proven(seed, jobs, iterations) for seed in range(problems)), problems)]
    gaps = [found - least for found, least in results if least is not None]
    counts = [problems, len(gaps), gaps.count(0), sum(it < 0 for it in gaps), sum(it > 0 for it in gaps)]
    print_table(["Problems", "Proven", "Equal", "Below CP-SAT", "Above CP-SAT"], [counts])


@app.command()
def weeks(
    count: Annotated[int, Option(min=1)] = 4,
    seconds: float = 3,
    cpsat_seconds: float = 60,
    threads: Annotated[int, Option(min=1)] = cores(),
) -> None:
    """Weighted tardiness on weeks of 50 lots of 25 products on 10 machines, with tools and one setter."""

    def costs(seed: int) -> list[float]:
        problem = with_tools(paper_week(seed=seed, products=25))
        start = best_dispatching(problem)
        peer = by_cpsat(problem, cpsat_seconds, threads)
        found = solve(problem, seconds=seconds, threads=threads).schedule
        return [verify(problem, schedule) for schedule in (start, peer, found)]

    print_hardware()
    rows = [*counted(map(costs, range(count)), count)]
    below = [f"{1 - mean_ratio((row[2], row[peer]) for row in rows):.1%}" for peer in (0, 1)]
    print_table(
        ["Seed", "Dispatching", f"CP-SAT, {cpsat_seconds:g} s", f"Search, {seconds:g} s"],
        [
            *([seed, *(f"{it:,.0f}" for it in row)] for seed, row in enumerate(rows)),
            ["Search below", *below, ""],
        ],
    )


@app.command()
def large(lots: int = 5000, machines: int = 200, setters: int = 12, seconds: float = 10) -> None:
    """One large week with shifts, tools and a crew: the time taken, and the gain on due-date order."""
    problem = with_tools(shift_week(lots, machines, products=min(lots, 3 * machines // 2)), setters)
    warm_up(coupled=True)
    began = time.perf_counter()
    result = solve(problem, seconds=seconds)
    taken = time.perf_counter() - began
    costs = [f"{verify(problem, it):,.0f}" for it in (by_due_date(problem), result.schedule)]
    print_hardware()
    print_table(
        ["By due date", "Search", "Moves", "Seconds"], [[*costs, f"{result.iterations:,}", f"{taken:.1f}"]]
    )


if __name__ == "__main__":
    app()
