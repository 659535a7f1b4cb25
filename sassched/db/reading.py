"""Reading the inputs as they stand at one moment, from the input tables and from their sources."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd
from sqlalchemy import (
    BigInteger,
    ColumnElement,
    Connection,
    Engine,
    Integer,
    Text,
    any_,
    case,
    cast,
    extract,
    func,
    literal,
    literal_column,
    or_,
    select,
    true,
)
from sqlalchemy.dialects.postgresql import ARRAY

from sassched._settings import Settings
from sassched.analysis.learning import learn
from sassched.db import postgres, tables
from sassched.db.cells import frame_of
from sassched.db.faults import explained
from sassched.db.job_log import recent_rows
from sassched.db.sources.faults import SourceFault, as_one
from sassched.db.sources.queries import (
    BRIEF_LOCK_SECONDS,
    Reading,
    is_elsewhere,
    read_source_database,
    read_sources,
)
from sassched.db.stops import with_stored_stops
from sassched.db.stored_text import GARBLED, StoredText
from sassched.db.urls import describe
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.history import WINDOW
from sassched.shop.inputs.lots import OVER
from sassched.shop.inputs.near_ids import near_id_findings
from sassched.shop.inputs.snapshot import COLUMNS, Kind, Snapshot, from_frames

_FIRST_INSTANT, _LAST_INSTANT = datetime(1, 1, 3, tzinfo=UTC), datetime(9999, 12, 29, tzinfo=UTC)

# Which of their rows bear on a plan depends on the other tables, so these are read last, in this order.
_DATED = ("downtime", "overtime")
_WITH_HISTORY = ("lot", "job_log", *_DATED)


def read_snapshot(engine: Engine, now: datetime | None, settings: Settings | None = None) -> Snapshot:
    """Read all inputs, in one read-only transaction for each database, and learn from their history.

    Without `now`, plan from the clock of sassched's database. Without `settings`, no table has a source.
    Rows are sorted, so that equal contents give equal snapshots on any server.
    """
    learning = settings is None or settings.learning
    names = [name for name in COLUMNS if learning or name != "job_log"]
    moment, reading = read_inputs(engine, names, now, settings)
    if reading.faults:
        raise as_one(reading.faults.values())
    if fault := no_machines(reading, settings):
        raise SourceFault(f"{fault[0].upper()}{fault[1:]}, so no plan was made.")
    snapshot = from_frames(
        moment, reading.frames, findings=tuple(reading.findings), completions=reading.completions
    )
    snapshot = with_stored_stops(engine, snapshot)
    return with_learning(snapshot, settings.zone if settings else ZoneInfo("UTC")) if learning else snapshot


def with_learning(snapshot: Snapshot, timezone: ZoneInfo) -> Snapshot:
    """The snapshot with what its history teaches, and without the old windows read only for that."""
    since = _since({"machine": snapshot.machine}, snapshot.now)
    downtime, overtime = _ending_after(snapshot.downtime, since), _ending_after(snapshot.overtime, since)
    if len(snapshot.job_log):  # which the checks of a run no longer see
        of_log = [found for found in near_id_findings(snapshot) if found.table == "job_log"]
        snapshot = replace(snapshot, findings=(*snapshot.findings, *of_log))
    return replace(learn(snapshot, timezone), downtime=downtime, overtime=overtime)


def no_machines(reading: Reading, settings: Settings | None) -> str | None:
    """The message for a source of machines that yields none, or None if there is no such fault.

    It is a fault even if there are no lots, as the source may have lost both.
    """
    source = settings.sources.get("machine") if settings else None
    if source and "machine" not in reading.faults and reading.frames["machine"]["machine_id"].isna().all():
        return f"the source of machine ({source.place}) yields no machines"
    return None


def read_tables(
    engine: Engine, names: Collection[str], settings: Settings | None = None, *, patient: bool = True
) -> tuple[datetime, dict[str, pd.DataFrame]]:
    """The database's time, and the frames of these input tables. Raises if a source fails."""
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
    lots: Collection[str] = (),
) -> tuple[datetime, Reading]:
    """Read these input tables. Returns the moment to plan from, and the frames and the sources' faults.

    Runs, checks and the watcher all use this. With `patient` false, a locked table is a fault at once.
    The `lots` with these ids are read even if they are finished.
    """
    reading = Reading()
    sources = {name: settings.sources[name] for name in names if settings and name in settings.sources}
    elsewhere = {name: each for name, each in sources.items() if settings and is_elsewhere(each, settings)}
    here = {name: each for name, each in sources.items() if name not in elsewhere}
    own = [name for name in names if name not in sources and name not in _WITH_HISTORY]
    own += [name for name in _WITH_HISTORY if name in names and name not in sources]
    if settings and elsewhere:
        read_source_database(elsewhere, settings, reading, now or datetime.now(UTC), patient=patient)
    with explained(engine), engine.connect() as connection:
        connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        driver = postgres.driver_of(connection)
        if not patient:
            postgres.set_lock_timeout(driver, BRIEF_LOCK_SECONDS)
        # Before the first query fixes what is seen: a feeder's TRUNCATE would else show as an empty table.
        locked = [tables.INPUTS[name] for name in names if name in own]
        postgres.lock_for_reading(connection, locked)
        clock = postgres.clock(connection)
        moment = (now or clock).astimezone(UTC).replace(microsecond=0)
        if settings and here:
            read_sources(driver, describe(engine.url), here, settings, reading, moment)
        for name in own:
            reading.frames[name] = _read_table(connection, name, reading, moment, lots)
    _drop_history(reading, sources, moment, lots)
    return moment, reading


