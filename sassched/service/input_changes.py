"""Which differences between a plan's inputs and the present ones can alter the plan.

Every input table and column counts, except those that are named here. The machines' status and downtime are
judged in `health/machine_states.py`, and progress in `drift.py`.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import pandas as pd

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.health import machine_states
from sassched.service.drift import TOLERANCE
from sassched.shop.build.week import build_week
from sassched.shop.inputs.cells import ANY
from sassched.shop.inputs.snapshot import COLUMNS, Snapshot
from sassched.shop.plan.model import Plan

# Tables that record the past. A new row waits for the next run.
HISTORY = ("job_log",)
WATCHED = tuple(name for name in COLUMNS if name not in HISTORY)
# Columns in which the floor reports how far it has come, and in what state its machines are.
REPORTED = {
    "machine": (
        "status",
        "down_until",
        "current_product",
        "current_lot_id",
        "job_started_at",
        "next_product",
        "setup_started_at",
    ),
    "lot": ("quantity_done", "completed_at"),
}
_PRODUCT_COLUMNS = ("product", "from_product", "to_product")
_ALL = (ANY, "*")
_CLOCK_TOLERANCE = timedelta(minutes=1)

Row = dict[str, Any]


def input_changes(old: Snapshot, plan: Plan, new: Snapshot, settings: Settings) -> list[str]:
    """Return, in words, the changes from `old`, on which `plan` was built, to `new` that can alter the plan.

    A lot that `new` lacks counts as done if it was to finish about now, and else as removed.
    """
    lots = dict(_changed_lots(old, plan, new, mapped="lot" in settings.sources))
    others = (name for name in WATCHED if name != "lot")
    rows = {name: found for name in others if not (found := _changed_rows(name, old, new)).empty}
    if not lots and not rows:
        return []
    planned = {forecast.lot_id for forecast in plan.forecasts}
    try:
        week = _week_lots(new, settings)
        brought_in = week - planned - lots.keys()
        if brought_in:  # those that the passing of time alone brings in are left to the nightly plan
            brought_in -= _week_lots(replace(old, now=new.now), settings)
    except SasschedError as error:  # the run will fail in the same way, and alert
        return [str(error)]
    bearing = planned | week
    until = machine_states.plan_reach(
        plan.planned_from, max((batch.ends_at for batch in plan.assignments), default=None), settings
    )
    return [
        *(f"lot {lot_id} {words}" for lot_id, words in lots.items() if lot_id in bearing),
        *(f"lot {lot_id} can no longer wait" for lot_id in sorted(brought_in)),
        *(
            f"{name} has changed"
            for name, found in rows.items()
            if name != "downtime" and _bears_on(found, bearing, new, until)
        ),
    ]


def _week_lots(snapshot: Snapshot, settings: Settings) -> set[str]:
    week = build_week(
        snapshot, timezone=settings.zone, horizon_days=settings.horizon_days, setup_crew=settings.setup_crew
    )
    return {lot.id for lot in week.lots}


def _changed_lots(old: Snapshot, plan: Plan, new: Snapshot, *, mapped: bool) -> Iterator[tuple[str, str]]:
    """Yield each lot that differs in more than its progress, with words that follow its id."""
    before, after = _lots(old), _lots(new)
    finishes = {forecast.lot_id: forecast.finishes_at for forecast in plan.forecasts}
    for lot_id in sorted(before.keys() | after.keys()):
        was, row = before.get(lot_id), after.get(lot_id)
        if row is None:
            finish = finishes.get(lot_id)
            if was and not _is_done(was) and (finish is None or finish > new.now + TOLERANCE):
                yield lot_id, "was removed"
        elif row["status"] == "done":
            continue
        elif was is None:
            yield lot_id, "was added"
        elif row["status"] != was["status"]:
            yield lot_id, f"is {'on hold' if row['status'] == 'hold' else row['status']}"
        elif _is_done(was) and not _is_done(row):
            yield lot_id, "has jobs left again"
        elif columns := [
            column
            for column in row
            if column not in REPORTED["lot"] and not _same(column, was[column], row[column], old, new, mapped)
        ]:
            yield lot_id, f"has a new {', '.join(columns)}"


def _lots(snapshot: Snapshot) -> dict[str, Row]:
    """The lots' rows by id, with None in empty cells. Of an id's several rows, a live one is taken."""
    frame = snapshot.lot.dropna(subset="lot_id").sort_values(["status", *snapshot.lot.columns.drop("status")])
    cells = frame.astype(object).where(frame.notna(), None)
    rows = (dict(zip(frame.columns, row, strict=True)) for row in cells.to_numpy().tolist())
    return {row["lot_id"]: row for row in rows}


def _is_done(lot: Row) -> bool:
    return bool(lot["status"] == "done" or 0 < (lot["quantity"] or 0) <= (lot["quantity_done"] or 0))


def _same(column: str, was: Any, cell: Any, old: Snapshot, new: Snapshot, mapped: bool) -> bool:
    """Whether two cells of a lot mean the same.

    Releases that have both passed do. So does a source's time that has only moved with the clock.
    """
    if was == cell:
        return True
    if column == "release_at" and (was or old.now) <= new.now and (cell or old.now) <= new.now:
        return True
    if mapped and isinstance(was, datetime) and isinstance(cell, datetime):
        return cell > was and abs((cell - new.now) - (was - old.now)) <= _CLOCK_TOLERANCE
    return False


def _changed_rows(name: str, old: Snapshot, new: Snapshot) -> pd.DataFrame:
    """The rows of a table that only one of the snapshots has, without the REPORTED columns."""
    before, after = (getattr(each, name).drop(columns=[*REPORTED.get(name, ())]) for each in (old, new))
    if before.equals(after):
        return pd.DataFrame()
    both: pd.DataFrame = pd.concat([before.drop_duplicates(), after.drop_duplicates()], ignore_index=True)
    if name == "machine":  # one that is added or removed is a change of the machines' state
        both = both[both["machine_id"].duplicated(keep=False)]
    return both.drop_duplicates(keep=False)


def _bears_on(rows: pd.DataFrame, lots: Collection[str], new: Snapshot, until: datetime) -> bool:
    """Whether any of a table's `rows` can matter to these lots before `until`.

    A row cannot if it names another lot, a product that is neither wanted nor held, a tool that no such
    product needs, an unknown machine, or a stretch of time outside the plan.
    """
    wanted = {
        *new.lot["product"][new.lot["lot_id"].isin(lots)],
        *new.machine["current_product"],
        *new.machine["next_product"],
    }
    wanted |= {*new.product["family"][new.product["product"].isin(wanted)]}  # which a setup rule may name
    unwanted = {*new.process_time["product"].dropna()} - wanted
    idle = pd.Series(False, index=rows.index)
    for column in rows.columns.intersection(list(_PRODUCT_COLUMNS)):
        idle |= rows[column].isin(unwanted)
    if "count" in rows:
        idle |= ~rows["tool_id"].isin(new.product["tool_id"][new.product["product"].isin(wanted)])
    if "lot_id" in rows:
        idle |= ~rows["lot_id"].isin(lots)
    elif "machine_id" in rows:
        idle |= ~rows["machine_id"].fillna(ANY).isin({*new.machine["machine_id"], *_ALL})
    if "starts_at" in rows and "ends_at" in rows:
        idle |= (rows["starts_at"] >= until) | (rows["ends_at"] <= new.now)
    return not idle.all()
