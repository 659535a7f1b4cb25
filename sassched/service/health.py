"""Whether the current plan can be trusted, for monitoring."""

from datetime import timedelta

from sqlalchemy import Engine

from sassched.db.machines import change_times, may_see_machines
from sassched.db.watching import current_basis, database_time
from sassched.runs.wording import duration
from sassched.service import floor

GRACE = timedelta(minutes=5)  # for a rerun to follow a change


def check(engine: Engine, stale_hours: float) -> tuple[bool, str]:
    """Whether all is well, and one line that says why."""
    now, basis = database_time(engine), current_basis(engine, ["machine"])
    if basis is None:
        return False, "STALE: no plan has been published."
    age = max(0.0, (now - basis.published_at).total_seconds())
    published = f"plan {basis.plan_id} was published {duration(age)} ago"
    if age > stale_hours * 3600:
        return False, f"STALE: {published}, and stale_hours is {stale_hours:g}."
    if not may_see_machines(engine):
        return True, f"OK: {published}. This role cannot read the machines' state."
    found = floor.compare(engine)
    if not found.changes:
        return True, f"OK: {published} and reflects the machines' state."
    written, words = change_times(engine), floor.in_words(found.changes)
    # A row that was removed has left no time, so it counts from the plan.
    times = (change.since or written.get(change.machine_id, basis.published_at) for change in found.changes)
    if (behind := now - max(min(times), basis.published_at)) > GRACE:
        lag = duration(behind.total_seconds())
        return False, f"STALE: plan {basis.plan_id} has not reflected the machines' state for {lag}: {words}."
    return True, f"OK: {published}, and a rerun is due: {words}."
