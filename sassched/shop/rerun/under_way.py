"""Where the old plan shows that lots have been started, for the rules that depend on it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from sassched.shop.build.started import with_started
from sassched.shop.build.week import Week
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.model import Assignment
from sassched.shop.rerun.progress import old_batches


def with_lots_under_way(week: Week, snapshot: Snapshot, assignments: Iterable[Assignment]) -> Week:
    """Return the week, which has no frozen jobs yet, knowing where the old plan's lots have been started.

    Such a machine counts towards the lot's `max_machines` unless it is down. If jobs were done even before
    the old plan, nobody knows where, and all its machines in that plan count. A machine that is between two
    jobs of a batch needs no lot setup to go on.
    """
    problem = week.problem
    if not any(lot.max_machines or lot.lot_setup for lot in problem.lots):
        return week
    batches, reported = old_batches(week, assignments), snapshot.lot["quantity_done"].fillna(0)
    done = dict(zip(snapshot.lot["lot_id"], reported, strict=True))
    since = Counter[str]()  # the jobs done since the old plan
    since.subtract(job.lot for job in week.fixed if job.running)
    for batch in batches:
        since[batch.lot] += batch.quantity - batch.left
    begun = [b for b in batches if b.was_running or (b.left < b.quantity and done[b.lot] > 0)]
    earlier = [batch for batch in batches if done[batch.lot] > max(0, since[batch.lot])]
    working = {machine.id for machine in week.machines if not machine.out and not machine.ready}
    holds = {machine.id: machine.product for machine in problem.machines if machine.lot is None}
    products = {lot.id: lot.product for lot in week.lots}
    lasts = {batch.machine: batch.lot for batch in begun if batch.machine in working}
    problem = with_started(
        problem,
        [(batch.lot, batch.machine) for batch in (*begun, *earlier) if batch.machine in working],
        {machine: lot for machine, lot in lasts.items() if holds.get(machine) == products[lot]},
    )
    return replace(week, problem=problem)
