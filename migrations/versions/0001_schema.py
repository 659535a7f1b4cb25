"""The inputs, the plans, the alerts and the reporting views."""

from importlib.resources import files

from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    for part in ("inputs", "plans", "load", "alerts", "views", "current_reports", "history_reports"):
        script = (files("sassched.migrations") / "sql" / f"0001_{part}.sql").read_text(encoding="utf-8")
        op.get_bind().exec_driver_sql(script, execution_options={"no_parameters": True})
