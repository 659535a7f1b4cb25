"""What a machine does at a given moment and what comes next, if the floor keeps to the plan."""

from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from sassched.board.shown_plan import ShownPlan
from sassched.shop.plan.model import Assignment, Pause

_PAUSES = {"down": "Down", "downtime": "Downtime", "off_shift": "Off shift"}


class MachineNow(NamedTuple):
    machine_id: str
    state: str  # running, setup, idle, or the kind of a pause
    words: str  # the state, for people
    until: datetime | None  # when the state ends, if that is known
    reason: str | None  # of downtime
    current: Assignment | None  # begun and not ended, also during a pause
    following: Assignment | None
    changes_at: datetime  # the next moment at which any of this differs, or a new day begins


def machine_now(shown: ShownPlan, machine_id: str, now: datetime) -> MachineNow:
    """Return the machine's state at `now`. `machine_id` must be one of the shown plan's."""
    batches = [batch for batch in _joined(shown.machines[machine_id]) if batch.ends_at > now]
    current = batches.pop(0) if batches and batches[0].setup_starts_at <= now else None
    following = batches[0] if batches else None
    pause = next((it for it in shown.pauses.get(machine_id, ()) if it.ends_at > now), None)
    state, until, reason = _state(shown, machine_id, now, current, following, pause)
    edges = [until, midnight_after(now, shown.zone), pause.starts_at if pause else None]
    edges += [batch.ends_at for batch in shown.machines[machine_id][:1]]  # of a joined job
    edges += [edge for it in (current, following) if it for edge in (it.setup_starts_at, it.ends_at)]
    words = (_PAUSES | {"running": "Running", "setup": "Setting up", "idle": "Idle"})[state]
    changes_at = min(edge for edge in edges if edge and edge > now)
    return MachineNow(machine_id, state, words, until, reason, current, following, changes_at)


def midnight_after(now: datetime, zone: ZoneInfo) -> datetime:
    return datetime.combine(now.astimezone(zone).date() + timedelta(days=1), time(), zone)


def _joined(batches: list[Assignment]) -> list[Assignment]:
    """The batches, with the running job and the batch that goes straight on with its lot as one."""
    if len(batches) < 2 or not batches[0].running:
        return batches
    job, rest = batches[:2]
    if rest.lot_id != job.lot_id or rest.setup_seconds or rest.starts_at != job.ends_at:
        return batches
    return [replace(job, quantity=job.quantity + rest.quantity, ends_at=rest.ends_at), *batches[2:]]


def _state(
    shown: ShownPlan,
    machine_id: str,
    now: datetime,
    current: Assignment | None,
    following: Assignment | None,
    pause: Pause | None,
) -> tuple[str, datetime | None, str | None]:
    if machine_id in shown.down_until:
        back = shown.down_until[machine_id]
        if back is None or back <= shown.plan.planned_from:
            return "down", None, None
        if back > now:
            return "down", back, None
    if pause and pause.starts_at <= now:
        if pause.kind == "down":  # out of the plan for another reason, such as a fault in its row
            return "down", None, pause.reason
        return pause.kind, pause.ends_at, pause.reason
    if current is None:
        return "idle", following.setup_starts_at if following else None, None
    if now < current.starts_at:
        return "setup" if current.setup_seconds else "idle", current.starts_at, None
    return "running", current.ends_at, None
