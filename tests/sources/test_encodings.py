"""Sources with bytes that are not valid in their database's encoding."""

from uuid import uuid4

import psycopg
import pytest

from sassched.db.digests import digest_of
from sassched.db.embedded.server import embedded_url
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_snapshot
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from tests.hand_shop import NOW, hand_shop


@pytest.mark.parametrize(
    ("encoding", "codec", "bad"),
    [("SQL_ASCII", "utf-8", b"\xfc"), ("WIN1252", "cp1252", b"\x81"), ("UTF8", "utf-8", b"\xfc")],
)
def test_a_bad_byte_costs_only_its_cell_or_row(engine, postgres_home, mapping, encoding, codec, bad):
    shop, name = hand_shop(), f"test_{uuid4().hex}"
    insert_snapshot(engine, shop)
    product = shop.lot["product"][0].encode()
    with psycopg.connect(embedded_url(postgres_home, "postgres"), autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING '{encoding}'")
    url = embedded_url(postgres_home, name)
    with psycopg.connect(url, autocommit=True) as production:
        production.execute("CREATE TABLE raw (id bytea, product bytea, note bytea)")
        production.execute("CREATE CAST (bytea AS text) WITHOUT FUNCTION")  # which checks nothing
        rows = [("Lö".encode(codec), product, bad), (b"L2", b"A" + bad, b""), (b"L" + bad, product, b"")]
        production.cursor().executemany("INSERT INTO raw VALUES (%s, %s, %s)", rows)
        settings = mapping(
            lot="""SELECT id::text AS lot_id, product::text, 1 AS quantity, '2027-03-03' AS due_at,
                note::text FROM raw""",
            downtime="""SELECT 'M1' AS machine_id, '2027-03-05' AS starts_at, '2027-03-06' AS ends_at,
                'Öl ' || note::text AS reason FROM raw WHERE note <> ''""",
            pin="SELECT 'Lö' AS lot_id, 'M1' AS machine_id",
        ).changed(source_database_url=url)
        plan = replan(Run(engine, settings, NOW)).plan

        digest = digest_of(engine, "lot", settings, ["quantity_done"])
        assert digest == digest_of(engine, "lot", settings, ["quantity_done"])
        production.execute("DELETE FROM raw WHERE id = 'L2'")
        assert digest.part != digest_of(engine, "lot", settings, ["quantity_done"]).part
    assert {lot.lot_id: lot.state for lot in plan.forecasts} == {"Lö": "on_time", "L2": "unplanned"}
    assert list(load_snapshot(engine, 1).downtime.reason) == ["Öl \ufffd"]
    garbled = {(f.severity, f.table, f.column) for f in plan.findings if "database's encoding" in f.message}
    assert garbled == {
        ("error", "lot", "product"),
        ("error", "lot", "lot_id"),
        ("warning", "downtime", "reason"),
    }
