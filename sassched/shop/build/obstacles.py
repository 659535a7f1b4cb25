"""Why a lot cannot be planned, in a planner's words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sassched._spelling import loosely
from sassched.problem import Lot, limits
from sassched.problem.splitting import further_machines, smallest_batch
from sassched.shop.build.calendars import Calendars
from sassched.shop.build.stretches import jobs_that_fit, weekly_stretches
from sassched.shop.inputs.cells import FAR, YEARS, some
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.lots import LiveLot
from sassched.shop.inputs.machines import MachineState

TOO_LONG = f"it cannot finish within {YEARS} years; check its quantity, job times, shifts and downtime"
FIRM_START_LOST = "its firm start is so far ahead that the plan could not keep it"
NO_STRETCH_LEFT = "its jobs are unbroken, and the plan has no stretch of work left that they fit into"


def obstacle(
    lot: LiveLot,
    pins: Sequence[str],
    times: Mapping[str, float],
    machines: Mapping[str, MachineState],
    spellings: Mapping[str, str],
    findings: list[Finding],
) -> str | None:
    """Return the reason why no machine can run the lot, or None if one can.

    `pins` are the machines that it is pinned to, and `times` its product's job times by machine. `spellings`
    maps `loosely(name)` to each product that has job times, to suggest one for a misspelt name. A reason that
    is a data error is also added to `findings`.
    """
    usable = [times[name] for name in pins or times if name in times and not machines[name].out]
    if usable:
        too_much = lot.jobs_left * max(times.values()) > limits.TOTAL_WORK // limits.LOTS
        if too_much or lot.jobs_left * min(usable) > FAR * len(usable):
            findings.append(Finding("error", "lot", lot.id, "quantity", TOO_LONG))
            return TOO_LONG
        return None
    if pins:
        reasons = []
        for name in pins:
            if name not in machines:
                reasons.append(f"{name} is not a known machine")
            elif name not in times:
                reasons.append(f"{name} is not qualified for {lot.product}")
                findings.append(Finding("error", "pin", f"{lot.id}, {name}", "machine_id", reasons[-1]))
            else:
                reasons.append(f"{name} {machines[name].out}")
        return f"it is pinned to {some(pins)}, but {some(reasons)}"
    if times:
        reasons = [f"{name} {machines[name].out}" for name in sorted(times)]
        return f"no machine that can make {lot.product} is working: {some(reasons)}"
    findings.append(Finding("error", "lot", lot.id, "product", _unqualified_reason(lot, spellings)))
    return findings[-1].message


def where_it_fits(
    lot: Lot, times: Mapping[str, float], machines: Mapping[str, MachineState], calendars: Calendars
) -> Lot | str:
    """Return the lot without the machines on which its unbroken jobs fit into no stretch of work.

    If those that are left cannot run it within its limits on splitting, return the reason. `times` are its
    product's job times by machine.
    """
    if not lot.unbroken:
        return lot
    room = {
        name: jobs_that_fit(calendars, name, max(machines[name].ready, lot.release), times[name])
        for name in sorted(lot.machines or times)
        if name in times and not machines[name].out
    }
    fitting = [name for name, jobs in room.items() if jobs >= min(smallest_batch(lot), lot.quantity)]
    further = sorted((room[name] for name in fitting if name not in lot.machines_used), reverse=True)
    used = [room[name] for name in fitting if name in lot.machines_used]
    if sum([*used, *further[: further_machines(lot)]]) >= lot.quantity:
        return lot if len(fitting) == len(room) else replace(lot, machines=fitting)
    too_long = some(
        [
            f"a job takes {times[name] / 60:g} minutes on {name}, whose shifts run for at most "
            f"{max(weekly_stretches(calendars.pattern(name))) / 60:g}"
            for name, jobs in room.items()
            if jobs < lot.quantity
        ]
    )
    if not (in_overtime := sum(room.values())):
        return f"its jobs are unbroken, and fit into no stretch of work: {too_long}"
    if in_overtime < lot.quantity:
        return f"its jobs are unbroken, and only {in_overtime:,} of them fit, into overtime: {too_long}"
    rule = "min_batch or batch_multiple" if len(fitting) < sum(map(bool, room.values())) else "max_machines"
    return f"its jobs are unbroken, and fit into overtime only if it is split past its {rule}: {too_long}"


def coming_obstacles(
    lot: LiveLot,
    pins: Sequence[str],
    times: Mapping[str, float],
    machines: Mapping[str, MachineState],
    spellings: Mapping[str, str],
) -> Iterator[Finding]:
    """Yield warnings of missing qualifications that would leave a later or held lot unplanned.

    Machines that are down are ignored, as they may be repaired by then. The arguments are those of
    `obstacle`.
    """
    if not times:
        yield Finding("warning", "lot", lot.id, "product", _unqualified_reason(lot, spellings))
    elif times.keys().isdisjoint(pins):
        for name in filter(machines.__contains__, pins):
            message = f"{name} is not qualified for {lot.product}"
            yield Finding("warning", "pin", f"{lot.id}, {name}", "machine_id", message)


def _unqualified_reason(lot: LiveLot, spellings: Mapping[str, str]) -> str:
    hint = f", but has for '{alike}'" if (alike := spellings.get(loosely(lot.product))) else ""
    return f"no machine is qualified for {lot.product}: process_time has no usable row for it{hint}"
