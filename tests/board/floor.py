"""A shop with awkward ids, and a board that runs in the test's process."""

from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from uuid import uuid4

import httpx
import pandas as pd
import psycopg

from sassched._settings import Settings
from sassched.board.listening import address_of, listen
from sassched.board.server import running_board
from sassched.runs.database import current_database
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.shop.inputs.snapshot import snapshot_of
from tests.hand_shop import hand_shop
from tests.waiting import eventually

MARKUP = "</script><img src=x onerror=alert(1)>\"'&amp;{{7*7}}<!-- machines -->"
ODD_IDS = [MARKUP, "a/b/../c/", "/x?y=1#z", "50%2F %", "..", ".", "v1.", "절단기 3호", "two\nlines", "a+b\\c"]


def odd_shop(now):
    """The hand shop, and for each odd id a machine, product and late lot of that name. One needs a tool."""
    more = snapshot_of(
        now,
        machine=[{"machine_id": name, "current_product": name} for name in ODD_IDS],
        lot=[
            {"lot_id": it, "product": it, "quantity": 3, "due_at": now + timedelta(hours=2)} for it in ODD_IDS
        ],
        process_time=[{"machine_id": name, "product": name, "minutes": 60} for name in ODD_IDS],
        tool=[{"tool_id": MARKUP, "count": 1}],
        product=[{"product": MARKUP, "tool_id": MARKUP}],
    )
    shop = hand_shop(now)
    joined = {
        name: pd.concat([getattr(shop, name), getattr(more, name)], ignore_index=True)
        for name in ("machine", "lot", "process_time")
    }
    return replace(shop, **joined, tool=more.tool, product=more.product)


@contextmanager
def started(url, **more):
    """Run a board, and yield a client of it. Its own time zone is not the plant's."""
    settings = Settings(database_url=url, timezone="UTC", **more)
    with (
        listen("127.0.0.1", 0) as listener,
        httpx.Client(base_url=address_of(listener), trust_env=False, timeout=120) as web,
        running_board(settings, partial(current_database, settings), listener),
    ):
        yield web


@dataclass
class Floor:
    run: Run
    reporter_url: str
    admin: psycopg.Connection
    web: httpx.Client

    def address(self, path):
        return f"{str(self.web.base_url).rstrip('/')}{path}"

    def replan(self):
        """Publish a plan, and return its id once the board has it."""
        plan_id = replan(replace(self.run, id=uuid4())).plan_id
        eventually(lambda: self.web.get("/live").json()["version"].startswith(f"{plan_id}-"))
        return plan_id

    def clock(self, minutes):
        """What the plant's clock reads so many minutes after the plan's start."""
        return f"{(self.run.now + timedelta(minutes=minutes)).astimezone(self.run.settings.zone):%H:%M}"

    @contextmanager
    def database_away(self):
        """The board's role is turned away, as all are while Postgres restarts."""
        role = psycopg.conninfo.conninfo_to_dict(self.reporter_url)["user"]
        self.admin.execute(f"ALTER ROLE {role} CONNECTION LIMIT 0")
        self.admin.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = %s", [role]
        )
        try:
            yield
        finally:
            self.admin.execute(f"ALTER ROLE {role} CONNECTION LIMIT -1")
            eventually(lambda: self.web.get("/healthz").status_code == 200)
