"""Keeping the snapshot that a plan was built on.

Format 1 is one JSON object for each table, from column name to the list of its cells, compressed with zlib.
Instants are microseconds since 1970 UTC, times of day are seconds, and infinite numbers are "inf" or "-inf".
"""

import hashlib
import json
import math
import zlib

import pandas as pd
from sqlalchemy import Connection, text

from sassched._errors import SasschedError
from sassched.db.cells import columns_of, frame_of
from sassched.shop.snapshot import COLUMNS, Snapshot

FORMAT = 1


def store_snapshot(connection: Connection, plan_id: int, snapshot: Snapshot) -> None:
    """Link a plan to the content of each input table, and store the contents not seen before."""
    for name in COLUMNS:
        content = _encode(name, getattr(snapshot, name))
        digest = {"digest": hashlib.sha256(content).digest()}
        if not connection.scalar(
            text("SELECT true FROM sassched.snapshot_content WHERE digest = :digest"), digest
        ):
            connection.execute(
                text("INSERT INTO sassched.snapshot_content VALUES (:digest, :format, :content)"),
                digest | {"format": FORMAT, "content": zlib.compress(content)},
            )
        connection.execute(
            text("INSERT INTO sassched.plan_snapshot VALUES (:plan_id, :name, :read_at, :digest)"),
            digest | {"plan_id": plan_id, "name": name, "read_at": snapshot.now},
        )


def fetch_snapshot(connection: Connection, plan_id: int) -> Snapshot | None:
    """The snapshot of a plan, or None if there is no such plan."""
    query = """SELECT table_name, read_at, format, content
        FROM sassched.plan_snapshot JOIN sassched.snapshot_content USING (digest) WHERE plan_id = :plan_id"""
    rows = connection.execute(text(query), {"plan_id": plan_id}).all()
    if not rows:
        return None
    if any(row.format != FORMAT for row in rows):
        raise SasschedError(f"The snapshot of plan {plan_id} was stored by a newer sassched.")
    frames = {
        row.table_name: frame_of(row.table_name, json.loads(zlib.decompress(row.content))) for row in rows
    }
    return Snapshot(rows[0].read_at, **frames)


def _encode(name: str, frame: pd.DataFrame) -> bytes:
    columns = columns_of(name, frame)
    for column, kind in COLUMNS[name].items():
        if kind == "number":
            columns[column] = [str(cell) if cell and math.isinf(cell) else cell for cell in columns[column]]
    return json.dumps(columns, separators=(",", ":"), allow_nan=False).encode()
