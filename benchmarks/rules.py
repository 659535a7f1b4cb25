"""How often the search finds the proven optimum of small random problems with the shop's rules."""

import random
from typing import Annotated

from typer import Option, run

from benchmarks.exhaustive import least_weighted_tardiness
from benchmarks.output import counted, print_table
from sassched import Lot, Machine, Problem, solve, verify


def small_problem(seed: int) -> Problem:
    """3 or 4 lots of up to 9 jobs on 2 or 3 machines, with every rule, shifts and releases."""
    draw = random.Random(seed)
    products, names = ["A", "B", "C"], [f"M{number}" for number in range(draw.randint(2, 3))]
    shift = draw.randint(14, 24)
    machines = [
        Machine(
            name,
            [draw.randint(2, 9) if name == "M0" or draw.random() < 0.8 else None for _ in products],
            setup=[[0 if held == to else draw.randint(1, 10) for to in products] for held in products],
            product=draw.choice(products),
            ready=draw.choice([0, draw.randint(0, 10)]),
            down=[(30 * day + shift, 30 * day + 30) for day in range(6)] if draw.random() < 0.7 else (),
            lot=draw.choice([None, "L0"]),
        )
        for name in names
    ]

    def lot(number: int) -> Lot:
        least, multiple = draw.choice([(1, 1), (2, 1), (3, 1), (1, 2), (1, 3), (3, 2), (4, 3)])
        return Lot(
            f"L{number}",
            draw.choice(products),
            draw.randint(2, 3 + 2 * min(3, max(least, multiple))),
            draw.randint(0, 45),
            release=draw.choice([0, draw.randint(0, 20)]),
            weight=draw.randint(1, 3),
            min_batch=least,
            batch_multiple=multiple,
            max_machines=draw.choice([None, None, 1, 2]),
            lot_setup=draw.choice([0, 0, 3, 6]),
            unbroken=draw.random() < 0.4,
        )

    return Problem(products, machines, [lot(number) for number in range(draw.randint(3, 4))])


def found_and_least(seed: int, iterations: int) -> tuple[float, float]:
    """The search's weighted tardiness on one problem, and the least there is."""
    problem = small_problem(seed)
    found = verify(problem, solve(problem, iterations=iterations, threads=1).schedule)
    return found, least_weighted_tardiness(problem, found + 1)


def main(
    problems: Annotated[int, Option(min=1)] = 100,
    iterations: Annotated[int, Option(min=1, help="Moves of each search.")] = 100_000,
) -> None:
    results = [*counted((found_and_least(seed, iterations) for seed in range(problems)), problems)]
    hits = sum(found == least for found, least in results)
    below = sum(found < least for found, least in results)  # only if the two disagree on a rule
    print_table(["Problems", "Optimum found", "Below the optimum"], [[problems, hits, below]])


if __name__ == "__main__":
    run(main)
