"""A large group whose machines are loosely linked is searched in parts."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.weeks import centre_weeks, linked_plant
from sassched import Lot, Machine, Problem, verify
from sassched.problem.generate import paper_week
from sassched.problem.objective import Previous, departures, rank
from sassched.problem.schedule import sequences_of
from sassched.solver.api import search
from sassched.solver.batch.search import BatchChain
from sassched.solver.core.groups import joined, one_group
from sassched.solver.core.packed import BATCH, pack, schedule_of
from sassched.solver.initial.starts import start_of
from sassched.solver.options import checked_options
from sassched.solver.parts import cut, machine_parts, straddling_share
from tests.problems import priced, random_problem, with_rules

CENTRES = centre_weeks(12, lots=17, machines=4)
PLANT = linked_plant(CENTRES)
MOVES = 600_000


def searched(problem, moves=MOVES, *, in_parts=True, **more):
    options = replace(checked_options("tuned", None, moves, 3, 2, None), in_parts=in_parts)
    return search(problem, options, **more)


def machines_by_part(problem):
    parts = machine_parts(pack(problem))
    return sorted(np.flatnonzero(parts == part).tolist() for part in set(parts.tolist()))


def test_the_parts_are_the_centres_though_some_lots_may_run_anywhere():
    lots = [replace(lot, machines=None) if n % 40 == 0 else lot for n, lot in enumerate(PLANT.lots)]
    for problem in PLANT, replace(PLANT, lots=lots):
        assert machines_by_part(problem) == np.arange(48).reshape(12, 4).tolist()


def test_machines_that_are_much_slower_at_each_others_products_are_parts():
    machines = [Machine(f"M{n}", [10, 30] if n % 2 else [30, 10]) for n in range(6)]
    problem = Problem(["A", "B"], machines, [Lot(f"L{n}", "AB"[n % 2], 5, 0) for n in range(20)])
    assert machines_by_part(problem) == [[0, 2, 4], [1, 3, 5]]


@pytest.mark.parametrize("machines", [1, 2, 30])
def test_machines_that_all_suit_every_lot_are_not_cut(machines):
    assert machine_parts(pack(paper_week(210, machines=machines, products=20))) is None


def test_a_lot_that_runs_in_two_parts_goes_whole_to_its_largest_batch():
    machines = [Machine(f"M{n}", [1]) for n in range(3)]
    problem = Problem(["A"], machines, [Lot("a", "A", 9, 0), Lot("b", "A", 4, 0), Lot("c", "A", 1, 0)])
    batches = np.array([(0, 0, 2), (0, 1, 3), (1, 2, 1), (1, 0, 7), (2, 1, 1)], BATCH)
    assert straddling_share(np.array([0, 1, 0]), batches) == 1 / 3
    parts = cut(problem, one_group(problem)[0], np.array([0, 1, 0]), batches)
    assert [(group.machines.tolist(), group.lots.tolist(), own.tolist()) for group, own in parts] == [
        ([0, 2], [1], [(0, 0, 3), (1, 0, 1)]),
        ([1], [0, 2], [(0, 1, 1), (0, 0, 9)]),
    ]


@pytest.mark.parametrize("seed", range(8))
def test_any_cut_keeps_the_rules_and_the_parts_costs_add_up_to_the_whole(seed):
    problem = priced(with_rules(random_problem(seed, lots=30, machines=7, quantity=12)))
    work = {lot.id: 1 + n % 3 for n, lot in enumerate(problem.lots)}
    previous = Previous(sequences_of(searched(problem, 2000).schedule), 0.5, 0, work=work)
    group = one_group(problem)[0]
    start = start_of(problem, group, previous)
    chain = BatchChain(start.packed, start.candidates[0], seed, 0.0, 5.0)
    chain.run(3000, 100.0)
    parts = cut(problem, group._replace(packed=start.packed), np.arange(7) % 3, chain.batches())
    schedule = schedule_of(problem, joined(*map(list, zip(*parts, strict=True))))
    verify(problem, schedule)
    costs = [BatchChain(part.packed, own, 0, 0.0, 0.0).best_score().cost for part, own in parts]
    assert sum(costs) == pytest.approx(rank(problem, schedule, previous)[0])


def test_linked_centres_are_planned_about_as_well_as_apart_and_better_than_whole():
    seen, moves = [], 3 * MOVES
    cost = verify(PLANT, searched(PLANT, moves, progress=seen.append).schedule)
    apart = sum(searched(week, moves // len(CENTRES)).schedule.weighted_tardiness for week in CENTRES)
    whole = searched(PLANT, moves, in_parts=False).schedule.weighted_tardiness
    assert cost < 1.01 * apart < whole
    assert seen[-1].best == pytest.approx(cost)
    assert seen[-1].fraction == pytest.approx(1)


def test_a_rerun_in_parts_keeps_the_rules_and_pays_for_what_it_moves():
    lots = [replace(lot, min_batch=4, max_machines=2, lot_setup=15) for lot in PLANT.lots]
    plant, seen = priced(replace(PLANT, lots=lots)), []
    before = sequences_of(searched(plant).schedule)
    broken = replace(plant, machines=[replace(plant.machines[0], ready=4000), *plant.machines[1:]])
    previous = Previous(before, 50, 200, neighbours_only=False)
    after = searched(broken, previous=previous, progress=seen.append).schedule
    verify(broken, after)
    assert rank(broken, after, previous)[0] == pytest.approx(seen[-1].best)
    assert seen[-1].best < 0.97 * seen[0].best
    far_away = {name: own for name, own in before.items() if name.startswith(("C5M", "C6M", "C7M", "C8M"))}
    assert departures(far_away, sequences_of(after))[0] < 0.05 * 4 * 17 * 20


@pytest.mark.parametrize("fraction", [0.03, 0.06, 0.5, 0.95])
def test_a_search_stopped_in_any_stage_is_repeated_from_its_record(fraction):
    stop = threading.Event()
    stopped = searched(PLANT, stop=stop, progress=lambda at: at.fraction > fraction - 1e-9 and stop.set())
    assert stopped.iterations < 2 * MOVES
    assert searched(PLANT, script=stopped.record["rounds"]).schedule == stopped.schedule
