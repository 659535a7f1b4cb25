"""Problems for tests: one worked out by hand, random ones with every feature on, and their optima."""

import itertools
import random
from dataclasses import replace

from hypothesis import strategies as st

from sassched.problem import InvalidScheduleError, Lot, Machine, Problem, timed
from sassched.problem.firm import unkept_starts
from sassched.problem.model import job_time
from sassched.problem.objective import Previous
from sassched.solver.core.groups import one_group
from sassched.solver.initial.previous import kept_batches, with_placement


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


def priced(problem):
    """The problem with an uncertainty on most lots, and a price on setups and batches."""
    lots = [replace(lot, uncertainty=number % 4 * 3.5) for number, lot in enumerate(problem.lots)]
    return replace(problem, lots=lots, setup_weight=0.3, batch_overhead=2)


def with_rules(problem, seed=0):
    """The problem with fractional job times, lot setups, unbroken jobs and limits on splitting, at random."""
    draw = random.Random(f"{seed} {problem.lots[0]}")
    names = [machine.id for machine in problem.machines]

    def lot(old):
        able = [m.id for m in problem.machines if job_time(problem, m, old)]
        return replace(
            old,
            min_batch=draw.choice([1, 1, 2, 3, 5]),
            batch_multiple=draw.choice([1, 1, 2, 3, 4]),
            max_machines=draw.choice([None, None, 1, 2]),
            machines_used=draw.choice([[], [], [draw.choice(able)], [draw.choice(able), draw.choice(names)]]),
            lot_setup=draw.choice([0, 0, 4, 10]),
            unbroken=draw.random() < 0.4,
        )

    def machine(old):
        process = [time and time + draw.choice([0, 0, 0.4, -0.75]) for time in old.process]
        return replace(old, process=process, lot=draw.choice([None, draw.choice(problem.lots).id]))

    return replace(problem, machines=[*map(machine, problem.machines)], lots=[*map(lot, problem.lots)])


def of_every_kind(**sizes):
    """Problems under either objective, with and without the shop's rules."""
    some = problems(**sizes) | problems(**sizes).map(with_rules)
    return some | some.map(priced)


def with_resources(problem, seed=0):
    """The problem with tools, a setup crew and firm starts that can be kept, at random."""
    draw = random.Random(f"{seed} {problem.lots[-1]}")
    tools = {"T1": 1, "T2": draw.choice([1, 2])}

    def lot(old):
        new = replace(old, tool=draw.choice([None, "T1", "T1", "T2"]))
        if draw.random() < 0.15:
            machine = draw.choice([m.id for m in problem.machines if job_time(problem, m, old)])
            new = replace(new, machines=[machine], start=old.release + draw.randint(0, 90))
        return new

    problem = replace(
        problem,
        machines=[replace(it, tool=draw.choice([None, None, *tools])) for it in problem.machines],
        lots=[*map(lot, problem.lots)],
        tools=tools,
        setup_crew=draw.choice([None, 1, 1, 2]),
        tools_taken=draw.choice([{}, {}, {"T2": [draw.randint(0, 30)]}]),
        setters_taken=draw.choice([[], [], [draw.randint(0, 20)]]),
    )
    while unkept := {it.lot for it in unkept_starts(problem)}:
        problem = replace(
            problem, lots=[replace(it, start=None) if it.id in unkept else it for it in problem.lots]
        )
    return problem


def rerun_of(problem, sequences, move_cost):
    """The previous plan and the packed problem. Under a price on setups, moves are priced by work."""
    previous = Previous(sequences, move_cost, 4 * move_cost)
    if problem.setup_weight:
        work = {lot.id: 1 + number % 3 for number, lot in enumerate(problem.lots)}
        some = {name: [batch for batch in own if batch[0] != "L1"] for name, own in sequences.items()}
        previous = replace(previous, sequences=some, work=work, neighbours_only=False)
    group = one_group(problem)[0]
    return previous, with_placement(problem, group, kept_batches(problem, group, previous), previous)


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
