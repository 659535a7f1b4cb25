"""When the nightly plan is due.

A date's nightly plan is due from the first time on that date that the cron line names, until it is made.
Everything is compared as the plant's clocks show it. So an hour that occurs twice gives one plan, and one
that is skipped is due as soon as the clocks have jumped past it.
"""

from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from cronsim import CronSim

EARLY = timedelta(hours=2)  # a nightly plan made this long before its time, on the same date, stands for it
_SECOND = timedelta(seconds=1)


def is_due(cron: str, zone: ZoneInfo, now: datetime, last: datetime | None, *, early: bool = False) -> bool:
    """Return whether a nightly plan is due at `now`, given that the last one was made at `last`.

    With `early` it is due up to EARLY before its time, for a caller whose clock or schedule is not `serve`'s.
    """
    if last is None:
        return True
    wall = _wall(now, zone)
    if early:
        wall = min(wall + EARLY, datetime.combine(wall, time(23, 59, 59)))
    midnight = datetime.combine(next(CronSim(cron, wall + _SECOND, reverse=True)), time())
    first = next(CronSim(cron, midnight - _SECOND))
    return _wall(last, zone) < max(midnight, first - EARLY)


def _wall(instant: datetime, zone: ZoneInfo) -> datetime:
    return instant.astimezone(zone).replace(tzinfo=None, microsecond=0)
