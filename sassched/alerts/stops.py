"""The machines that have stopped or come back since the last plan. An alert leads with them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from sassched.db.machines import down_in
from sassched.shop.inputs.snapshot import Snapshot

_LAST_YEAR = 9000  # a later end means that it is unknown


@dataclass(frozen=True)
class MachineNews:
    """A machine that is down, will be from `starts_at`, or is `up` again."""

    machine_id: str | None  # None: all machines
    up: bool = False
    until: datetime | None = None
    reason: str | None = None
    starts_at: datetime | None = None  # of downtime that is still ahead


def machine_news(
    snapshot: Snapshot,
    reach: datetime,
    *,
    machine_before: pd.DataFrame,
    downtime_before: pd.DataFrame,
    read_before: datetime,
    reasons: Mapping[str, str],
) -> list[MachineNews]:
    """What differs from the tables that the last plan read at `read_before`: stops first, then repairs.

    Downtime counts if it starts before `reach`. `reasons` are those of the machines that are down.
    """
    was, now = _down(machine_before, read_before), _down(snapshot.machine, snapshot.now)
    listed = set(snapshot.machine["machine_id"])
    return [
        *(
            MachineNews(machine_id, until=until, reason=reasons.get(machine_id))
            for machine_id, until in sorted(now.items())
            if machine_id not in was or was[machine_id] != until
        ),
        *_new_downtime(downtime_before, snapshot, reach),
        *(MachineNews(machine_id, up=True) for machine_id in sorted((was.keys() - now.keys()) & listed)),
    ]


def _down(machine: pd.DataFrame, now: datetime) -> dict[str, datetime | None]:
    """The machines that are down, each with its return time if that is still ahead."""
    return {it.machine_id: it.until if it.until and it.until > now else None for it in down_in(machine)}


def _new_downtime(before: pd.DataFrame, snapshot: Snapshot, reach: datetime) -> Iterator[MachineNews]:
    known: dict[str | None, list[tuple[datetime, datetime]]] = {}
    for machine_id, start, end, _ in _windows(before, snapshot.now, reach):
        known.setdefault(machine_id, []).append((start, end))
    for machine_id, start, end, reason in _windows(snapshot.downtime, snapshot.now, reach):
        if not any(first <= start and end <= last for first, last in known.get(machine_id, ())):
            until, ahead = end if end.year < _LAST_YEAR else None, start if start > snapshot.now else None
            yield MachineNews(machine_id, until=until, reason=reason, starts_at=ahead)


def _windows(
    downtime: pd.DataFrame, now: datetime, reach: datetime
) -> Iterator[tuple[str | None, datetime, datetime, str | None]]:
    """The part from `now` on of each window that starts before `reach`, earliest first."""
    starts, ends = downtime["starts_at"], downtime["ends_at"]
    rows = (
        downtime[(ends > now) & (starts < reach) & (starts < ends)]
        .sort_values("starts_at")
        .fillna({"machine_id": "", "reason": ""})
    )
    columns = (rows[name] for name in ("machine_id", "starts_at", "ends_at", "reason"))
    for machine_id, start, end, reason in zip(*columns, strict=True):
        yield None if machine_id in ("", "*") else machine_id, max(start, now), end, reason or None
