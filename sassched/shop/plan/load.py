"""How the machines spend a plan's days: when and why they pause, and their load by local day."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import chain, count
from typing import NamedTuple

from sassched.problem import Calendar
from sassched.shop.build.calendars import Window, wall_moment
from sassched.shop.build.fixed import PlacedBatch
from sassched.shop.build.week import Week
from sassched.shop.inputs.machines import MachineState
from sassched.shop.plan.model import MachineDay, Pause, PauseKind

# A plan may run for years. Its pauses and load stop at whichever of these comes first.
MOST_DAYS = 366
MOST_MACHINE_DAYS = 20_000


class _Day(NamedTuple):
    day: date
    start: int
    end: int


class _Stop(NamedTuple):
    start: int
    end: int
    kind: PauseKind
    reason: str | None = None


def pauses_and_load(
    week: Week, batches: Sequence[PlacedBatch]
) -> tuple[tuple[Pause, ...], tuple[MachineDay, ...]]:
    """Return every machine's pauses, and its load on each local day, given the plan's `batches`.

    Both run from now to the end of the local day on which the last batch ends.
    """
    days = _days(week, max((batch.end for batch in batches), default=0))
    by_machine = defaultdict(list)
    for batch in batches:
        by_machine[batch.machine].append(batch)
    pauses: list[Pause] = []
    load: list[MachineDay] = []
    for machine in week.machines:
        stops = list(_stops(week, machine, days[-1].end))
        pauses += (Pause(machine.id, week.at(s.start), week.at(s.end), s.kind, s.reason) for s in stops)
        load += _load(week, machine.id, days, stops, by_machine[machine.id])
    return tuple(pauses), tuple(load)


def _days(week: Week, finish: int) -> list[_Day]:
    """The local days up to `finish`, at least one. The first starts now."""
    most = min(MOST_DAYS, max(1, MOST_MACHINE_DAYS // max(1, len(week.machines))))
    days: list[_Day] = []
    start = 0
    for day in count(week.now.astimezone(week.timezone).toordinal()):
        end = wall_moment(week.timezone, day + 1, 0) - int(week.now.timestamp())
        if end > start:
            days.append(_Day(date.fromordinal(day), start, end))
            start = end
            if end >= finish or len(days) == most:
                break
    return days


def _stops(week: Week, machine: MachineState, end: int) -> Iterator[_Stop]:
    """Yield the machine's pauses up to `end`, in order and without overlap.

    Where kinds overlap, `down` wins over `downtime`, and both win over `off_shift`.
    """
    back = end if machine.out else min(machine.ready, end)
    if back:
        yield _Stop(0, back, "down", f"{machine.id} {machine.out or 'is down'}")
    downtimes: deque[_Stop] = deque()
    covered = back
    for start, stop, reason in week.calendars.coming_downtime(machine.id):
        if max(start, covered) < min(stop, end):
            downtimes.append(_Stop(max(start, covered), min(stop, end), "downtime", reason or None))
            covered = downtimes[-1].end
    # Each downtime lies within one of the calendar's merged windows. The rest of a window is off shift.
    for first, last in week.calendars.down(machine.id, 0, end):
        start, stop = max(first, back), min(last, end)
        while downtimes and downtimes[0].end <= stop:
            downtime = downtimes.popleft()
            if start < downtime.start:
                yield _Stop(start, downtime.start, "off_shift")
            yield downtime
            start = downtime.end
        if start < stop:
            yield _Stop(start, stop, "off_shift")


def _busy(batch: PlacedBatch) -> Iterator[Window]:
    """The batch's time from start to end, without its idle times."""
    edges = [batch.start, *chain(*batch.idle), batch.end]
    return zip(edges[::2], edges[1::2], strict=True)


def _load(
    week: Week, machine: str, days: Sequence[_Day], stops: Sequence[_Stop], batches: Sequence[PlacedBatch]
) -> Iterator[MachineDay]:
    """Yield the machine's time on each day, divided into run, setup, down, off shift and idle."""
    paused = [(stop.start, stop.end) for stop in stops]
    calendar = Calendar(paused)
    setups = [(b.setup_start, min(b.start, calendar.after(b.setup_start, b.setup_seconds))) for b in batches]
    # Each kind of time is what it takes from the day, beyond the kinds before it.
    kinds: list[Iterable[Window]] = [
        [(stop.start, stop.end) for stop in stops if stop.kind != "off_shift"],
        paused,
        setups,
        [window for batch in batches for window in _busy(batch)],
    ]
    taken: list[Window] = []
    layers = []
    for windows in kinds:
        taken += windows
        layers.append(Calendar(taken))
    for day, start, end in days:
        up, working, set_up, idle = (layer.working_between(start, end) for layer in layers)
        yield MachineDay(
            machine_id=machine,
            day=day,
            starts_at=week.at(start),
            ends_at=week.at(end),
            run_seconds=set_up - idle,
            setup_seconds=working - set_up,
            down_seconds=end - start - up,
            off_shift_seconds=up - working,
            idle_seconds=idle,
        )
