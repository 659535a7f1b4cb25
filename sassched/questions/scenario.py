"""The changes that a what-if supposes, checked and applied to the inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import NamedTuple

import pandas as pd

from sassched._errors import InputError
from sassched.problem import Calendar, limits
from sassched.questions.present import Present, require_known, with_new_lot
from sassched.shop.build.calendars import Window
from sassched.shop.build.week import Week
from sassched.shop.inputs.cells import FAR, YEARS, some
from sassched.shop.inputs.lots import OVER
from sassched.shop.inputs.snapshot import Snapshot, table
from sassched.shop.inputs.tools import checked_tools
from sassched.shop.plan import wording

LONGEST_OVERTIME = timedelta(days=366)


class Overtime(NamedTuple):
    machine_id: str | None  # None for every machine
    starts_at: datetime
    ends_at: datetime


class RushLot(NamedTuple):
    product: str
    quantity: int
    due_at: datetime


@dataclass(frozen=True)
class Scenario:
    down: Mapping[str, datetime | None] = field(default_factory=dict)  # when each machine is back
    overtime: Sequence[Overtime] = ()
    due: Mapping[str, datetime] = field(default_factory=dict)
    weight: Mapping[str, float] = field(default_factory=dict)
    rush: RushLot | None = None
    more_tools: Mapping[str, int] = field(default_factory=dict)  # copies to add, by tool
    more_setters: int = 0


@dataclass
class Supposed:
    """The inputs as the scenario has them, with each change in words, and notes for its reader."""

    snapshot: Snapshot
    setup_crew: int | None = None
    changes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    lot_ids: list[str] = field(default_factory=list)  # the lots that it names


def suppose(present: Present, week: Week, scenario: Scenario) -> Supposed:
    """Apply the scenario to a copy of the inputs. `week` is the week built without it.

    Raises InputError for an unknown name, or a time or value out of range.
    """
    supposed, zone = Supposed(present.snapshot, present.settings.setup_crew), present.settings.zone
    for machine_id, until in scenario.down.items():
        _take_down(supposed, present, machine_id, until)
    for overtime in scenario.overtime:
        _add_overtime(supposed, present, week, overtime)
    for tool_id, copies in scenario.more_tools.items():
        _add_tool(supposed, tool_id, copies)
    if scenario.more_setters:
        _add_setters(supposed, scenario.more_setters)
    if rush := scenario.rush:
        _check_near(rush.due_at, week.now, "The rush lot's due date")
        with_machines = replace(present, snapshot=supposed.snapshot)
        supposed.snapshot, lot_id = with_new_lot(with_machines, "RUSH", **rush._asdict())
        supposed.lot_ids.append(lot_id)
        jobs, due = wording.count(rush.quantity, "job"), wording.due(rush.due_at, zone)
        supposed.changes.append(f"a new lot {lot_id} of {jobs} of {rush.product} is due {due}")
    for lot_id, due_at in scenario.due.items():
        _check_near(due_at, week.now, f"The due date of {lot_id}")
        _set_lot(supposed, lot_id, "due_at", due_at)
        supposed.changes.append(f"{lot_id} is due {wording.due(due_at, zone)}")
    for lot_id, weight in scenario.weight.items():
        if not 0 <= weight <= limits.WEIGHT:
            raise InputError(f"The weight of {lot_id} should be from 0 to {limits.WEIGHT:,}, not {weight:g}.")
        _set_lot(supposed, lot_id, "weight", weight)
        supposed.changes.append(f"{lot_id} has the weight {weight:g}")
    return supposed


def without_running_jobs(snapshot: Snapshot, machine_ids: Sequence[str]) -> Snapshot:
    machine = snapshot.machine.copy()
    machine.loc[machine["machine_id"].isin(machine_ids), "current_lot_id"] = None
    return replace(snapshot, machine=machine)


def _take_down(supposed: Supposed, present: Present, machine_id: str, until: datetime | None) -> None:
    machine, zone = supposed.snapshot.machine.copy(), present.settings.zone
    require_known(machine_id, "machine", set(machine["machine_id"].dropna()))
    if until:
        _check_ahead(present, until, f"{machine_id} would be back")
    own = machine["machine_id"] == machine_id
    if (machine.loc[own, "status"].str.strip().str.lower() == "down").any():
        supposed.notes.append(f"{machine_id} is down already, so only its return time can differ.")
    machine.loc[own, "status"] = "down"
    machine.loc[own, "down_until"] = pd.Timestamp(until) if until else pd.NaT
    supposed.snapshot = replace(supposed.snapshot, machine=machine)
    back = f"until {wording.moment(until, zone)}" if until else "with no return time"
    supposed.changes.append(f"{machine_id} is down {back}")


def _add_overtime(supposed: Supposed, present: Present, week: Week, overtime: Overtime) -> None:
    machine_id, starts_at, ends_at = overtime
    names = sorted(set(supposed.snapshot.machine["machine_id"].dropna()))
    if machine_id is not None:
        require_known(machine_id, "machine", names)
        names = [machine_id]
    when = " to ".join(wording.moment(moment, present.settings.zone) for moment in (starts_at, ends_at))
    if not timedelta() < ends_at - starts_at <= LONGEST_OVERTIME:
        raise InputError(f"Overtime from {when} should end after it starts, and within a year.")
    _check_ahead(present, ends_at, "The overtime would end")
    start, end = (max(0, int((moment - week.now).total_seconds())) for moment in (starts_at, ends_at))
    rows = pd.concat([supposed.snapshot.overtime, table("overtime", [overtime._asdict()])], ignore_index=True)
    supposed.snapshot = replace(supposed.snapshot, overtime=rows)
    supposed.changes.append(f"{machine_id or 'every machine'} works overtime from {when}")
    if not any(week.calendars.pattern(name) for name in names):
        who = machine_id or "The shop"
        supposed.notes.append(f"{who} has no shifts and works around the clock, so overtime adds nothing.")
    elif idle := [name for name in names if not _opens_time(week, name, (start, end))]:
        supposed.notes.append(
            f"Overtime from {when} adds nothing on {some(idle)}: that is on shift already, or downtime."
        )


def _add_tool(supposed: Supposed, tool_id: str, copies: int) -> None:
    """A tool that only a product names counts as having none so far."""
    snapshot = supposed.snapshot
    needed = set(snapshot.product["tool_id"].dropna())
    require_known(tool_id, "tool", {*snapshot.tool["tool_id"].dropna(), *needed})
    had = checked_tools(snapshot, []).counts.get(tool_id, 0)
    others = snapshot.tool[snapshot.tool["tool_id"] != tool_id]
    rows = pd.concat(
        [others, table("tool", [{"tool_id": tool_id, "count": had + copies}])], ignore_index=True
    )
    supposed.snapshot = replace(snapshot, tool=rows)
    supposed.changes.append(f"tool {tool_id} has a count of {had + copies:,} in place of {had:,}")
    if tool_id not in needed:
        supposed.notes.append(f"No product needs tool {tool_id}, so more of it adds nothing.")


def _add_setters(supposed: Supposed, setters: int) -> None:
    if (had := supposed.setup_crew) is None:
        raise InputError(
            "Setups are not limited, so a setter adds nothing. Set setup_crew to today's number."
        )
    supposed.setup_crew = had + setters
    supposed.changes.append(f"the crew has {wording.count(had + setters, 'setter')} in place of {had:,}")


def _opens_time(week: Week, machine: str, window: Window) -> bool:
    """Whether overtime in this window adds to the machine's working time."""
    downtime = Calendar(week.calendars.downtime(machine))
    return any(downtime.working_between(*off) for off in week.calendars.off_shift(machine, *window))


def _set_lot(supposed: Supposed, lot_id: str, column: str, value: datetime | float) -> None:
    lot = supposed.snapshot.lot.copy()
    live = ~lot["status"].str.strip().str.lower().isin(OVER)
    require_known(lot_id, "open lot", set(lot.loc[live, "lot_id"].dropna()))
    lot.loc[lot["lot_id"] == lot_id, column] = value
    supposed.snapshot = replace(supposed.snapshot, lot=lot)
    if lot_id not in supposed.lot_ids:
        supposed.lot_ids.append(lot_id)


def _check_ahead(present: Present, moment: datetime, what: str) -> None:
    now, zone = present.snapshot.now, present.settings.zone
    if moment <= now:
        raise InputError(
            f"{what} at {wording.moment(moment, zone)}, which has passed: it is {wording.moment(now, zone)}."
        )
    _check_near(moment, now, f"{what} at a time that")


def _check_near(moment: datetime, now: datetime, what: str) -> None:
    if abs((moment - now).total_seconds()) >= FAR:
        raise InputError(f"{what} is over {YEARS} years from now.")
