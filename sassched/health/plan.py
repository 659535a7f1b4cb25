"""Whether the current plan is recent, and reflects the machines' state."""

import time
from datetime import timedelta

from sqlalchemy import Engine

from sassched._settings import Settings
from sassched.db.machines import change_times, may_see_machines
from sassched.db.sources.faults import SourceFault
from sassched.db.watching import current_basis, database_time
from sassched.health import machine_states
from sassched.health.result import Check
from sassched.shop.plan.wording import duration

GRACE = timedelta(minutes=5)  # for a rerun to follow a change
RERUN_SECONDS = 5.0  # that a rerun may take besides its search
LONGEST_WAIT_SECONDS = 30.0


def check_plan(engine: Engine, settings: Settings, *, wait: bool) -> Check:
    """Check the current plan. With `wait`, a change from a source first gives the watcher time to rerun."""
    ok, words = _judge(engine, settings, wait)
    return Check("plan", ok, words, "STALE")


def _judge(engine: Engine, settings: Settings, wait: bool) -> tuple[bool, str]:
    now, basis = database_time(engine), current_basis(engine, ["machine"])
    if basis is None:
        return False, "no plan has been published."
    age = max(0.0, (now - basis.published_at).total_seconds())
    published = f"plan {basis.plan_id} was published {duration(age)} ago"
    if age > settings.stale_hours * 3600:
        return False, f"{published}, and stale_hours is {settings.stale_hours:g}."
    own = [name for name in machine_states.TABLES if name not in settings.sources]
    if own and not may_see_machines(engine):
        return True, f"{published}. This role cannot read the machines' state."
    try:
        found = machine_states.compare(engine, settings)
    except SourceFault as fault:
        return (
            False,
            f"{published}, and the machines' state is unknown. {' '.join(str(fault).split())}",
        )
    if not found.changes:
        return True, f"{published} and reflects the machines' state."
    written, words = change_times(engine, own), machine_states.in_words(found.changes)
    # A row that was removed, or that comes from a source, has left no time, so it counts from the plan.
    times = (change.since or written.get(change.machine_id, basis.published_at) for change in found.changes)
    if (lag := now - max(min(times), basis.published_at)) <= GRACE:
        return True, f"{published}, and a rerun is due: {words}."
    stale = f"plan {basis.plan_id}"
    if len(own) == len(machine_states.TABLES):
        return (
            False,
            f"{stale} has not reflected the machines' state for {duration(lag.total_seconds())}: {words}.",
        )
    if wait:
        _await_rerun(engine, settings, basis.plan_id)
        return _judge(engine, settings, False)
    return False, f"{stale} does not reflect the machines' state, and no rerun has followed: {words}."


def _await_rerun(engine: Engine, settings: Settings, plan_id: int) -> None:
    """Wait until a plan replaces `plan_id`, or for as long as the watcher needs for a rerun."""
    needed = settings.poll_seconds + settings.breakdown_seconds + RERUN_SECONDS
    deadline = time.monotonic() + min(needed, LONGEST_WAIT_SECONDS)
    while time.monotonic() < deadline:
        basis = current_basis(engine, ["machine"])
        if basis is None or basis.plan_id != plan_id:
            return
        time.sleep(0.25)
