"""Narrowing the query of a job log to its newest rows, so that a run never fetches years of them."""

from collections.abc import Sequence
from datetime import datetime

from psycopg import sql

from sassched._mappings import without_semicolon
from sassched.db.sources.rows import Column
from sassched.shop.inputs.history import WINDOW

MOST_ROWS = 20_000


def newest_rows(query: str, columns: Sequence[Column], now: datetime) -> bytes | None:
    """A query for the newest rows of `query` that ended in the `WINDOW` before `now`.

    `columns` are those of its result. None unless there is one `ended_at`, and it is a timestamp.
    """
    ends = [column for column in columns if column.name.strip().lower() == "ended_at"]
    if len(ends) != 1 or ends[0].type_name not in ("timestamp", "timestamptz"):
        return None
    narrowing = sql.SQL("WHERE {end} > {since} AND {end} <= {now} ORDER BY {end} DESC LIMIT {most}").format(
        end=sql.Identifier(ends[0].name), since=now - WINDOW, now=now, most=MOST_ROWS
    )
    return f"SELECT * FROM ({without_semicolon(query)}\n) AS job_log {narrowing.as_string()}".encode()
