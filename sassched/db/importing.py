"""Bringing the input tables into line with rows from files, in one transaction.

Rows are compared here and not in a temporary table, which a feeder may have no right to create.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from sqlalchemy import Connection, Engine, text

from sassched._errors import InputError
from sassched.db.cells import columns_of
from sassched.db.copying import copy_rows
from sassched.db.faults import explained
from sassched.db.inputs import for_postgres
from sassched.shop.inputs.cells import some
from sassched.shop.inputs.snapshot import COLUMNS, KEYS, REQUIRED, Kind, table

LOCK_SECONDS = 120

# Cells as in db.cells: instants are microseconds since 1970, and times of day are seconds.
Cells = tuple[Any, ...]
_Stored = tuple[str, Cells]  # a row's ctid, which holds while its table is locked, and its values

_TYPES: dict[Kind, str] = {
    "text": "text",
    "whole": "integer",
    "number": "numeric",
    "instant": "timestamptz",
    "time": "time",
}
_SELECTED: dict[Kind, str] = {
    "text": "{0}",
    "whole": "{0}",
    "number": "least({0}, 1e308)::float8",
    "instant": "1000000 * extract(epoch FROM {0})",
    "time": "extract(epoch FROM {0})",
}
_WILDCARD = "CASE WHEN btrim({0}) NOT IN ('', '*') THEN {0} END"  # planning takes both for null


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
    """Add or update rows by key, all or none. With `replace`, each table becomes equal to its frame."""
    names = [name for name in COLUMNS if name in tables]
    with explained(engine), engine.connect() as connection:
        if dry_run:
            connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        else:
            # Readers go on and writers wait. Imports lock in one order, so they cannot deadlock.
            locked = ", ".join(f"sassched.{name}" for name in names)
            connection.execute(text(f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'"))
            connection.execute(text(f"LOCK {locked} IN EXCLUSIVE MODE"))
        differences = [_compare(connection, name, tables[name], replace) for name in names]
        if not dry_run:
            for difference in differences:
                _write(connection, difference)
            connection.commit()
    return differences


def _compare(connection: Connection, name: str, frame: pd.DataFrame, replace: bool) -> Difference:
    columns = [each for each in COLUMNS[name] if each not in KEYS[name] and (replace or each in frame)]
    cells = columns_of(name, table(name, frame))
    stored = _stored(connection, name, columns)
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


def _stored(connection: Connection, name: str, columns: list[str]) -> dict[Cells, list[_Stored]]:
    """The table's rows by key. Tables without a unique index may hold a key more than once."""
    selected = ", ".join(
        _WILDCARD.format(column)
        if column in KEYS[name] and column not in REQUIRED[name]
        else _SELECTED[COLUMNS[name][column]].format(column)
        for column in (*KEYS[name], *columns)
    )
    stored: dict[Cells, list[_Stored]] = {}
    end = 1 + len(KEYS[name])
    with connection.execute(text(f"SELECT ctid::text, {selected} FROM sassched.{name}")) as result:
        assert result.cursor is not None
        while rows := result.cursor.fetchmany(10_000):
            for row in rows:
                stored.setdefault(tuple(row[1:end]), []).append((row[0], tuple(row[end:])))
    return stored


def _require_columns(difference: Difference, frame: pd.DataFrame, replace: bool) -> None:
    name = difference.table
    lacking = ", ".join(column for column in REQUIRED[name] if column not in frame)
    if lacking and replace and len(frame):
        raise InputError(f"--replace needs whole rows of {name}, and the files lack {lacking}.")
    if lacking and difference.added:
        new = some([str(key[0]) for key in difference.added])
        raise InputError(f"The files lack {lacking}, which these new rows of {name} need: {new}.")


def _write(connection: Connection, difference: Difference) -> None:
    name, columns, kinds = difference.table, difference.columns, COLUMNS[difference.table]
    if difference.removed:
        statement = f"DELETE FROM sassched.{name} WHERE ctid = ANY(CAST(:places AS tid[]))"
        connection.execute(text(statement), {"places": list(difference.removed)})
    if difference.updates:
        changes = ", ".join(
            f"{column} = CAST(cells ->> {index} AS {_TYPES[kinds[column]]})"
            for index, column in enumerate(columns, 1)
        )
        statement = f"""UPDATE sassched.{name} SET {changes}
            FROM jsonb_array_elements(CAST(:rows AS jsonb)) AS cells WHERE ctid = CAST(cells ->> 0 AS tid)"""
        rows = zip(
            difference.updates, *_by_column(name, columns, [*difference.updates.values()]), strict=True
        )
        connection.execute(text(statement), {"rows": json.dumps(list(rows), default=str)})
    if difference.added:
        every = [*KEYS[name], *columns]
        added = [key + values for key, values in difference.added.items()]
        copy_rows(connection, name, every, zip(*_by_column(name, every, added), strict=True))


def _by_column(name: str, columns: list[str], rows: list[Cells]) -> list[list[Any]]:
    return [
        for_postgres(COLUMNS[name][column], [row[index] for row in rows])
        for index, column in enumerate(columns)
    ]
