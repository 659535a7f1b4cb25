"""The migrations, run on a real Postgres, produce the schema that sassched/db/tables.py declares."""

from sqlalchemy import MetaData, UniqueConstraint, inspect, literal_column, select

from sassched.db.plans import load_plan
from sassched.db.tables import INPUTS, SCHEMA, TABLES, VIEWS
from sassched.shop.inputs.snapshot import DEFAULTS, KEYS
from tests.db.samples import published


def described(table, dialect):
    unique = [each for each in table.constraints if isinstance(each, UniqueConstraint)]
    return {
        "columns": [(each.name, each.type.compile(dialect), each.nullable) for each in table.c],
        "primary key": table.primary_key.columns.keys(),
        "unique": sorted(each.columns.keys() for each in unique),
        "foreign keys": {(key.parent.name, str(key.column), key.ondelete) for key in table.foreign_keys},
    }


def test_the_migrations_produce_the_declared_tables_and_views(engine):
    migrated = MetaData(schema=SCHEMA)
    migrated.reflect(engine)
    assert set(migrated.tables) == set(TABLES.tables)
    migrated.reflect(engine, views=True, only=[view.name for view in VIEWS.tables.values()])
    for name, declared in {**TABLES.tables, **VIEWS.tables}.items():
        assert described(migrated.tables[name], engine.dialect) == described(declared, engine.dialect), name


def test_the_input_tables_have_the_defaults_and_key_columns_of_snapshots(engine):
    with engine.connect() as connection:
        for name, table in INPUTS.items():
            defaults = {
                column["name"]: connection.scalar(select(literal_column(column["default"])))
                for column in inspect(connection).get_columns(name, SCHEMA)
                if column["default"]
            }
            assert defaults == DEFAULTS.get(name, {}), name
            assert set(KEYS[name]) <= set(table.c.keys())


def test_an_id_too_large_for_its_column_names_no_plan(engine):
    published(engine)
    assert load_plan(engine, 2**63) is None
