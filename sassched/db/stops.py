"""The machines' stops, which each plan carries on from the plan before it."""

from sqlalchemy import Engine, select

from sassched.analysis.learning import with_stops
from sassched.db.faults import explained
from sassched.db.snapshots import fetch_machines
from sassched.db.tables import plan
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.model import RESTORE

_MOST_PLANS = 100  # looked through once, when the last plans are from a release that kept no stops


def with_stored_stops(engine: Engine, snapshot: Snapshot) -> Snapshot:
    """Return the snapshot with the stops that it and the plans from before its moment show."""
    earlier = select(plan.c.plan_id).where(plan.c.planned_from <= snapshot.now, plan.c.trigger != RESTORE)
    unread: list[Snapshot] = []  # newest first
    before = None
    with explained(engine), engine.connect() as connection:
        for plan_id in connection.scalars(earlier.order_by(plan.c.plan_id.desc()).limit(_MOST_PLANS)).all():
            stored = fetch_machines(connection, plan_id, snapshot)
            if stored and stored.watched_since:
                before = stored
                break
            if stored and not (unread and stored.now > unread[-1].now):
                unread.append(stored)
    for stored in reversed(unread):
        before = with_stops(stored, before)
    return with_stops(snapshot, before)
