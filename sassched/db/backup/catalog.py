"""What Postgres's catalogs say is in the schema, so that a backup misses no table that is added later."""

from graphlib import CycleError, TopologicalSorter

from psycopg import sql

from sassched.db.postgres import Driver
from sassched.db.tables import SCHEMA, alembic_version


def qualified(name: str) -> sql.Identifier:
    return sql.Identifier(SCHEMA, name)


def prepare_transaction(driver: Driver) -> None:
    """Make COPY write and read values exactly and for as long as it takes, until the transaction ends.

    With row security off, a policy that would hide rows is an error.
    """
    driver.execute(
        """SET LOCAL client_encoding = 'UTF8'; SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO';
        SET LOCAL IntervalStyle = 'postgres'; SET LOCAL extra_float_digits = 3; SET LOCAL row_security = off;
        SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0"""
    )


def tables(driver: Driver) -> dict[str, dict[str, str]]:
    """The types of the columns that hold data, by table and column. The revision's own table is left out."""
    query = """SELECT relname, attname, format_type(atttypid, atttypmod)
        FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
            JOIN pg_attribute ON attrelid = pg_class.oid
        WHERE nspname = %s AND relkind = 'r' AND relname <> %s
            AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
        ORDER BY relname, attnum"""
    found: dict[str, dict[str, str]] = {}
    for table, column, kind in driver.execute(query, [SCHEMA, alembic_version.name]):
        found.setdefault(table, {})[column] = kind
    return found


def in_order_of_reference(driver: Driver, names: list[str]) -> list[str]:
    """The tables, each after those that its foreign keys name. In a circle, in the order given."""
    query = """SELECT child.relname, parent.relname FROM pg_constraint
            JOIN pg_class child ON child.oid = conrelid JOIN pg_class parent ON parent.oid = confrelid
        WHERE contype = 'f' AND conrelid <> confrelid AND NOT condeferrable
            AND child.relnamespace = %s::regnamespace AND parent.relnamespace = child.relnamespace"""
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(names, ()))
    for child, parent in driver.execute(query, [SCHEMA]):
        sorter.add(child, parent)
    try:
        return [name for name in sorter.static_order() if name in names]
    except CycleError:
        return names


def triggers(driver: Driver) -> list[tuple[str, str, bool]]:
    """The table and the name of each trigger that fires on a write, and whether it does on replicas too."""
    query = """SELECT relname, tgname, tgenabled = 'A' FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid
        WHERE relnamespace = %s::regnamespace AND relkind = 'r' AND NOT tgisinternal
            AND tgenabled IN ('O', 'A')"""
    return driver.execute(query, [SCHEMA]).fetchall()


def sequences(driver: Driver) -> dict[str, int | None]:
    """The last value of each sequence. It is None if there has been none, or if the role may not read it."""
    query = "SELECT sequencename, last_value FROM pg_sequences WHERE schemaname = %s"
    return dict(driver.execute(query, [SCHEMA]).fetchall())


def numbered_columns(driver: Driver) -> dict[str, tuple[str, str]]:
    """The table and the column that each sequence numbers, for those that belong to one."""
    query = """SELECT sequence.relname, numbered.relname, attname FROM pg_depend
            JOIN pg_class sequence ON sequence.oid = objid JOIN pg_class numbered ON numbered.oid = refobjid
            JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
        WHERE classid = 'pg_class'::regclass AND refclassid = classid AND deptype IN ('a', 'i')
            AND sequence.relkind = 'S' AND sequence.relnamespace = %s::regnamespace"""
    return {name: (table, column) for name, table, column in driver.execute(query, [SCHEMA])}
