"""Bringing the input tables into line with rows from files, in one transaction.

Rows are compared here and not in a temporary table, which a feeder may have no right to create.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from sqlalchemy import (
    ColumnClause,
    ColumnElement,
    Connection,
    Double,
    Engine,
    TableClause,
    Text,
    any_,
    case,
    cast,
    delete,
    extract,
    func,
    literal,
    literal_column,
    select,
    true,
    update,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB
from sqlalchemy.types import UserDefinedType

from sassched._errors import InputError
from sassched.db import postgres
from sassched.db.cells import columns_of
from sassched.db.faults import explained
from sassched.db.inputs import for_postgres
from sassched.db.tables import INPUTS
from sassched.shop.inputs.cells import some
from sassched.shop.inputs.snapshot import COLUMNS, KEYS, REQUIRED, table

LOCK_SECONDS = 120

# Cells as in db.cells: instants are microseconds since 1970, and times of day are seconds.
Cells = tuple[Any, ...]
_Stored = tuple[str, Cells]  # a row's ctid, which holds while its table is locked, and its values

_CTID: ColumnElement[Any] = literal_column("ctid")


class _Tid(UserDefinedType[str]):
    """The type of a ctid, which is a row's physical place in its table."""

    cache_ok = True

    def get_col_spec(self, **_options: Any) -> str:
        return "tid"


@dataclass
class Difference:
    """How a table differs from the files. Rows are named by key; values are those of `columns`."""

    table: str
    columns: list[str]
    added: dict[Cells, Cells] = field(default_factory=dict)
    changed: dict[Cells, tuple[Cells, Cells]] = field(default_factory=dict)  # before and after
    unchanged: int = 0
    removed: dict[str, Cells] = field(default_factory=dict)  # keys by ctid
    updates: dict[str, Cells] = field(default_factory=dict)  # new values by ctid


def import_tables(
    engine: Engine, tables: Mapping[str, pd.DataFrame], *, replace: bool = False, dry_run: bool = False
) -> list[Difference]:
    """Add or update rows by key, all or none, and return how each table differed from its frame.

    With `replace`, each table becomes equal to its frame. With `dry_run`, nothing is written.
    """
    names = [name for name in COLUMNS if name in tables]
    with explained(engine), engine.connect() as connection:
        if dry_run:
            connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        else:
            # Readers go on and writers wait. Imports lock in one order, so they cannot deadlock.
            postgres.set_lock_timeout(postgres.driver_of(connection), LOCK_SECONDS)
            postgres.lock_tables(connection, [INPUTS[name] for name in names], "EXCLUSIVE")
        differences = [_compare(connection, name, tables[name], replace) for name in names]
        if not dry_run:
            for difference in differences:
                _write(connection, difference)
            connection.commit()
    return differences


def _compare(connection: Connection, name: str, frame: pd.DataFrame, replace: bool) -> Difference:
    columns = [each for each in COLUMNS[name] if each not in KEYS[name] and (replace or each in frame)]
    cells = columns_of(name, table(name, frame))
    stored = _stored(connection, name, columns, true() if replace else _may_match(name, frame))
    difference, width = Difference(name, columns), len(KEYS[name])
    for row in zip(*(cells[column] for column in (*KEYS[name], *columns)), strict=True):
        key, values = row[:width], row[width:]
        if not (matches := stored.pop(key, None)):
            difference.added[key] = values
            continue
        if replace and len(matches) > 1:
            kept = next((match for match in matches if match[1] == values), matches[0])
            difference.removed.update((match[0], key) for match in matches if match is not kept)
            matches = [kept]
        for place, before in matches:
            if before != values:
                difference.changed[key] = (before, values)
                difference.updates[place] = values
        difference.unchanged += key not in difference.changed
    if replace:
        difference.removed.update((place, key) for key, rows in stored.items() for place, _ in rows)
    _require_columns(difference, frame, replace)
    return difference


def _may_match(name: str, frame: pd.DataFrame) -> ColumnElement[bool]:
    """The stored rows that may share a key with the frame's. A long job log is not read whole."""
    if name != "job_log" or frame.empty:
        return true()
    ends = frame["ended_at"]
    return INPUTS[name].c.ended_at.between(ends.min().to_pydatetime(), ends.max().to_pydatetime())


def _stored(
    connection: Connection, name: str, columns: list[str], among: ColumnElement[bool]
) -> dict[Cells, list[_Stored]]:
    """The table's rows by key. Tables without a unique index may hold a key more than once."""
    selected = [_comparable(name, column) for column in (*KEYS[name], *columns)]
    stored: dict[Cells, list[_Stored]] = {}
    end = 1 + len(KEYS[name])
    with connection.execute(select(cast(_CTID, Text), *selected).where(among)) as result:
        assert result.cursor is not None
        while rows := result.cursor.fetchmany(10_000):
            for row in rows:
                stored.setdefault(tuple(row[1:end]), []).append((row[0], tuple(row[end:])))
    return stored


def _comparable(name: str, column: str) -> ColumnElement[Any]:
    """Selects a column of an input table in the form of `columns_of`, to compare it with the files."""
    stored, kind = INPUTS[name].c[column], COLUMNS[name][column]
    if column in KEYS[name] and column not in REQUIRED[name]:
        return case((func.btrim(stored).not_in(["", "*"]), stored))  # planning takes both for null
    if kind == "number":
        return cast(func.least(stored, literal_column("1e308")), Double)
    if kind == "instant":
        return 1_000_000 * extract("epoch", stored)
    return extract("epoch", stored) if kind == "time" else stored


def _require_columns(difference: Difference, frame: pd.DataFrame, replace: bool) -> None:
    name = difference.table
    lacking = ", ".join(column for column in REQUIRED[name] if column not in frame)
    if lacking and replace and len(frame):
        raise InputError(f"--replace needs whole rows of {name}, and the files lack {lacking}.")
    if lacking and difference.added:
        new = some([str(key[0]) for key in difference.added])
        raise InputError(f"The files lack {lacking}, which these new rows of {name} need: {new}.")


def _write(connection: Connection, difference: Difference) -> None:
    name, columns, target = difference.table, difference.columns, INPUTS[difference.table]
    if difference.removed:
        places = cast(literal(list(difference.removed), ARRAY(Text)), ARRAY(_Tid()))
        connection.execute(delete(target).where(any_(places) == _CTID))
    if difference.updates:
        # One statement for all rows. Each is a JSON array of its ctid and its new cells.
        rows = zip(
            difference.updates, *_by_column(name, columns, [*difference.updates.values()]), strict=True
        )
        document = cast(literal(json.dumps(list(rows), default=str), Text), JSONB)
        cell = func.jsonb_array_elements(document).table_valued("value").c.value.op("->>")
        changes = {each: cast(cell(index), target.c[each].type) for index, each in enumerate(columns, 1)}
        # SQLAlchemy takes the condition for a join only if ctid is a column of the updated table.
        with_ctid = TableClause(name, *map(ColumnClause, ["ctid", *columns]), schema=target.schema)
        connection.execute(update(with_ctid).values(changes).where(with_ctid.c.ctid == cast(cell(0), _Tid())))
    if difference.added:
        every = [*KEYS[name], *columns]
        added = [key + values for key, values in difference.added.items()]
        postgres.copy_rows(connection, target, every, zip(*_by_column(name, every, added), strict=True))


def _by_column(name: str, columns: list[str], rows: list[Cells]) -> list[list[Any]]:
    return [
        for_postgres(COLUMNS[name][column], [row[index] for row in rows])
        for index, column in enumerate(columns)
    ]
