"""What the jobs that a lot has behind it mean for its rules: the machines used, and no second lot setup."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from sassched.problem import Lot, Problem
from sassched.problem.model import job_time


def with_started(problem: Problem, started: Iterable[tuple[str, str]], lasts: Mapping[str, str]) -> Problem:
    """Return the problem with `machines_used` and `Machine.lot` filled in where a rule depends on them.

    `started` has a (lot, machine) for each place where a lot has run. Of more machines than a lot may use,
    the first count. `lasts` gives the lot that each machine ran last.
    """
    used: dict[str, list[str]] = {}
    for lot_id, machine in started:
        used.setdefault(lot_id, []).append(machine)
    if not any(lot.lot_setup or lot.max_machines for lot in problem.lots):
        return problem
    return replace(
        problem,
        machines=[replace(m, lot=lasts[m.id]) if m.id in lasts else m for m in problem.machines],
        lots=[_having_used(problem, lot, used[lot.id]) if lot.id in used else lot for lot in problem.lots],
    )


def _having_used(problem: Problem, lot: Lot, machines: Iterable[str]) -> Lot:
    """The lot with these among its `machines_used`. If it may go on with none, it gets one machine more."""
    if lot.max_machines is None:
        return lot
    allowed = {machine.id for machine in problem.machines if job_time(problem, machine, lot)}
    used = [*dict.fromkeys([*lot.machines_used, *machines])]
    if len(used) >= lot.max_machines:
        used = sorted(used, key=lambda name: name not in allowed)[: lot.max_machines]
        if used[0] not in allowed:
            used.pop()
    return replace(lot, machines_used=used)