def _read_table(
    connection: Connection, name: str, reading: Reading, now: datetime, lots: Collection[str]
) -> pd.DataFrame:
    """The frame of an input table, sorted. `reading` has the tables read before it, and takes findings."""
    is_log = name == "job_log"
    kinds, before, texts = COLUMNS[name], reading.frames, StoredText(connection)
    stored = (recent_rows(connection, before.get("process_time"), now) if is_log else tables.INPUTS[name]).c
    query = select(*(_selected(stored[column], kind, texts) for column, kind in kinds.items())).where(
        _bears_on_plan(name, before, now, lots)
    )
    if not is_log:  # which is sorted as it is learned from
        query = query.order_by(*(stored[c].collate("C") if kinds[c] == "text" else stored[c] for c in kinds))
    with connection.execute(query) as result:
        assert result.cursor is not None
        rows = result.cursor.fetchall()
    cells = {column: [row[index] for row in rows] for index, column in enumerate(kinds)}
    for column in kinds if texts.as_bytes else ():
        texts.garbled.clear()
        cells[column] = [*map(texts.decoded, cells[column])]
        remarks = (f"the {column} '{text}' has {GARBLED}" for text in sorted(texts.garbled))
        reading.findings += [Finding("warning", name, None, column, remark) for remark in remarks]
    return frame_of(name, cells)


def _selected(column: ColumnElement[Any], kind: Kind, texts: StoredText) -> ColumnElement[Any]:
    """Selects a column in the form that `frame_of` takes."""
    if kind == "text":
        return texts.selected(column)
    if kind == "number":  # a NaN would pass for an empty cell and take the default
        return case((column == literal_column("'NaN'"), "Infinity"), else_=cast(column, Text))
    if kind == "instant":  # one beyond Python's calendar, such as infinity, moves to its edge
        within = func.least(func.greatest(column, _FIRST_INSTANT), _LAST_INSTANT)
        return case((column.is_not(None), cast(1_000_000 * extract("epoch", within), BigInteger)))
    return cast(extract("epoch", column), Integer) if kind == "time" else column


def _bears_on_plan(
    name: str, before: Mapping[str, pd.DataFrame], now: datetime, lots: Collection[str]
) -> ColumnElement[bool]:
    """The condition that leaves out old downtime and overtime, and finished lots that no row names."""
    if name == "lot":
        named = tables.lot.c.lot_id == any_(literal([*_named_lots(before), *lots], ARRAY(Text)))
        return or_(tables.lot.c.status.not_in(sorted(OVER)), named)
    return tables.INPUTS[name].c.ends_at > _since(before, now) if name in _DATED else true()


def _drop_history(reading: Reading, mapped: Collection[str], now: datetime, lots: Collection[str]) -> None:
    """Drop from the frames of sources what `_bears_on_plan` leaves out of tables, and note completions.

    A finished lot that is also listed as live stays.
    """
    frames = reading.frames
    if "lot" in mapped and (lot := frames.get("lot")) is not None:
        completed = lot.dropna(subset=["lot_id", "completed_at"]).sort_values("completed_at")
        reading.completions = dict(zip(completed["lot_id"], completed["completed_at"], strict=True))
        live = ~lot["status"].isin(OVER)
        wanted = {*lot["lot_id"][live].dropna(), *_named_lots(frames), *lots}
        frames["lot"] = lot[live | lot["lot_id"].isin(wanted)].reset_index(drop=True)
        reading.findings = [f for f in reading.findings if f.table != "lot" or not f.row or f.row in wanted]
    for name in _DATED:
        if name in mapped and name in frames:
            frames[name] = _ending_after(frames[name], _since(frames, now))


def _ending_after(windows: pd.DataFrame, since: datetime) -> pd.DataFrame:
    return windows[~(windows["ends_at"] <= since)].reset_index(drop=True)


def _named_lots(frames: Mapping[str, pd.DataFrame]) -> list[str]:
    columns = (("machine", "current_lot_id"), ("pin", "lot_id"))
    return [lot for name, column in columns if name in frames for lot in frames[name][column].dropna()]


def _since(frames: Mapping[str, pd.DataFrame], now: datetime) -> datetime:
    """The time back to which downtime and overtime are kept: a week, or to an older job or setup under way.

    With a job log among the frames, they are kept as far back as the log is learned from.
    """
    columns = ("job_started_at", "setup_started_at") if "machine" in frames else ()
    starts = [at for column in columns for at in frames["machine"][column].dropna()]
    return min(
        [
            now - (WINDOW if "job_log" in frames else timedelta(days=7)),
            *(start.to_pydatetime() for start in starts),
        ]
    )
