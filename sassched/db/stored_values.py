"""What the input tables hold before an import, in brief, to hold the files against."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import pandas as pd
from sqlalchemy import Connection, Double, Engine, cast, extract, func, literal_column, select

from sassched.db import postgres
from sassched.db.faults import explained
from sassched.db.importing import LOCK_SECONDS
from sassched.db.tables import INPUTS
from sassched.shop.inputs.near_ids import RELATED, Place

# The columns in which a wrong unit, decimal mark or year shows as a value far from the others.
MEASURED = {
    "lot": ("quantity", "weight", "due_at"),
    "process_time": ("minutes",),
    "setup_time": ("minutes",),
    "product": ("lot_setup_minutes",),
}


@dataclass
class StoredValues:
    """The distinct ids of columns, and the least and greatest positive value of those in `MEASURED`.

    Instants are seconds since 1970.
    """

    ids: dict[Place, set[str]] = field(default_factory=dict)
    ranges: dict[Place, tuple[float, float]] = field(default_factory=dict)


def stored_values(
    engine: Engine, frames: Mapping[str, pd.DataFrame], unused: Collection[str]
) -> StoredValues:
    """What is stored in the columns that bear on these frames.

    The `unused` tables are left out, as are any that the role may not read, and the job log, which is long.
    """
    stored = StoredValues()
    given = {(name, column) for name, frame in frames.items() for column in frame.columns}
    with explained(engine), engine.connect() as connection:
        postgres.set_lock_timeout(postgres.driver_of(connection), LOCK_SECONDS)
        names = {
            name
            for name, table in INPUTS.items()
            if name not in (*unused, "job_log") and postgres.may_read(connection, table)
        }
        for name, column in (place for places in RELATED if given & set(places) for place in places):
            if name in names:
                cells = INPUTS[name].c[column]
                distinct = select(cells).where(cells.is_not(None)).distinct()
                stored.ids[name, column] = set(connection.scalars(distinct))
        for name, column in sorted(given):
            if (
                name in names
                and column in MEASURED.get(name, ())
                and (span := _range(connection, name, column))
            ):
                stored.ranges[name, column] = span
    return stored


def _range(connection: Connection, name: str, column: str) -> tuple[float, float] | None:
    cells = INPUTS[name].c[column]
    number = extract("epoch", cells) if column == "due_at" else cells
    query = select(cast(func.min(number), Double), cast(func.max(number), Double))
    least, most = connection.execute(query.where(number > 0, number < literal_column("1e11"))).one()
    return None if least is None else (least, most)
