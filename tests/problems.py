"""Problems for tests: one worked out by hand, random ones with every feature on, and their optima."""

import itertools
import random

from hypothesis import strategies as st

from sassched.problem import InvalidScheduleError, Lot, Machine, Problem, timed


def two_saws():
    """M1 holds B and is down from 40 to 100. M2 is empty, ready at 10, and makes only A.

    The best plan costs 12. M1 runs L2 from 5 to 25, 2 late at weight 3, changes to A by 40, and ends one job
    of L1 at 130. M2 sets up from 10 to 15 and ends the other two at 115. So L1 is 6 late at weight 1.
    """
    return Problem(
        ["A", "B"],
        [
            Machine("M1", [30, 20], setup=[[0, 20], [15, 0]], product="B", down=[(40, 100)]),
            Machine("M2", [50, None], first_setup=[5, 5], ready=10),
        ],
        [Lot("L1", "A", 3, 124), Lot("L2", "B", 1, 23, release=5, weight=3)],
    )


TWO_SAWS_BEST = {"M1": [("L2", 1), ("L1", 1)], "M2": [("L1", 2)]}


def random_problem(seed, lots, machines, quantity, products=3):
    draw = random.Random(seed)
    names = [f"P{n}" for n in range(products)]
    horizon = 20 + 6 * lots * quantity // machines
    maker = [draw.randrange(machines) for _ in names]

    def windows():
        starts = [draw.randint(-10, 2 * horizon) for _ in range(draw.choice([0, 1, 2, 6]))]
        return [(start, start + draw.randint(0, 25)) for start in starts]

    def machine(number):
        setup = [[0 if a == b else draw.randint(0, 15) for b in names] for a in names]
        return Machine(
            f"M{number}",
            [
                draw.randint(1, 12) if maker[p] == number or draw.random() < 0.7 else None
                for p in range(products)
            ],
            setup=draw.choice([setup, setup, None]),
            first_setup=draw.choice([[draw.randint(0, 9) for _ in names], None]),
            ready=draw.choice([0, draw.randint(-5, 20)]),
            product=draw.choice([*names, None]),
            down=draw.choice([shared, windows()]),
        )

    def lot(number):
        product = draw.randrange(products)
        return Lot(
            f"L{number}",
            names[product],
            draw.randint(1, quantity),
            draw.randint(-10, horizon),
            release=draw.choice([0, draw.randint(-5, horizon // 2)]),
            weight=draw.choice([1, 1, 0, 3, 0.25, 1.1]),
            machines=[f"M{maker[product]}", f"M{draw.randrange(machines)}"] if draw.random() < 0.2 else None,
        )

    shared = windows()
    return Problem(names, [machine(n) for n in range(machines)], [lot(n) for n in range(lots)])


def problems(lots=12, machines=4, quantity=6):
    sizes = (st.integers(1, most) for most in (lots, machines, quantity))
    return st.builds(random_problem, st.integers(0, 10**6), *sizes)


def optimum(problem):
    """The least weighted tardiness over every order of the single jobs on every machine."""
    jobs = [lot.id for lot in problem.lots for _ in range(lot.quantity)]
    costs = []
    for order in set(itertools.permutations(jobs + [None] * (len(problem.machines) - 1))):
        machines = iter(problem.machines)
        machine, sequences = next(machines), {}
        for job in order:
            if job is None:
                machine = next(machines)
            else:
                sequences.setdefault(machine.id, []).append((job, 1))
        try:
            costs.append(timed(problem, sequences).weighted_tardiness)
        except InvalidScheduleError:
            continue
    return min(costs)
