"""The tables of the schema, and the views that code reads, declared once for all queries.

The migrations create the schema, with its checks, defaults, indexes and comments. Nothing is created from
here; tests/db/test_tables.py holds the two equal in columns, order, types, nullability and keys.

The input tables follow from `shop/inputs/snapshot.py`, so a new input table or column needs no edit here.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    ColumnElement,
    Date,
    DateTime,
    Double,
    ForeignKey,
    Identity,
    Integer,
    LargeBinary,
    MetaData,
    Numeric,
    PrimaryKeyConstraint,
    String,
    Table,
    Text,
    Time,
    Uuid,
    false,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.types import TypeEngine

from sassched.shop.inputs.snapshot import COLUMNS, DEFAULTS, KEYS, REQUIRED, Kind

SCHEMA = "sassched"
TABLES = MetaData(schema=SCHEMA)
VIEWS = MetaData(schema=SCHEMA)

Instant = DateTime(timezone=True)
_Type = TypeEngine[Any] | type[TypeEngine[Any]]

_INPUT_TYPES: dict[Kind, _Type] = {
    "text": Text,
    "whole": Integer,
    "number": Numeric,
    "instant": Instant,
    "time": Time,
    "boolean": Boolean,
}

# Nullable columns of input tables that no snapshot holds, by the table and column that they come after.
_OUTSIDE_SNAPSHOTS: dict[tuple[str, str], dict[str, _Type]] = {
    ("machine", "job_started_at"): {"down_reason": Text, "changed_at": Instant},
    ("downtime", "reason"): {"changed_at": Instant},
}


def has_plan_id(table: Table, plan_id: int) -> ColumnElement[bool]:
    """The condition for a plan's rows in `table`. An id too large for the column matches no row."""
    return table.c.plan_id == plan_id if abs(plan_id) < 2**63 else false()


def _required(name: str, kind: _Type, *more: ForeignKey | Identity) -> Column[Any]:
    return Column(name, kind, *more, nullable=False)


def _input_table(name: str) -> Table:
    """An input table. Its key is a primary key unless a part of it may be null, or it is the job log."""
    filled = {*REQUIRED[name], *DEFAULTS.get(name, ())}
    columns: list[Column[Any]] = []
    for column, kind in COLUMNS[name].items():
        columns.append(Column(column, _INPUT_TYPES[kind], nullable=column not in filled))
        columns += [Column(*extra) for extra in _OUTSIDE_SNAPSHOTS.get((name, column), {}).items()]
    key = KEYS[name] if filled.issuperset(KEYS[name]) and name != "job_log" else ()
    return Table(name, TABLES, *columns, PrimaryKeyConstraint(*key))


def _plan_table(name: str, *columns: Column[Any], key: tuple[str, ...]) -> Table:
    """A table whose rows belong to one plan and are deleted with it. `key` is unique within a plan."""
    plan_id = _required("plan_id", BigInteger, ForeignKey(plan.c.plan_id, ondelete="CASCADE"))
    return Table(name, TABLES, plan_id, *columns, PrimaryKeyConstraint("plan_id", *key))


# Inputs

INPUTS = {name: _input_table(name) for name in COLUMNS}
machine, lot, downtime = INPUTS["machine"], INPUTS["lot"], INPUTS["downtime"]

# Plans. `ordinal` is a row's place in its list in the Plan, from 1.

plan = Table(
    "plan",
    TABLES,
    Column("plan_id", BigInteger, Identity(always=True), primary_key=True),
    Column("run_id", Uuid, nullable=False, unique=True),
    _required("trigger", Text),
    _required("planned_from", Instant),
    _required("published_at", Instant),
    _required("total_tardiness_seconds", BigInteger),
    _required("weighted_tardiness_seconds", Double),
    _required("setup_seconds", BigInteger),
    _required("on_time_lots", Integer),
    _required("late_lots", Integer),
    _required("unplanned_lots", Integer),
    _required("lots_later", Integer),
    _required("lots_on_hold", Integer),
    _required("seed", Numeric),
    _required("version", Text),
    _required("settings", JSONB),
    _required("search", JSONB),
    Column("previous_plan_id", BigInteger),
    Column("jobs_moved", BigInteger),
    Column("batches_reordered", Integer),
)

batch = _plan_table(
    "batch",
    _required("machine_id", Text),
    _required("position", Integer),
    _required("lot_id", Text),
    _required("product", Text),
    _required("quantity", BigInteger),
    _required("setup_starts_at", Instant),
    _required("starts_at", Instant),
    _required("ends_at", Instant),
    _required("setup_seconds", BigInteger),
    _required("run_seconds", BigInteger),
    _required("running", Boolean),
    _required("ordinal", Integer),
    Column("tool_id", Text),
    key=("machine_id", "position"),
)

forecast = _plan_table(
    "forecast",
    _required("lot_id", Text),
    _required("product", Text),
    _required("quantity", BigInteger),
    _required("weight", Double),
    _required("due_at", Instant),
    _required("state", Text),
    Column("finishes_at", Instant),
    Column("tardiness_seconds", BigInteger),
    Column("reason", Text),
    Column("cause", Text),
    Column("late_chance", Double),
    Column("finishes_p90_at", Instant),
    _required("at_risk", Boolean),
    _required("ordinal", Integer),
    key=("lot_id",),
)

finding = _plan_table(
    "finding",
    _required("ordinal", Integer),
    _required("severity", Text),
    _required("table_name", Text),
    Column("row_key", Text),
    Column("column_name", Text),
    _required("message", Text),
    key=("ordinal",),
)

