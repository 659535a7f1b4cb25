"""Which rows of the job log a run reads: a bounded number, through the log's indexes, however long it is."""

from datetime import datetime
from typing import Any

import pandas as pd
from sqlalchemy import Connection, FromClause, Select, Text, func, literal, select, true, union
from sqlalchemy.dialects.postgresql import ARRAY

from sassched.analysis.learning.samples import PAIR, ROWS_PER_PAIR
from sassched.db.tables import INPUTS
from sassched.shop.inputs.history import WINDOW

MOST_ROWS = 30_000

_LEAST_PER_PAIR = 10
_NEWEST = 500  # read whatever their machine and product, so that unknown ones are reported
_LOG = INPUTS["job_log"]


def recent_rows(connection: Connection, process_time: pd.DataFrame | None, now: datetime) -> FromClause:
    """The rows to learn from, as a subquery with the log's columns.

    These are all that ended in the `WINDOW` before `now`. If they are more than `MOST_ROWS`, the pairs of a
    machine and product in `process_time` share that number, so that a rare product keeps its rows.
    """
    recent = select(_LOG).where(_LOG.c.ended_at > now - WINDOW, _LOG.c.ended_at <= now)
    newest = recent.order_by(_LOG.c.ended_at.desc())
    counted = newest.with_only_columns(_LOG.c.ended_at).limit(MOST_ROWS + 1).subquery()
    if (
        process_time is None
        or connection.scalars(select(func.count()).select_from(counted)).one() <= MOST_ROWS
    ):
        return newest.limit(MOST_ROWS).subquery()

    qualified = process_time[PAIR].dropna().drop_duplicates()
    last = _of_each_pair(newest.limit(1), [list(qualified[column]) for column in PAIR]).subquery()
    by_recency = select(last.c.machine_id, last.c.product).order_by(last.c.ended_at.desc(), *last.c[:2])
    pairs = connection.execute(by_recency.limit(MOST_ROWS // _LEAST_PER_PAIR)).all()
    each = min(ROWS_PER_PAIR, MOST_ROWS // max(1, len(pairs)))
    shared = _of_each_pair(newest.limit(each), [[pair[0] for pair in pairs], [pair[1] for pair in pairs]])
    return union(shared, newest.limit(_NEWEST)).subquery()


def _of_each_pair(rows: Select[*tuple[Any, ...]], columns: list[list[str]]) -> Select[*tuple[Any, ...]]:
    """`rows`, selected for each pair by itself. `columns` are the pairs' machines and their products."""
    pairs = (
        func.unnest(*(literal(each, ARRAY(Text)) for each in columns)).table_valued(*PAIR).render_derived()
    )
    # A range of the index's columns, not an equality: else Postgres may walk the whole log by its end times.
    own = rows.where(
        _LOG.c.machine_id == pairs.c.machine_id, _LOG.c.product.between(pairs.c.product, pairs.c.product)
    )
    own = own.order_by(None).order_by(_LOG.c.product.desc(), _LOG.c.ended_at.desc())
    found = own.lateral()
    return select(found).select_from(pairs.join(found, true()))
