"""The content of each page as HTML. Nothing here reads the database."""

import gzip
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, partial
from typing import Any

from sassched.board import lot_history, lot_search
from sassched.board.machine_list import clock_at, list_rows
from sassched.board.machine_now import machine_now, midnight_after
from sassched.board.shown_plan import ShownPlan
from sassched.db.history import PastForecast
from sassched.questions import explanation_wording
from sassched.report import figures, rendering, tables
from sassched.report.page import plan_before
from sassched.shop.plan.addresses import lot_address, machine_address

MOST_ROWS = 200  # in a table of the plant's page
PAGE_ROWS = 200  # on one page of a search
MACHINES_HERE = "<!-- machines -->"  # in the plant's page; users' text is escaped, and cannot hold it


@dataclass(frozen=True)
class Content:
    """A page without its frame. The clock puts it out of date at `until`, if at all."""

    title: str
    html: str
    until: datetime | None = None
    status: int = 200

    @cached_property
    def compressed(self) -> bytes:
        return gzip.compress(self.html.encode(), 3)


class Renderer:
    """Renders the pages of a board whose paths begin with `root`."""

    def __init__(self, root: str, plant_name: str | None) -> None:
        self._templates = rendering.environment("sassched.board")
        self.assets = rendering.assets(self._templates, ["board.css", "machine.css"], ["board.js"])
        self._templates.globals.update(
            assets=self.assets,
            root=root,
            plant_name=plant_name,
            links=rendering.Links(partial(lot_address, root), partial(machine_address, root)),
            states=lot_search.STATES,
        )
        for name in self._templates.list_templates(["html"]):  # so that no first request compiles them
            self._templates.get_template(name)

    def html(self, template: str, **values: Any) -> str:
        return self._templates.get_template(f"{template}.html").render(values)

    def plant(self, shown: ShownPlan) -> Content:
        """The plant's page, with MACHINES_HERE in place of the part that changes with the clock."""
        tiles = figures.tiles(shown.history[-1], plan_before(shown.stored, shown.history))
        return self._content("The plan", "plant", shown, tiles=tiles, most=MOST_ROWS)

    def machines(self, shown: ShownPlan, now: datetime) -> Content:
        """Every machine's state. It is renewed at most once a minute."""
        machines = [machine_now(shown, name, now) for name in shown.machines]
        soonest = min((it.changes_at for it in machines), default=midnight_after(now, shown.zone))
        until = max(soonest, now + timedelta(minutes=1))
        counts, clock = Counter(it.words.lower() for it in machines), clock_at(now, shown.zone)
        return self._content(
            "Machines", "machines", shown, until, machines=machines, counts=counts, clock=clock
        )

    def machine(self, shown: ShownPlan, machine_id: str, now: datetime) -> Content:
        machine = machine_now(shown, machine_id, now)
        values = {"machine": machine, "now": now, "clock": clock_at(now, shown.zone)}
        values["rows"] = list_rows(shown, machine_id, now)
        return self._content(machine_id, "machine", shown, machine.changes_at, **values)

    def lot(
        self, shown: ShownPlan, lot_id: str, past: Sequence[PastForecast] | None, until: datetime | None
    ) -> Content:
        """A lot's page. `past` is None if its earlier forecasts cannot be read at present."""
        found = shown.explain(lot_id) if lot_id in shown.lots or lot_id in shown.left_out else None
        return self._content(
            f"Lot {lot_id}",
            "lot",
            shown,
            until,
            lot_id=lot_id,
            found=found,
            batches=_batch_rows(shown, lot_id),
            sentences=explanation_wording.sentences(found, shown.zone) if found else [],
            split=explanation_wording.split_rows(found) if found else [],
            rows=None if past is None else lot_history.history_rows(past, shown.zone),
            points=lot_history.history_points(past or (), shown.zone),
        )

    def lots(
        self, shown: ShownPlan, index: list[lot_search.Entry], text: str, state: str, page: int
    ) -> Content:
        """One page of the lots that match `text` and, unless that is empty, are in `state`."""
        found = lot_search.search(index, text)
        rows = [it.row for it in found if state in ("", it.state)]
        pages = max(1, -(-len(rows) // PAGE_ROWS))
        page = min(page, pages)
        return self._content(
            "Lots",
            "lots",
            shown,
            text=text,
            state=state,
            counts=Counter(it.state for it in found),
            rows=rows[(page - 1) * PAGE_ROWS : page * PAGE_ROWS],
            page=page,
            pages=pages,
        )

    def message(self, title: str, words: str, status: int, until: datetime | None = None) -> Content:
        return Content(title, self.html("message", title=title, words=words, until=until), until, status)

    def _content(
        self, title: str, template: str, shown: ShownPlan, until: datetime | None = None, **values: Any
    ) -> Content:
        html = self.html(template, shown=shown, plan=shown.plan, zone=shown.zone, until=until, **values)
        return Content(title, html, until)


def _batch_rows(shown: ShownPlan, lot_id: str) -> list[tables.Row]:
    """The lot's rows of the dispatch lists, each with its machine in place of what they all share."""
    batches = shown.batches_of(lot_id)
    return [
        {"Machine": batch.machine_id, **{it: row[it] for it in row if it not in ("Lot", "Product")}}
        for batch, row in zip(batches, tables.dispatch_list(batches, shown.zone), strict=True)
    ]
