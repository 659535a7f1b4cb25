"""The lots that were done or cancelled when they were removed from `lot`. Its triggers note them."""

from datetime import datetime

from sqlalchemy import Connection, Engine, delete, select

from sassched.db.faults import explained
from sassched.db.tables import closed_lot


def closed_lots(engine: Engine) -> set[str]:
    """Return the ids of those removed since the current plan's inputs were read."""
    with explained(engine), engine.connect() as connection:
        return set(connection.scalars(select(closed_lot.c.lot_id)))


def forget_closed_lots(connection: Connection, before: datetime) -> None:
    """Forget those that were removed before a new plan's inputs were read."""
    connection.execute(delete(closed_lot).where(closed_lot.c.removed_at < before))
