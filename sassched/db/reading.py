"""Reading the inputs as they stand at one moment, from the input tables and from their sources."""

from collections.abc import Collection, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any, cast

import pandas as pd
import psycopg
from sqlalchemy import Connection, Engine, text

from sassched._settings import Settings
from sassched.db.cells import frame_of
from sassched.db.faults import explained
from sassched.db.sources.faults import SourceFault, as_one
from sassched.db.sources.queries import IMPATIENT, Reading, is_elsewhere, read_source_database, read_sources
from sassched.db.urls import describe
from sassched.shop.inputs.lots import OVER
from sassched.shop.inputs.snapshot import COLUMNS, Kind, Snapshot

# How each kind of column is selected. Instants beyond Python's calendar, infinity among them, move to
# its edge. A NaN would pass for an empty cell and take the default, so it is read as infinite.
_SELECTED: dict[Kind, str] = {
    "text": "{0}",
    "whole": "{0}",
    "number": "CASE WHEN {0} = 'NaN' THEN 'Infinity' ELSE {0}::text END",
    "instant": """CASE WHEN {0} IS NOT NULL THEN (1000000 * extract(epoch FROM
        least(greatest({0}, '0001-01-03 00:00+00'), '9999-12-29 00:00+00')))::bigint END""",
    "time": "extract(epoch FROM {0})::integer",
}

# History that cannot bear on a plan is left out. What does bear depends on machine and pin, so they go first.
_WANTED = {
    "lot": "status NOT IN ('done', 'cancelled') OR lot_id = ANY(CAST(:lots AS text[]))",
    "downtime": "ends_at > :since",
}


def read_snapshot(engine: Engine, now: datetime | None, settings: Settings | None = None) -> Snapshot:
    """Read all inputs, in one read-only transaction for each database.

    Without `now`, plan from the clock of sassched's database. Without `settings`, no table has a source.
    Rows are sorted, so that equal contents give equal snapshots on any server.
    """
    moment, reading = read_inputs(engine, COLUMNS, now, settings)
    if reading.faults:
        raise as_one(reading.faults.values())
    if fault := no_machines(reading, settings):
        raise SourceFault(f"{fault[0].upper()}{fault[1:]}, so no plan was made.")
    return Snapshot(
        moment, **reading.frames, findings=tuple(reading.findings), completions=reading.completions
    )


def no_machines(reading: Reading, settings: Settings | None) -> str | None:
    """A source without machines is taken for a fault even if there are no lots: it may have lost both."""
    source = settings.sources.get("machine") if settings else None
    if source and "machine" not in reading.faults and reading.frames["machine"]["machine_id"].isna().all():
        return f"the source of machine ({source.place}) yields no machines"
    return None


def read_tables(
    engine: Engine, names: Collection[str], settings: Settings | None = None, *, patient: bool = True
) -> tuple[datetime, dict[str, pd.DataFrame]]:
    """Some of the tables of a snapshot taken now, and its moment."""
    moment, reading = read_inputs(engine, names, None, settings, patient=patient)
    if reading.faults:
        raise as_one(reading.faults.values())
    return moment, reading.frames


def read_inputs(
    engine: Engine,
    names: Collection[str],
    now: datetime | None,
    settings: Settings | None,
    *,
    patient: bool = True,
) -> tuple[datetime, Reading]:
    """The tables that can be read, and why the others cannot. Runs, checks and the watcher all use this.

    A reader that is not `patient` gives up on a locked table at once.
    """
    reading = Reading()
    sources = {name: settings.sources[name] for name in names if settings and name in settings.sources}
    elsewhere = {name: each for name, each in sources.items() if settings and is_elsewhere(each, settings)}
    here = {name: each for name, each in sources.items() if name not in elsewhere}
    own = sorted((name for name in names if name not in sources), key=_WANTED.__contains__)
    if settings and elsewhere:
        read_source_database(elsewhere, settings, reading, patient=patient)
    with explained(engine), engine.connect() as connection:
        connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        if not patient:
            connection.execute(text(IMPATIENT))
        # Before the first query fixes what is seen: a feeder's TRUNCATE would else show as an empty table.
        if locks := [f"LOCK sassched.{name} IN ACCESS SHARE MODE" for name in names if name in own]:
            connection.execute(text("; ".join(locks)))
        clock: datetime = connection.execute(text("SELECT clock_timestamp()")).scalar_one()
        moment = (now or clock).astimezone(UTC).replace(microsecond=0)
        if settings and here:
            driver = cast("psycopg.Connection[Any]", connection.connection.dbapi_connection)
            read_sources(driver, describe(engine.url), here, settings, reading)
        for name in own:
            reading.frames[name] = _read_table(connection, name, reading.frames, moment)
    _drop_history(reading, sources, moment)
    return moment, reading


def _read_table(
    connection: Connection, name: str, before: Mapping[str, pd.DataFrame], now: datetime
) -> pd.DataFrame:
    kinds = COLUMNS[name]
    selected = ", ".join(_SELECTED[kind].format(f"input.{column}") for column, kind in kinds.items())
    order = ", ".join(
        f'input.{column} COLLATE "C"' if kind == "text" else f"input.{column}"
        for column, kind in kinds.items()
    )
    query = f"SELECT {selected} FROM sassched.{name} input WHERE {_WANTED.get(name, 'true')} ORDER BY {order}"
    with connection.execute(
        text(query), {"lots": _named_lots(before), "since": _since(before, now)}
    ) as result:
        assert result.cursor is not None
        rows = result.cursor.fetchall()
    return frame_of(name, {column: [row[index] for row in rows] for index, column in enumerate(kinds)})


def _drop_history(reading: Reading, mapped: Collection[str], now: datetime) -> None:
    """Do for sources what `_WANTED` does for tables. A finished lot that is also listed as live stays."""
    frames = reading.frames
    if "lot" in mapped and (lot := frames.get("lot")) is not None:
        completed = lot.dropna(subset=["lot_id", "completed_at"]).sort_values("completed_at")
        reading.completions = dict(zip(completed["lot_id"], completed["completed_at"], strict=True))
        live = ~lot["status"].isin(OVER)
        wanted = {*lot["lot_id"][live].dropna(), *_named_lots(frames)}
        frames["lot"] = lot[live | lot["lot_id"].isin(wanted)].reset_index(drop=True)
        reading.findings = [f for f in reading.findings if f.table != "lot" or not f.row or f.row in wanted]
    if "downtime" in mapped and (downtime := frames.get("downtime")) is not None:
        frames["downtime"] = downtime[~(downtime["ends_at"] <= _since(frames, now))].reset_index(drop=True)


def _named_lots(frames: Mapping[str, pd.DataFrame]) -> list[str]:
    columns = (("machine", "current_lot_id"), ("pin", "lot_id"))
    return [lot for name, column in columns if name in frames for lot in frames[name][column].dropna()]


def _since(frames: Mapping[str, pd.DataFrame], now: datetime) -> datetime:
    """Downtime of the last week is kept, and all since a running job began."""
    starts = frames["machine"]["job_started_at"].dropna() if "machine" in frames else ()
    return min([now - timedelta(days=7), *(start.to_pydatetime() for start in starts)])