pause = _plan_table(
    "pause",
    _required("machine_id", Text),
    _required("starts_at", Instant),
    _required("ends_at", Instant),
    _required("kind", Text),
    Column("reason", Text),
    _required("ordinal", Integer),
    key=("machine_id", "starts_at"),
)

machine_day = _plan_table(
    "machine_day",
    _required("machine_id", Text),
    _required("day", Date),
    _required("starts_at", Instant),
    _required("ends_at", Instant),
    _required("run_seconds", Integer),
    _required("setup_seconds", Integer),
    _required("down_seconds", Integer),
    _required("off_shift_seconds", Integer),
    _required("idle_seconds", Integer),
    _required("ordinal", Integer),
    key=("machine_id", "day"),
)

lot_change = _plan_table(
    "lot_change",
    _required("lot_id", Text),
    _required("change", Text),
    _required("jobs_moved", BigInteger),
    _required("machines_before", ARRAY(Text)),
    _required("machines_after", ARRAY(Text)),
    Column("state_before", Text),
    Column("state_after", Text),
    Column("finish_before", Instant),
    Column("finish_after", Instant),
    Column("tardiness_seconds_before", BigInteger),
    Column("tardiness_seconds_after", BigInteger),
    _required("ordinal", Integer),
    key=("lot_id",),
)

learned_time = _plan_table(
    "learned_time",
    _required("machine_id", Text),
    _required("product", Text),
    _required("master_minutes", Double),
    _required("learned_minutes", Double),
    Column("logged_minutes", Double),
    _required("jobs", BigInteger),
    _required("rows_used", Integer),
    _required("rows_left_out", Integer),
    key=("machine_id", "product"),
)

lot_completion = Table(
    "lot_completion",
    TABLES,
    Column("lot_id", Text, primary_key=True),
    _required("completed_at", Instant),
)

closed_lot = Table("closed_lot", TABLES, _required("lot_id", Text), _required("removed_at", Instant))

# Snapshots

snapshot_content = Table(
    "snapshot_content",
    TABLES,
    Column("digest", LargeBinary, primary_key=True),
    _required("format", Integer),
    _required("content", LargeBinary),
)

plan_snapshot = _plan_table(
    "plan_snapshot",
    _required("table_name", Text),
    _required("read_at", Instant),
    _required("digest", LargeBinary, ForeignKey(snapshot_content.c.digest)),
    key=("table_name",),
)

# Alerts

alert = Table(
    "alert",
    TABLES,
    Column("alert_id", Uuid, primary_key=True),
    Column("plan_id", BigInteger, ForeignKey(plan.c.plan_id, ondelete="SET NULL")),
    _required("kind", Text),
    _required("title", Text),
    _required("body", Text),
    _required("created_at", Instant),
    Column("logged_at", Instant),
    _required("good_news", Boolean),
    Column("dropped_at", Instant),
)

alert_delivery = Table(
    "alert_delivery",
    TABLES,
    _required("alert_id", Uuid, ForeignKey(alert.c.alert_id, ondelete="CASCADE")),
    _required("destination_digest", Text),
    _required("destination", Text),
    _required("attempts", Integer),
    Column("last_attempt_at", Instant),
    Column("last_error", Text),
    Column("delivered_at", Instant),
    _required("accepted_parts", ARRAY(Text)),
    _required("unanswered", Integer),
    PrimaryKeyConstraint("alert_id", "destination_digest"),
)

open_fault = Table(
    "open_fault",
    TABLES,
    _required("kind", Text),
    _required("cause", Text),
    _required("title", Text),
    _required("since", Instant),
    PrimaryKeyConstraint("kind", "cause"),
)

alerted_lot = Table(
    "alerted_lot",
    TABLES,
    Column("lot_id", Text, primary_key=True),
    Column("tardiness_seconds", BigInteger),
)

# Holds, pauses and restored plans

intervention = Table(
    "intervention",
    TABLES,
    Column("intervention_id", BigInteger, Identity(always=True), primary_key=True),
    _required("kind", Text),
    Column("plan_id", BigInteger),
    Column("restored_plan_id", BigInteger),
    _required("started_at", Instant),
    _required("started_by", Text),
    _required("reason", Text),
    Column("until", Instant),
    Column("ended_at", Instant),
    Column("ended_by", Text),
    Column("end_reason", Text),
    _required("shares", JSONB),
    _required("notices", Integer),
    Column("noticed_at", Instant),
    _required("noticed_changes", Text),
)

# Signs of life

heartbeat = Table(
    "heartbeat",
    TABLES,
    Column("serve_id", Uuid, primary_key=True),
    _required("host", Text),
    _required("process_id", Integer),
    _required("session_pid", Integer),
    _required("started_at", Instant),
    _required("beat_at", Instant),
    Column("trouble", Text),
)

# Migrations

alembic_version = Table("alembic_version", TABLES, Column("version_num", String(32), primary_key=True))

# Views

plan_history = Table(
    "plan_history",
    VIEWS,
    Column("plan_id", BigInteger),
    Column("trigger", Text),
    Column("planned_from", Instant),
    Column("published_at", Instant),
    Column("total_tardiness_minutes", Numeric),
    Column("late_lots", Integer),
    Column("weighted_tardiness_minutes", Numeric),
    Column("setup_minutes", Numeric),
    Column("on_time_lots", Integer),
    Column("unplanned_lots", Integer),
    Column("lots_later", Integer),
    Column("lots_on_hold", Integer),
    Column("previous_plan_id", BigInteger),
    Column("jobs_moved", BigInteger),
    Column("batches_reordered", Integer),
)
