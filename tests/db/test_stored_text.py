"""sassched's own tables, with bytes that are not valid in their database's encoding."""

from uuid import uuid4

import psycopg
import pytest

from sassched._errors import SasschedError
from sassched._settings import Settings
from sassched.db.alerts import down_reasons
from sassched.db.backup.saving import back_up
from sassched.db.connect import open_database
from sassched.db.embedded.server import embedded_url
from sassched.db.inputs import insert_snapshot
from sassched.db.machines import change_times, down_machines
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.shop.inputs.snapshot import snapshot_of
from tests.db.samples import sql
from tests.hand_shop import NOW
from tests.shop.building import job, lot, machine

BAD = "convert_from('\\x81', 'SQL_ASCII')"


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "WIN1252"])
def test_a_bad_byte_stops_no_run(postgres_home, encoding, tmp_path):
    name = f"test_{uuid4().hex}"
    with psycopg.connect(embedded_url(postgres_home, "postgres"), autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING '{encoding}'")
    with open_database(None, postgres_home, name=name) as engine:
        insert_snapshot(engine, snapshot_of(NOW, machine=[machine()], lot=[lot()], process_time=[job()]))
        sql(
            engine,
            f"""UPDATE sassched.lot SET lot_id = 'Lö' || {BAD};
            INSERT INTO sassched.machine (machine_id, status, down_reason)
            VALUES ({BAD}, 'down', 'Öl' || {BAD})""",
        )
        plan = replan(Run(engine, Settings(timezone="UTC", threads=1).changed(iterations=10), NOW)).plan
        assert down_machines(engine) == [("\\x81", None, "Öl\\x81")]
        assert set(change_times(engine, ["machine"])) == {"M1", "\\x81"}
        with engine.begin() as connection:
            assert down_reasons(connection) == {"\\x81": "Öl\\x81"}
        with pytest.raises(SasschedError, match="the table lot has bytes that are not valid"):
            back_up(engine, tmp_path / "plant.zip")
    assert [(it.lot_id, it.state) for it in plan.forecasts] == [("Lö\\x81", "on_time")]
    garbled = {(it.table, it.column) for it in plan.findings if "database's encoding" in it.message}
    assert garbled == {("lot", "lot_id"), ("machine", "machine_id")}
