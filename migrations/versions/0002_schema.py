"""The job log and learned times, the shop's rules, and shared tools and firm starts."""

from importlib.resources import files

from alembic import op

revision = "0002"
down_revision = "0001"

# Each is a file sql/0002_<part>.sql. They run in this order.
PARTS = (
    "job_log",
    "product",
    "learned_times",
    "overtime",
    "setup_under_way",
    "resources",
    "alerts",
    "interventions",
    "heartbeat",
    "closed_lots",
)


def upgrade() -> None:
    for part in PARTS:
        script = (files("sassched.migrations") / "sql" / f"0002_{part}.sql").read_text(encoding="utf-8")
        op.get_bind().exec_driver_sql(script, execution_options={"no_parameters": True})
