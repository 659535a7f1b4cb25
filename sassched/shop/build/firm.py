"""Firm starts: which are still to come and which have begun, and why one cannot be kept."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from sassched.problem import Calendar, Problem
from sassched.problem.firm import unkept_starts
from sassched.problem.timing import first_front, next_batch
from sassched.shop.build.checked import Shop
from sassched.shop.inputs.checks import FirmStart
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.lots import LiveLot

GRACE = 15 * 60  # seconds by which a start may slip once it has passed, as the floor starts or reports late

Shown = Callable[[int], str]  # from seconds after now to plant time


def with_firm_lots(lots: Mapping[str, LiveLot], starts: Mapping[str, FirmStart | str]) -> dict[str, LiveLot]:
    """Return the lots with those that have a firm start in the week. One that cannot be used is a fault."""
    firm = {}
    for lot, start in (
        (lots[name], start) for name, start in starts.items() if lots[name].standing != "hold"
    ):
        faults = filter(None, (lot.fault, start if isinstance(start, str) else None))
        firm[lot.id] = replace(lot, standing="week", fault="; ".join(faults) or None)
    return {**lots, **firm}


def with_firm_starts(
    problem: Problem, shop: Shop, shown: Shown, findings: list[Finding]
) -> tuple[Problem, dict[str, str]]:
    """Return the problem with the firm starts that can be kept, and the reason for each lot that it loses.

    The rest of a lot that has begun is firm from the first moment at which its machine can go on. If it
    cannot have its tool or a setter then, it is only pinned. A start that has just passed with no job
    reported moves to that moment too, if that is within GRACE of it.
    """
    if not (firm := {lot.id: shop.firm[lot.id] for lot in problem.lots if lot.id in shop.firm}):
        return problem, {}
    begun = {name for name, start in firm.items() if _has_begun(shop, name, start)}
    problem = _between_jobs(problem, shop, {firm[name].machine: name for name in sorted(begun)})
    machines, starts, causes = {machine.id: machine for machine in problem.machines}, {}, {}
    for lot in (lot for lot in problem.lots if lot.id in firm):
        machine, agreed = machines[firm[lot.id].machine], firm[lot.id].start
        soonest = next_batch(problem, machine, first_front(machine), lot, lot.quantity)[1].start
        if lot.id in begun or (agreed < 0 and soonest < agreed + GRACE):
            starts[lot.id] = soonest
        elif cause := _impossible(shop, shop.lots[lot.id], firm[lot.id], shown):
            causes[lot.id] = cause
        else:
            starts[lot.id] = agreed
    while True:
        lots = [
            replace(lot, start=starts[lot.id]) if lot.id in starts else lot
            for lot in problem.lots
            if lot.id not in causes
        ]
        tried = replace(problem, lots=lots)
        if not (unkept := unkept_starts(tried)):
            break
        for lot_id, kind, reason in unkept:
            del starts[lot_id]
            if lot_id in begun:
                message = f"it has begun but cannot run through, as {reason}"
                findings.append(_warning(lot_id, firm[lot_id], message))
            else:
                causes[lot_id] = reason + _in_the_way(shop, lot_id, kind, starts, shown)
    reasons = {
        name: f"it cannot start on {firm[name].machine} at {shown(firm[name].start)}: {cause}"
        for name, cause in causes.items()
    }
    findings += [_warning(name, firm[name], reason) for name, reason in reasons.items()]
    for name in starts.keys() - begun:
        if firm[name].start < 0:
            message = f"its start at {shown(firm[name].start)} has passed with no job reported, so it is next"
            findings.append(_warning(name, firm[name], message))
    return tried, reasons


def _has_begun(shop: Shop, lot_id: str, firm: FirmStart) -> bool:
    """Whether its machine runs the lot or, once its time has come, any job is running or done."""
    running = {job.machine for job in shop.running if job.lot == lot_id}
    return firm.machine in running or (firm.start <= 0 and (bool(running) or shop.lots[lot_id].jobs_done > 0))


def _between_jobs(problem: Problem, shop: Shop, begun: Mapping[str, str]) -> Problem:
    """The problem in which an idle machine that holds the product of its `begun` lot needs no lot setup."""
    idle = {m.id for m in problem.machines if m.id in begun and m.product == shop.lots[begun[m.id]].product}
    idle -= {job.machine for job in shop.running}
    return replace(
        problem, machines=[replace(m, lot=begun[m.id]) if m.id in idle else m for m in problem.machines]
    )


def _impossible(shop: Shop, lot: LiveLot, firm: FirmStart, shown: Shown) -> str | None:
    """What rules the start out whatever else is planned, or None."""
    name, start = firm
    if start < 0:
        return "that time has passed, and no job of it is running or done"
    if lot.release > start:
        return f"it is not released until {shown(lot.release)}"
    if (ready := shop.machines[name].ready) > start:
        return f"{name} is {'being set up' if name in shop.setups_under_way else 'down'} until {shown(ready)}"
    if job := next((job for job in shop.running if job.machine == name and job.end > start), None):
        return f"{name} runs a job of lot {job.lot} until {shown(job.end)}"
    if (back := Calendar(shop.calendars.downtime(name)).next_working(start)) > start:
        return f"{name} has downtime until {shown(back)}"
    if (back := shop.calendars.after(name, start, 1) - 1) > start:
        return f"{name} is off shift until {shown(back)}"
    return None


def _in_the_way(shop: Shop, lot_id: str, cause: str, starts: Mapping[str, int], shown: Shown) -> str:
    """Words that name the last firm lot before this one that has its machine, its tool or a setter."""
    own, tool = shop.firm[lot_id], shop.lots[lot_id].tool
    rivals = [
        (start, name)
        for name, start in starts.items()
        if start <= own.start
        and (
            (cause in ("machine", "setup") and shop.firm[name].machine == own.machine)
            or (cause == "tool" and shop.lots[name].tool == tool)
            or cause == "setter"
        )
    ]
    if not rivals:
        return ""
    start, name = max(rivals)
    return f" (lot {name} is firm on {shop.firm[name].machine} from {shown(start)})"


def _warning(lot_id: str, firm: FirmStart, message: str) -> Finding:
    return Finding("warning", "pin", f"{lot_id}, {firm.machine}", "starts_at", message)
