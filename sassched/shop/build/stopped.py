"""The machines that are down with no return time. A plan gives them no work, but its risks count on them."""

from collections.abc import Mapping
from dataclasses import dataclass

from sassched.problem import Calendar
from sassched.shop.build.calendars import span_of
from sassched.shop.build.checked import Shop
from sassched.shop.inputs.snapshot import Snapshot


@dataclass(frozen=True)
class StoppedMachine:
    """A machine that is down with no return time, or is still down after it."""

    id: str
    seconds_down: int  # on shift, since the first plan that saw it down
    job_times: Mapping[str, float]  # by product


def stopped_machines(snapshot: Snapshot, shop: Shop) -> tuple[StoppedMachine, ...]:
    """Return the machines that get no work and whose stop has not ended."""
    found = []
    for stop in snapshot.stops:
        name = stop.machine_id
        if stop.ends_at is None and name in shop.machines and shop.machines[name].out:
            start, _ = span_of(stop, snapshot.now)
            down = Calendar(shop.calendars.off_shift(name, start, 0)).working_between(start, 0)
            times = {product: own[name] for product, own in shop.job_times.items() if name in own}
            found.append(StoppedMachine(name, down, times))
    return tuple(found)
