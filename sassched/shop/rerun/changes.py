"""What a plan changes from the one before it. Work that was done in between is no change."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from sassched.problem import Sequences
from sassched.problem.objective import departures
from sassched.shop.build.week import Week
from sassched.shop.plan.model import Change, Forecast, LotChange, Plan
from sassched.shop.rerun.progress import batches_left


def change_from(previous_id: int, previous: Plan, week: Week, plan: Plan) -> Change:
    left = batches_left(week, previous.assignments)
    before = {machine: [(batch.lot, batch.left) for batch in own] for machine, own in left.items()}
    after: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for batch in plan.assignments:
        if not batch.running:
            after[batch.machine_id].append((batch.lot_id, batch.quantity))
    moved = _jobs_moved(before, after)
    _, reordered = departures(before, after)
    return Change(previous_id, sum(moved.values()), reordered, tuple(_lots(previous, plan, moved)))


def _jobs_moved(before: Sequences, after: Sequences) -> dict[str, int]:
    """By lot, the jobs that left one machine and came to another: not those that are new or unplanned."""
    gains: dict[str, Counter[str]] = defaultdict(Counter)
    for sign, sequences in ((-1, before), (1, after)):
        for machine, sequence in sequences.items():
            for lot, quantity in sequence:
                gains[lot][machine] += sign * quantity
    return {lot: min((+gain).total(), (-gain).total()) for lot, gain in gains.items()}


def _lots(previous: Plan, plan: Plan, moved: dict[str, int]) -> Iterator[LotChange]:
    old, new = ({lot.lot_id: lot for lot in each.forecasts} for each in (previous, plan))
    old_machines, new_machines = _machines(previous), _machines(plan)
    for lot_id in sorted(old.keys() | new.keys()):
        was, now, jobs = old.get(lot_id), new.get(lot_id), moved.get(lot_id, 0)
        if jobs or not was or not now or _differs(was, now):
            yield LotChange(
                lot_id=lot_id,
                change="added" if not was else "removed" if not now else "moved" if jobs else "updated",
                jobs_moved=jobs,
                machines_before=tuple(sorted(old_machines[lot_id])),
                machines_after=tuple(sorted(new_machines[lot_id])),
                state_before=was.state if was else None,
                state_after=now.state if now else None,
                finish_before=was.finishes_at if was else None,
                finish_after=now.finishes_at if now else None,
                tardiness_seconds_before=was.tardiness_seconds if was else None,
                tardiness_seconds_after=now.tardiness_seconds if now else None,
            )


def _differs(was: Forecast, now: Forecast) -> bool:
    # Subtracted, since an instant in the hour that a clock change repeats equals none in another zone.
    shifted = was.finishes_at and now.finishes_at and was.finishes_at - now.finishes_at
    return bool(shifted) or was.tardiness_seconds != now.tardiness_seconds


def _machines(plan: Plan) -> dict[str, set[str]]:
    machines = defaultdict(set)
    for batch in plan.assignments:
        machines[batch.lot_id].add(batch.machine_id)
    return machines
