"""The proven optimum of a tiny problem with the shop's rules, by trying every schedule that could be best.

It is a branch and bound over each machine's sequence of batches of any size, so a lot may run twice on a
machine. It works job by job and moment by moment, and shares no timing or splitting code with the product.
"""

import math

from sassched.problem import Lot, Machine, Problem


def least_weighted_tardiness(problem: Problem, known: float = math.inf) -> float:
    """The optimum, or `known` if no schedule costs less. All times must be whole."""
    lots, machines = problem.lots, problem.machines
    left = [lot.quantity for lot in lots]
    parts: list[list[tuple[str, int]]] = [[] for _ in lots]
    costs = [0.0] * len(lots)
    best = known

    def extend(number: int, free: int, product: str | None, last: str | None, first: bool) -> None:
        """Try every next batch of the machine of that number, and also going on to the next machine."""
        nonlocal best
        if not any(left):
            best = min(best, sum(costs))
            return
        machine = machines[number]
        for index, lot in enumerate(lots):
            each = machine.process[problem.products.index(lot.product)]
            if not each or (lot.id == last and not first) or machine.id not in (lot.machines or [machine.id]):
                continue
            setup = max(_change(problem, machine, product, lot), 0 if lot.id == last else lot.lot_setup)
            end, before = max(_after(machine, free, setup), lot.release), costs[index]
            for jobs in range(1, left[index] + 1):
                end = _job_end(machine, end, int(each), lot.unbroken)
                costs[index] = max(before, lot.weight * (end - lot.due))
                if sum(costs) >= best - 1e-9:
                    break
                parts[index].append((machine.id, jobs))
                if _allowed(lot, parts[index]):
                    left[index] -= jobs
                    extend(number, end, lot.product, lot.id, False)
                    left[index] += jobs
                parts[index].pop()
            costs[index] = before
        if number + 1 < len(machines):
            following = machines[number + 1]
            extend(number + 1, following.ready, following.product, following.lot, True)

    extend(0, machines[0].ready, machines[0].product, machines[0].lot, True)
    return best


def _change(problem: Problem, machine: Machine, held: str | None, lot: Lot) -> int:
    to = problem.products.index(lot.product)
    if held is None:
        return machine.first_setup[to] if machine.first_setup else 0
    return 0 if machine.setup is None else int(machine.setup[problem.products.index(held)][to])


def _after(machine: Machine, time: int, work: int) -> int:
    while work:
        work -= not any(start <= time < end for start, end in machine.down)
        time += 1
    return time


def _job_end(machine: Machine, time: int, work: int, unbroken: bool) -> int:
    while unbroken and any(start < time + work and time < end and start < end for start, end in machine.down):
        time += 1
    return _after(machine, time, work)


def _allowed(lot: Lot, parts: list[tuple[str, int]]) -> bool:
    """Whether the lot's batches so far keep its limits."""
    jobs, machines = parts[-1][1], {*lot.machines_used, *(machine for machine, _ in parts)}
    return (
        (jobs == lot.quantity or jobs >= max(lot.min_batch, lot.batch_multiple))
        and sum(size % lot.batch_multiple > 0 for _, size in parts) <= 1
        and len(machines) <= max(lot.max_machines or len(machines), len(lot.machines_used))
    )
